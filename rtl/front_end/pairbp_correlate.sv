`default_nettype none

// The correlation Ui'Uj of each pair of unit columns, i < j, and each stream's estimate Uj'p.
// Latency fold_latency(pairs(TX) + TX, CLOCKS, dot_latency(TX)).
module pairbp_correlate #(
    parameter integer TX = 4,  // streams
    parameter integer CLOCKS = 16,  // clocks a vector
    // the Cholesky factor, its inverse, and the unit columns
    parameter integer FACTOR_FORMAT = pairbp_pkg::FACTOR_FORMAT,
    parameter integer CORRELATION_FORMAT = pairbp_pkg::CORRELATION_FORMAT,  // correlations, estimates and spacings
    parameter integer TAG_W = 1,  // bits of the tag
    parameter integer LEAN = 0  // 1 time-shares the multipliers where CLOCKS leaves time, which changes the latency
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    // U[TX][TX], complex, in FACTOR_FORMAT; zero above the diagonal
    input wire [TX*TX*2*pairbp_pkg::width(FACTOR_FORMAT)-1:0] unit_i,
    // p[TX], complex, in FACTOR_FORMAT
    input wire [TX*2*pairbp_pkg::width(FACTOR_FORMAT)-1:0] p_i,
    // any data, carried beside the vector
    input wire [TAG_W-1:0] tag_i,
    output logic valid_o,
    // c[pairs] by pair_index, complex, in CORRELATION_FORMAT
    output logic [pairbp_plan_pkg::pairs(TX)*2*pairbp_pkg::width(CORRELATION_FORMAT)-1:0] correlation_o,
    // [TX] estimates, complex, in CORRELATION_FORMAT
    output logic [TX*2*pairbp_pkg::width(CORRELATION_FORMAT)-1:0] estimate_o,
    // tag_i, with its results
    output logic [TAG_W-1:0] tag_o
);
  localparam integer PAIRS = pairbp_plan_pkg::pairs(TX), W = 2 * pairbp_pkg::width(FACTOR_FORMAT);
  localparam integer ITEM_W = 2 * TX * W + 4;
  genvar j, i, k;

  wire [(PAIRS+TX)*ITEM_W-1:0] items;
  generate
    for (j = 0; j < TX; j++) begin : g_second
      for (i = 0; i <= j; i++) begin : g_first
        localparam integer ITEM = i < j ? pairbp_plan_pkg::pair_index(i, j) : PAIRS + j;
        wire [TX*W-1:0] a, b;
        // Column j is zero above row j. Leaving those terms out of both operands trims the multiplexers.
        for (k = 0; k < TX; k++) begin : g_term
          assign a[k*W+:W] = k < j ? '0 : unit_i[(k*TX+i)*W+:W];
          assign b[k*W+:W] = k < j ? '0 : (i < j ? unit_i[(k*TX+j)*W+:W] : p_i[k*W+:W]);
        end
        assign items[ITEM*ITEM_W+:ITEM_W] = {4'd0, b, a};
      end
    end
  endgenerate

  pairbp_dot_bank #(
      .ITEMS(PAIRS + TX), .CLOCKS(CLOCKS), .TERMS(TX), .TAG_W(TAG_W), .LEAN(LEAN),
      .A_FORMAT(FACTOR_FORMAT), .B_FORMAT(FACTOR_FORMAT), .FORMAT(CORRELATION_FORMAT)
  ) u_bank (.items_i(items), .results_o({estimate_o, correlation_o}), .*);
endmodule

`default_nettype wire
