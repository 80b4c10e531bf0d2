`default_nettype none

// UNITS root units, and the work that they share: a root's terms, its first candidate's errors, and its own costs.
//
// That work takes two clocks, for which the inputs are held, and a unit then takes SLOTS. So two pulses are at least
// two clocks apart, and two for one unit at least SLOTS. Latency root_group_latency(TX, BITS, SLOTS, NEAREST). The
// results stay for one clock.
module pairbp_root_group #(
    parameter integer TX = 4,  // streams
    parameter integer BITS = 8,  // the most bits a symbol
    parameter integer SLOTS = 4,  // levels of an axis in the window
    parameter integer NEAREST = 1,  // levels that a layer tries: 1 or 2
    parameter integer KNEE = 4,  // the error from which a cost is linear, in halves of sigma
    parameter integer SOFT_INPUT = 0,  // 1 if the priors count
    parameter integer TOTAL_W = 15,  // bits of a candidate's cost: total_width(...)
    parameter integer UNITS = 2,  // root units
    parameter integer NODE_FORMAT = pairbp_layered_pkg::NODE_FORMAT,  // a lattice unit and an offset, in units of sigma
    // slopes and centres, in units of sigma
    parameter integer COEFFICIENT_FORMAT = pairbp_layered_pkg::COEFFICIENT_FORMAT,
    // one axis of a layer's error, in units of sigma
    parameter integer ERROR_FORMAT = pairbp_layered_pkg::ERROR_FORMAT,
    // costs, of which it sets only the fraction and the rounding
    parameter integer COST_FORMAT = pairbp_layered_pkg::COST_FORMAT,
    parameter integer LLR_FORMAT = pairbp_layered_pkg::LLR_FORMAT,  // the output, and a receiver's priors
    parameter integer TRIANGLE_FORMAT = pairbp_layered_pkg::TRIANGLE_FORMAT  // each root's triangle, as it is stored
) (
    input wire clk_i,
    input wire rst_i,
    input wire [UNITS-1:0] valid_i,  // [UNITS]: a pulse for the unit that is to search this root
    input wire [TX*TX*pairbp_pkg::width(TRIANGLE_FORMAT)-1:0] triangle_i,  // in TRIANGLE_FORMAT
    input wire [TX*3*pairbp_pkg::width(NODE_FORMAT)-1:0] node_i,  // as pairbp_layer_terms takes them
    input wire [TX*3*BITS-1:0] place_i,  // [TX][2] by layer and axis: top, nearest and first
    input wire [TX*BITS*8-1:0] prior_i,  // by layer, as pairbp_places gives them
    // the root's first slope, then its first centre, in COEFFICIENT_FORMAT
    output logic [3*pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] anchor_o,
    output logic [UNITS*2*SLOTS*TOTAL_W-1:0] message_o,  // these three [UNITS], as pairbp_root_unit gives them
    output logic [UNITS*SLOTS*TOTAL_W-1:0] offer_o,  // [UNITS][SLOTS]
    output logic [UNITS*SLOTS*(TX-1)*BITS-1:0] choice_o  // [UNITS][SLOTS][TX-1][2]
);
  localparam integer C_W = pairbp_pkg::width(COEFFICIENT_FORMAT), LEVEL_W = BITS / 2, PLACE_W = 3 * LEVEL_W;
  localparam integer OWNS_W = SLOTS * pairbp_pkg::own_width(BITS, KNEE, ERROR_FORMAT, COST_FORMAT, LLR_FORMAT);
  localparam integer CORNER_W = pairbp_layered_pkg::error_width(TX - 1, BITS, SLOTS, C_W), BELOW_W = $clog2(SLOTS);
  localparam integer PRIOR_W = BITS * 4, OFFERS_W = SLOTS * TOTAL_W, CHOICES_W = SLOTS * (TX - 1) * BITS;
  localparam integer TERMS = pairbp_layered_pkg::layer_terms_latency(TX);
  // From the terms: when a unit takes its own costs, and when it is done.
  localparam integer OWN_DUE = pairbp_layered_pkg::sum_time(TX, BITS, SLOTS, NEAREST) - 1;
  localparam integer DONE = pairbp_layered_pkg::root_unit_latency(TX, BITS, SLOTS, NEAREST);
  genvar axis, n;

  wire start = valid_i != '0;
  wire [TERMS+1:0] taps;
  wire [1:0] unused_valid;
  wire unused_taps = ^taps;
  wire [TX*TX*C_W-1:0] slope;
  wire [TX*C_W-1:0] centre;
  wire [TX*3*BITS-1:0] place;
  wire [TX*BITS*8-1:0] prior;
  pairbp_pulse #(.DEPTH(TERMS + 1)) u_valid (.clk_i, .rst_i, .valid_i(start), .taps_o(taps));
  pairbp_layer_terms #(
      .TX(TX), .NODE_FORMAT(NODE_FORMAT), .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT), .TRIANGLE_FORMAT(TRIANGLE_FORMAT)
  ) u_layer_terms (
      .clk_i, .rst_i, .valid_i(start), .triangle_i, .node_i,
      .valid_o(unused_valid[0]), .slope_o(slope), .centre_o(centre)
  );
  pairbp_delay #(.WIDTH(TX * BITS * (8 + 3)), .LATENCY(TERMS), .CLOCKS(2)) u_places (
      .clk_i, .rst_i, .valid_i(start), .data_i({SOFT_INPUT != 0 ? prior_i : (TX * BITS * 8)'(0), place_i}),
      .valid_o(unused_valid[1]), .data_o({prior, place})
  );

  wire [2*BELOW_W-1:0] early_below, below;
  wire [(TX-1)*2*CORNER_W-1:0] corner;
  pairbp_pipe #(.WIDTH(2 * BELOW_W), .DEPTH(TERMS - 1)) u_below (.clk_i, .data_i(early_below), .data_o(below));
  pairbp_corner_errors #(
      .TX(TX), .SLOTS(SLOTS), .NEAREST(NEAREST), .WIDTH(CORNER_W), .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT)
  ) u_corner_errors (
      .clk_i, .rst_i, .valid_i(taps[TERMS-1]), .below_i(below), .slope_i(slope), .centre_i(centre), .error_o(corner)
  );

  // Own costs and anchors wait as their centres came, I and then Q. A register brings the two together.
  wire [LEVEL_W-1:0] first, nearest, top;
  wire [OWNS_W-1:0] early_own, own;
  wire [C_W-1:0] late_slope, late_centre;
  logic [OWNS_W-1:0] own_q;
  logic [C_W-1:0] centre_q;
  assign {first, nearest, top} = taps[TERMS+1] ? place[PLACE_W+:PLACE_W] : place[0+:PLACE_W];
  pairbp_own_costs #(
      .BITS(BITS), .COUNT(SLOTS), .KNEE(KNEE), .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT),
      .ERROR_FORMAT(ERROR_FORMAT), .COST_FORMAT(COST_FORMAT), .LLR_FORMAT(LLR_FORMAT)
  ) u_own_costs (
      .clk_i, .r_i(slope[0+:C_W]), .offset_i(centre[0+:C_W]), .top_i(top), .nearest_i(nearest), .start_i(first),
      .prior_i(taps[TERMS+1] ? prior[PRIOR_W+:PRIOR_W] : prior[0+:PRIOR_W]), .own_o(early_own)
  );
  pairbp_long_pipe #(.WIDTH(OWNS_W), .DEPTH(OWN_DUE - 1 - pairbp_plan_pkg::OWN_COSTS_LATENCY)) u_own_wait (
      .clk_i, .rst_i, .data_i(early_own), .data_o(own)
  );
  pairbp_long_pipe #(.WIDTH(2 * C_W), .DEPTH(DONE - 1)) u_anchor_wait (
      .clk_i, .rst_i, .data_i({centre[0+:C_W], slope[0+:C_W]}), .data_o({late_centre, late_slope})
  );
  always_ff @(posedge clk_i) {own_q, centre_q} <= {own, late_centre};
  assign anchor_o = {late_centre, centre_q, late_slope};

  generate
    for (axis = 0; axis < 2; axis++) begin : g_axis
      assign early_below[axis*BELOW_W+:BELOW_W] =
          place_i[axis*PLACE_W+LEVEL_W+:BELOW_W] - place_i[axis*PLACE_W+2*LEVEL_W+:BELOW_W];
    end
    for (n = 0; n < UNITS; n++) begin : g_unit
      wire [TERMS:0] turn;
      wire unused_turn = ^turn;
      pairbp_pulse #(.DEPTH(TERMS)) u_turn (.clk_i, .rst_i, .valid_i(valid_i[n]), .taps_o(turn));
      pairbp_root_unit #(
          .TX(TX), .BITS(BITS), .SLOTS(SLOTS), .NEAREST(NEAREST), .KNEE(KNEE), .SOFT_INPUT(SOFT_INPUT),
          .TOTAL_W(TOTAL_W), .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT), .ERROR_FORMAT(ERROR_FORMAT),
          .COST_FORMAT(COST_FORMAT), .LLR_FORMAT(LLR_FORMAT)
      ) u_root_unit (
          .clk_i, .rst_i, .valid_i(turn[TERMS]), .slope_i(slope), .place_i(place), .prior_i(prior), .corner_i(corner),
          .own_i({own, own_q}), .message_o(message_o[n*2*OFFERS_W+:2*OFFERS_W]),
          .offer_o(offer_o[n*OFFERS_W+:OFFERS_W]), .choice_o(choice_o[n*CHOICES_W+:CHOICES_W])
      );
    end
  endgenerate
endmodule

`default_nettype wire
