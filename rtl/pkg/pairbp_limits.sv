`default_nettype none

// `make tables` writes this file.
//
// Stops elaboration when a parameter is out of range, by naming a module that does not exist: the one
// way to do so that Icarus, Verilator and Yosys all accept. It holds no logic.
module pairbp_limits #(
    parameter integer HAS_CORE = 1,  // 0 for a top that passes no messages, and so has no format for them
    parameter integer RX = 4,  // antennas
    parameter integer TX = 4,  // streams
    parameter integer BITS = 4,  // the symbols; with per-axis messages, the largest that a stream may have
    parameter integer BP = 3,  // the ring, the array of all pairs, or the layered search
    parameter integer ITERATIONS = 1,  // updates of every message
    parameter integer ANCHORED = 1,  // how a message is updated
    parameter integer WEIGHT = 6,  // the factor on each message
    parameter integer LLR_SCALE = 16,  // the factor on each LLR
    parameter integer SERIAL = 1,  // how a ring takes its turns
    parameter integer BEST_ORDER = 1,  // the streams' order on the ring
    parameter integer HEADROOM = 2,  // bits by which H'y is carried below H'H
    parameter integer NOISE_FLOOR = 14,  // n, where the scaled sigma**2 is at least 2^-n
    parameter integer CLOCKS = 16,  // clocks a vector in the RTL; it changes no output bit
    parameter integer USER_W = 1,  // bits of tuser
    parameter integer H_FORMAT = pairbp_pkg::H_FORMAT,  // the input H
    parameter integer Y_FORMAT = pairbp_pkg::Y_FORMAT,  // the input y
    parameter integer NOISE_VAR_FORMAT = pairbp_pkg::NOISE_VAR_FORMAT,  // the input sigma**2
    parameter integer GRAM_FORMAT = pairbp_pkg::GRAM_FORMAT,  // the scaled Gram matrix, and its elimination
    parameter integer ROOT_FORMAT = pairbp_pkg::ROOT_FORMAT,  // the mantissa of a reciprocal square root
    // the Cholesky factor, its inverse, and the unit columns
    parameter integer FACTOR_FORMAT = pairbp_pkg::FACTOR_FORMAT,
    parameter integer VARIANCE_FORMAT = pairbp_pkg::VARIANCE_FORMAT,  // squared column lengths
    parameter integer CORRELATION_FORMAT = pairbp_pkg::CORRELATION_FORMAT,  // correlations, estimates and spacings
    parameter integer NODE_FORMAT = pairbp_pkg::NODE_FORMAT,  // r, z and the edge terms before their last scaling
    parameter integer RESIDUAL_FORMAT = pairbp_pkg::RESIDUAL_FORMAT,  // 1 - |c|**2
    parameter integer SCORE_FORMAT = pairbp_pkg::SCORE_FORMAT,  // the ring order's scores
    // r, z and the terms of each edge, in units of sigma
    parameter integer COEFFICIENT_FORMAT = pairbp_pkg::COEFFICIENT_FORMAT,
    parameter integer ERROR_FORMAT = pairbp_pkg::ERROR_FORMAT,  // one axis of s*xj - g*xi - t, in units of sigma
    parameter integer COST_FORMAT = pairbp_pkg::COST_FORMAT,  // squares, priors and messages
    parameter integer LLR_FORMAT = pairbp_pkg::LLR_FORMAT  // the output, and a receiver's priors
);
  localparam integer OCTAVES = pairbp_pkg::octaves(NOISE_FLOOR);

  generate
    if (RX < 1 || RX > 16) begin : g_bad_rx
      pairbp_error_RX_must_be_1_to_16 u_error ();
    end
    if (TX < 2 || TX > 8) begin : g_bad_tx
      pairbp_error_TX_must_be_2_to_8 u_error ();
    end
    if (BITS != 1 && BITS != 2 && BITS != 4 && BITS != 6) begin : g_bad_bits
      pairbp_error_BITS_must_be_1_2_4_or_6 u_error ();
    end
    if (BP < 2 || BP > 3) begin : g_bad_bp
      pairbp_error_BP_must_be_2_to_3 u_error ();
    end
    if (ITERATIONS < 1 || ITERATIONS > 16) begin : g_bad_iterations
      pairbp_error_ITERATIONS_must_be_1_to_16 u_error ();
    end
    if (ANCHORED < 0 || ANCHORED > 1) begin : g_bad_anchored
      pairbp_error_ANCHORED_must_be_0_to_1 u_error ();
    end
    if (WEIGHT < 1 || WEIGHT > 16) begin : g_bad_weight
      pairbp_error_WEIGHT_must_be_1_to_16 u_error ();
    end
    if (LLR_SCALE < 1 || LLR_SCALE > 64) begin : g_bad_llr_scale
      pairbp_error_LLR_SCALE_must_be_1_to_64 u_error ();
    end
    if (SERIAL < 0 || SERIAL > 1) begin : g_bad_serial
      pairbp_error_SERIAL_must_be_0_to_1 u_error ();
    end
    if (BEST_ORDER < 0 || BEST_ORDER > 1) begin : g_bad_best_order
      pairbp_error_BEST_ORDER_must_be_0_to_1 u_error ();
    end
    if (HEADROOM < 1 || HEADROOM > 8) begin : g_bad_headroom
      pairbp_error_HEADROOM_must_be_1_to_8 u_error ();
    end
    if (NOISE_FLOOR < 4 || NOISE_FLOOR > 24) begin : g_bad_noise_floor
      pairbp_error_NOISE_FLOOR_must_be_4_to_24 u_error ();
    end
    if (CLOCKS < 1 || CLOCKS > 1024) begin : g_bad_clocks
      pairbp_error_CLOCKS_must_be_1_to_1024 u_error ();
    end
    if (USER_W < 1 || USER_W > 1024) begin : g_bad_user_w
      pairbp_error_USER_W_must_be_1_to_1024 u_error ();
    end
    if (pairbp_pkg::is_format(H_FORMAT, 1, 32, 0) == 0) begin : g_bad_h
      pairbp_error_H_FORMAT_is_out_of_range u_error ();
    end
    if (pairbp_pkg::is_format(Y_FORMAT, 1, 32, 0) == 0) begin : g_bad_y
      pairbp_error_Y_FORMAT_is_out_of_range u_error ();
    end
    if (pairbp_pkg::is_format(NOISE_VAR_FORMAT, 0, 36, 0) == 0) begin : g_bad_noise_var
      pairbp_error_NOISE_VAR_FORMAT_is_out_of_range u_error ();
    end
    if (pairbp_pkg::is_format(GRAM_FORMAT, 1, 32, 2 * OCTAVES) == 0) begin : g_bad_gram
      pairbp_error_GRAM_FORMAT_is_out_of_range u_error ();
    end
    if (pairbp_pkg::is_format(ROOT_FORMAT, 0, 23, 2) == 0 ||
        pairbp_pkg::integer_bits(ROOT_FORMAT) < 1) begin : g_bad_root
      pairbp_error_ROOT_FORMAT_is_out_of_range u_error ();
    end
    if (pairbp_pkg::is_format(FACTOR_FORMAT, 1, 32, pairbp_pkg::max(OCTAVES, HEADROOM)) == 0) begin : g_bad_factor
      pairbp_error_FACTOR_FORMAT_is_out_of_range u_error ();
    end
    if (pairbp_pkg::is_format(VARIANCE_FORMAT, 0, 48, 2 * OCTAVES) == 0) begin : g_bad_variance
      pairbp_error_VARIANCE_FORMAT_is_out_of_range u_error ();
    end
    if (pairbp_pkg::is_format(CORRELATION_FORMAT, 1, 32, 0) == 0) begin : g_bad_correlation
      pairbp_error_CORRELATION_FORMAT_is_out_of_range u_error ();
    end
    if (pairbp_pkg::is_format(NODE_FORMAT, 1, 32, 0) == 0) begin : g_bad_node
      pairbp_error_NODE_FORMAT_is_out_of_range u_error ();
    end
    if (pairbp_pkg::is_format(RESIDUAL_FORMAT, 0, 48, 2 * OCTAVES) == 0) begin : g_bad_residual
      pairbp_error_RESIDUAL_FORMAT_is_out_of_range u_error ();
    end
    if (pairbp_pkg::is_format(SCORE_FORMAT, 0, 16, 0) == 0) begin : g_bad_score
      pairbp_error_SCORE_FORMAT_is_out_of_range u_error ();
    end
    if (pairbp_pkg::is_format(COEFFICIENT_FORMAT, 1, 24,
                              HAS_CORE != 0 ? pairbp_pkg::frac(ERROR_FORMAT) : 0) == 0) begin : g_bad_coefficient
      pairbp_error_COEFFICIENT_FORMAT_is_out_of_range u_error ();
    end
    if (pairbp_pkg::is_format(ERROR_FORMAT, 1, 9, 0) == 0) begin : g_bad_error
      pairbp_error_ERROR_FORMAT_is_out_of_range u_error ();
    end
    if (pairbp_pkg::is_format(COST_FORMAT, 0, 12, 0) == 0) begin : g_bad_cost
      pairbp_error_COST_FORMAT_is_out_of_range u_error ();
    end
    if (pairbp_pkg::is_format(LLR_FORMAT, 1, 24, 0) == 0) begin : g_bad_llr
      pairbp_error_LLR_FORMAT_is_out_of_range u_error ();
    end
  endgenerate
endmodule

`default_nettype wire
