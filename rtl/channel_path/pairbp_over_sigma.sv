`default_nettype none

// A value in y's unit, over sigma. The shift comes first and saturates, which keeps the product narrow.
// Latency OVER_SIGMA_LATENCY.
module pairbp_over_sigma #(
    parameter integer RX = 4,  // receive antennas
    parameter integer H_FORMAT = pairbp_pkg::RECEIVER_H_FORMAT,  // the input H
    parameter integer NOISE_VAR_FORMAT = pairbp_pkg::RECEIVER_NOISE_VAR_FORMAT,  // the input sigma**2
    parameter integer ROOT_FORMAT = pairbp_pkg::RECEIVER_ROOT_FORMAT,  // the mantissa of a reciprocal square root
    // the filter's output and a lattice step, in y's unit
    parameter integer ESTIMATE_FORMAT = pairbp_pkg::RECEIVER_ESTIMATE_FORMAT,
    // r, z and the edge terms before their last scaling
    parameter integer NODE_FORMAT = pairbp_pkg::RECEIVER_NODE_FORMAT
) (
    input wire clk_i,
    input wire [pairbp_pkg::width(ESTIMATE_FORMAT)-1:0] value_i,  // in ESTIMATE_FORMAT
    input wire [5+pairbp_pkg::width(ROOT_FORMAT)-1:0] root_i,  // 1/sigma: 5 bits of exponent above a gain
    output logic [pairbp_pkg::width(NODE_FORMAT)-1:0] result_o  // in NODE_FORMAT
);
  localparam integer GAIN_W = pairbp_pkg::width(ROOT_FORMAT);
  localparam integer SPAN = pairbp_pkg::column_bits(RX, H_FORMAT, NOISE_VAR_FORMAT);

  wire [pairbp_pkg::width(NODE_FORMAT)-1:0] shifted;
  wire [GAIN_W-1:0] gain;
  pairbp_shift #(
      .WIDTH(pairbp_pkg::width(ESTIMATE_FORMAT)), .FRAC(pairbp_pkg::frac(ESTIMATE_FORMAT) + SPAN), .EXPONENT_W(5),
      .FORMAT(NODE_FORMAT)
  ) u_shift (.clk_i, .value_i, .exponent_i(root_i[GAIN_W+:5]), .result_o(shifted));
  pairbp_pipe #(.WIDTH(GAIN_W), .DEPTH(pairbp_plan_pkg::SHIFT_LATENCY)) u_gain (
      .clk_i, .data_i(root_i[0+:GAIN_W]), .data_o(gain)
  );
  pairbp_scale #(.NOISE_FLOOR(2), .VALUE_FORMAT(NODE_FORMAT), .FORMAT(NODE_FORMAT), .ROOT_FORMAT(ROOT_FORMAT)) u_scale (
      .clk_i, .value_i(shifted), .root_i({1'b0, gain}), .result_o
  );
endmodule

`default_nettype wire
