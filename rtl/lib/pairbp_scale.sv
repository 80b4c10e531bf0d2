`default_nettype none

// A signed value times a reciprocal square root and 2**OFFSET, in FORMAT. Latency SCALE_LATENCY.
module pairbp_scale #(
    parameter integer NOISE_FLOOR = 14,  // sets the width of a root's exponent
    parameter integer OFFSET = 0,  // a further power of two, of either sign
    parameter integer VALUE_FORMAT `ifndef YOSYS = 0 `endif,  // of the value; signed
    parameter integer ROOT_FORMAT = pairbp_pkg::ROOT_FORMAT,  // the mantissa of a reciprocal square root
    parameter integer FORMAT = 0  // of the result
) (
    input wire clk_i,
    input wire [pairbp_pkg::width(VALUE_FORMAT)-1:0] value_i,  // in VALUE_FORMAT
    input wire [pairbp_pkg::root_width(ROOT_FORMAT, NOISE_FLOOR)-1:0] root_i,  // a root, as pairbp_rsqrt gives it
    output logic [pairbp_pkg::width(FORMAT)-1:0] result_o  // in FORMAT
);
  generate
    if (VALUE_FORMAT == 0 || FORMAT == 0) begin : g_bad
      pairbp_error_unset_or_bad_parameter_of_scale u_error ();
    end
  endgenerate

  localparam integer VALUE_W = pairbp_pkg::width(VALUE_FORMAT);
  localparam integer ROOT_W = pairbp_pkg::root_width(ROOT_FORMAT, NOISE_FLOOR);
  localparam integer GAIN_W = pairbp_pkg::width(ROOT_FORMAT);

  wire [VALUE_W+GAIN_W-1:0] product;
  wire unused_sign;  // the gain has none, so the product needs one bit less
  logic [ROOT_W-GAIN_W-1:0] exponent_q;
  always_ff @(posedge clk_i) exponent_q <= root_i[ROOT_W-1:GAIN_W];
  pairbp_multiply #(.A_W(VALUE_W), .B_W(GAIN_W + 1)) u_multiply (
      .clk_i, .a_i(value_i), .b_i({1'b0, root_i[GAIN_W-1:0]}), .product_o({unused_sign, product})
  );
  pairbp_shift #(
      .WIDTH(VALUE_W + GAIN_W), .FRAC(pairbp_pkg::frac(VALUE_FORMAT) + pairbp_pkg::frac(ROOT_FORMAT) - OFFSET),
      .EXPONENT_W(ROOT_W - GAIN_W), .FORMAT(FORMAT)
  ) u_shift (.clk_i, .value_i(product), .exponent_i(exponent_q), .result_o);
endmodule

`default_nettype wire
