`default_nettype none

// A receiver's two paths, of either architecture, with a store for what the first makes of each channel.
//
// A channel takes the store's next place. Its latency to stored_o is its path's and WRITE_LATENCY. A vector's words are
// held from READ_LATENCY clocks after read_i. From then, its latency is equalise_latency(...) to report_o, and its
// path's to valid_o.
module pairbp_stored_detector #(
    parameter integer RX = 4,  // receive antennas
    parameter integer TX = 4,  // streams; 2 or more
    parameter integer BITS = 8,  // the most bits a symbol
    parameter integer BP = 3,  // 3 for the ring, 2 for the array, 0 for the layered search
    parameter integer ITERATIONS = 1,  // times that each message is updated
    parameter integer WEIGHT = 6,  // of a message, in eighths
    parameter integer LLR_SCALE = 16,  // the LLRs' fixed gain, in sixteenths
    parameter integer SERIAL = 1,  // 1 for the serial schedule, 0 for flooding; the ring only
    parameter integer BEST_ORDER = 1,  // 1 makes correlated streams neighbours, 0 keeps their order; the ring only
    parameter integer WINDOW = 4,  // the most levels of an axis that a message or a root covers
    parameter integer KNEE = 4,  // the error from which a cost is linear, in halves of sigma
    parameter integer NEAREST = 1,  // levels of an axis that a layer tries; the layered search only
    parameter integer SOFT_INPUT = 0,  // 1 if vectors come with priors
    parameter integer NOISE_FLOOR = 15,  // the scaled noise variance is at least 2**-NOISE_FLOOR
    parameter integer CLOCKS = 4,  // the least clocks a vector
    parameter integer CHANNEL_CLOCKS = 48,  // the least clocks a channel
    parameter integer PLACES = 4,  // channels in the store
    parameter integer DIAGONAL_W = 2,  // bits of a diagonal
    parameter integer H_FORMAT = pairbp_pkg::RECEIVER_H_FORMAT,  // the input H
    parameter integer Y_FORMAT = pairbp_pkg::RECEIVER_Y_FORMAT,  // the input y
    parameter integer NOISE_VAR_FORMAT = pairbp_pkg::RECEIVER_NOISE_VAR_FORMAT,  // the input sigma**2
    parameter integer LLR_FORMAT = pairbp_pkg::RECEIVER_LLR_FORMAT,  // the output, and a receiver's priors
    parameter integer GRAM_FORMAT = pairbp_pkg::RECEIVER_GRAM_FORMAT,  // the scaled Gram matrix, and its elimination
    parameter integer ROOT_FORMAT = pairbp_pkg::RECEIVER_ROOT_FORMAT,  // the mantissa of a reciprocal square root
    parameter integer FACTOR_FORMAT = pairbp_pkg::RECEIVER_FACTOR_FORMAT,  // the Cholesky factor and its inverse
    parameter integer VARIANCE_FORMAT = pairbp_pkg::RECEIVER_VARIANCE_FORMAT,  // squared column lengths
    parameter integer CORRELATION_FORMAT = pairbp_pkg::RECEIVER_CORRELATION_FORMAT,  // correlations and spacings
    // r, z and the edge terms before their last scaling
    parameter integer NODE_FORMAT = pairbp_pkg::RECEIVER_NODE_FORMAT,
    parameter integer RESIDUAL_FORMAT = pairbp_pkg::RECEIVER_RESIDUAL_FORMAT,  // 1 - |c|**2
    parameter integer SCORE_FORMAT = pairbp_pkg::RECEIVER_SCORE_FORMAT,  // the ring order's scores
    // r, z and the terms of each edge, in units of sigma
    parameter integer COEFFICIENT_FORMAT = pairbp_pkg::RECEIVER_COEFFICIENT_FORMAT,
    // one axis of s*xj - g*xi - t, in units of sigma
    parameter integer ERROR_FORMAT = pairbp_pkg::RECEIVER_ERROR_FORMAT,
    parameter integer COST_FORMAT = pairbp_pkg::RECEIVER_COST_FORMAT,  // costs and messages
    // the MMSE filter, and the unit and balanced columns
    parameter integer FILTER_FORMAT = pairbp_pkg::RECEIVER_FILTER_FORMAT,
    // the filter's output and a lattice step, in y's unit
    parameter integer ESTIMATE_FORMAT = pairbp_uplink_pkg::ESTIMATE_FORMAT,
    parameter integer TRIANGLE_FORMAT = pairbp_layered_pkg::TRIANGLE_FORMAT  // each root's triangle, as it is stored
) (
    input wire clk_i,
    input wire rst_i,

    input wire channel_i,  // a pulse, with a channel
    input wire [RX*TX*2*pairbp_pkg::width(H_FORMAT)-1:0] h_i,  // H[RX][TX], complex, in H_FORMAT
    input wire [pairbp_pkg::width(NOISE_VAR_FORMAT)-1:0] noise_var_i,  // in NOISE_VAR_FORMAT
    input wire [TX*8-1:0] bits_i,  // [TX]: bits a symbol
    output logic stored_o,  // a pulse, after which that channel may be read

    input wire read_i,  // a pulse, ahead of a vector
    input wire [$clog2(PLACES)-1:0] place_i,  // that of its channel; held
    input wire [RX*2*pairbp_pkg::width(Y_FORMAT)-1:0] y_i,  // y[RX], complex, in Y_FORMAT
    input wire [TX*BITS*8-1:0] prior_i,  // [TX][BITS] bytes, with LLR_FORMAT's fraction; read only with SOFT_INPUT

    output logic report_o,  // a pulse, with the next six, which are held as pairbp_report takes them
    output logic [TX*pairbp_pkg::width(ESTIMATE_FORMAT)-1:0] step_o,  // [TX] lattice steps
    output logic [5+pairbp_pkg::width(ROOT_FORMAT)-1:0] root_o,  // 1/sigma
    output logic [TX*(BITS/2)-1:0] top_o,  // [TX] highest levels
    output logic [TX*DIAGONAL_W-1:0] diagonal_o,  // [TX]: the first word of each root's triangle, or 1
    output logic [TX*BITS-1:0] nearest_o,  // [TX][2] levels
    output logic [TX*2*pairbp_pkg::width(NODE_FORMAT)-1:0] offset_o,  // [TX][2], over sigma

    output logic valid_o,
    output logic [TX*BITS*pairbp_pkg::width(LLR_FORMAT)-1:0] llr_o  // [TX][BITS], in LLR_FORMAT
);
  localparam integer FILTER_W = TX * RX * 2 * pairbp_pkg::width(FILTER_FORMAT);
  localparam integer ROOT_W = 5 + pairbp_pkg::width(ROOT_FORMAT);
  localparam integer STEPS_W = TX * pairbp_pkg::width(ESTIMATE_FORMAT), R_W = TX * pairbp_pkg::width(NODE_FORMAT);
  localparam integer TOPS_W = TX * (BITS / 2), TRIANGLE_W = TX * TX * pairbp_pkg::width(TRIANGLE_FORMAT);
  localparam integer CORRELATIONS_W = pairbp_plan_pkg::pairs(TX) * 2 * pairbp_pkg::width(CORRELATION_FORMAT);
  // What only this architecture keeps: each root's first diagonal, or the order above the correlations.
  localparam integer OWN_W = BP == 0 ? TX * DIAGONAL_W : TX * $clog2(TX) + CORRELATIONS_W;
  localparam integer EQUALISE = pairbp_plan_pkg::equalise_latency(RX, TX, BITS, CLOCKS);
  genvar j;

  wire state_valid, vector_valid;
  wire [FILTER_W-1:0] made_filter, filter;
  wire [STEPS_W-1:0] made_step, step;
  wire [R_W-1:0] made_r, r;
  wire [ROOT_W-1:0] made_root, root;
  wire [TOPS_W-1:0] made_top, top;
  wire [OWN_W-1:0] made_own, own;
  wire [TX*DIAGONAL_W-1:0] diagonal;
  pairbp_store #(.WIDTH(OWN_W + TOPS_W + ROOT_W + R_W + STEPS_W + FILTER_W), .PLACES(PLACES)) u_store (
      .clk_i, .rst_i, .write_i(state_valid), .data_i({made_own, made_top, made_root, made_r, made_step, made_filter}),
      .written_o(stored_o), .read_i, .place_i, .valid_o(vector_valid), .data_o({own, top, root, r, step, filter})
  );
  pairbp_delay #(
      .WIDTH(TX * DIAGONAL_W + TOPS_W + ROOT_W + STEPS_W), .LATENCY(EQUALISE), .CLOCKS(CLOCKS)
  ) u_for_the_report (
      .clk_i, .rst_i, .valid_i(vector_valid), .data_i({diagonal, top, root, step}),
      .valid_o(report_o), .data_o({diagonal_o, top_o, root_o, step_o})
  );

  generate
    if (BP == 0) begin : g_search
      wire unused_parameters =
          ^{ITERATIONS, WEIGHT, SERIAL, BEST_ORDER, VARIANCE_FORMAT, RESIDUAL_FORMAT, SCORE_FORMAT};
      wire [TX*TRIANGLE_W-1:0] made_triangle, triangle;
      wire [TX-1:0] coming;
      wire [TRIANGLE_W-1:0] passing;
      wire unused_but_for_the_diagonals = ^made_triangle;
      pairbp_triangle_path #(
          .RX(RX), .TX(TX), .BITS(BITS), .NOISE_FLOOR(NOISE_FLOOR), .CLOCKS(CHANNEL_CLOCKS),
          .READ(pairbp_uplink_pkg::BEATS), .H_FORMAT(H_FORMAT), .NOISE_VAR_FORMAT(NOISE_VAR_FORMAT),
          .GRAM_FORMAT(GRAM_FORMAT), .ROOT_FORMAT(ROOT_FORMAT),
          .FACTOR_FORMAT(FACTOR_FORMAT), .CORRELATION_FORMAT(CORRELATION_FORMAT), .NODE_FORMAT(NODE_FORMAT),
          .FILTER_FORMAT(FILTER_FORMAT), .ESTIMATE_FORMAT(ESTIMATE_FORMAT), .TRIANGLE_FORMAT(TRIANGLE_FORMAT)
      ) u_triangle_path (
          .valid_i(channel_i), .valid_o(state_valid), .filter_o(made_filter), .step_o(made_step), .r_o(made_r),
          .root_o(made_root), .top_o(made_top), .triangle_o(made_triangle), .coming_o(coming), .passing_o(passing), .*
      );
      pairbp_triangle_store #(
          .TX(TX), .SLOTS(pairbp_plan_pkg::slots(BITS, WINDOW)), .CLOCKS(CLOCKS), .PLACES(PLACES),
          .LATENCY(pairbp_uplink_pkg::READ_LATENCY + EQUALISE + 1), .TRIANGLE_FORMAT(TRIANGLE_FORMAT)
      ) u_triangle_store (.coming_i(coming), .passing_i(passing), .triangle_o(triangle), .*);
      pairbp_search_path #(
          .RX(RX), .TX(TX), .BITS(BITS), .LLR_SCALE(LLR_SCALE), .WINDOW(WINDOW), .KNEE(KNEE), .NEAREST(NEAREST),
          .SOFT_INPUT(SOFT_INPUT), .CLOCKS(CLOCKS), .H_FORMAT(H_FORMAT), .Y_FORMAT(Y_FORMAT),
          .NOISE_VAR_FORMAT(NOISE_VAR_FORMAT), .ROOT_FORMAT(ROOT_FORMAT), .NODE_FORMAT(NODE_FORMAT),
          .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT), .ERROR_FORMAT(ERROR_FORMAT), .COST_FORMAT(COST_FORMAT),
          .LLR_FORMAT(LLR_FORMAT), .FILTER_FORMAT(FILTER_FORMAT), .ESTIMATE_FORMAT(ESTIMATE_FORMAT),
          .TRIANGLE_FORMAT(TRIANGLE_FORMAT), .IN_TURN(1)
      ) u_search_path (
          .valid_i(vector_valid), .filter_i(filter), .step_i(step), .r_i(r), .root_i(root), .top_i(top),
          .triangle_i(triangle), .*
      );
      for (j = 0; j < TX; j++) begin : g_root
        assign made_own[j*DIAGONAL_W+:DIAGONAL_W] = made_triangle[j*TRIANGLE_W+:DIAGONAL_W];
      end
      assign diagonal = own;
    end else begin : g_ring
      wire unused_parameters = ^{NEAREST, TRIANGLE_W};
      pairbp_channel_path #(
          .RX(RX), .TX(TX), .BITS(BITS), .BP(BP), .BEST_ORDER(BEST_ORDER), .NOISE_FLOOR(NOISE_FLOOR),
          .CLOCKS(CHANNEL_CLOCKS), .READ(pairbp_uplink_pkg::BEATS), .H_FORMAT(H_FORMAT),
          .NOISE_VAR_FORMAT(NOISE_VAR_FORMAT), .GRAM_FORMAT(GRAM_FORMAT), .ROOT_FORMAT(ROOT_FORMAT),
          .FACTOR_FORMAT(FACTOR_FORMAT), .VARIANCE_FORMAT(VARIANCE_FORMAT), .CORRELATION_FORMAT(CORRELATION_FORMAT),
          .NODE_FORMAT(NODE_FORMAT), .RESIDUAL_FORMAT(RESIDUAL_FORMAT), .SCORE_FORMAT(SCORE_FORMAT),
          .FILTER_FORMAT(FILTER_FORMAT), .ESTIMATE_FORMAT(ESTIMATE_FORMAT)
      ) u_channel_path (
          .valid_i(channel_i), .valid_o(state_valid), .filter_o(made_filter), .step_o(made_step), .r_o(made_r),
          .root_o(made_root), .top_o(made_top), .correlation_o(made_own[0+:CORRELATIONS_W]),
          .order_o(made_own[OWN_W-1:CORRELATIONS_W]), .*
      );
      pairbp_vector_path #(
          .RX(RX), .TX(TX), .BITS(BITS), .BP(BP), .ITERATIONS(ITERATIONS), .WEIGHT(WEIGHT), .LLR_SCALE(LLR_SCALE),
          .SERIAL(SERIAL), .WINDOW(WINDOW), .KNEE(KNEE), .SOFT_INPUT(SOFT_INPUT), .NOISE_FLOOR(NOISE_FLOOR),
          .CLOCKS(CLOCKS), .H_FORMAT(H_FORMAT), .Y_FORMAT(Y_FORMAT), .NOISE_VAR_FORMAT(NOISE_VAR_FORMAT),
          .ROOT_FORMAT(ROOT_FORMAT), .CORRELATION_FORMAT(CORRELATION_FORMAT), .NODE_FORMAT(NODE_FORMAT),
          .RESIDUAL_FORMAT(RESIDUAL_FORMAT), .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT), .ERROR_FORMAT(ERROR_FORMAT),
          .COST_FORMAT(COST_FORMAT), .LLR_FORMAT(LLR_FORMAT), .FILTER_FORMAT(FILTER_FORMAT),
          .ESTIMATE_FORMAT(ESTIMATE_FORMAT)
      ) u_vector_path (
          .valid_i(vector_valid), .filter_i(filter), .step_i(step), .r_i(r), .root_i(root), .top_i(top),
          .correlation_i(own[0+:CORRELATIONS_W]), .order_i(own[OWN_W-1:CORRELATIONS_W]), .*
      );
      assign diagonal = {TX{DIAGONAL_W'(1)}};
    end
  endgenerate
endmodule

`default_nettype wire
