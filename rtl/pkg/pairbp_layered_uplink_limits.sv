`default_nettype none

// `make tables` writes this file.
//
// Stops elaboration when a parameter is out of range, by naming a module that does not exist: the one
// way to do so that Icarus, Verilator and Yosys all accept. It holds no logic.
module pairbp_layered_uplink_limits #(
    parameter integer HAS_CORE = 1,  // 0 for a top that passes no messages, and so has no format for them
    parameter integer RX = 4,  // antennas
    parameter integer TX = 4,  // streams
    parameter integer BITS = 8,  // the symbols; with per-axis messages, the largest that a stream may have
    parameter integer BP = 0,  // the ring, the array of all pairs, or the layered search
    parameter integer LLR_SCALE = 16,  // the factor on each LLR
    parameter integer WINDOW = 4,  // levels of an axis that a message or a root covers
    parameter integer KNEE = 4,  // the error, in sigma, from which a cost is linear
    parameter integer NEAREST = 1,  // levels of an axis that a layer tries
    parameter integer SOFT_INPUT = 0,  // whether it takes priors
    parameter integer STORE = 612,  // the most channels in a frame
    parameter integer WHITEN = 1,  // whether it takes a covariance
    parameter integer SYMBOLS = 1,  // whether it gives the symbols
    parameter integer NOISE_FLOOR = 18,  // n, where the scaled sigma**2 is at least 2^-n
    parameter integer CLOCKS = 8,  // clocks a vector in the RTL; it changes no output bit
    parameter integer CHANNEL_CLOCKS = 96,  // clocks a channel in the RTL; it changes no output bit
    parameter integer USER_W = 1,  // bits of tuser
    parameter integer H_FORMAT = pairbp_layered_pkg::H_FORMAT,  // the input H
    parameter integer Y_FORMAT = pairbp_uplink_pkg::Y_FORMAT,  // the input y
    parameter integer NOISE_VAR_FORMAT = pairbp_uplink_pkg::NOISE_VAR_FORMAT,  // the input covariance, or sigma**2
    // the scaled covariance, and its elimination
    parameter integer COVARIANCE_FORMAT = pairbp_uplink_pkg::COVARIANCE_FORMAT,
    parameter integer WHITENER_FORMAT = pairbp_uplink_pkg::WHITENER_FORMAT,  // the covariance's factor, and its inverse
    parameter integer WHITE_H_FORMAT = pairbp_uplink_pkg::WHITE_H_FORMAT,  // H, whitened and scaled
    parameter integer WHITE_Y_FORMAT = pairbp_uplink_pkg::WHITE_Y_FORMAT,  // y, whitened and scaled
    parameter integer GRAM_FORMAT = pairbp_layered_pkg::GRAM_FORMAT,  // the scaled noise, and the products of columns
    parameter integer ROOT_FORMAT = pairbp_layered_pkg::ROOT_FORMAT,  // the mantissa of a reciprocal square root
    // the columns during Gram-Schmidt, and its results
    parameter integer FACTOR_FORMAT = pairbp_layered_pkg::FACTOR_FORMAT,
    parameter integer TRIANGLE_FORMAT = pairbp_layered_pkg::TRIANGLE_FORMAT,  // each root's triangle, as it is stored
    parameter integer FILTER_FORMAT = pairbp_layered_pkg::FILTER_FORMAT,  // the MMSE filter
    // the unit columns' overlaps, and a lattice unit
    parameter integer CORRELATION_FORMAT = pairbp_layered_pkg::CORRELATION_FORMAT,
    // the filter's output and a lattice step, in y's unit
    parameter integer ESTIMATE_FORMAT = pairbp_uplink_pkg::ESTIMATE_FORMAT,
    parameter integer NODE_FORMAT = pairbp_layered_pkg::NODE_FORMAT,  // a lattice unit and an offset, in units of sigma
    // slopes and centres, in units of sigma
    parameter integer COEFFICIENT_FORMAT = pairbp_uplink_pkg::COEFFICIENT_FORMAT,
    // one axis of a layer's error, in units of sigma
    parameter integer ERROR_FORMAT = pairbp_layered_pkg::ERROR_FORMAT,
    // costs, of which it sets only the fraction and the rounding
    parameter integer COST_FORMAT = pairbp_layered_pkg::COST_FORMAT,
    parameter integer GAP_FORMAT = pairbp_uplink_pkg::GAP_FORMAT,  // an LLR before its gain
    parameter integer RATIO_FORMAT = pairbp_uplink_pkg::RATIO_FORMAT,  // a lattice step over sigma, for the report
    parameter integer REACH_FORMAT = pairbp_uplink_pkg::REACH_FORMAT,  // a stream's levels over its own sigma
    parameter integer SINR_FORMAT = pairbp_uplink_pkg::SINR_FORMAT,  // the output SINR, as a ratio of powers
    parameter integer SYMBOL_FORMAT = pairbp_uplink_pkg::SYMBOL_FORMAT,  // the output symbols
    parameter integer LLR_FORMAT = pairbp_uplink_pkg::LLR_FORMAT  // the output, and the priors
);
  localparam integer OCTAVES = pairbp_pkg::octaves(NOISE_FLOOR) + 2;

  generate
    if (RX < 1 || RX > 16) begin : g_bad_rx
      pairbp_error_RX_must_be_1_to_16 u_error ();
    end
    if (TX < 1 || TX > 8) begin : g_bad_tx
      pairbp_error_TX_must_be_1_to_8 u_error ();
    end
    if (BITS != 2 && BITS != 4 && BITS != 6 && BITS != 8) begin : g_bad_bits
      pairbp_error_BITS_must_be_2_4_6_or_8 u_error ();
    end
    if (BP != 0) begin : g_bad_bp
      pairbp_error_BP_must_be_0 u_error ();
    end
    if (LLR_SCALE < 1 || LLR_SCALE > 64) begin : g_bad_llr_scale
      pairbp_error_LLR_SCALE_must_be_1_to_64 u_error ();
    end
    if (WINDOW < 2 || WINDOW > 16) begin : g_bad_window
      pairbp_error_WINDOW_must_be_2_to_16 u_error ();
    end
    if (KNEE < 1 || KNEE > 16) begin : g_bad_knee
      pairbp_error_KNEE_must_be_1_to_16 u_error ();
    end
    if (NEAREST < 1 || NEAREST > 2) begin : g_bad_nearest
      pairbp_error_NEAREST_must_be_1_to_2 u_error ();
    end
    if (SOFT_INPUT < 0 || SOFT_INPUT > 1) begin : g_bad_soft_input
      pairbp_error_SOFT_INPUT_must_be_0_to_1 u_error ();
    end
    if (STORE < 1 || STORE > 4096) begin : g_bad_store
      pairbp_error_STORE_must_be_1_to_4096 u_error ();
    end
    if (WHITEN < 0 || WHITEN > 1) begin : g_bad_whiten
      pairbp_error_WHITEN_must_be_0_to_1 u_error ();
    end
    if (SYMBOLS < 0 || SYMBOLS > 1) begin : g_bad_symbols
      pairbp_error_SYMBOLS_must_be_0_to_1 u_error ();
    end
    if (NOISE_FLOOR < 4 || NOISE_FLOOR > 24) begin : g_bad_noise_floor
      pairbp_error_NOISE_FLOOR_must_be_4_to_24 u_error ();
    end
    if (CLOCKS < 4 || CLOCKS > 1024) begin : g_bad_clocks
      pairbp_error_CLOCKS_must_be_4_to_1024 u_error ();
    end
    if (CHANNEL_CLOCKS < 2 || CHANNEL_CLOCKS > 1024) begin : g_bad_channel_clocks
      pairbp_error_CHANNEL_CLOCKS_must_be_2_to_1024 u_error ();
    end
    if (USER_W < 1 || USER_W > 1024) begin : g_bad_user_w
      pairbp_error_USER_W_must_be_1_to_1024 u_error ();
    end
    if (pairbp_pkg::is_format(H_FORMAT, 1, 16, 15) == 0 ||
        pairbp_pkg::width(H_FORMAT) < 16 ||
        pairbp_pkg::overflow(H_FORMAT) != pairbp_pkg::SATURATE) begin : g_bad_h
      pairbp_error_H_FORMAT_is_out_of_range u_error ();
    end
    if (pairbp_pkg::is_format(Y_FORMAT, 1, 16, 15) == 0 ||
        pairbp_pkg::width(Y_FORMAT) < 16 ||
        pairbp_pkg::overflow(Y_FORMAT) != pairbp_pkg::SATURATE) begin : g_bad_y
      pairbp_error_Y_FORMAT_is_out_of_range u_error ();
    end
    if (pairbp_pkg::is_format(NOISE_VAR_FORMAT, 1, 32, 30) == 0 ||
        pairbp_pkg::integer_bits(NOISE_VAR_FORMAT) < 1 ||
        pairbp_pkg::width(NOISE_VAR_FORMAT) < 32 ||
        pairbp_pkg::overflow(NOISE_VAR_FORMAT) == pairbp_pkg::WRAP) begin : g_bad_noise_var
      pairbp_error_NOISE_VAR_FORMAT_is_out_of_range u_error ();
    end
    if (pairbp_pkg::is_format(COVARIANCE_FORMAT, 1, 26, 16) == 0 ||
        pairbp_pkg::overflow(COVARIANCE_FORMAT) == pairbp_pkg::WRAP) begin : g_bad_covariance
      pairbp_error_COVARIANCE_FORMAT_is_out_of_range u_error ();
    end
    if (pairbp_pkg::is_format(WHITENER_FORMAT, 1, 24, 8) == 0 ||
        pairbp_pkg::overflow(WHITENER_FORMAT) == pairbp_pkg::WRAP) begin : g_bad_whitener
      pairbp_error_WHITENER_FORMAT_is_out_of_range u_error ();
    end
    if (pairbp_pkg::is_format(WHITE_H_FORMAT, 1, 16, 0) == 0 ||
        pairbp_pkg::overflow(WHITE_H_FORMAT) == pairbp_pkg::WRAP) begin : g_bad_white_h
      pairbp_error_WHITE_H_FORMAT_is_out_of_range u_error ();
    end
    if (pairbp_pkg::is_format(WHITE_Y_FORMAT, 1, 16, 0) == 0 ||
        pairbp_pkg::overflow(WHITE_Y_FORMAT) == pairbp_pkg::WRAP) begin : g_bad_white_y
      pairbp_error_WHITE_Y_FORMAT_is_out_of_range u_error ();
    end
    if (pairbp_pkg::is_format(GRAM_FORMAT, 1, 32, 2 * OCTAVES) == 0 ||
        pairbp_pkg::overflow(GRAM_FORMAT) == pairbp_pkg::WRAP) begin : g_bad_gram
      pairbp_error_GRAM_FORMAT_is_out_of_range u_error ();
    end
    if (pairbp_pkg::is_format(ROOT_FORMAT, 0, 23, 2) == 0 ||
        pairbp_pkg::integer_bits(ROOT_FORMAT) < 1 ||
        pairbp_pkg::overflow(ROOT_FORMAT) == pairbp_pkg::WRAP) begin : g_bad_root
      pairbp_error_ROOT_FORMAT_is_out_of_range u_error ();
    end
    if (pairbp_pkg::is_format(FACTOR_FORMAT, 1, 32, OCTAVES) == 0 ||
        pairbp_pkg::overflow(FACTOR_FORMAT) == pairbp_pkg::WRAP) begin : g_bad_factor
      pairbp_error_FACTOR_FORMAT_is_out_of_range u_error ();
    end
    if (pairbp_pkg::is_format(TRIANGLE_FORMAT, 1, 32, 0) == 0 ||
        pairbp_pkg::overflow(TRIANGLE_FORMAT) == pairbp_pkg::WRAP) begin : g_bad_triangle
      pairbp_error_TRIANGLE_FORMAT_is_out_of_range u_error ();
    end
    if (pairbp_pkg::is_format(FILTER_FORMAT, 1, 32, 0) == 0 ||
        pairbp_pkg::overflow(FILTER_FORMAT) == pairbp_pkg::WRAP) begin : g_bad_filter
      pairbp_error_FILTER_FORMAT_is_out_of_range u_error ();
    end
    if (pairbp_pkg::is_format(CORRELATION_FORMAT, 1, 32, 1) == 0 ||
        pairbp_pkg::overflow(CORRELATION_FORMAT) == pairbp_pkg::WRAP) begin : g_bad_correlation
      pairbp_error_CORRELATION_FORMAT_is_out_of_range u_error ();
    end
    if (pairbp_pkg::is_format(ESTIMATE_FORMAT, 1, 26, 0) == 0 ||
        pairbp_pkg::overflow(ESTIMATE_FORMAT) == pairbp_pkg::WRAP) begin : g_bad_estimate
      pairbp_error_ESTIMATE_FORMAT_is_out_of_range u_error ();
    end
    if (pairbp_pkg::is_format(NODE_FORMAT, 1, 32, 0) == 0 ||
        pairbp_pkg::overflow(NODE_FORMAT) == pairbp_pkg::WRAP) begin : g_bad_node
      pairbp_error_NODE_FORMAT_is_out_of_range u_error ();
    end
    if (pairbp_pkg::is_format(COEFFICIENT_FORMAT, 1, 20,
                              HAS_CORE != 0 ? pairbp_pkg::frac(ERROR_FORMAT) : 0) == 0 ||
        pairbp_pkg::overflow(COEFFICIENT_FORMAT) == pairbp_pkg::WRAP) begin : g_bad_coefficient
      pairbp_error_COEFFICIENT_FORMAT_is_out_of_range u_error ();
    end
    if (pairbp_pkg::is_format(ERROR_FORMAT, 1, 12, 1) == 0 ||
        pairbp_pkg::rounding(ERROR_FORMAT) != pairbp_pkg::FLOOR ||
        pairbp_pkg::overflow(ERROR_FORMAT) != pairbp_pkg::SATURATE) begin : g_bad_error
      pairbp_error_ERROR_FORMAT_is_out_of_range u_error ();
    end
    if (pairbp_pkg::is_format(COST_FORMAT, 0, 12,
                              HAS_CORE != 0 ? pairbp_pkg::frac(GAP_FORMAT) : 0) == 0 ||
        pairbp_pkg::overflow(COST_FORMAT) == pairbp_pkg::WRAP) begin : g_bad_cost
      pairbp_error_COST_FORMAT_is_out_of_range u_error ();
    end
    if (pairbp_pkg::is_format(GAP_FORMAT, 1, 16,
                              HAS_CORE != 0 ? pairbp_pkg::frac(LLR_FORMAT) : 0) == 0 ||
        pairbp_pkg::overflow(GAP_FORMAT) == pairbp_pkg::WRAP) begin : g_bad_gap
      pairbp_error_GAP_FORMAT_is_out_of_range u_error ();
    end
    if (pairbp_pkg::is_format(RATIO_FORMAT, 1, 28, 0) == 0 ||
        pairbp_pkg::overflow(RATIO_FORMAT) == pairbp_pkg::WRAP) begin : g_bad_ratio
      pairbp_error_RATIO_FORMAT_is_out_of_range u_error ();
    end
    if (pairbp_pkg::is_format(REACH_FORMAT, 1, 20, 0) == 0 ||
        pairbp_pkg::overflow(REACH_FORMAT) == pairbp_pkg::WRAP) begin : g_bad_reach
      pairbp_error_REACH_FORMAT_is_out_of_range u_error ();
    end
    if (pairbp_pkg::is_format(SINR_FORMAT, 0, 32, 0) == 0 ||
        pairbp_pkg::overflow(SINR_FORMAT) == pairbp_pkg::WRAP) begin : g_bad_sinr
      pairbp_error_SINR_FORMAT_is_out_of_range u_error ();
    end
    if (pairbp_pkg::is_format(SYMBOL_FORMAT, 1, 16, 0) == 0 ||
        pairbp_pkg::overflow(SYMBOL_FORMAT) == pairbp_pkg::WRAP) begin : g_bad_symbol
      pairbp_error_SYMBOL_FORMAT_is_out_of_range u_error ();
    end
    if (pairbp_pkg::is_format(LLR_FORMAT, 1, 8, 0) == 0 ||
        pairbp_pkg::width(LLR_FORMAT) < 4 ||
        pairbp_pkg::overflow(LLR_FORMAT) == pairbp_pkg::WRAP) begin : g_bad_llr
      pairbp_error_LLR_FORMAT_is_out_of_range u_error ();
    end
  endgenerate
endmodule

`default_nettype wire
