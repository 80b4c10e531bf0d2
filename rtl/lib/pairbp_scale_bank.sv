`default_nettype none

// ITEMS held products on shared pairbp_scale units. From the LSB, an item is a value and a root.
// Latency fold_latency(ITEMS, CLOCKS, SCALE_LATENCY).
module pairbp_scale_bank #(
    parameter integer ITEMS = 3,
    parameter integer CLOCKS = 2,
    parameter integer NOISE_FLOOR = 14,
    parameter integer OFFSET = 0,
    parameter integer VALUE_FORMAT = pairbp_pkg::GRAM_FORMAT,
    parameter integer ROOT_FORMAT = pairbp_pkg::ROOT_FORMAT,
    parameter integer FORMAT = pairbp_pkg::FACTOR_FORMAT,
    parameter integer TAG_W = 1,
    localparam integer VALUE_W = pairbp_pkg::width(VALUE_FORMAT),
    localparam integer ITEM_W = VALUE_W + pairbp_pkg::root_width(ROOT_FORMAT, NOISE_FLOOR),
    localparam integer OUT_W = pairbp_pkg::width(FORMAT)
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
      .ITEMS(ITEMS), .CLOCKS(CLOCKS), .UNIT(pairbp_plan_pkg::SCALE_LATENCY), .ITEM_W(ITEM_W), .RESULT_W(OUT_W),
      .TAG_W(TAG_W)
  ) u_fold (.lanes_o(operands), .lanes_i(results), .*);

  for (genvar lane = 0; lane < LANES; lane++) begin : g_lane
    pairbp_scale #(
        .NOISE_FLOOR(NOISE_FLOOR), .OFFSET(OFFSET),
        .VALUE_FORMAT(VALUE_FORMAT), .ROOT_FORMAT(ROOT_FORMAT), .FORMAT(FORMAT)
    ) u_scale (
        .clk_i, .value_i(operands[lane*ITEM_W+:VALUE_W]), .root_i(operands[lane*ITEM_W+VALUE_W+:ITEM_W-VALUE_W]),
        .result_o(results[lane*OUT_W+:OUT_W])
    );
  end
endmodule

`default_nettype wire
