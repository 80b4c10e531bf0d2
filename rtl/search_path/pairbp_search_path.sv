`default_nettype none

// All that the layered search does for each vector, with held inputs and outputs. The inputs from `filter` on are
// what pairbp_triangle_path made of its channel. Latency equalise_latency(...) + search_latency(...).
module pairbp_search_path #(
    parameter integer RX = 4,  // receive antennas
    parameter integer TX = 4,  // streams
    parameter integer BITS = 8,  // the most bits a symbol
    parameter integer LLR_SCALE = 16,  // the LLRs' gain, in sixteenths
    parameter integer WINDOW = 4,  // the most levels of an axis that a root covers
    parameter integer KNEE = 4,  // the error from which a cost is linear, in halves of sigma
    parameter integer NEAREST = 1,  // levels that a layer tries: 1 or 2
    parameter integer SOFT_INPUT = 0,  // 1 if vectors come with priors
    parameter integer CLOCKS = 8,  // the least clocks a vector
    parameter integer IN_TURN = 0,  // 1 if each root's triangle comes only at its turn, as from pairbp_triangle_store
    parameter integer H_FORMAT = pairbp_layered_pkg::H_FORMAT,  // the input H
    parameter integer Y_FORMAT = pairbp_layered_pkg::Y_FORMAT,  // the input y
    parameter integer NOISE_VAR_FORMAT = pairbp_layered_pkg::NOISE_VAR_FORMAT,  // the input sigma**2
    parameter integer ROOT_FORMAT = pairbp_layered_pkg::ROOT_FORMAT,  // the mantissa of a reciprocal square root
    parameter integer NODE_FORMAT = pairbp_layered_pkg::NODE_FORMAT,  // a lattice unit and an offset, in units of sigma
    // slopes and centres, in units of sigma
    parameter integer COEFFICIENT_FORMAT = pairbp_layered_pkg::COEFFICIENT_FORMAT,
    // one axis of a layer's error, in units of sigma
    parameter integer ERROR_FORMAT = pairbp_layered_pkg::ERROR_FORMAT,
    // costs, of which it sets only the fraction and the rounding
    parameter integer COST_FORMAT = pairbp_layered_pkg::COST_FORMAT,
    parameter integer LLR_FORMAT = pairbp_layered_pkg::LLR_FORMAT,  // the output, and a receiver's priors
    parameter integer FILTER_FORMAT = pairbp_layered_pkg::FILTER_FORMAT,  // the MMSE filter
    // the filter's output and a lattice step, in y's unit
    parameter integer ESTIMATE_FORMAT = pairbp_layered_pkg::ESTIMATE_FORMAT,
    parameter integer TRIANGLE_FORMAT = pairbp_layered_pkg::TRIANGLE_FORMAT  // each root's triangle, as it is stored
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [RX*2*pairbp_pkg::width(Y_FORMAT)-1:0] y_i,  // y[RX], complex, in Y_FORMAT
    input wire [TX*BITS*8-1:0] prior_i,  // [TX][BITS] bytes, with LLR_FORMAT's fraction; read only with SOFT_INPUT
    input wire [TX*RX*2*pairbp_pkg::width(FILTER_FORMAT)-1:0] filter_i,  // [TX][RX], complex, in FILTER_FORMAT
    input wire [TX*pairbp_pkg::width(ESTIMATE_FORMAT)-1:0] step_i,  // [TX] lattice steps, in ESTIMATE_FORMAT
    input wire [TX*pairbp_pkg::width(NODE_FORMAT)-1:0] r_i,  // [TX]: the step over sigma, in NODE_FORMAT
    input wire [5+pairbp_pkg::width(ROOT_FORMAT)-1:0] root_i,  // 1/sigma: 5 bits of exponent above a gain
    input wire [TX*(BITS/2)-1:0] top_i,  // [TX]: the highest level of an axis; 0 for a stream that is off
    input wire [TX*TX*TX*pairbp_pkg::width(TRIANGLE_FORMAT)-1:0] triangle_i,  // [TX] by root, in TRIANGLE_FORMAT
    output logic valid_o,
    output logic [TX*BITS*pairbp_pkg::width(LLR_FORMAT)-1:0] llr_o,  // [TX][BITS] by stream and bit, in LLR_FORMAT
    // These two are pairbp_equalise's, and are held from equalise_latency(...).
    output logic [TX*BITS-1:0] nearest_o,  // [TX][2] levels
    output logic [TX*2*pairbp_pkg::width(NODE_FORMAT)-1:0] offset_o  // [TX][2], over sigma, in NODE_FORMAT
);
  localparam integer NODE_W = pairbp_pkg::width(NODE_FORMAT), C_W = pairbp_pkg::width(COEFFICIENT_FORMAT);
  localparam integer TOPS_W = TX * (BITS / 2), PLACES_W = TX * 3 * BITS, PRIORS_W = TX * BITS * 8, INDEX_W = $clog2(TX);
  localparam integer SLOTS = pairbp_plan_pkg::slots(BITS, WINDOW);
  localparam integer TOTAL_W =
      pairbp_layered_pkg::total_width(TX, pairbp_pkg::own_bound(BITS, KNEE, ERROR_FORMAT, COST_FORMAT, LLR_FORMAT));
  localparam integer EQUALISE = pairbp_plan_pkg::equalise_latency(RX, TX, BITS, CLOCKS);
  localparam integer SEARCH = pairbp_layered_pkg::root_search_latency(TX, BITS, SLOTS, NEAREST, CLOCKS);
  genvar j;

  wire node_valid, offer_valid;
  wire [3:0] unused_valid;
  wire [TX*2*NODE_W-1:0] offset;
  wire [TX*BITS-1:0] nearest, first;
  pairbp_equalise #(.RX(RX), .TX(TX), .BITS(BITS), .WINDOW(WINDOW), .CLOCKS(CLOCKS), .H_FORMAT(H_FORMAT),
      .Y_FORMAT(Y_FORMAT), .NOISE_VAR_FORMAT(NOISE_VAR_FORMAT), .ROOT_FORMAT(ROOT_FORMAT), .NODE_FORMAT(NODE_FORMAT),
      .FILTER_FORMAT(FILTER_FORMAT), .ESTIMATE_FORMAT(ESTIMATE_FORMAT)) u_equalise (
      .valid_o(node_valid), .offset_o(offset), .nearest_o(nearest), .first_o(first), .*
  );
  assign nearest_o = nearest, offset_o = offset;

  wire [TX*NODE_W-1:0] r;
  wire [TX*3*NODE_W-1:0] node;
  wire [TOPS_W-1:0] top;
  wire [TX*INDEX_W-1:0] in_order;
  wire [PLACES_W-1:0] place, late_place;
  wire [PRIORS_W-1:0] stream_prior, prior, late_prior;
  logic placed_q;
  always_ff @(posedge clk_i) placed_q <= node_valid && !rst_i;
  pairbp_places #(.TX(TX), .BITS(BITS)) u_places (
      .clk_i, .order_i(in_order), .top_i(top), .nearest_i(nearest), .first_i(first), .prior_i(stream_prior),
      .place_o(place), .prior_o(prior)
  );

  wire [TX*3*C_W-1:0] anchor;
  wire [TX*2*SLOTS*TOTAL_W-1:0] message;
  wire [TX*SLOTS*TOTAL_W-1:0] offer;
  wire [TX*SLOTS*(TX-1)*BITS-1:0] choice;
  pairbp_root_search #(
      .TX(TX), .BITS(BITS), .SLOTS(SLOTS), .NEAREST(NEAREST), .KNEE(KNEE), .SOFT_INPUT(SOFT_INPUT), .CLOCKS(CLOCKS),
      .IN_TURN(IN_TURN), .LATE(EQUALISE + 1), .TOTAL_W(TOTAL_W),
      .NODE_FORMAT(NODE_FORMAT), .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT),
      .ERROR_FORMAT(ERROR_FORMAT), .COST_FORMAT(COST_FORMAT), .LLR_FORMAT(LLR_FORMAT), .TRIANGLE_FORMAT(TRIANGLE_FORMAT)
  ) u_root_search (
      .clk_i, .rst_i, .valid_i, .triangle_i, .node_i(node), .place_i(place), .prior_i(prior),
      .valid_o(offer_valid), .anchor_o(anchor), .message_o(message), .offer_o(offer), .choice_o(choice)
  );
  pairbp_offer_llrs #(
      .TX(TX), .BITS(BITS), .SLOTS(SLOTS), .LLR_SCALE(LLR_SCALE), .KNEE(KNEE), .CLOCKS(CLOCKS), .TOTAL_W(TOTAL_W),
      .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT), .ERROR_FORMAT(ERROR_FORMAT), .COST_FORMAT(COST_FORMAT),
      .LLR_FORMAT(LLR_FORMAT)
  ) u_offer_llrs (
      .clk_i, .rst_i, .valid_i(offer_valid), .anchor_i(anchor), .place_i(late_place), .prior_i(late_prior),
      .message_i(message), .offer_i(offer), .choice_i(choice), .valid_o, .llr_o
  );

  pairbp_delay #(.WIDTH(TOPS_W + TX * NODE_W), .LATENCY(EQUALISE), .CLOCKS(CLOCKS)) u_streams_wait (
      .clk_i, .rst_i, .valid_i, .data_i({top_i, r_i}), .valid_o(unused_valid[0]), .data_o({top, r})
  );
  pairbp_delay #(.WIDTH(PLACES_W), .LATENCY(SEARCH), .CLOCKS(CLOCKS)) u_place_wait (
      .clk_i, .rst_i, .valid_i(placed_q), .data_i(place), .valid_o(unused_valid[1]), .data_o(late_place)
  );
  pairbp_line #(.WIDTH(PRIORS_W), .LATENCY(EQUALISE), .CLOCKS(CLOCKS), .PRESENT(SOFT_INPUT)) u_stream_prior_line (
      .clk_i, .rst_i, .valid_i, .data_i(prior_i), .valid_o(unused_valid[2]), .data_o(stream_prior)
  );
  pairbp_line #(.WIDTH(PRIORS_W), .LATENCY(SEARCH), .CLOCKS(CLOCKS), .PRESENT(SOFT_INPUT)) u_late_prior_line (
      .clk_i, .rst_i, .valid_i(placed_q), .data_i(prior), .valid_o(unused_valid[3]), .data_o(late_prior)
  );

  generate
    for (j = 0; j < TX; j++) begin : g_stream
      assign in_order[j*INDEX_W+:INDEX_W] = INDEX_W'(j);
      assign node[j*3*NODE_W+:3*NODE_W] = {offset[j*2*NODE_W+:2*NODE_W], r[j*NODE_W+:NODE_W]};
    end
  endgenerate
endmodule

`default_nettype wire
