`default_nettype none

// ITEMS held dot products on shared pairbp_dot units. From the LSB, an item is a, b and base.
// Latency fold_latency(ITEMS, CLOCKS, dot_latency(TERMS)).
module pairbp_dot_bank #(
    parameter integer ITEMS = 3,
    parameter integer CLOCKS = 2,
    parameter integer TERMS = 2,
    parameter integer SUBTRACT = 0,
    parameter integer A_FORMAT = pairbp_pkg::FACTOR_FORMAT,
    parameter integer B_FORMAT = pairbp_pkg::FACTOR_FORMAT,
    parameter integer BASE_FORMAT = pairbp_pkg::exact(2, 0),
    parameter integer FORMAT = pairbp_pkg::GRAM_FORMAT,
    parameter integer TAG_W = 1,
    localparam integer A_W = TERMS * 2 * pairbp_pkg::width(A_FORMAT),
    localparam integer B_W = TERMS * 2 * pairbp_pkg::width(B_FORMAT),
    localparam integer BASE_W = 2 * pairbp_pkg::width(BASE_FORMAT),
    localparam integer ITEM_W = A_W + B_W + BASE_W,
    localparam integer OUT_W = 2 * pairbp_pkg::width(FORMAT)
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [ITEMS*ITEM_W-1:0] items_i,
    input wire [TAG_W-1:0] tag_i,
    output logic valid_o,
    output logic [ITEMS*OUT_W-1:0] results_o,
    output logic [TAG_W-1:0] tag_o
);
  localparam integer LANES = pairbp_plan_pkg::lanes(ITEMS, CLOCKS);

  wire [LANES*ITEM_W-1:0] operands;
  wire [LANES*OUT_W-1:0] results;
  pairbp_fold #(
      .ITEMS(ITEMS), .CLOCKS(CLOCKS), .UNIT(pairbp_plan_pkg::dot_latency(TERMS)),
      .ITEM_W(ITEM_W), .RESULT_W(OUT_W), .TAG_W(TAG_W)
  ) u_fold (.lanes_o(operands), .lanes_i(results), .*);

  for (genvar lane = 0; lane < LANES; lane++) begin : g_lane
    pairbp_dot #(
        .TERMS(TERMS), .SUBTRACT(SUBTRACT),
        .A_FORMAT(A_FORMAT), .B_FORMAT(B_FORMAT), .BASE_FORMAT(BASE_FORMAT), .FORMAT(FORMAT)
    ) u_dot (
        .clk_i, .a_i(operands[lane*ITEM_W+:A_W]), .b_i(operands[lane*ITEM_W+A_W+:B_W]),
        .base_i(operands[lane*ITEM_W+A_W+B_W+:BASE_W]), .result_o(results[lane*OUT_W+:OUT_W])
    );
  end
endmodule

`default_nettype wire
