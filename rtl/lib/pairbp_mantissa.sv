`default_nettype none

// Clamps a value to [4**-octaves, 1) and writes it as (1 + fraction) * 2**-(zeros + 1).
// The fraction is cut to FRACTION_W bits. Latency MANTISSA_LATENCY.
module pairbp_mantissa #(
    parameter integer NOISE_FLOOR = 14,
    parameter integer FRACTION_W = 17,
    parameter integer VALUE_FORMAT = pairbp_pkg::GRAM_FORMAT,
    localparam integer VALUE_W = pairbp_pkg::width(VALUE_FORMAT),
    localparam integer ZEROS_W = pairbp_pkg::index_width(pairbp_pkg::octaves(NOISE_FLOOR)) + 1
) (
    input wire clk_i,
    input wire [VALUE_W-1:0] value_i,
    output logic [ZEROS_W-1:0] zeros_o,
    output logic [FRACTION_W-1:0] fraction_o
);
  localparam integer FRAC = pairbp_pkg::frac(VALUE_FORMAT);
  localparam integer RANGE = 2 * pairbp_pkg::octaves(NOISE_FLOOR);  // the top bits, one of which must be set

  function automatic [ZEROS_W-1:0] leading_zeros(input [RANGE-1:0] top);
    integer k;
    begin
      leading_zeros = '0;
      for (k = 0; k < RANGE; k = k + 1) if (top[k]) leading_zeros = ZEROS_W'(RANGE - 1 - k);
    end
  endfunction

  wire negative = pairbp_pkg::is_signed(VALUE_FORMAT) != 0 && value_i[VALUE_W-1];
  wire too_small = negative || value_i >> FRAC - RANGE == '0;
  wire too_large = value_i >> FRAC != '0;

  logic [FRAC-1:0] clamped_q, counted_q;
  logic [ZEROS_W-1:0] zeros_q;
  wire [FRAC+FRACTION_W-1:0] shifted = {counted_q, {FRACTION_W{1'b0}}} << zeros_q;
  wire unused_bits = ^shifted;
  always_ff @(posedge clk_i) begin
    clamped_q <= too_small ? FRAC'(1) << FRAC - RANGE : too_large ? '1 : value_i[FRAC-1:0];
    counted_q <= clamped_q;
    zeros_q <= leading_zeros(clamped_q[FRAC-1-:RANGE]);
    zeros_o <= zeros_q;
    fraction_o <= shifted[FRAC-1+:FRACTION_W];
  end
endmodule

`default_nettype wire
