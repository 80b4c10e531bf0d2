`default_nettype none

// One stream's SINR, and one axis of its unbiased estimate. It takes new words on every clock.
// Latency axis_report_latency(SYMBOLS).
//
// The stream's own cost is (diagonal * (ratio * x - z))**2, for x on the odd integers. So the SINR plus 1 is
// (diagonal * ratio)**2 times the lattice's energy. A stream that is off gets zeros.
module pairbp_axis_report #(
    parameter integer RX = 4,  // receive antennas
    parameter integer BITS = 8,  // the most bits a symbol
    parameter integer SYMBOLS = 1,  // 0 leaves out the estimate
    parameter integer LEAST_SPAN = 128,  // a lattice step times its count of levels is weak below this word
    parameter integer DIAGONAL_FORMAT = 1515,  // of the diagonal; unsigned
    parameter integer WHITE_H_FORMAT = pairbp_uplink_pkg::WHITE_H_FORMAT,  // H, whitened and scaled
    parameter integer ROOT_FORMAT = pairbp_pkg::RECEIVER_ROOT_FORMAT,  // the mantissa of a reciprocal square root
    // the filter's output and a lattice step, in y's unit
    parameter integer ESTIMATE_FORMAT = pairbp_uplink_pkg::ESTIMATE_FORMAT,
    parameter integer NODE_FORMAT = pairbp_layered_pkg::NODE_FORMAT,  // a lattice unit and an offset, in units of sigma
    parameter integer RATIO_FORMAT = pairbp_uplink_pkg::RATIO_FORMAT,  // a lattice step over sigma, for the report
    parameter integer REACH_FORMAT = pairbp_uplink_pkg::REACH_FORMAT,  // a stream's levels over its own sigma
    parameter integer SINR_FORMAT = pairbp_uplink_pkg::SINR_FORMAT,  // the output SINR, as a ratio of powers
    parameter integer SYMBOL_FORMAT = pairbp_uplink_pkg::SYMBOL_FORMAT  // the output symbols
) (
    input wire clk_i,
    input wire [pairbp_pkg::width(ESTIMATE_FORMAT)-1:0] step_i,  // the lattice step, in ESTIMATE_FORMAT
    input wire [5+pairbp_pkg::width(ROOT_FORMAT)-1:0] root_i,  // 1/sigma: 5 bits of exponent above a gain
    input wire [BITS/2-1:0] top_i,  // the highest level; 0 for a stream that is off
    input wire [pairbp_pkg::width(DIAGONAL_FORMAT)-1:0] diagonal_i,  // in DIAGONAL_FORMAT
    input wire floored_i,  // sigma is held above the noise that was stated
    input wire [BITS/2-1:0] nearest_i,  // the level nearest to the MMSE estimate
    input wire [pairbp_pkg::width(NODE_FORMAT)-1:0] offset_i,  // from that level, over sigma, in NODE_FORMAT
    output logic [pairbp_pkg::width(SINR_FORMAT)-1:0] sinr_o,  // in SINR_FORMAT
    output logic [pairbp_pkg::width(SYMBOL_FORMAT)-1:0] symbol_o,  // in SYMBOL_FORMAT
    output logic weak_o,  // the levels lie so close that rounding, or the floor on sigma, may cause errors
    output logic misfit_o  // the estimate lies over 2.375 of its own sigma from the nearest level
);
  localparam integer LEVEL_W = BITS / 2, STEP_W = pairbp_pkg::width(ESTIMATE_FORMAT);
  localparam integer NODE_W = pairbp_pkg::width(NODE_FORMAT);
  localparam integer DIAGONAL_W = pairbp_pkg::width(DIAGONAL_FORMAT), RATIO_W = pairbp_pkg::width(RATIO_FORMAT);
  localparam integer REACH_W = pairbp_pkg::width(REACH_FORMAT), REACH_FRAC = pairbp_pkg::frac(REACH_FORMAT);
  localparam integer SINR_W = pairbp_pkg::width(SINR_FORMAT), ERROR_W = NODE_W + DIAGONAL_W + 1;
  localparam integer ENERGY_FRAC = 7, PRECISION_W = 2 * REACH_W + ENERGY_FRAC + 1;
  localparam integer TO_RATIO = pairbp_uplink_pkg::TO_RATIO, TO_REACH = pairbp_uplink_pkg::TO_REACH;
  localparam integer TO_SINR = pairbp_uplink_pkg::TO_SINR, LATENCY = pairbp_uplink_pkg::axis_report_latency(SYMBOLS);
  localparam integer ERROR_FRAC = pairbp_pkg::frac(NODE_FORMAT) + pairbp_pkg::frac(DIAGONAL_FORMAT);
  localparam signed [ERROR_W+1:0] MISFIT = (ERROR_W + 2)'((64'd19 << ERROR_FRAC) >> 3);
  localparam [PRECISION_W-1:0] ONE = PRECISION_W'(1) << (2 * REACH_FRAC + ENERGY_FRAC);
  genvar k;

  function automatic [2:0] bits_of(input [LEVEL_W-1:0] highest);
    integer position;
    begin
      bits_of = 3'd1;
      for (position = 0; position < LEVEL_W; position = position + 1) if (highest[position]) bits_of = 3'(position + 1);
    end
  endfunction

  // The stream's top at each time.
  wire [LEVEL_W-1:0] top[0:LATENCY];
  assign top[0] = top_i;
  generate
    for (k = 0; k < LATENCY; k++) begin : g_time
      pairbp_pipe #(.WIDTH(LEVEL_W), .DEPTH(1)) u_top (.clk_i, .data_i(top[k]), .data_o(top[k+1]));
    end
  endgenerate

  // ---- The SINR ----------------------------------------------------------------------------------

  wire [RATIO_W-1:0] ratio;
  wire [DIAGONAL_W-1:0] diagonal;
  wire [REACH_W-1:0] reach;
  wire [2*REACH_W-1:0] square;
  wire [4*PRECISION_W-1:0] shares;
  wire [PRECISION_W-1:0] precision;
  wire [SINR_W-1:0] sinr;
  logic [2*REACH_W-1:0] square_q;
  logic [SINR_W-1:0] sinr_q;
  pairbp_over_sigma #(
      .RX(RX), .H_FORMAT(WHITE_H_FORMAT), .NOISE_VAR_FORMAT(pairbp_uplink_pkg::NOISE_FORMAT), .ROOT_FORMAT(ROOT_FORMAT),
      .ESTIMATE_FORMAT(ESTIMATE_FORMAT), .NODE_FORMAT(RATIO_FORMAT)
  ) u_ratio (.clk_i, .value_i(step_i), .root_i, .result_o(ratio));
  pairbp_pipe #(.WIDTH(DIAGONAL_W), .DEPTH(TO_RATIO)) u_diagonal (.clk_i, .data_i(diagonal_i), .data_o(diagonal));
  // This floor gives the exponent 3 bits.
  pairbp_scale #(
      .NOISE_FLOOR(16), .VALUE_FORMAT(RATIO_FORMAT), .ROOT_FORMAT(DIAGONAL_FORMAT), .FORMAT(REACH_FORMAT)
  ) u_reach (.clk_i, .value_i(ratio), .root_i({bits_of(top[TO_RATIO]), diagonal}), .result_o(reach));
  pairbp_multiply #(.A_W(REACH_W), .B_W(REACH_W)) u_square (.clk_i, .a_i(reach), .b_i(reach), .product_o(square));
  // A lattice's energy over its count of points is 1/2 + 1/8 + ..., with a term for each bit of an axis.
  generate
    for (k = 0; k < 4; k++) begin : g_share
      wire counts = k < LEVEL_W && top[TO_REACH+2][k%LEVEL_W];
      assign shares[k*PRECISION_W+:PRECISION_W] = counts ? PRECISION_W'(square_q) << (ENERGY_FRAC - 1 - 2 * k) : '0;
    end
  endgenerate
  pairbp_tree #(.WIDTH(PRECISION_W), .COUNT(4)) u_precision (.clk_i, .words_i(shares), .result_o(precision));
  pairbp_requantise #(.WIDTH(PRECISION_W), .FRAC(2 * REACH_FRAC + ENERGY_FRAC), .FORMAT(SINR_FORMAT)) u_sinr (
      .value_i(precision - ONE), .value_o(sinr)
  );
  always_ff @(posedge clk_i) {square_q, sinr_q} <= {square, sinr};
  pairbp_pipe #(.WIDTH(SINR_W), .DEPTH(LATENCY - TO_SINR)) u_late_sinr (.clk_i, .data_i(sinr_q), .data_o(sinr_o));

  // ---- The flags ---------------------------------------------------------------------------------

  wire narrow, floored, is_weak, far;
  wire [ERROR_W-1:0] error;
  wire [STEP_W+3:0] span = (STEP_W + 4)'(step_i) << bits_of(top_i);
  wire crowded = ((reach >> REACH_FRAC) >> bits_of(top[TO_REACH])) == '0;
  logic signed [ERROR_W+1:0] error_q;
  pairbp_multiply #(.A_W(NODE_W), .B_W(DIAGONAL_W + 1)) u_error (
      .clk_i, .a_i(offset_i), .b_i({1'b0, diagonal_i}), .product_o(error)
  );
  always_ff @(posedge clk_i) error_q <= (ERROR_W + 2)'($signed(error));
  pairbp_pipe #(.WIDTH(1), .DEPTH(LATENCY - 2)) u_far (
      .clk_i, .data_i(error_q > MISFIT || error_q < -MISFIT), .data_o(far)
  );
  pairbp_pipe #(.WIDTH(2), .DEPTH(TO_REACH)) u_narrow (
      .clk_i, .data_i({floored_i, span < (STEP_W + 4)'(LEAST_SPAN)}), .data_o({floored, narrow})
  );
  pairbp_pipe #(.WIDTH(1), .DEPTH(LATENCY - TO_REACH)) u_weak (
      .clk_i, .data_i(narrow || (floored && crowded)), .data_o(is_weak)
  );
  assign weak_o = top[LATENCY][0] && is_weak, misfit_o = top[LATENCY][0] && far;

  // ---- The symbol: the estimate in lattice units, times a lattice unit and 1 + 1 / SINR ----------

  generate
    if (SYMBOLS != 0) begin : g_symbol
      localparam integer FRAC = pairbp_pkg::max(pairbp_pkg::frac(SYMBOL_FORMAT) - 2, 0), DISTANCE_W = 6 + FRAC;
      localparam integer POSITION_W = DISTANCE_W + 2, UNBIAS_W = pairbp_uplink_pkg::UNBIAS_W;
      localparam integer UP = pairbp_pkg::frac(RATIO_FORMAT) - pairbp_pkg::frac(NODE_FORMAT) + FRAC;
      localparam integer SIZE_W = NODE_W + pairbp_pkg::max(UP, 0), UNIT_W = pairbp_uplink_pkg::UNBIAS_FRAC + 1;
      localparam integer SINR_FRAC = pairbp_pkg::frac(SINR_FORMAT);
      localparam integer DISTANCE = TO_RATIO + DISTANCE_W + 1, INVERSE = TO_SINR + UNBIAS_W + 1;

      wire negative;
      wire [LEVEL_W-1:0] nearest;
      wire [NODE_W-1:0] size;
      wire [DISTANCE_W-1:0] distance;
      wire [POSITION_W-1:0] point = (POSITION_W'({nearest, 1'b0}) - POSITION_W'(top[DISTANCE])) << FRAC;
      wire [POSITION_W-1:0] position;
      pairbp_pipe #(.WIDTH(NODE_W), .DEPTH(TO_RATIO)) u_size (
          .clk_i, .data_i(offset_i[NODE_W-1] ? -offset_i : offset_i), .data_o(size)
      );
      pairbp_pipe #(.WIDTH(1 + LEVEL_W), .DEPTH(DISTANCE)) u_nearest (
          .clk_i, .data_i({offset_i[NODE_W-1], nearest_i}), .data_o({negative, nearest})
      );
      pairbp_divide #(.DIVIDEND_W(SIZE_W), .DIVISOR_W(RATIO_W), .QUOTIENT_W(DISTANCE_W)) u_distance (
          .clk_i, .dividend_i(UP >= 0 ? SIZE_W'(size) << UP : SIZE_W'(size) >> -UP), .divisor_i(ratio),
          .quotient_o(distance)
      );
      pairbp_pipe #(.WIDTH(POSITION_W), .DEPTH(INVERSE + 1 - DISTANCE)) u_position (
          .clk_i, .data_i(negative ? point - POSITION_W'(distance) : point + POSITION_W'(distance)), .data_o(position)
      );

      // A lattice unit, times the count of levels, by the bits of an axis.
      wire [UNIT_W-1:0] unit[0:7];
      wire [UNBIAS_W-1:0] inverse;
      wire [1:0] spare_bits = 2'(3'd4 - bits_of(top[INVERSE+1]));
      logic [UNBIAS_W:0] unbias_q;
      for (k = 0; k < 8; k++) begin : g_mode
        localparam integer AXIS_BITS = pairbp_pkg::min(pairbp_pkg::max(k, 1), LEVEL_W);
        localparam integer UNIT =
            pairbp_pkg::root_of_ratio(2 * (pairbp_uplink_pkg::UNBIAS_FRAC +
            AXIS_BITS), pairbp_pkg::energy(2 * AXIS_BITS));
        assign unit[k] = UNIT[UNIT_W-1:0];
      end
      pairbp_divide #(.DIVIDEND_W(UNIT_W + SINR_FRAC), .DIVISOR_W(SINR_W), .QUOTIENT_W(UNBIAS_W)) u_inverse (
          .clk_i, .dividend_i((UNIT_W + SINR_FRAC)'(unit[bits_of(top[TO_SINR])]) << SINR_FRAC), .divisor_i(sinr_q),
          .quotient_o(inverse)
      );
      always_ff @(posedge clk_i)
        unbias_q <= top[INVERSE][0] ? (UNBIAS_W + 1)'(unit[bits_of(top[INVERSE])]) + {1'b0, inverse} : '0;
      pairbp_scale #(
          .NOISE_FLOOR(8), .OFFSET(-4), .VALUE_FORMAT(pairbp_pkg::exact(POSITION_W, FRAC)), .FORMAT(SYMBOL_FORMAT),
          .ROOT_FORMAT(pairbp_pkg::format(0, UNBIAS_W + 1, pairbp_uplink_pkg::UNBIAS_FRAC, 0, 0))
      ) u_symbol (.clk_i, .value_i(position), .root_i({spare_bits, unbias_q}), .result_o(symbol_o));
    end else begin : g_no_symbol
      wire unused_nearest = ^nearest_i;
      assign symbol_o = '0;
    end
  endgenerate
endmodule

`default_nettype wire
