// The uplink's default formats, constants and latencies, evaluated at elaboration.
//
// A whitener is lower triangular, and packed by rows: row k starts at word k * k, and has a complex word for each
// earlier antenna, and then its real diagonal.
package pairbp_uplink_pkg;

  // Its other formats are those of the receiver within it.
  // make tables writes: uplink formats
  /* verilator lint_off UNUSEDPARAM */
  localparam integer Y_FORMAT = 1101615;  // s16/15 half_up saturate
  localparam integer NOISE_VAR_FORMAT = 1103230;  // s32/30 half_up saturate
  localparam integer COVARIANCE_FORMAT = 1101817;  // s18/17 half_up saturate
  localparam integer WHITENER_FORMAT = 1101817;  // s18/17 half_up saturate
  localparam integer WHITE_H_FORMAT = 1101615;  // s16/15 half_up saturate
  localparam integer WHITE_Y_FORMAT = 1101614;  // s16/14 half_up saturate
  localparam integer ESTIMATE_FORMAT = 1102520;  // s25/20 half_up saturate
  localparam integer GAP_FORMAT = 1101203;  // s12/3 half_up saturate
  localparam integer RATIO_FORMAT = 1102412;  // s24/12 half_up saturate
  localparam integer REACH_FORMAT = 1101809;  // s18/9 half_up saturate
  localparam integer SINR_FORMAT = 102812;  // u28/12 half_up saturate
  localparam integer SYMBOL_FORMAT = 1101612;  // s16/12 half_up saturate
  localparam integer LLR_FORMAT = 1100803;  // s8/3 half_up saturate
  localparam integer COEFFICIENT_FORMAT = 1101706;  // s17/6 half_up saturate
  /* verilator lint_on UNUSEDPARAM */
  // end of what it writes

  // make tables writes: uplink can_plan
  function automatic integer uplink_can_plan(input integer rx, input integer tx, input integer bits, input integer bp,
                                             input integer iterations, input integer clocks, input integer window,
                                             input integer channel_clocks);
    uplink_can_plan = (rx >= 1 && rx <= 16 && tx >= 1 && tx <= 8 && bits >= 2 && bits <= 8 && bp >= 2 && bp <= 3 &&
                       iterations >= 1 && iterations <= 16 && clocks >= 4 && clocks <= 1024 && window >= 2 &&
                       window <= 16 && channel_clocks >= 2 && channel_clocks <= 1024) ? 1 : 0;
  endfunction
  function automatic integer layered_uplink_can_plan(input integer rx, input integer tx, input integer bits,
                                                     input integer bp, input integer clocks, input integer window,
                                                     input integer channel_clocks);
    layered_uplink_can_plan = (rx >= 1 && rx <= 16 && tx >= 1 && tx <= 8 && bits >= 2 && bits <= 8 && bp >= 0 && bp <= 0
                               && clocks >= 4 && clocks <= 1024 && window >= 2 && window <= 16 && channel_clocks >= 2 &&
                               channel_clocks <= 1024) ? 1 : 0;
  endfunction
  // end of what it writes

  /* verilator lint_off UNUSEDPARAM */
  localparam integer NOISE_FORMAT = 103232;  // the noise variance once it is white: u32/32
  localparam integer GAIN_FORMAT = 1612;  // the LLRs' gain: u16/12

  // The whitener is 2**-WHITENER_OCTAVES times the inverse of the covariance's factor, so that it stays below 1.
  localparam integer WHITENER_OCTAVES = 8;
  // The covariance's diagonal gains LEAST_LOADING, and 2**-LOADING_BITS of its mean.
  localparam integer LEAST_LOADING = 2, LOADING_BITS = 14;
  localparam integer FAINT_POWER = 8;  // the words' rounding rivals noise of at most this, with its loading
  localparam integer PRODUCT_WHOLE_BITS = 3;  // of a whitened word before its gain
  localparam integer POWER_W = 33;  // bits of the noise variance of such a word
  localparam integer UNBIAS_W = 16, UNBIAS_FRAC = 11;  // of 1 / SINR

  // From the covariance to its shift, beside a tree of sums; and from whitened H to its gain's shift.
  localparam integer TO_LOADING = 6, TO_GAIN = 4;
  // A channel takes BEATS words of a store.
  localparam integer BEATS = 4, WRITE_LATENCY = BEATS, READ_LATENCY = BEATS + 3;
  // The times of pairbp_axis_report's ratio, reach, SINR and symbol.
  localparam integer TO_RATIO = 5, TO_REACH = TO_RATIO + 3, TO_SINR = TO_REACH + 5;
  localparam integer TO_SYMBOL = TO_SINR + (UNBIAS_W + 1) + 1 + 3;
  /* verilator lint_on UNUSEDPARAM */

  // The fractional bits of a whitened word before its gain, and all its bits.
  function automatic integer product_frac(input integer whiten, input integer whitener_format);
    product_frac = 15 + whiten * (whitener_format % 100);
  endfunction

  function automatic integer product_width(input integer whiten, input integer whitener_format);
    product_width = product_frac(whiten, whitener_format) + PRODUCT_WHOLE_BITS + 1;
  endfunction

  // Gain control multiplies by 2**(its shift - this). It leaves y room for TX streams, and for at least 4.
  function automatic integer least_gain(input integer tx);
    least_gain = PRODUCT_WHOLE_BITS + (tx > 4 ? 3 : 2);
  endfunction

  // Bits of the covariance, or of the variance, on the channel port.
  function automatic integer noise_width(input integer rx, input integer whiten);
    noise_width = whiten != 0 ? rx * rx * 64 : 32;
  endfunction

  // The steps that factor the covariance share one rsqrt if there is time, and then each waits so much longer.
  function automatic integer root_wait(input integer rx, input integer clocks);
    root_wait = (rx > 1 && clocks >= 3 * rx) ? rx + 2 : 0;
  endfunction

  function automatic integer axis_report_latency(input integer symbols);
    axis_report_latency = symbols != 0 ? TO_SYMBOL : TO_SINR;
  endfunction

endpackage
