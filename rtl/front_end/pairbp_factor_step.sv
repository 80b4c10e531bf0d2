`default_nettype none

// pairbp_eliminate, with a reciprocal square root of its own. Latency factor_step_latency(TX, K, CLOCKS).
module pairbp_factor_step #(
    parameter integer TX = 4,  // streams
    parameter integer K = 0,  // the pivot's row, from 0
    parameter integer NOISE_FLOOR = 14,  // the scaled noise variance is at least 2**-NOISE_FLOOR
    parameter integer CLOCKS = 16,  // clocks a vector
    parameter integer GRAM_FORMAT = pairbp_pkg::GRAM_FORMAT,  // the scaled Gram matrix, and its elimination
    parameter integer ROOT_FORMAT = pairbp_pkg::ROOT_FORMAT,  // the mantissa of a reciprocal square root
    // the Cholesky factor, its inverse, and the unit columns
    parameter integer FACTOR_FORMAT = pairbp_pkg::FACTOR_FORMAT,
    parameter integer TAG_W = 1,  // bits of the tag
    parameter integer SOLVE = 1,  // 0 ignores the last column, and gives zeros there
    parameter integer LEAN = 0,  // 1 time-shares the multipliers where CLOCKS leaves time, which changes the latency
    parameter integer READ = CLOCKS  // clocks for which the results must hold; fewer need fewer registers
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    // [TX][TX+1], complex, with the rows above K finished
    input wire [TX*(TX+1)*2*pairbp_pkg::wider(GRAM_FORMAT, FACTOR_FORMAT)-1:0] matrix_i,
    // any data, carried beside the vector
    input wire [TAG_W-1:0] tag_i,
    output logic valid_o,
    // [TX][TX+1], complex, with row K finished too
    output logic [TX*(TX+1)*2*pairbp_pkg::wider(GRAM_FORMAT, FACTOR_FORMAT)-1:0] matrix_o,
    // tag_i, with its results
    output logic [TAG_W-1:0] tag_o
);
  localparam integer PIVOT = K * (TX + 2) * 2 * pairbp_pkg::wider(GRAM_FORMAT, FACTOR_FORMAT);

  wire [pairbp_pkg::root_width(ROOT_FORMAT, NOISE_FLOOR)-1:0] root;
  pairbp_rsqrt #(.NOISE_FLOOR(NOISE_FLOOR), .VALUE_FORMAT(GRAM_FORMAT), .ROOT_FORMAT(ROOT_FORMAT)) u_root (
      .clk_i, .value_i(matrix_i[PIVOT+:pairbp_pkg::width(GRAM_FORMAT)]), .root_o(root)
  );
  pairbp_eliminate #(
      .TX(TX), .K(K), .NOISE_FLOOR(NOISE_FLOOR), .CLOCKS(CLOCKS), .TAG_W(TAG_W), .SOLVE(SOLVE), .LEAN(LEAN),
      .READ(READ), .GRAM_FORMAT(GRAM_FORMAT), .ROOT_FORMAT(ROOT_FORMAT), .FACTOR_FORMAT(FACTOR_FORMAT)
  ) u_eliminate (.root_i(root), .*);
endmodule

`default_nettype wire
