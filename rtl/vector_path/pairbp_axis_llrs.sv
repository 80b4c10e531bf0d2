`default_nettype none

// The extrinsic LLRs of one axis of one node, from its belief in every level. They are symmetric about zero.
// Latency axis_llrs_latency(BITS).
module pairbp_axis_llrs #(
    parameter integer BITS = 8,  // the most bits a symbol
    parameter integer COUNT = 2,  // messages into the node
    parameter integer LLR_SCALE = 16,  // the LLRs' gain, in sixteenths
    parameter integer WINDOW = 4,  // the most levels of an axis that a message covers
    parameter integer KNEE = 4,  // the error from which a cost is linear, in halves of sigma
    // r, z and the terms of each edge, in units of sigma
    parameter integer COEFFICIENT_FORMAT = pairbp_pkg::RECEIVER_COEFFICIENT_FORMAT,
    // one axis of s*xj - g*xi - t, in units of sigma
    parameter integer ERROR_FORMAT = pairbp_pkg::RECEIVER_ERROR_FORMAT,
    parameter integer COST_FORMAT = pairbp_pkg::RECEIVER_COST_FORMAT,  // costs and messages
    parameter integer LLR_FORMAT = pairbp_pkg::RECEIVER_LLR_FORMAT  // the output, and a receiver's priors
) (
    input wire clk_i,
    input wire [pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] r_i,  // a lattice unit over sigma, in COEFFICIENT_FORMAT
    input wire [pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] offset_i,  // of the estimate from `nearest`, the same
    input wire [3*(BITS/2)-1:0] place_i,  // top, nearest and first
    input wire [BITS*4-1:0] prior_i,  // [BITS/2] by the bit of a level's Gray code, in LLR_FORMAT
    // [slots][COUNT], in COST_FORMAT
    input wire [pairbp_plan_pkg::slots(BITS, WINDOW)*COUNT*pairbp_pkg::width(COST_FORMAT)-1:0] messages_i,
    // [BITS/2] by the label's bit, in LLR_FORMAT; 0 for a bit that it lacks
    output logic [(BITS/2)*pairbp_pkg::width(LLR_FORMAT)-1:0] llr_o
);
  localparam integer LEVEL_W = BITS / 2, LEVELS = 1 << LEVEL_W, SLOTS = pairbp_plan_pkg::slots(BITS, WINDOW);
  localparam integer COST_W = pairbp_pkg::width(COST_FORMAT), SUM_W = COST_W + $clog2(COUNT);
  localparam integer OWN_W = pairbp_pkg::own_width(BITS, KNEE, ERROR_FORMAT, COST_FORMAT, LLR_FORMAT);
  localparam integer W = $clog2((1 << (OWN_W - 1)) + COUNT * ((1 << COST_W) - 1)) + 1;
  localparam integer OWN = pairbp_plan_pkg::OWN_COSTS_LATENCY;
  genvar slot, n, k;

  wire [LEVELS*OWN_W-1:0] own;
  wire [LEVEL_W-1:0] first, top;
  wire [BITS*4-1:0] prior;
  pairbp_own_costs #(.BITS(BITS), .COUNT(LEVELS), .KNEE(KNEE), .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT),
      .ERROR_FORMAT(ERROR_FORMAT), .COST_FORMAT(COST_FORMAT), .LLR_FORMAT(LLR_FORMAT)) u_own_costs (
      .clk_i, .r_i, .offset_i, .top_i(place_i[0+:LEVEL_W]), .nearest_i(place_i[LEVEL_W+:LEVEL_W]),
      .start_i(LEVEL_W'(0)), .prior_i, .own_o(own)
  );
  pairbp_pipe #(.WIDTH(LEVEL_W), .DEPTH(OWN - 1)) u_first (
      .clk_i, .data_i(place_i[2*LEVEL_W+:LEVEL_W]), .data_o(first)
  );
  pairbp_pipe #(.WIDTH(BITS * 4), .DEPTH(OWN + LEVEL_W)) u_prior (.clk_i, .data_i(prior_i), .data_o(prior));
  pairbp_pipe #(.WIDTH(LEVEL_W), .DEPTH(OWN + LEVEL_W)) u_top (.clk_i, .data_i(place_i[0+:LEVEL_W]), .data_o(top));

  wire [SLOTS*SUM_W-1:0] sums, incoming;
  wire [LEVELS*W-1:0] belief;
  pairbp_pipe #(.WIDTH(SLOTS * SUM_W), .DEPTH(OWN - 1 - $clog2(COUNT))) u_incoming (
      .clk_i, .data_i(sums), .data_o(incoming)
  );

  wire [LEVELS*SUM_W-1:0] spread;
  wire [BITS*W-1:0] costs;
  pairbp_spread #(.BITS(BITS), .SLOTS(SLOTS), .WIDTH(SUM_W)) u_spread (
      .clk_i, .first_i(first), .message_i(incoming), .message_o(spread)
  );
  pairbp_bit_costs #(.BITS(BITS), .WIDTH(W)) u_bit_costs (.clk_i, .belief_i(belief), .cost_o(costs));
  pairbp_bit_llrs #(
      .BITS(BITS), .WIDTH(W), .LLR_SCALE(LLR_SCALE), .COST_FORMAT(COST_FORMAT), .LLR_FORMAT(LLR_FORMAT)
  ) u_bit_llrs (.clk_i, .cost_i(costs), .top_i(top), .prior_i(prior), .llr_o);

  generate
    for (slot = 0; slot < SLOTS; slot++) begin : g_slot
      wire [COUNT*SUM_W-1:0] each;
      for (n = 0; n < COUNT; n++) begin : g_message
        assign each[n*SUM_W+:SUM_W] = SUM_W'(messages_i[(slot*COUNT+n)*COST_W+:COST_W]);
      end
      pairbp_tree #(.WIDTH(SUM_W), .COUNT(COUNT)) u_sum (.clk_i, .words_i(each), .result_o(sums[slot*SUM_W+:SUM_W]));
    end

    for (k = 0; k < LEVELS; k++) begin : g_level
      logic [W-1:0] belief_q;
      always_ff @(posedge clk_i) belief_q <= W'($signed(own[k*OWN_W+:OWN_W])) + W'(spread[k*SUM_W+:SUM_W]);
      assign belief[k*W+:W] = belief_q;
    end
  endgenerate
endmodule

`default_nettype wire
