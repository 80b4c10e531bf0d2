`default_nettype none

// Cholesky elimination of [A | b | epsilon*I], where A = R'R and epsilon = 2**-octaves.
// The result holds W = epsilon * inv(R') on and below the diagonal, R above it, and p = inv(R') * b in
// the last column. Latency: the sum of factor_step_latency over the TX steps.
module pairbp_factor #(
    parameter integer TX = 4,  // streams
    parameter integer NOISE_FLOOR = 14,  // the scaled noise variance is at least 2**-NOISE_FLOOR
    parameter integer CLOCKS = 16,  // clocks a vector
    parameter integer GRAM_FORMAT = pairbp_pkg::GRAM_FORMAT,  // the scaled Gram matrix, and its elimination
    parameter integer ROOT_FORMAT = pairbp_pkg::ROOT_FORMAT,  // the mantissa of a reciprocal square root
    // the Cholesky factor, its inverse, and the unit columns
    parameter integer FACTOR_FORMAT = pairbp_pkg::FACTOR_FORMAT,
    parameter integer TAG_W = 1,  // bits of the tag
    parameter integer SOLVE = 1,  // 0 ignores the last column, and gives zeros there
    parameter integer LEAN = 0,  // 1 time-shares the multipliers where CLOCKS leaves time, which changes the latency
    parameter integer ROOT_WAIT = 0  // 0, or root_wait(TX, CLOCKS), for which each step waits if they share one rsqrt
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    // [A | b] as [TX][TX+1], complex, in GRAM_FORMAT; zero below the diagonal
    input wire [TX*(TX+1)*2*pairbp_pkg::width(GRAM_FORMAT)-1:0] gram_i,
    // any data, carried beside the vector
    input wire [TAG_W-1:0] tag_i,
    output logic valid_o,
    // W, R and p as [TX][TX+1], complex, in FACTOR_FORMAT
    output logic [TX*(TX+1)*2*pairbp_pkg::width(FACTOR_FORMAT)-1:0] factor_o,
    // tag_i, with its results
    output logic [TAG_W-1:0] tag_o
);
  localparam integer REALS = TX * (TX + 1) * 2, GRAM_W = pairbp_pkg::width(GRAM_FORMAT);
  localparam integer FACTOR_W = pairbp_pkg::width(FACTOR_FORMAT);
  localparam integer W = pairbp_pkg::wider(GRAM_FORMAT, FACTOR_FORMAT);
  localparam integer READS = pairbp_pkg::min(pairbp_plan_pkg::factor_step_reads(TX, CLOCKS) + ROOT_WAIT, CLOCKS);
  genvar n, k;

  wire valid[0:TX];
  wire [REALS*W-1:0] matrix[0:TX];
  wire [TAG_W-1:0] tag[0:TX];
  wire [REALS*W-1:0] first, last;
  generate
    for (n = 0; n < REALS; n++) begin : g_real
      assign first[n*W+:W] = W'($signed(gram_i[n*GRAM_W+:GRAM_W]));
      assign factor_o[n*FACTOR_W+:FACTOR_W] = last[n*W+:FACTOR_W];
    end
  endgenerate
  assign valid[0] = valid_i, matrix[0] = first, tag[0] = tag_i;
  assign valid_o = valid[TX], last = matrix[TX], tag_o = tag[TX];
  wire unused_signs = ^last;

  generate
    if (ROOT_WAIT == 0) begin : g_own_roots
      for (k = 0; k < TX; k++) begin : g_step
        pairbp_factor_step #(
            .TX(TX), .K(k), .NOISE_FLOOR(NOISE_FLOOR), .CLOCKS(CLOCKS), .TAG_W(TAG_W), .SOLVE(SOLVE), .LEAN(LEAN),
            .GRAM_FORMAT(GRAM_FORMAT), .ROOT_FORMAT(ROOT_FORMAT), .FACTOR_FORMAT(FACTOR_FORMAT),
            .READ(k == TX - 1 ? CLOCKS : READS)
        ) u_step (
            .clk_i, .rst_i, .valid_i(valid[k]), .matrix_i(matrix[k]), .tag_i(tag[k]),
            .valid_o(valid[k+1]), .matrix_o(matrix[k+1]), .tag_o(tag[k+1])
        );
      end
    end else begin : g_shared_root
      localparam integer ROOT_W = pairbp_pkg::root_width(ROOT_FORMAT, NOISE_FLOOR);
      wire [TX-1:0] starts;
      wire [TX*GRAM_W-1:0] pivots;
      wire [TX*ROOT_W-1:0] roots;
      pairbp_shared_rsqrt #(
          .COUNT(TX), .NOISE_FLOOR(NOISE_FLOOR), .VALUE_FORMAT(GRAM_FORMAT), .ROOT_FORMAT(ROOT_FORMAT)
      ) u_roots (.clk_i, .rst_i, .valid_i(starts), .value_i(pivots), .root_o(roots));
      for (k = 0; k < TX; k++) begin : g_step
        assign starts[k] = valid[k], pivots[k*GRAM_W+:GRAM_W] = matrix[k][k*(TX+2)*2*W+:GRAM_W];
        pairbp_eliminate #(
            .TX(TX), .K(k), .NOISE_FLOOR(NOISE_FLOOR), .CLOCKS(CLOCKS), .TAG_W(TAG_W), .SOLVE(SOLVE), .LEAN(LEAN),
            .GRAM_FORMAT(GRAM_FORMAT), .ROOT_FORMAT(ROOT_FORMAT), .FACTOR_FORMAT(FACTOR_FORMAT),
            .READ(k == TX - 1 ? CLOCKS : READS), .ROOT_WAIT(ROOT_WAIT)
        ) u_step (
            .clk_i, .rst_i, .valid_i(valid[k]), .matrix_i(matrix[k]), .root_i(roots[k*ROOT_W+:ROOT_W]), .tag_i(tag[k]),
            .valid_o(valid[k+1]), .matrix_o(matrix[k+1]), .tag_o(tag[k+1])
        );
      end
    end
  endgenerate
endmodule

`default_nettype wire
