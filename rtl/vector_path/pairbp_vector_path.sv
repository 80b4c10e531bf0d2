`default_nettype none

// All that the receiver does for each vector, with held inputs and outputs. The inputs from `filter` on are
// what pairbp_channel_path made of its channel. Latency vector_path_latency(...).
module pairbp_vector_path #(
    parameter integer RX = 4,  // receive antennas
    parameter integer TX = 4,  // streams
    parameter integer BITS = 8,  // the most bits a symbol
    parameter integer BP = 3,  // 3 for the ring, 2 for the array
    parameter integer ITERATIONS = 1,  // times that each message is updated
    parameter integer WEIGHT = 6,  // of a message, in eighths
    parameter integer LLR_SCALE = 16,  // the LLRs' gain, in sixteenths
    parameter integer SERIAL = 1,  // 1 for the serial schedule, 0 for flooding; the ring only
    parameter integer WINDOW = 4,  // the most levels of an axis that a message covers
    parameter integer KNEE = 4,  // the error from which a cost is linear, in halves of sigma
    parameter integer SOFT_INPUT = 0,  // 1 if vectors come with priors
    parameter integer NOISE_FLOOR = 15,  // the scaled noise variance is at least 2**-NOISE_FLOOR
    parameter integer CLOCKS = 4,  // the least clocks a vector
    parameter integer Y_FORMAT = pairbp_pkg::RECEIVER_Y_FORMAT,  // the input y
    parameter integer ROOT_FORMAT = pairbp_pkg::RECEIVER_ROOT_FORMAT,  // the mantissa of a reciprocal square root
    // the MMSE filter, and the unit and balanced columns
    parameter integer FILTER_FORMAT = pairbp_pkg::RECEIVER_FILTER_FORMAT,
    parameter integer CORRELATION_FORMAT = pairbp_pkg::RECEIVER_CORRELATION_FORMAT,  // correlations and spacings
    // the filter's output and a lattice step, in y's unit
    parameter integer ESTIMATE_FORMAT = pairbp_pkg::RECEIVER_ESTIMATE_FORMAT,
    // r, z and the edge terms before their last scaling
    parameter integer NODE_FORMAT = pairbp_pkg::RECEIVER_NODE_FORMAT,
    parameter integer RESIDUAL_FORMAT = pairbp_pkg::RECEIVER_RESIDUAL_FORMAT,  // 1 - |c|**2
    // r, z and the terms of each edge, in units of sigma
    parameter integer COEFFICIENT_FORMAT = pairbp_pkg::RECEIVER_COEFFICIENT_FORMAT,
    parameter integer COST_FORMAT = pairbp_pkg::RECEIVER_COST_FORMAT,  // costs and messages
    // one axis of s*xj - g*xi - t, in units of sigma
    parameter integer ERROR_FORMAT = pairbp_pkg::RECEIVER_ERROR_FORMAT,
    parameter integer LLR_FORMAT = pairbp_pkg::RECEIVER_LLR_FORMAT,  // the output, and a receiver's priors
    parameter integer H_FORMAT = pairbp_pkg::RECEIVER_H_FORMAT,  // the input H
    parameter integer NOISE_VAR_FORMAT = pairbp_pkg::RECEIVER_NOISE_VAR_FORMAT  // the input sigma**2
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
    // c[pairs] by pair_index, complex, in CORRELATION_FORMAT
    input wire [pairbp_plan_pkg::pairs(TX)*2*pairbp_pkg::width(CORRELATION_FORMAT)-1:0] correlation_i,
    input wire [TX*$clog2(TX)-1:0] order_i,  // [TX] by node: the index of its stream
    output logic valid_o,
    output logic [TX*BITS*pairbp_pkg::width(LLR_FORMAT)-1:0] llr_o,  // [TX][BITS] by stream and bit, in LLR_FORMAT
    // These two are pairbp_equalise's, and are held from equalise_latency(...).
    output logic [TX*BITS-1:0] nearest_o,  // [TX][2] levels
    output logic [TX*2*pairbp_pkg::width(NODE_FORMAT)-1:0] offset_o  // [TX][2], over sigma, in NODE_FORMAT
);
  localparam integer NODE_W = pairbp_pkg::width(NODE_FORMAT), ORDER_W = TX * $clog2(TX), TOPS_W = TX * (BITS / 2);
  localparam integer CORRELATIONS_W = pairbp_plan_pkg::pairs(TX) * 2 * pairbp_pkg::width(CORRELATION_FORMAT);
  localparam integer EDGES = pairbp_plan_pkg::edges(BP, TX), PLACES_W = TX * 3 * BITS, PRIORS_W = TX * BITS * 8;
  localparam integer ANCHORS_W = TX * 3 * pairbp_pkg::width(COEFFICIENT_FORMAT);
  localparam integer EQUALISE = pairbp_plan_pkg::equalise_latency(RX, TX, BITS, CLOCKS);
  localparam integer EDGE = pairbp_plan_pkg::fold_latency(EDGES, CLOCKS, pairbp_plan_pkg::EDGE_LATENCY);
  localparam integer GRAPH = pairbp_plan_pkg::window_graph_latency(BP, TX, BITS, ITERATIONS, SERIAL, WINDOW, CLOCKS);
  genvar j;

  wire node_valid, edge_valid, message_valid;
  wire [5:0] unused_valid;
  wire [TX*2*NODE_W-1:0] offset;
  wire [TX*BITS-1:0] nearest, first;
  pairbp_equalise #(.RX(RX), .TX(TX), .BITS(BITS), .WINDOW(WINDOW), .CLOCKS(CLOCKS), .Y_FORMAT(Y_FORMAT),
      .ROOT_FORMAT(ROOT_FORMAT), .FILTER_FORMAT(FILTER_FORMAT), .ESTIMATE_FORMAT(ESTIMATE_FORMAT),
      .NODE_FORMAT(NODE_FORMAT), .H_FORMAT(H_FORMAT), .NOISE_VAR_FORMAT(NOISE_VAR_FORMAT)) u_equalise (
      .valid_o(node_valid), .offset_o(offset), .nearest_o(nearest), .first_o(first), .*
  );
  assign nearest_o = nearest, offset_o = offset;

  wire [TX*NODE_W-1:0] r;
  wire [TX*3*NODE_W-1:0] node;
  wire [TOPS_W-1:0] top;
  wire [CORRELATIONS_W-1:0] correlation;
  wire [ORDER_W-1:0] node_order, order, late_order;
  wire [ANCHORS_W-1:0] anchor, late_anchor;
  wire [EDGES*5*pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] edges;
  pairbp_edge_coefficients #(.TX(TX), .BP(BP), .NOISE_FLOOR(NOISE_FLOOR), .CLOCKS(CLOCKS), .ROOT_FORMAT(ROOT_FORMAT),
      .CORRELATION_FORMAT(CORRELATION_FORMAT), .NODE_FORMAT(NODE_FORMAT), .RESIDUAL_FORMAT(RESIDUAL_FORMAT),
      .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT)) u_edge_coefficients (
      .clk_i, .rst_i, .valid_i(node_valid), .order_i(node_order), .node_i(node), .correlation_i(correlation),
      .valid_o(edge_valid), .order_o(order), .anchor_o(anchor), .edge_o(edges)
  );

  logic placed_q;
  wire [PLACES_W-1:0] early_place, place, late_place;
  wire [PRIORS_W-1:0] stream_prior, early_prior, prior, late_prior;
  always_ff @(posedge clk_i) placed_q <= node_valid && !rst_i;
  pairbp_places #(.TX(TX), .BITS(BITS)) u_places (
      .clk_i, .order_i(node_order), .top_i(top), .nearest_i(nearest), .first_i(first), .prior_i(stream_prior),
      .place_o(early_place), .prior_o(early_prior)
  );

  wire [EDGES*2*pairbp_plan_pkg::slots(BITS, WINDOW)*pairbp_pkg::width(COST_FORMAT)-1:0] message;
  pairbp_window_graph #(
      .TX(TX), .BITS(BITS), .BP(BP), .ITERATIONS(ITERATIONS), .WEIGHT(WEIGHT), .SERIAL(SERIAL), .WINDOW(WINDOW),
      .KNEE(KNEE), .SOFT_INPUT(SOFT_INPUT), .CLOCKS(CLOCKS), .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT),
      .ERROR_FORMAT(ERROR_FORMAT), .COST_FORMAT(COST_FORMAT), .LLR_FORMAT(LLR_FORMAT)
  ) u_window_graph (
      .clk_i, .rst_i, .valid_i(edge_valid), .anchor_i(anchor), .edge_i(edges), .place_i(place), .prior_i(prior),
      .valid_o(message_valid), .message_o(message)
  );
  pairbp_level_llrs #(
      .TX(TX), .BITS(BITS), .BP(BP), .LLR_SCALE(LLR_SCALE), .WINDOW(WINDOW), .KNEE(KNEE), .CLOCKS(CLOCKS),
      .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT), .COST_FORMAT(COST_FORMAT), .ERROR_FORMAT(ERROR_FORMAT),
      .LLR_FORMAT(LLR_FORMAT)
  ) u_level_llrs (
      .clk_i, .rst_i, .valid_i(message_valid), .order_i(late_order), .anchor_i(late_anchor), .place_i(late_place),
      .prior_i(late_prior), .message_i(message), .valid_o, .llr_o
  );

  pairbp_line #(
      .WIDTH(ORDER_W + CORRELATIONS_W + TOPS_W + TX * NODE_W), .LATENCY(EQUALISE), .CLOCKS(CLOCKS)
  ) u_channel_line (
      .clk_i, .rst_i, .valid_i, .data_i({order_i, correlation_i, top_i, r_i}),
      .valid_o(unused_valid[0]), .data_o({node_order, correlation, top, r})
  );
  pairbp_line #(.WIDTH(PLACES_W), .LATENCY(EDGE - 1), .CLOCKS(CLOCKS)) u_place_line (
      .clk_i, .rst_i, .valid_i(placed_q), .data_i(early_place), .valid_o(unused_valid[1]), .data_o(place)
  );
  pairbp_line #(.WIDTH(ORDER_W + PLACES_W + ANCHORS_W), .LATENCY(GRAPH), .CLOCKS(CLOCKS)) u_nodes_line (
      .clk_i, .rst_i, .valid_i(edge_valid), .data_i({order, place, anchor}),
      .valid_o(unused_valid[2]), .data_o({late_order, late_place, late_anchor})
  );
  pairbp_line #(.WIDTH(PRIORS_W), .LATENCY(EQUALISE), .CLOCKS(CLOCKS), .PRESENT(SOFT_INPUT)) u_stream_prior_line (
      .clk_i, .rst_i, .valid_i, .data_i(prior_i), .valid_o(unused_valid[3]), .data_o(stream_prior)
  );
  pairbp_line #(.WIDTH(PRIORS_W), .LATENCY(EDGE - 1), .CLOCKS(CLOCKS), .PRESENT(SOFT_INPUT)) u_prior_line (
      .clk_i, .rst_i, .valid_i(placed_q), .data_i(early_prior), .valid_o(unused_valid[4]), .data_o(prior)
  );
  pairbp_line #(.WIDTH(PRIORS_W), .LATENCY(GRAPH), .CLOCKS(CLOCKS), .PRESENT(SOFT_INPUT)) u_late_prior_line (
      .clk_i, .rst_i, .valid_i(edge_valid), .data_i(prior), .valid_o(unused_valid[5]), .data_o(late_prior)
  );

  generate
    for (j = 0; j < TX; j++) begin : g_stream
      assign node[j*3*NODE_W+:3*NODE_W] = {offset[j*2*NODE_W+:2*NODE_W], r[j*NODE_W+:NODE_W]};
    end
  endgenerate
endmodule

`default_nettype wire
