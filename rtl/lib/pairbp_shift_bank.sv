`default_nettype none

// ITEMS held values, each shifted left or else cleared, on shared pairbp_shift units.
// Latency fold_latency(ITEMS, CLOCKS, SHIFT_LATENCY).
module pairbp_shift_bank #(
    parameter integer ITEMS `ifndef YOSYS = 0 `endif,  // values at a time
    parameter integer CLOCKS = 0,  // the least clocks from one set of values to the next
    parameter integer WIDTH = 0,  // bits of a value, with its sign
    parameter integer FRAC = 0,  // its fractional bits
    parameter integer EXPONENT_W = 4,  // bits of a shift
    parameter integer FORMAT = 0,  // of a result
    parameter integer READ = CLOCKS  // clocks for which the results must hold; fewer need fewer registers
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [ITEMS*(1+EXPONENT_W+WIDTH)-1:0] items_i,  // [ITEMS]: a signed value, its shift, then 1 to clear it
    output logic valid_o,
    output logic [ITEMS*pairbp_pkg::width(FORMAT)-1:0] results_o  // [ITEMS], in FORMAT
);
  generate
    if (ITEMS < 1 || CLOCKS < 1 || WIDTH < 1 || EXPONENT_W < 1 || FORMAT < 1) begin : g_bad
      pairbp_error_unset_or_bad_parameter_of_shift_bank u_error ();
    end
  endgenerate

  localparam integer ITEM_W = 1 + EXPONENT_W + WIDTH, OUT_W = pairbp_pkg::width(FORMAT);
  localparam integer LANES = pairbp_plan_pkg::lanes(ITEMS, CLOCKS);
  genvar lane;

  wire [LANES*ITEM_W-1:0] operands;
  wire [LANES*OUT_W-1:0] results;
  wire unused_tag;
  pairbp_fold #(
      .ITEMS(ITEMS), .CLOCKS(CLOCKS), .UNIT(pairbp_plan_pkg::SHIFT_LATENCY), .ITEM_W(ITEM_W), .RESULT_W(OUT_W),
      .READ(READ)
  ) u_fold (.tag_i(1'b0), .lanes_o(operands), .lanes_i(results), .tag_o(unused_tag), .*);

  generate
    for (lane = 0; lane < LANES; lane++) begin : g_lane
      wire clear;
      wire [EXPONENT_W-1:0] exponent;
      wire [WIDTH-1:0] value;
      assign {clear, exponent, value} = operands[lane*ITEM_W+:ITEM_W];
      pairbp_shift #(.WIDTH(WIDTH), .FRAC(FRAC), .EXPONENT_W(EXPONENT_W), .FORMAT(FORMAT)) u_shift (
          .clk_i, .value_i(clear ? WIDTH'(0) : value), .exponent_i(exponent), .result_o(results[lane*OUT_W+:OUT_W])
      );
    end
  endgenerate
endmodule

`default_nettype wire
