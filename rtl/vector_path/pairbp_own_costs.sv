`default_nettype none

// The MMSE cost and the bias of COUNT levels of one axis, from `start`. A level that the stream lacks gets
// the greatest word. Latency OWN_COSTS_LATENCY.
module pairbp_own_costs #(
    parameter integer BITS = 8,  // the most bits a symbol
    parameter integer COUNT = 4,  // levels
    parameter integer KNEE = 4,  // the error from which a cost is linear, in halves of sigma
    // r, z and the terms of each edge, in units of sigma
    parameter integer COEFFICIENT_FORMAT = pairbp_pkg::RECEIVER_COEFFICIENT_FORMAT,
    // one axis of s*xj - g*xi - t, in units of sigma
    parameter integer ERROR_FORMAT = pairbp_pkg::RECEIVER_ERROR_FORMAT,
    parameter integer COST_FORMAT = pairbp_pkg::RECEIVER_COST_FORMAT,  // costs and messages
    parameter integer LLR_FORMAT = pairbp_pkg::RECEIVER_LLR_FORMAT  // the output, and a receiver's priors
) (
    input wire clk_i,
    input wire [pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] r_i,  // a lattice unit over sigma; never negative
    input wire [pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] offset_i,  // of the estimate from `nearest`, over sigma
    input wire [BITS/2-1:0] top_i,  // the highest level; 0 counts as 1
    input wire [BITS/2-1:0] nearest_i,  // the level nearest to the estimate
    input wire [BITS/2-1:0] start_i,  // the first level to cost
    input wire [BITS*4-1:0] prior_i,  // [BITS/2] by the bit of a level's Gray code, in LLR_FORMAT
    // [COUNT], signed, with COST_FORMAT's fraction
    output logic [COUNT*pairbp_pkg::own_width(BITS, KNEE, ERROR_FORMAT, COST_FORMAT, LLR_FORMAT)-1:0] own_o
);
  localparam integer LEVEL_W = BITS / 2, C_W = pairbp_pkg::width(COEFFICIENT_FORMAT), ERROR_W = C_W + LEVEL_W + 1;
  localparam integer KNEE_W = pairbp_pkg::knee_width(ERROR_FORMAT, COST_FORMAT, KNEE);
  localparam integer W = pairbp_pkg::own_width(BITS, KNEE, ERROR_FORMAT, COST_FORMAT, LLR_FORMAT);
  localparam integer ERROR_LATENCY = 4, KNEE_LATENCY = 2;  // to each level's error, and from there to its cost
  genvar group, k;

  // The error of level start + 4 * group + k is offset + 2r * (nearest - start) - 8r * group - 2r * k.
  logic signed [LEVEL_W:0] distance_q;
  logic signed [C_W-1:0] r_q, offset_q;
  logic signed [ERROR_W-2:0] product_q;
  logic [C_W:0] triple_q;
  always_ff @(posedge clk_i) begin
    distance_q <= {1'b0, nearest_i} - {1'b0, start_i};
    {r_q, offset_q} <= {r_i, offset_i};
    triple_q <= (C_W + 1)'(r_i) + {r_i, 1'b0};
    product_q <= r_q * distance_q;
  end

  wire [4*(C_W+1)-1:0] multiples = {triple_q, r_q, 2'b0, r_q, (C_W + 1)'(0)};
  wire [4*(C_W+1)-1:0] late_multiples;
  wire unused_multiples = ^late_multiples;
  wire [LEVEL_W-1:0] start, top;
  wire [BITS*4-1:0] prior;
  pairbp_pipe #(.WIDTH(4 * (C_W + 1)), .DEPTH(2)) u_multiples (.clk_i, .data_i(multiples), .data_o(late_multiples));
  pairbp_pipe #(.WIDTH(BITS * 5), .DEPTH(ERROR_LATENCY)) u_levels (
      .clk_i, .data_i({prior_i, top_i | LEVEL_W'(1), start_i}), .data_o({prior, top, start})
  );

  generate
    for (group = 0; 4 * group < COUNT; group++) begin : g_group
      logic [ERROR_W-1:0] coarse_q, base_q;
      always_ff @(posedge clk_i) begin
        coarse_q <= ERROR_W'(offset_q) - (ERROR_W'(multiples[group*(C_W+1)+:C_W+1]) << 3);
        base_q <= coarse_q + {product_q, 1'b0};
      end
      for (k = 4 * group; k < 4 * group + 4 && k < COUNT; k++) begin : g_level
        wire [LEVEL_W-1:0] level = start + LEVEL_W'(k);
        wire [KNEE_W-1:0] cost;
        wire [W-1:0] bias;
        wire absent;
        logic [ERROR_W-1:0] error_q;
        logic [W-1:0] own_q;
        pairbp_knee #(
            .WIDTH(ERROR_W), .KNEE(KNEE), .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT), .ERROR_FORMAT(ERROR_FORMAT),
            .COST_FORMAT(COST_FORMAT)
        ) u_knee (.clk_i, .error_i(error_q), .cost_o(cost));
        pairbp_level_bias #(.BITS(BITS), .WIDTH(W), .COST_FORMAT(COST_FORMAT), .LLR_FORMAT(LLR_FORMAT)) u_level_bias (
            .clk_i, .level_i(level), .top_i(top), .prior_i(prior), .bias_o(bias)
        );
        pairbp_pipe #(.WIDTH(1), .DEPTH(KNEE_LATENCY)) u_absent (
            .clk_i, .data_i((level & ~top) != '0), .data_o(absent)
        );
        always_ff @(posedge clk_i) begin
          error_q <= base_q - (ERROR_W'(late_multiples[(k%4)*(C_W+1)+:C_W+1]) << 1);
          own_q <= absent ? {1'b0, {(W - 1) {1'b1}}} : W'(cost) + bias;
        end
        assign own_o[k*W+:W] = own_q;
      end
    end
  endgenerate
endmodule

`default_nettype wire
