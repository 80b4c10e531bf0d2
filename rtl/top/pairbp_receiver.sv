`default_nettype none

// The detector for a receiver, on three AXI4-Stream ports: channels in, packets of vectors in, and LLRs out.
//
// Each packet, up to tlast, uses the next channel. Latency vector_path_latency(...) + 4 for a vector, which is
// accepted no sooner than channel_path_latency(...) + 4 clocks after its channel. The layered search has the
// latencies of pairbp_search_path and pairbp_triangle_path in their place. pairbp_pkg says how a format is written and
// how arrays are packed. docs/receiver-rtl.md has the timing and the range of each parameter.
module pairbp_receiver #(
    parameter integer RX = 4,  // receive antennas
    parameter integer TX = 4,  // streams
    parameter integer BITS = 8,  // the most bits a symbol
    parameter integer BP = 3,  // 3 for the ring, 2 for the array, 0 for the layered search
    parameter integer ITERATIONS = 1,  // times that each message is updated
    parameter integer WEIGHT = 6,  // of a message, in eighths
    parameter integer LLR_SCALE = 16,  // the LLRs' gain, in sixteenths
    parameter integer SERIAL = 1,  // 1 for the serial schedule, 0 for flooding; the ring only
    parameter integer BEST_ORDER = 1,  // 1 makes correlated streams neighbours, 0 keeps their order; the ring only
    parameter integer WINDOW = 4,  // the most levels of an axis that a message or a root covers
    parameter integer KNEE = 4,  // the error from which a cost is linear, in halves of sigma
    parameter integer SOFT_INPUT = 0,  // 1 if vectors come with priors
    parameter integer NOISE_FLOOR = BP == 0 ? 18 : 15,  // the scaled noise variance is at least 2**-NOISE_FLOOR
    parameter integer CLOCKS = BP == 0 ? 8 : 4,  // the least clocks a vector
    parameter integer CHANNEL_CLOCKS = BP == 0 ? 96 : 48,  // the least clocks a channel
    parameter integer USER_W = 1,  // bits of tuser
    parameter integer ROOT_FORMAT = pairbp_pkg::RECEIVER_ROOT_FORMAT,  // the mantissa of a reciprocal square root
    // the MMSE filter, and the unit and balanced columns
    parameter integer FILTER_FORMAT =
        BP == 0 ? pairbp_layered_pkg::FILTER_FORMAT : pairbp_pkg::RECEIVER_FILTER_FORMAT,
    parameter integer CORRELATION_FORMAT =
        BP == 0 ? pairbp_layered_pkg::CORRELATION_FORMAT : pairbp_pkg::RECEIVER_CORRELATION_FORMAT,  // correlations and spacings
    // the filter's output and a lattice step, in y's unit
    parameter integer ESTIMATE_FORMAT =
        BP == 0 ? pairbp_layered_pkg::ESTIMATE_FORMAT : pairbp_pkg::RECEIVER_ESTIMATE_FORMAT,
    // r, z and the edge terms before their last scaling
    parameter integer NODE_FORMAT =
        BP == 0 ? pairbp_layered_pkg::NODE_FORMAT : pairbp_pkg::RECEIVER_NODE_FORMAT,
    parameter integer H_FORMAT = pairbp_pkg::RECEIVER_H_FORMAT,  // the input H
    parameter integer Y_FORMAT = pairbp_pkg::RECEIVER_Y_FORMAT,  // the input y
    parameter integer NOISE_VAR_FORMAT = pairbp_pkg::RECEIVER_NOISE_VAR_FORMAT,  // the input sigma**2
    parameter integer GRAM_FORMAT =
        BP == 0 ? pairbp_layered_pkg::GRAM_FORMAT : pairbp_pkg::RECEIVER_GRAM_FORMAT,  // the scaled Gram matrix, and its elimination
    parameter integer FACTOR_FORMAT =
        BP == 0 ? pairbp_layered_pkg::FACTOR_FORMAT : pairbp_pkg::RECEIVER_FACTOR_FORMAT,  // the Cholesky factor and its inverse
    parameter integer VARIANCE_FORMAT = pairbp_pkg::RECEIVER_VARIANCE_FORMAT,  // squared column lengths
    parameter integer RESIDUAL_FORMAT = pairbp_pkg::RECEIVER_RESIDUAL_FORMAT,  // 1 - |c|**2
    parameter integer SCORE_FORMAT = pairbp_pkg::RECEIVER_SCORE_FORMAT,  // the ring order's scores
    // r, z and the terms of each edge, in units of sigma
    parameter integer COEFFICIENT_FORMAT =
        BP == 0 ? pairbp_layered_pkg::COEFFICIENT_FORMAT : pairbp_pkg::RECEIVER_COEFFICIENT_FORMAT,
    parameter integer COST_FORMAT = pairbp_pkg::RECEIVER_COST_FORMAT,  // costs and messages
    // one axis of s*xj - g*xi - t, in units of sigma
    parameter integer ERROR_FORMAT =
        BP == 0 ? pairbp_layered_pkg::ERROR_FORMAT : pairbp_pkg::RECEIVER_ERROR_FORMAT,
    parameter integer LLR_FORMAT = pairbp_pkg::RECEIVER_LLR_FORMAT,  // the output, and a receiver's priors
    parameter integer NEAREST = 1,  // levels of an axis that a layer tries; the layered search only
    parameter integer TRIANGLE_FORMAT = pairbp_layered_pkg::TRIANGLE_FORMAT  // each root's triangle, as it is stored
) (
    input wire clk,
    input wire rst,  // synchronous, active high; one clock is enough

    // Complex H[RX][TX] in 16-bit words, the noise variance in 32 bits, and a byte for each stream's bits a
    // symbol. A stream is off unless that is even and from 2 to BITS.
    input wire [RX*TX*32+32+TX*8-1:0] s_axis_channel_tdata,
    input wire s_axis_channel_tvalid,
    output logic s_axis_channel_tready,

    // complex y[RX] in 16-bit words; then with SOFT_INPUT, priors [TX][BITS] of a byte each, in LLR_FORMAT
    input wire [RX*32+SOFT_INPUT*TX*BITS*8-1:0] s_axis_tdata,
    input wire s_axis_tvalid,
    output logic s_axis_tready,
    input wire s_axis_tlast,  // the last vector of this channel; carried to the result
    input wire [USER_W-1:0] s_axis_tuser,  // carried to the result, and otherwise unused

    // LLRs [TX][BITS] of a byte each, within +-127; positive favours 0, and a bit that a stream lacks is 0
    output logic [TX*BITS*8-1:0] m_axis_tdata,
    output logic m_axis_tvalid,
    input wire m_axis_tready,
    output logic m_axis_tlast,  // the s_axis_tlast that came with this result's input
    output logic [USER_W-1:0] m_axis_tuser  // the s_axis_tuser that came with this result's input
);
  localparam integer H_W = RX * TX * 32, Y_W = RX * 32, LLRS_W = TX * BITS * 8;
  localparam integer CHANNEL_W = H_W + 32 + TX * 8, IN_W = Y_W + SOFT_INPUT * LLRS_W;

  // What the channel's path makes of a channel, which waits in the shell for its packet.
  localparam integer FILTER_W = TX * RX * 2 * pairbp_pkg::width(FILTER_FORMAT);
  localparam integer ROOT_W = 5 + pairbp_pkg::width(ROOT_FORMAT);
  localparam integer STEPS_W = TX * pairbp_pkg::width(ESTIMATE_FORMAT), R_W = TX * pairbp_pkg::width(NODE_FORMAT);
  localparam integer CORRELATIONS_W = pairbp_plan_pkg::pairs(TX) * 2 * pairbp_pkg::width(CORRELATION_FORMAT);
  localparam integer TOPS_W = TX * (BITS / 2), ORDER_W = TX * $clog2(TX);
  // Icarus 11 gets $bits of a struct wrong.
  localparam integer STATE_W = ORDER_W + CORRELATIONS_W + TOPS_W + ROOT_W + R_W + STEPS_W + FILTER_W;
  typedef struct packed {
    logic [ORDER_W-1:0] order;
    logic [CORRELATIONS_W-1:0] correlation;
    logic [TOPS_W-1:0] top;
    logic [ROOT_W-1:0] root;
    logic [R_W-1:0] r;
    logic [STEPS_W-1:0] step;
    logic [FILTER_W-1:0] filter;
  } state_t;
  localparam integer TRIANGLES_W = TX * TX * TX * pairbp_pkg::width(TRIANGLE_FORMAT);
  localparam integer LAYERED_STATE_W = TRIANGLES_W + TOPS_W + ROOT_W + R_W + STEPS_W + FILTER_W;
  typedef struct packed {
    logic [TRIANGLES_W-1:0] triangle;
    logic [TOPS_W-1:0] top;
    logic [ROOT_W-1:0] root;
    logic [R_W-1:0] r;
    logic [STEPS_W-1:0] step;
    logic [FILTER_W-1:0] filter;
  } layered_state_t;

  generate
    if (BP == 0) begin : g_limits
      wire unused_parameters = ^{ITERATIONS, WEIGHT, SERIAL, BEST_ORDER, VARIANCE_FORMAT, RESIDUAL_FORMAT, SCORE_FORMAT};
      pairbp_layered_limits #(
          .RX(RX), .TX(TX), .BITS(BITS), .BP(BP), .LLR_SCALE(LLR_SCALE), .WINDOW(WINDOW), .KNEE(KNEE),
          .NEAREST(NEAREST), .SOFT_INPUT(SOFT_INPUT), .NOISE_FLOOR(NOISE_FLOOR), .CLOCKS(CLOCKS),
          .CHANNEL_CLOCKS(CHANNEL_CLOCKS), .USER_W(USER_W), .H_FORMAT(H_FORMAT), .Y_FORMAT(Y_FORMAT),
          .NOISE_VAR_FORMAT(NOISE_VAR_FORMAT), .GRAM_FORMAT(GRAM_FORMAT), .ROOT_FORMAT(ROOT_FORMAT),
          .FACTOR_FORMAT(FACTOR_FORMAT), .CORRELATION_FORMAT(CORRELATION_FORMAT), .NODE_FORMAT(NODE_FORMAT),
          .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT), .ERROR_FORMAT(ERROR_FORMAT), .COST_FORMAT(COST_FORMAT),
          .LLR_FORMAT(LLR_FORMAT), .FILTER_FORMAT(FILTER_FORMAT), .ESTIMATE_FORMAT(ESTIMATE_FORMAT),
          .TRIANGLE_FORMAT(TRIANGLE_FORMAT)
      ) u_limits ();
    end else begin : g_limits
      pairbp_receiver_limits #(
          .RX(RX), .TX(TX), .BITS(BITS), .BP(BP), .ITERATIONS(ITERATIONS), .WEIGHT(WEIGHT), .LLR_SCALE(LLR_SCALE),
          .SERIAL(SERIAL), .BEST_ORDER(BEST_ORDER), .WINDOW(WINDOW), .KNEE(KNEE), .SOFT_INPUT(SOFT_INPUT),
          .NOISE_FLOOR(NOISE_FLOOR), .CLOCKS(CLOCKS), .CHANNEL_CLOCKS(CHANNEL_CLOCKS), .USER_W(USER_W),
          .H_FORMAT(H_FORMAT), .Y_FORMAT(Y_FORMAT), .NOISE_VAR_FORMAT(NOISE_VAR_FORMAT), .GRAM_FORMAT(GRAM_FORMAT),
          .ROOT_FORMAT(ROOT_FORMAT), .FACTOR_FORMAT(FACTOR_FORMAT), .VARIANCE_FORMAT(VARIANCE_FORMAT),
          .CORRELATION_FORMAT(CORRELATION_FORMAT), .NODE_FORMAT(NODE_FORMAT), .RESIDUAL_FORMAT(RESIDUAL_FORMAT),
          .SCORE_FORMAT(SCORE_FORMAT), .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT), .ERROR_FORMAT(ERROR_FORMAT),
          .COST_FORMAT(COST_FORMAT), .LLR_FORMAT(LLR_FORMAT), .FILTER_FORMAT(FILTER_FORMAT),
          .ESTIMATE_FORMAT(ESTIMATE_FORMAT)
      ) u_limits ();
    end

    if (CLOCKS < pairbp_plan_pkg::slots(BITS, WINDOW)) begin : g_bad_clocks
      pairbp_error_CLOCKS_must_cover_the_WINDOW u_error ();
    end else if (BP == 0 && CHANNEL_CLOCKS < pairbp_layered_pkg::root_clocks(RX, TX)) begin : g_bad_channel_clocks
      pairbp_error_CHANNEL_CLOCKS_must_cover_a_root u_error ();
    end else if (pairbp_layered_pkg::layered_can_plan(RX, TX, BITS, BP, CLOCKS, WINDOW, CHANNEL_CLOCKS) != 0)
    begin : g_layered
      localparam integer SEARCH =
          pairbp_layered_pkg::search_latency(TX, BITS, pairbp_plan_pkg::slots(BITS, WINDOW), NEAREST, CLOCKS);
      layered_state_t made, kept;
      wire [FILTER_W-1:0] filter = kept.filter;
      wire [STEPS_W-1:0] step = kept.step;
      wire [R_W-1:0] r = kept.r;
      wire [ROOT_W-1:0] root = kept.root;
      wire [TOPS_W-1:0] top = kept.top;
      wire [TRIANGLES_W-1:0] triangle = kept.triangle;

      wire channel_valid, state_valid, in_valid, out_valid;
      wire [CHANNEL_W-1:0] channel;
      wire [IN_W-1:0] in;
      wire [LLRS_W-1:0] out;
      pairbp_receiver_shell #(
          .CHANNEL_W(CHANNEL_W), .STATE_W(LAYERED_STATE_W), .IN_W(IN_W), .OUT_W(LLRS_W), .USER_W(USER_W),
          .CLOCKS(CLOCKS), .CHANNEL_CLOCKS(CHANNEL_CLOCKS),
          .LATENCY(pairbp_plan_pkg::equalise_latency(RX, TX, BITS, CLOCKS) + SEARCH),
          .CHANNEL_LATENCY(pairbp_layered_pkg::triangle_path_latency(RX, TX, CHANNEL_CLOCKS))
      ) u_shell (
          .channel_valid_o(channel_valid), .channel_o(channel), .state_valid_i(state_valid), .state_i(made),
          .state_o(kept), .valid_o(in_valid), .data_o(in), .valid_i(out_valid), .data_i(out), .*
      );
      /* verilator lint_off PINCONNECTEMPTY */
      pairbp_triangle_path #(
          .RX(RX), .TX(TX), .BITS(BITS), .NOISE_FLOOR(NOISE_FLOOR), .CLOCKS(CHANNEL_CLOCKS), .READ(1),
          .H_FORMAT(H_FORMAT), .NOISE_VAR_FORMAT(NOISE_VAR_FORMAT), .ROOT_FORMAT(ROOT_FORMAT),
          .FACTOR_FORMAT(FACTOR_FORMAT), .CORRELATION_FORMAT(CORRELATION_FORMAT), .NODE_FORMAT(NODE_FORMAT),
          .FILTER_FORMAT(FILTER_FORMAT), .ESTIMATE_FORMAT(ESTIMATE_FORMAT), .TRIANGLE_FORMAT(TRIANGLE_FORMAT),
          .GRAM_FORMAT(GRAM_FORMAT)
      ) u_triangle_path (
          .clk_i(clk), .rst_i(rst), .valid_i(channel_valid),
          .h_i(channel[0+:H_W]), .noise_var_i(channel[H_W+:32]), .bits_i(channel[H_W+32+:TX*8]),
          .valid_o(state_valid), .filter_o(made.filter), .step_o(made.step), .r_o(made.r), .root_o(made.root),
          .top_o(made.top), .triangle_o(made.triangle), .coming_o(), .passing_o()
      );
      pairbp_search_path #(
          .RX(RX), .TX(TX), .BITS(BITS), .LLR_SCALE(LLR_SCALE), .WINDOW(WINDOW), .KNEE(KNEE), .NEAREST(NEAREST),
          .SOFT_INPUT(SOFT_INPUT), .CLOCKS(CLOCKS), .H_FORMAT(H_FORMAT), .Y_FORMAT(Y_FORMAT),
          .NOISE_VAR_FORMAT(NOISE_VAR_FORMAT), .ROOT_FORMAT(ROOT_FORMAT), .NODE_FORMAT(NODE_FORMAT),
          .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT), .ERROR_FORMAT(ERROR_FORMAT), .COST_FORMAT(COST_FORMAT),
          .LLR_FORMAT(LLR_FORMAT), .FILTER_FORMAT(FILTER_FORMAT), .ESTIMATE_FORMAT(ESTIMATE_FORMAT),
          .TRIANGLE_FORMAT(TRIANGLE_FORMAT)
      ) u_search_path (
          .clk_i(clk), .rst_i(rst), .valid_i(in_valid), .y_i(in[0+:Y_W]), .prior_i(LLRS_W'({LLRS_W'(0), in} >> Y_W)),
          .filter_i(filter), .step_i(step), .r_i(r), .root_i(root), .top_i(top), .triangle_i(triangle),
          .valid_o(out_valid), .llr_o(out), .nearest_o(), .offset_o()
      );
      /* verilator lint_on PINCONNECTEMPTY */
    end else if (pairbp_plan_pkg::receiver_can_plan(RX, TX, BITS, BP, ITERATIONS, CLOCKS, WINDOW, CHANNEL_CLOCKS) != 0)
    begin : g_body
      state_t made, kept;
      wire [FILTER_W-1:0] filter = kept.filter;
      wire [STEPS_W-1:0] step = kept.step;
      wire [R_W-1:0] r = kept.r;
      wire [ROOT_W-1:0] root = kept.root;
      wire [TOPS_W-1:0] top = kept.top;
      wire [CORRELATIONS_W-1:0] correlation = kept.correlation;
      wire [ORDER_W-1:0] order = kept.order;

      wire channel_valid, state_valid, in_valid, out_valid;
      wire [CHANNEL_W-1:0] channel;
      wire [IN_W-1:0] in;
      wire [LLRS_W-1:0] out;
      pairbp_receiver_shell #(
          .CHANNEL_W(CHANNEL_W), .STATE_W(STATE_W), .IN_W(IN_W), .OUT_W(LLRS_W), .USER_W(USER_W),
          .CLOCKS(CLOCKS), .CHANNEL_CLOCKS(CHANNEL_CLOCKS),
          .LATENCY(pairbp_plan_pkg::vector_path_latency(BP, RX, TX, BITS, ITERATIONS, SERIAL, WINDOW, CLOCKS)),
          .CHANNEL_LATENCY(pairbp_plan_pkg::channel_path_latency(BP, RX, TX, BEST_ORDER, CHANNEL_CLOCKS))
      ) u_shell (
          .channel_valid_o(channel_valid), .channel_o(channel), .state_valid_i(state_valid), .state_i(made),
          .state_o(kept), .valid_o(in_valid), .data_o(in), .valid_i(out_valid), .data_i(out), .*
      );
      pairbp_channel_path #(
          .RX(RX), .TX(TX), .BITS(BITS), .BP(BP), .BEST_ORDER(BEST_ORDER), .NOISE_FLOOR(NOISE_FLOOR),
          .CLOCKS(CHANNEL_CLOCKS), .H_FORMAT(H_FORMAT), .NOISE_VAR_FORMAT(NOISE_VAR_FORMAT), .GRAM_FORMAT(GRAM_FORMAT),
          .ROOT_FORMAT(ROOT_FORMAT), .FACTOR_FORMAT(FACTOR_FORMAT), .VARIANCE_FORMAT(VARIANCE_FORMAT),
          .FILTER_FORMAT(FILTER_FORMAT), .CORRELATION_FORMAT(CORRELATION_FORMAT), .ESTIMATE_FORMAT(ESTIMATE_FORMAT),
          .NODE_FORMAT(NODE_FORMAT), .RESIDUAL_FORMAT(RESIDUAL_FORMAT), .SCORE_FORMAT(SCORE_FORMAT), .READ(1)
      ) u_channel_path (
          .clk_i(clk), .rst_i(rst), .valid_i(channel_valid),
          .h_i(channel[0+:H_W]), .noise_var_i(channel[H_W+:32]), .bits_i(channel[H_W+32+:TX*8]),
          .valid_o(state_valid), .filter_o(made.filter), .step_o(made.step), .r_o(made.r), .root_o(made.root),
          .top_o(made.top), .correlation_o(made.correlation), .order_o(made.order)
      );
      // Its last two outputs are not named, since a user's copy from an earlier release lacks them.
      /* verilator lint_off PINMISSING */
      // slang lint_off unconnected-output-port
      pairbp_vector_path #(
          .RX(RX), .TX(TX), .BITS(BITS), .BP(BP), .ITERATIONS(ITERATIONS), .WEIGHT(WEIGHT), .LLR_SCALE(LLR_SCALE),
          .SERIAL(SERIAL), .WINDOW(WINDOW), .KNEE(KNEE), .SOFT_INPUT(SOFT_INPUT), .NOISE_FLOOR(NOISE_FLOOR),
          .CLOCKS(CLOCKS), .Y_FORMAT(Y_FORMAT), .ROOT_FORMAT(ROOT_FORMAT), .FILTER_FORMAT(FILTER_FORMAT),
          .CORRELATION_FORMAT(CORRELATION_FORMAT), .ESTIMATE_FORMAT(ESTIMATE_FORMAT), .NODE_FORMAT(NODE_FORMAT),
          .RESIDUAL_FORMAT(RESIDUAL_FORMAT), .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT), .COST_FORMAT(COST_FORMAT),
          .ERROR_FORMAT(ERROR_FORMAT), .LLR_FORMAT(LLR_FORMAT), .H_FORMAT(H_FORMAT), .NOISE_VAR_FORMAT(NOISE_VAR_FORMAT)
      ) u_vector_path (
          .clk_i(clk), .rst_i(rst), .valid_i(in_valid), .y_i(in[0+:Y_W]), .prior_i(LLRS_W'({LLRS_W'(0), in} >> Y_W)),
          .filter_i(filter), .step_i(step), .r_i(r), .root_i(root), .top_i(top), .correlation_i(correlation),
          .order_i(order), .valid_o(out_valid), .llr_o(out)
      );
      // slang lint_on unconnected-output-port
      /* verilator lint_on PINMISSING */
    end
  endgenerate
endmodule

`default_nettype wire
