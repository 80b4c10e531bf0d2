`default_nettype none

// The correlation Ui'Uj of each pair of unit columns, i < j, and each stream's estimate Uj'p.
module pairbp_correlate #(
    parameter integer TX = 4,
    parameter integer CLOCKS = 16,
    parameter integer FACTOR_FORMAT = pairbp_pkg::FACTOR_FORMAT,
    parameter integer CORRELATION_FORMAT = pairbp_pkg::CORRELATION_FORMAT,
    parameter integer TAG_W = 1,
    localparam integer PAIRS = pairbp_plan_pkg::pairs(TX),
    localparam integer W = 2 * pairbp_pkg::width(FACTOR_FORMAT),
    localparam integer OUT_W = 2 * pairbp_pkg::width(CORRELATION_FORMAT)
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [TX*TX*W-1:0] unit_i,
    input wire [TX*W-1:0] p_i,
    input wire [TAG_W-1:0] tag_i,
    output logic valid_o,
    output logic [PAIRS*OUT_W-1:0] correlation_o,
    output logic [TX*OUT_W-1:0] estimate_o,
    output logic [TAG_W-1:0] tag_o
);
  localparam integer ITEM_W = 2 * TX * W + 4;

  wire [(PAIRS+TX)*ITEM_W-1:0] items;
  for (genvar j = 0; j < TX; j++) begin : g_second
    for (genvar i = 0; i <= j; i++) begin : g_first
      localparam integer ITEM = i < j ? pairbp_plan_pkg::pair_index(i, j) : PAIRS + j;
      wire [TX*W-1:0] a, b;
      // Column j is zero above row j. Leaving those terms out of both operands trims the multiplexers.
      for (genvar k = 0; k < TX; k++) begin : g_term
        assign a[k*W+:W] = k < j ? '0 : unit_i[(k*TX+i)*W+:W];
        assign b[k*W+:W] = k < j ? '0 : i < j ? unit_i[(k*TX+j)*W+:W] : p_i[k*W+:W];
      end
      assign items[ITEM*ITEM_W+:ITEM_W] = {4'd0, b, a};
    end
  end

  pairbp_dot_bank #(
      .ITEMS(PAIRS + TX), .CLOCKS(CLOCKS), .TERMS(TX), .TAG_W(TAG_W),
      .A_FORMAT(FACTOR_FORMAT), .B_FORMAT(FACTOR_FORMAT), .FORMAT(CORRELATION_FORMAT)
  ) u_bank (.items_i(items), .results_o({estimate_o, correlation_o}), .*);
endmodule

`default_nettype wire
