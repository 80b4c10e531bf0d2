`default_nettype none

// Every stream's LLRs, from the nodes' own terms and the last messages. Latency level_llrs_latency(TX, BITS, CLOCKS).
module pairbp_level_llrs #(
    parameter integer TX = 4,  // streams
    parameter integer BITS = 8,  // the most bits a symbol
    parameter integer BP = 3,  // 3 for the ring, 2 for the array
    parameter integer LLR_SCALE = 16,  // the LLRs' gain, in sixteenths
    parameter integer WINDOW = 4,  // the most levels of an axis that a message covers
    parameter integer KNEE = 4,  // the error from which a cost is linear, in halves of sigma
    parameter integer CLOCKS = 4,  // the least clocks a vector
    // r, z and the terms of each edge, in units of sigma
    parameter integer COEFFICIENT_FORMAT = pairbp_pkg::RECEIVER_COEFFICIENT_FORMAT,
    parameter integer COST_FORMAT = pairbp_pkg::RECEIVER_COST_FORMAT,  // costs and messages
    // one axis of s*xj - g*xi - t, in units of sigma
    parameter integer ERROR_FORMAT = pairbp_pkg::RECEIVER_ERROR_FORMAT,
    parameter integer LLR_FORMAT = pairbp_pkg::RECEIVER_LLR_FORMAT  // the output, and a receiver's priors
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [TX*$clog2(TX)-1:0] order_i,  // [TX] by node: the index of its stream
    // [TX] by node: r, then the complex offset, in COEFFICIENT_FORMAT
    input wire [TX*3*pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] anchor_i,
    input wire [TX*3*BITS-1:0] place_i,  // [TX][2] by node and axis: top, nearest and first
    input wire [TX*BITS*8-1:0] prior_i,  // by node, as pairbp_places gives them
    // [edges][2][slots], in COST_FORMAT
    input wire [pairbp_plan_pkg::edges(BP, TX)*2*pairbp_plan_pkg::slots(BITS, WINDOW)*
        pairbp_pkg::width(COST_FORMAT)-1:0] message_i,
    output logic valid_o,
    output logic [TX*BITS*pairbp_pkg::width(LLR_FORMAT)-1:0] llr_o  // [TX][BITS] by stream and bit, in LLR_FORMAT
);
  localparam integer LEVEL_W = BITS / 2, PLACE_W = 3 * LEVEL_W, SLOTS = pairbp_plan_pkg::slots(BITS, WINDOW);
  localparam integer C_W = pairbp_pkg::width(COEFFICIENT_FORMAT), COST_W = pairbp_pkg::width(COST_FORMAT);
  localparam integer INDEX_W = $clog2(TX);
  localparam integer COUNT = pairbp_plan_pkg::degree(BP, TX), MESSAGES_W = SLOTS * COUNT * COST_W;
  localparam integer PRIOR_W = BITS * 4, LLR_W = pairbp_pkg::width(LLR_FORMAT), LLRS_W = LEVEL_W * LLR_W;
  localparam integer ITEM_W = MESSAGES_W + PRIOR_W + PLACE_W + 2 * C_W, LANES = pairbp_plan_pkg::lanes(2 * TX, CLOCKS);
  genvar axis, n, slot, lane, j;

  wire done;
  wire [2*TX*ITEM_W-1:0] items;
  wire [LANES*ITEM_W-1:0] operands;
  wire [LANES*LLRS_W-1:0] lane_llrs;
  wire [TX*2*LLRS_W-1:0] by_axis, by_node;
  wire [TX*INDEX_W-1:0] order;
  pairbp_fold #(
      .ITEMS(2 * TX), .CLOCKS(CLOCKS), .UNIT(pairbp_plan_pkg::axis_llrs_latency(BITS)), .ITEM_W(ITEM_W),
      .RESULT_W(LLRS_W), .TAG_W(TX * INDEX_W)
  ) u_fold (
      .clk_i, .rst_i, .valid_i, .items_i(items), .tag_i(order_i), .lanes_o(operands), .lanes_i(lane_llrs),
      .valid_o(done), .results_o(by_axis), .tag_o(order)
  );
  always_ff @(posedge clk_i) valid_o <= done && !rst_i;

  generate
    for (axis = 0; axis < 2 * TX; axis++) begin : g_axis
      wire [MESSAGES_W-1:0] messages;
      for (n = 0; n < COUNT; n++) begin : g_message
        localparam integer E = pairbp_plan_pkg::edge_into(BP, TX, axis / 2, -1, n);
        for (slot = 0; slot < SLOTS; slot++) begin : g_slot
          assign messages[(slot*COUNT+n)*COST_W+:COST_W] = message_i[((2*E+axis%2)*SLOTS+slot)*COST_W+:COST_W];
        end
      end
      assign items[axis*ITEM_W+:ITEM_W] = {
        messages, prior_i[axis*PRIOR_W+:PRIOR_W], place_i[axis*PLACE_W+:PLACE_W],
        anchor_i[(axis/2*3+1+axis%2)*C_W+:C_W], anchor_i[axis/2*3*C_W+:C_W]
      };
      for (n = 0; n < LEVEL_W; n++) begin : g_bit
        assign by_node[(axis/2*BITS+2*n+axis%2)*LLR_W+:LLR_W] = by_axis[(axis*LEVEL_W+n)*LLR_W+:LLR_W];
      end
    end

    for (lane = 0; lane < LANES; lane++) begin : g_lane
      wire [MESSAGES_W-1:0] messages;
      wire [PRIOR_W-1:0] prior;
      wire [PLACE_W-1:0] place;
      wire [C_W-1:0] offset, r;
      assign {messages, prior, place, offset, r} = operands[lane*ITEM_W+:ITEM_W];
      pairbp_axis_llrs #(.BITS(BITS), .COUNT(COUNT), .LLR_SCALE(LLR_SCALE), .WINDOW(WINDOW), .KNEE(KNEE),
          .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT), .ERROR_FORMAT(ERROR_FORMAT), .COST_FORMAT(COST_FORMAT),
          .LLR_FORMAT(LLR_FORMAT)) u_axis_llrs (
          .clk_i, .r_i(r), .offset_i(offset), .place_i(place), .prior_i(prior), .messages_i(messages),
          .llr_o(lane_llrs[lane*LLRS_W+:LLRS_W])
      );
    end

    for (j = 0; j < TX; j++) begin : g_stream
      logic [INDEX_W-1:0] node;
      always_comb begin
        node = '0;
        for (int at = 1; at < TX; at++) if (order[at*INDEX_W+:INDEX_W] == INDEX_W'(j)) node = INDEX_W'(at);
      end
      pairbp_pick #(.WIDTH(2 * LLRS_W), .COUNT(TX)) u_stream (
          .clk_i, .words_i(by_node), .index_i(node), .word_o(llr_o[j*2*LLRS_W+:2*LLRS_W])
      );
    end
  endgenerate
  wire unused_first_node = ^order[0+:INDEX_W];
endmodule

`default_nettype wire
