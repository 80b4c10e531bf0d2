`default_nettype none

// Cholesky elimination of [A | b | epsilon*I], where A = R'R and epsilon = 2**-octaves.
// The result holds W = epsilon * inv(R') on and below the diagonal, R above it, and p = inv(R') * b in
// the last column. Latency: the sum of factor_step_latency over the TX steps.
module pairbp_factor #(
    parameter integer TX = 4,
    parameter integer NOISE_FLOOR = 14,
    parameter integer CLOCKS = 16,
    parameter integer GRAM_FORMAT = pairbp_pkg::GRAM_FORMAT,
    parameter integer ROOT_FORMAT = pairbp_pkg::ROOT_FORMAT,
    parameter integer FACTOR_FORMAT = pairbp_pkg::FACTOR_FORMAT,
    parameter integer TAG_W = 1,
    localparam integer REALS = TX * (TX + 1) * 2,
    localparam integer GRAM_W = pairbp_pkg::width(GRAM_FORMAT),
    localparam integer FACTOR_W = pairbp_pkg::width(FACTOR_FORMAT)
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [REALS*GRAM_W-1:0] gram_i,
    input wire [TAG_W-1:0] tag_i,
    output logic valid_o,
    output logic [REALS*FACTOR_W-1:0] factor_o,
    output logic [TAG_W-1:0] tag_o
);
  localparam integer W = pairbp_pkg::max(GRAM_W, FACTOR_W);

  wire valid[0:TX];
  wire [REALS*W-1:0] matrix[0:TX];
  wire [TAG_W-1:0] tag[0:TX];
  wire [REALS*W-1:0] first, last;
  for (genvar n = 0; n < REALS; n++) begin : g_real
    assign first[n*W+:W] = W'($signed(gram_i[n*GRAM_W+:GRAM_W]));
    assign factor_o[n*FACTOR_W+:FACTOR_W] = last[n*W+:FACTOR_W];
  end
  assign valid[0] = valid_i, matrix[0] = first, tag[0] = tag_i;
  assign valid_o = valid[TX], last = matrix[TX], tag_o = tag[TX];
  wire unused_signs = ^last;

  for (genvar k = 0; k < TX; k++) begin : g_step
    pairbp_factor_step #(
        .TX(TX), .K(k), .NOISE_FLOOR(NOISE_FLOOR), .CLOCKS(CLOCKS), .TAG_W(TAG_W),
        .GRAM_FORMAT(GRAM_FORMAT), .ROOT_FORMAT(ROOT_FORMAT), .FACTOR_FORMAT(FACTOR_FORMAT)
    ) u_step (
        .clk_i, .rst_i, .valid_i(valid[k]), .matrix_i(matrix[k]), .tag_i(tag[k]),
        .valid_o(valid[k+1]), .matrix_o(matrix[k+1]), .tag_o(tag[k+1])
    );
  end
endmodule

`default_nettype wire
