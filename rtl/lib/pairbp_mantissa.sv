`default_nettype none

// Clamps a value to [4**-octaves, 1) and writes it as (1 + fraction) * 2**-(zeros + 1).
// The fraction is cut to FRACTION_W bits. Latency MANTISSA_LATENCY.
module pairbp_mantissa #(
    parameter integer NOISE_FLOOR = 14,  // values are raised to 4**-octaves(NOISE_FLOOR)
    parameter integer FRACTION_W `ifndef YOSYS = 0 `endif,  // bits of the fraction
    parameter integer VALUE_FORMAT = 0  // of the value; signed or not
) (
    input wire clk_i,
    // in VALUE_FORMAT
    input wire [pairbp_pkg::width(VALUE_FORMAT)-1:0] value_i,
    // unsigned: the zeros between the point and the leading one
    output logic [pairbp_pkg::zeros_width(NOISE_FLOOR)-1:0] zeros_o,
    // the bits that follow the leading one
    output logic [FRACTION_W-1:0] fraction_o
);
  generate
    if (FRACTION_W < 1 || VALUE_FORMAT == 0) begin : g_bad
      pairbp_error_unset_or_bad_parameter_of_mantissa u_error ();
    end
  endgenerate

  localparam integer VALUE_W = pairbp_pkg::width(VALUE_FORMAT), ZEROS_W = pairbp_pkg::zeros_width(NOISE_FLOOR);
  localparam integer FRAC = pairbp_pkg::frac(VALUE_FORMAT);
  localparam integer RANGE = 2 * pairbp_pkg::octaves(NOISE_FLOOR);  // the top bits, one of which must be set

  function automatic [ZEROS_W-1:0] leading_zeros(input [RANGE-1:0] top);
    integer place;
    begin
      leading_zeros = '0;
      for (place = 0; place < RANGE; place = place + 1) if (top[place]) leading_zeros = ZEROS_W'(RANGE - 1 - place);
    end
  endfunction

  wire negative = pairbp_pkg::is_signed(VALUE_FORMAT) != 0 && value_i[VALUE_W-1];
  wire too_small = negative || (value_i >> (FRAC - RANGE)) == '0;
  wire too_large = ({1'b0, value_i} >> FRAC) != '0;  // FRAC may be all of the width

  logic [FRAC-1:0] clamped_q, counted_q;
  logic [ZEROS_W-1:0] zeros_q;
  wire [FRAC+FRACTION_W-1:0] shifted = {counted_q, {FRACTION_W{1'b0}}} << zeros_q;
  wire unused_bits = ^shifted;
  always_ff @(posedge clk_i) begin
    clamped_q <= too_small ? FRAC'(1) << (FRAC - RANGE) : (too_large ? '1 : value_i[FRAC-1:0]);
    counted_q <= clamped_q;
    zeros_q <= leading_zeros(clamped_q[FRAC-1-:RANGE]);
    zeros_o <= zeros_q;
    fraction_o <= shifted[FRAC-1+:FRACTION_W];
  end
endmodule

`default_nettype wire
