`default_nettype none

// The extrinsic LLRs of one axis of one stream, from its own window and the other roots' offers.
// Latency axis_offers_latency(BITS, COUNT).
module pairbp_axis_offers #(
    parameter integer BITS = 8,  // the most bits a symbol
    parameter integer SLOTS = 4,  // levels of an axis in the window
    parameter integer COUNT = 12,  // offers
    parameter integer LLR_SCALE = 16,  // the LLRs' gain, in sixteenths
    parameter integer KNEE = 4,  // the error from which a cost is linear, in halves of sigma
    parameter integer TOTAL_W = 15,  // bits of a candidate's cost: total_width(...)
    // slopes and centres, in units of sigma
    parameter integer COEFFICIENT_FORMAT = pairbp_layered_pkg::COEFFICIENT_FORMAT,
    // one axis of a layer's error, in units of sigma
    parameter integer ERROR_FORMAT = pairbp_layered_pkg::ERROR_FORMAT,
    // costs, of which it sets only the fraction and the rounding
    parameter integer COST_FORMAT = pairbp_layered_pkg::COST_FORMAT,
    parameter integer LLR_FORMAT = pairbp_layered_pkg::LLR_FORMAT  // the output, and a receiver's priors
) (
    input wire clk_i,
    input wire [pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] r_i,  // its root's first slope, in COEFFICIENT_FORMAT
    input wire [pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] offset_i,  // that root's first centre, the same
    input wire [3*(BITS/2)-1:0] place_i,  // top, nearest and first
    input wire [BITS*4-1:0] prior_i,  // [BITS/2] by the bit of a level's Gray code, in LLR_FORMAT
    input wire [SLOTS*TOTAL_W-1:0] message_i,  // [SLOTS], signed, with COST_FORMAT's fraction
    input wire [COUNT*(BITS/2+TOTAL_W)-1:0] offer_i,  // as pairbp_bit_offers takes them
    // [BITS/2] by the label's bit, in LLR_FORMAT; 0 for a bit that it lacks
    output logic [(BITS/2)*pairbp_pkg::width(LLR_FORMAT)-1:0] llr_o
);
  localparam integer LEVEL_W = BITS / 2, LEVELS = 1 << LEVEL_W, W = TOTAL_W, OWN = pairbp_plan_pkg::OWN_COSTS_LATENCY;
  localparam integer OWN_W = pairbp_pkg::own_width(BITS, KNEE, ERROR_FORMAT, COST_FORMAT, LLR_FORMAT);
  localparam integer OFFERED = pairbp_layered_pkg::bit_offers_latency(COUNT);
  localparam integer BOTH = pairbp_layered_pkg::bit_costs_time(BITS, COUNT);
  genvar k;

  wire [LEVELS*OWN_W-1:0] own;
  wire [SLOTS*W-1:0] message;
  wire [LEVEL_W-1:0] first, top, late_top;
  wire [BITS*4-1:0] prior;
  wire [LEVELS*W-1:0] spread, belief;
  wire [BITS*W-1:0] own_costs, late_own_costs, offers, late_offers, costs;
  pairbp_own_costs #(.BITS(BITS), .COUNT(LEVELS), .KNEE(KNEE), .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT),
      .ERROR_FORMAT(ERROR_FORMAT), .COST_FORMAT(COST_FORMAT), .LLR_FORMAT(LLR_FORMAT)) u_own_costs (
      .clk_i, .r_i, .offset_i, .top_i(place_i[0+:LEVEL_W]), .nearest_i(place_i[LEVEL_W+:LEVEL_W]),
      .start_i(LEVEL_W'(0)), .prior_i, .own_o(own)
  );
  pairbp_pipe #(.WIDTH(LEVEL_W + SLOTS * W), .DEPTH(OWN - 1)) u_message (
      .clk_i, .data_i({place_i[2*LEVEL_W+:LEVEL_W], message_i}), .data_o({first, message})
  );
  pairbp_spread #(.BITS(BITS), .SLOTS(SLOTS), .WIDTH(W)) u_spread (
      .clk_i, .first_i(first), .message_i(message), .message_o(spread)
  );
  pairbp_pipe #(.WIDTH(LEVEL_W), .DEPTH(OWN)) u_top (.clk_i, .data_i(place_i[0+:LEVEL_W]), .data_o(top));
  pairbp_bit_costs #(.BITS(BITS), .WIDTH(W)) u_bit_costs (.clk_i, .belief_i(belief), .cost_o(own_costs));
  pairbp_pipe #(.WIDTH(BITS * W), .DEPTH(BOTH - OWN - LEVEL_W)) u_own_wait (
      .clk_i, .data_i(own_costs), .data_o(late_own_costs)
  );

  pairbp_bit_offers #(.BITS(BITS), .COUNT(COUNT), .WIDTH(W)) u_bit_offers (.clk_i, .offer_i, .cost_o(offers));
  pairbp_pipe #(.WIDTH(BITS * W), .DEPTH(BOTH - OFFERED)) u_offers (.clk_i, .data_i(offers), .data_o(late_offers));

  pairbp_pipe #(.WIDTH(LEVEL_W), .DEPTH(BOTH + 1 - OWN)) u_late_top (.clk_i, .data_i(top), .data_o(late_top));
  pairbp_pipe #(.WIDTH(BITS * 4), .DEPTH(BOTH + 1)) u_prior (.clk_i, .data_i(prior_i), .data_o(prior));
  pairbp_bit_llrs #(
      .BITS(BITS), .WIDTH(W), .LLR_SCALE(LLR_SCALE), .COST_FORMAT(COST_FORMAT), .LLR_FORMAT(LLR_FORMAT)
  ) u_bit_llrs (.clk_i, .cost_i(costs), .top_i(late_top), .prior_i(prior), .llr_o);

  generate
    for (k = 0; k < LEVELS; k++) begin : g_level
      wire lacked = (LEVEL_W'(k) & ~(top | LEVEL_W'(1))) != '0;
      logic [W-1:0] belief_q;
      always_ff @(posedge clk_i)
        belief_q <= lacked ? {1'b0, {(W - 1) {1'b1}}} : W'($signed(own[k*OWN_W+:OWN_W])) + spread[k*W+:W];
      assign belief[k*W+:W] = belief_q;
    end
    for (k = 0; k < BITS; k++) begin : g_side
      pairbp_tree #(.WIDTH(W), .COUNT(2), .MINIMUM(1)) u_least (
          .clk_i, .words_i({late_offers[k*W+:W], late_own_costs[k*W+:W]}), .result_o(costs[k*W+:W])
      );
    end
  endgenerate
endmodule

`default_nettype wire
