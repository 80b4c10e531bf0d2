`default_nettype none

// A signed value with FRAC fractional bits, times 2**exponent, in FORMAT. Latency SHIFT_LATENCY.
module pairbp_shift #(
    parameter integer WIDTH `ifndef YOSYS = 0 `endif,  // bits of the value, with its sign
    parameter integer FRAC = 0,  // its fractional bits
    parameter integer EXPONENT_W = 0,  // bits of the exponent
    parameter integer FORMAT = 0  // of the result, with its rounding and overflow
) (
    input wire clk_i,
    input wire [WIDTH-1:0] value_i,  // signed, with FRAC fractional bits
    input wire [EXPONENT_W-1:0] exponent_i,  // unsigned
    output logic [pairbp_pkg::width(FORMAT)-1:0] result_o  // in FORMAT
);
  generate
    if (WIDTH < 1 || EXPONENT_W < 1 || FORMAT == 0) begin : g_bad
      pairbp_error_unset_or_bad_parameter_of_shift u_error ();
    end
  endgenerate

  localparam integer OUT_W = pairbp_pkg::width(FORMAT);
  localparam integer SHIFTED_W = WIDTH + (1 << EXPONENT_W) - 1;

  logic [SHIFTED_W-1:0] shifted_q;
  wire [OUT_W-1:0] rounded;
  pairbp_requantise #(.WIDTH(SHIFTED_W), .FRAC(FRAC), .FORMAT(FORMAT)) u_round (
      .value_i(shifted_q), .value_o(rounded)
  );
  always_ff @(posedge clk_i) begin
    shifted_q <= {{(SHIFTED_W - WIDTH) {value_i[WIDTH-1]}}, value_i} << exponent_i;
    result_o  <= rounded;
  end
endmodule

`default_nettype wire
