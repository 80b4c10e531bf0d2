`default_nettype none

// One edge's s, g and t, from its two nodes and their correlation c:
//   q = 1/sqrt(1 - |c|**2),  s = q*r[target],  g = q*c'*r[source],  t = q*(z[target] - c'*z[source]).
// The correlation is stored for source < target; `reversed` conjugates it. Latency EDGE_LATENCY - 1.
module pairbp_edge #(
    parameter integer NOISE_FLOOR = 14,  // the scaled noise variance is at least 2**-NOISE_FLOOR
    parameter integer ROOT_FORMAT = pairbp_pkg::ROOT_FORMAT,  // the mantissa of a reciprocal square root
    parameter integer CORRELATION_FORMAT = pairbp_pkg::CORRELATION_FORMAT,  // correlations, estimates and spacings
    parameter integer NODE_FORMAT = pairbp_pkg::NODE_FORMAT,  // r, z and the edge terms before their last scaling
    parameter integer RESIDUAL_FORMAT = pairbp_pkg::RESIDUAL_FORMAT,  // 1 - |c|**2
    // r, z and the terms of each edge, in units of sigma
    parameter integer COEFFICIENT_FORMAT = pairbp_pkg::COEFFICIENT_FORMAT
) (
    input wire clk_i,
    input wire [3*pairbp_pkg::width(NODE_FORMAT)-1:0] source_i,  // the source's r, then complex z, in NODE_FORMAT
    input wire [3*pairbp_pkg::width(NODE_FORMAT)-1:0] target_i,  // the target's r, then complex z, in NODE_FORMAT
    input wire [2*pairbp_pkg::width(CORRELATION_FORMAT)-1:0] correlation_i,  // c, complex, in CORRELATION_FORMAT
    input wire reversed_i,  // 1 when the source is the higher stream
    output logic [5*pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] edge_o  // s, then complex g and t, in COEFFICIENT_FORMAT
);
  localparam integer C_W = pairbp_pkg::width(CORRELATION_FORMAT), W = pairbp_pkg::width(NODE_FORMAT);
  localparam integer OUT_W = pairbp_pkg::width(COEFFICIENT_FORMAT);
  genvar k;

  wire [pairbp_pkg::width(RESIDUAL_FORMAT)-1:0] residual;
  wire [pairbp_pkg::root_width(ROOT_FORMAT, NOISE_FLOOR)-1:0] q;
  pairbp_residual #(.CORRELATION_FORMAT(CORRELATION_FORMAT), .RESIDUAL_FORMAT(RESIDUAL_FORMAT)) u_residual (
      .clk_i, .correlation_i, .residual_o(residual)
  );
  pairbp_rsqrt #(.NOISE_FLOOR(NOISE_FLOOR), .VALUE_FORMAT(RESIDUAL_FORMAT), .ROOT_FORMAT(ROOT_FORMAT)) u_root (
      .clk_i, .value_i(residual), .root_o(q)
  );

  wire [C_W:0] stored_q = {correlation_i[2*C_W-1], correlation_i[C_W+:C_W]};
  wire [C_W-1:0] oriented_q;
  logic [2*C_W-1:0] c_q;
  logic [3*W-1:0] source_q, target_q;
  pairbp_requantise #(
      .WIDTH(C_W + 1), .FRAC(pairbp_pkg::frac(CORRELATION_FORMAT)), .FORMAT(CORRELATION_FORMAT)
  ) u_orient (
      .value_i(reversed_i ? -stored_q : stored_q), .value_o(oriented_q)
  );
  always_ff @(posedge clk_i) begin
    c_q <= {oriented_q, correlation_i[0+:C_W]};
    source_q <= source_i;
    target_q <= target_i;
  end

  wire [W-1:0] s;
  wire [2*W-1:0] g, t;
  wire [5*W-1:0] terms;
  pairbp_pipe #(.WIDTH(W), .DEPTH(pairbp_plan_pkg::dot_latency(1))) u_s (.clk_i, .data_i(target_q[0+:W]), .data_o(s));
  pairbp_dot #(
      .TERMS(1), .A_FORMAT(CORRELATION_FORMAT), .B_FORMAT(NODE_FORMAT),
      .BASE_FORMAT(pairbp_pkg::exact(2, 0)), .FORMAT(NODE_FORMAT)
  ) u_g (.clk_i, .a_i(c_q), .b_i({W'(0), source_q[0+:W]}), .base_i(4'd0), .result_o(g));
  pairbp_dot #(
      .TERMS(1), .SUBTRACT(1), .A_FORMAT(CORRELATION_FORMAT), .B_FORMAT(NODE_FORMAT),
      .BASE_FORMAT(NODE_FORMAT), .FORMAT(NODE_FORMAT)
  ) u_t (.clk_i, .a_i(c_q), .b_i(source_q[W+:2*W]), .base_i(target_q[W+:2*W]), .result_o(t));
  pairbp_pipe #(.WIDTH(5 * W), .DEPTH(pairbp_plan_pkg::RSQRT_LATENCY - 1)) u_terms (
      .clk_i, .data_i({t, g, s}), .data_o(terms)
  );

  generate
    for (k = 0; k < 5; k++) begin : g_term
      pairbp_scale #(
          .NOISE_FLOOR(NOISE_FLOOR), .VALUE_FORMAT(NODE_FORMAT), .ROOT_FORMAT(ROOT_FORMAT), .FORMAT(COEFFICIENT_FORMAT)
      ) u_scale (.clk_i, .value_i(terms[k*W+:W]), .root_i(q), .result_o(edge_o[k*OUT_W+:OUT_W]));
    end
  endgenerate
endmodule

`default_nettype wire
