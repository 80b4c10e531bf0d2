`default_nettype none

// Each node's belief, then for each bit the least cost with it set less the least with it clear, times
// LLR_SCALE/16. The LLRs leave in the order of the streams.
// Latency fold_latency(TX, CLOCKS, llr_latency(BITS, degree)) + 1.
module pairbp_llrs #(
    parameter integer TX = 4,  // streams
    parameter integer BITS = 4,  // bits a symbol
    parameter integer BP = 3,  // 3 for the ring, 2 for the array
    parameter integer WEIGHT = 6,  // of a message in a belief, in eighths
    parameter integer LLR_SCALE = 16,  // the LLRs' gain, in sixteenths
    parameter integer CLOCKS = 16,  // clocks a vector
    parameter integer COST_FORMAT = pairbp_pkg::COST_FORMAT,  // squares, priors and messages
    parameter integer LLR_FORMAT = pairbp_pkg::LLR_FORMAT  // the output, and a receiver's priors
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    // [TX][2**BITS] by node and symbol, in COST_FORMAT
    input wire [TX*pairbp_pkg::costs_width(COST_FORMAT, BITS)-1:0] prior_i,
    // [edges][2**BITS] by edge and target's symbol, in COST_FORMAT
    input wire [pairbp_plan_pkg::edges(BP, TX)*pairbp_pkg::costs_width(COST_FORMAT, BITS)-1:0] message_i,
    // [TX] by node: the index of its stream; a permutation
    input wire [TX*$clog2(TX)-1:0] order_i,
    output logic valid_o,
    // [TX][BITS] by stream and bit, in LLR_FORMAT; positive favours 0
    output logic [TX*BITS*pairbp_pkg::width(LLR_FORMAT)-1:0] llr_o
);
  localparam integer INDEX_W = $clog2(TX), COSTS_W = pairbp_pkg::costs_width(COST_FORMAT, BITS);
  localparam integer LLR_W = pairbp_pkg::width(LLR_FORMAT);
  localparam integer DEGREE = pairbp_plan_pkg::degree(BP, TX), ITEM_W = (1 + DEGREE) * COSTS_W, NODE_W = BITS * LLR_W;
  localparam integer LANES = pairbp_plan_pkg::lanes(TX, CLOCKS), HALF = 1 << (BITS - 1);
  localparam integer W = pairbp_pkg::belief_width(COST_FORMAT, WEIGHT, DEGREE), SCALED_W = W + 2 + $clog2(LLR_SCALE);
  genvar node, k, lane, b, value;

  wire [TX*ITEM_W-1:0] items;
  generate
    for (node = 0; node < TX; node++) begin : g_node
      assign items[node*ITEM_W+:COSTS_W] = prior_i[node*COSTS_W+:COSTS_W];
      for (k = 0; k < DEGREE; k++) begin : g_message
        localparam integer EDGE = pairbp_plan_pkg::edge_into(BP, TX, node, -1, k);
        assign items[node*ITEM_W+(1+k)*COSTS_W+:COSTS_W] = message_i[EDGE*COSTS_W+:COSTS_W];
      end
    end
  endgenerate

  wire done;
  wire [LANES*ITEM_W-1:0] operands;
  wire [LANES*NODE_W-1:0] results;
  wire [TX*NODE_W-1:0] by_node;
  wire [TX*INDEX_W-1:0] order;
  pairbp_fold #(
      .ITEMS(TX), .CLOCKS(CLOCKS), .UNIT(pairbp_plan_pkg::llr_latency(BITS, DEGREE)),
      .ITEM_W(ITEM_W), .RESULT_W(NODE_W), .TAG_W(TX * INDEX_W)
  ) u_fold (
      .clk_i, .rst_i, .valid_i, .items_i(items), .tag_i(order_i), .lanes_o(operands), .lanes_i(results),
      .valid_o(done), .results_o(by_node), .tag_o(order)
  );

  generate
    for (lane = 0; lane < LANES; lane++) begin : g_lane
      wire [(W<<BITS)-1:0] belief;
      pairbp_combine #(.BITS(BITS), .COUNT(DEGREE), .WEIGHT(WEIGHT), .COST_FORMAT(COST_FORMAT)) u_combine (
          .clk_i, .prior_i(operands[lane*ITEM_W+:COSTS_W]),
          .messages_i(operands[lane*ITEM_W+COSTS_W+:DEGREE*COSTS_W]), .belief_o(belief)
      );

      for (b = 0; b < BITS; b++) begin : g_bit
        wire signed [W-1:0] least[0:1];
        for (value = 0; value < 2; value++) begin : g_value
          // Symbols stay in index order, so the trees of different bits share subtrees.
          wire [HALF*W-1:0] costs;
          for (k = 0; k < HALF; k++) begin : g_symbol
            localparam integer X = ((k >> b) << (b + 1)) + (value << b) + k % (1 << b);  // k, with `value` put in at b
            assign costs[k*W+:W] = belief[X*W+:W];
          end
          pairbp_tree #(.WIDTH(W), .COUNT(HALF), .MINIMUM(1)) u_least (
              .clk_i, .words_i(costs), .result_o(least[value])
          );
        end

        logic signed [W:0] gap_q;
        wire [SCALED_W-1:0] scaled;
        wire [LLR_W-1:0] rounded;
        logic [LLR_W-1:0] llr_q;
        pairbp_times #(.WIDTH(SCALED_W), .FACTOR(LLR_SCALE)) u_scale (
            .clk_i, .value_i(SCALED_W'(gap_q)), .offset_i(SCALED_W'(0)), .result_o(scaled)
        );
        pairbp_requantise #(
            .WIDTH(SCALED_W), .FRAC(pairbp_pkg::frac(COST_FORMAT) + 3 + 4), .FORMAT(LLR_FORMAT)
        ) u_round (.value_i(scaled), .value_o(rounded));
        always_ff @(posedge clk_i) begin
          gap_q <= {least[1][W-1], least[1]} - {least[0][W-1], least[0]};
          llr_q <= rounded;
        end
        assign results[lane*NODE_W+b*LLR_W+:LLR_W] = llr_q;
      end
    end
  endgenerate

  always_ff @(posedge clk_i) begin
    valid_o <= !rst_i && done;
    for (int stream = 0; stream < TX; stream++) begin
      llr_o[stream*NODE_W+:NODE_W] <= by_node[0+:NODE_W];
      for (int place = 1; place < TX; place++)
        if (order[place*INDEX_W+:INDEX_W] == INDEX_W'(stream))
          llr_o[stream*NODE_W+:NODE_W] <= by_node[place*NODE_W+:NODE_W];
    end
  end
  wire unused_first = ^order[INDEX_W-1:0];
endmodule

`default_nettype wire
