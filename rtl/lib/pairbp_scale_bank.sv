`default_nettype none

// ITEMS held products on shared pairbp_scale units.
// Latency fold_latency(ITEMS, CLOCKS, SCALE_LATENCY).
module pairbp_scale_bank #(
    parameter integer ITEMS `ifndef YOSYS = 0 `endif,  // products a vector
    parameter integer CLOCKS = 0,  // clocks a vector
    parameter integer NOISE_FLOOR = 14,  // sets the width of a root's exponent
    parameter integer OFFSET = 0,  // a further power of two, of either sign
    parameter integer VALUE_FORMAT = 0,  // of the value; signed
    parameter integer ROOT_FORMAT = pairbp_pkg::ROOT_FORMAT,  // the mantissa of a reciprocal square root
    parameter integer FORMAT = 0,  // of the result
    parameter integer TAG_W = 1,  // bits of the tag
    parameter integer READ = CLOCKS  // clocks for which the results must hold; fewer need fewer registers
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    // [ITEMS]: a value in VALUE_FORMAT, then a root
    input wire [ITEMS*(pairbp_pkg::width(VALUE_FORMAT)+pairbp_pkg::root_width(ROOT_FORMAT, NOISE_FLOOR))-1:0] items_i,
    // any data, carried beside the vector
    input wire [TAG_W-1:0] tag_i,
    output logic valid_o,
    // [ITEMS], in FORMAT
    output logic [ITEMS*pairbp_pkg::width(FORMAT)-1:0] results_o,
    // tag_i, with its results
    output logic [TAG_W-1:0] tag_o
);
  generate
    if (ITEMS < 1 || CLOCKS < 1 || VALUE_FORMAT == 0 || FORMAT == 0) begin : g_bad
      pairbp_error_unset_or_bad_parameter_of_scale_bank u_error ();
    end
  endgenerate

  localparam integer VALUE_W = pairbp_pkg::width(VALUE_FORMAT);
  localparam integer ITEM_W = VALUE_W + pairbp_pkg::root_width(ROOT_FORMAT, NOISE_FLOOR);
  localparam integer OUT_W = pairbp_pkg::width(FORMAT);
  localparam integer LANES = pairbp_plan_pkg::lanes(ITEMS, CLOCKS);
  genvar lane;

  wire [LANES*ITEM_W-1:0] operands;
  wire [LANES*OUT_W-1:0] results;
  pairbp_fold #(
      .ITEMS(ITEMS), .CLOCKS(CLOCKS), .UNIT(pairbp_plan_pkg::SCALE_LATENCY), .ITEM_W(ITEM_W), .RESULT_W(OUT_W),
      .TAG_W(TAG_W), .READ(READ)
  ) u_fold (.lanes_o(operands), .lanes_i(results), .*);

  generate
    for (lane = 0; lane < LANES; lane++) begin : g_lane
      pairbp_scale #(
          .NOISE_FLOOR(NOISE_FLOOR), .OFFSET(OFFSET),
          .VALUE_FORMAT(VALUE_FORMAT), .ROOT_FORMAT(ROOT_FORMAT), .FORMAT(FORMAT)
      ) u_scale (
          .clk_i, .value_i(operands[lane*ITEM_W+:VALUE_W]), .root_i(operands[lane*ITEM_W+VALUE_W+:ITEM_W-VALUE_W]),
          .result_o(results[lane*OUT_W+:OUT_W])
      );
    end
  endgenerate
endmodule

`default_nettype wire
