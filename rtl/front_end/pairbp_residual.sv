`default_nettype none

// 1 - |c|**2: the share of a stream's variance that is left once the other is known.
// Latency dot_latency(1).
module pairbp_residual #(
    parameter integer CORRELATION_FORMAT = pairbp_pkg::CORRELATION_FORMAT,  // correlations, estimates and spacings
    parameter integer RESIDUAL_FORMAT = pairbp_pkg::RESIDUAL_FORMAT  // 1 - |c|**2
) (
    input wire clk_i,
    input wire [2*pairbp_pkg::width(CORRELATION_FORMAT)-1:0] correlation_i,  // c, complex, in CORRELATION_FORMAT
    output logic [pairbp_pkg::width(RESIDUAL_FORMAT)-1:0] residual_o  // in RESIDUAL_FORMAT
);
  localparam integer W = pairbp_pkg::width(RESIDUAL_FORMAT);

  wire [W-1:0] unused_q;
  pairbp_dot #(
      .TERMS(1), .SUBTRACT(1), .A_FORMAT(CORRELATION_FORMAT), .B_FORMAT(CORRELATION_FORMAT),
      .BASE_FORMAT(pairbp_pkg::exact(2, 0)), .FORMAT(RESIDUAL_FORMAT)
  ) u_dot (.clk_i, .a_i(correlation_i), .b_i(correlation_i), .base_i(4'd1), .result_o({unused_q, residual_o}));
endmodule

`default_nettype wire
