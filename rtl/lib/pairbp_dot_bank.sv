`default_nettype none

// ITEMS held dot products on shared pairbp_dot units, or with LEAN on pairbp_mac units if there is time.
// Latency bank_latency(ITEMS, CLOCKS, TERMS, LEAN).
module pairbp_dot_bank #(
    parameter integer ITEMS `ifndef YOSYS = 0 `endif,  // dot products a vector
    parameter integer CLOCKS = 0,  // clocks a vector
    parameter integer TERMS = 0,  // products in a sum
    parameter integer SUBTRACT = 0,  // 1 for base less the sum, 0 for the sum alone
    parameter integer A_FORMAT = 0,  // of a's I and Q
    parameter integer B_FORMAT = 0,  // of b's I and Q
    parameter integer BASE_FORMAT = pairbp_pkg::exact(2, 0),  // of base's I and Q
    parameter integer FORMAT = 0,  // of the result's I and Q
    parameter integer TAG_W = 1,  // bits of the tag
    parameter integer LEAN = 0,  // 1 time-shares the multipliers where CLOCKS leaves time, which changes the latency
    parameter integer READ = CLOCKS  // clocks for which the results must hold; fewer need fewer registers
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    // [ITEMS]: a[TERMS], b[TERMS] and base, all complex, each in its format
    input wire [ITEMS*pairbp_pkg::dot_item_width(TERMS, A_FORMAT, B_FORMAT, BASE_FORMAT)-1:0] items_i,
    // any data, carried beside the vector
    input wire [TAG_W-1:0] tag_i,
    output logic valid_o,
    // [ITEMS], complex, in FORMAT
    output logic [ITEMS*2*pairbp_pkg::width(FORMAT)-1:0] results_o,
    // tag_i, with its results
    output logic [TAG_W-1:0] tag_o
);
  generate
    if (ITEMS < 1 || CLOCKS < 1 || TERMS < 1 || A_FORMAT == 0 || B_FORMAT == 0 || FORMAT == 0) begin : g_bad
      pairbp_error_unset_or_bad_parameter_of_dot_bank u_error ();
    end
  endgenerate

  localparam integer A_W = TERMS * 2 * pairbp_pkg::width(A_FORMAT), B_W = TERMS * 2 * pairbp_pkg::width(B_FORMAT);
  localparam integer BASE_W = 2 * pairbp_pkg::width(BASE_FORMAT), OUT_W = 2 * pairbp_pkg::width(FORMAT);
  localparam integer ITEM_W = pairbp_pkg::dot_item_width(TERMS, A_FORMAT, B_FORMAT, BASE_FORMAT);
  localparam integer LANES = pairbp_plan_pkg::lanes(ITEMS, CLOCKS);
  genvar lane;

  generate
    if (LEAN != 0 && CLOCKS >= 2 * TERMS) begin : g_time_shared
      pairbp_mac_bank #(
          .ITEMS(ITEMS), .CLOCKS(CLOCKS), .TERMS(TERMS), .SUBTRACT(SUBTRACT), .TAG_W(TAG_W), .READ(READ),
          .A_FORMAT(A_FORMAT), .B_FORMAT(B_FORMAT), .BASE_FORMAT(BASE_FORMAT), .FORMAT(FORMAT)
      ) u_macs (.*);
    end else begin : g_whole
      wire [LANES*ITEM_W-1:0] operands;
      wire [LANES*OUT_W-1:0] results;
      pairbp_fold #(
          .ITEMS(ITEMS), .CLOCKS(CLOCKS), .UNIT(pairbp_plan_pkg::dot_latency(TERMS)),
          .ITEM_W(ITEM_W), .RESULT_W(OUT_W), .TAG_W(TAG_W), .READ(READ)
      ) u_fold (.lanes_o(operands), .lanes_i(results), .*);

      for (lane = 0; lane < LANES; lane++) begin : g_lane
        pairbp_dot #(
            .TERMS(TERMS), .SUBTRACT(SUBTRACT),
            .A_FORMAT(A_FORMAT), .B_FORMAT(B_FORMAT), .BASE_FORMAT(BASE_FORMAT), .FORMAT(FORMAT)
        ) u_dot (
            .clk_i, .a_i(operands[lane*ITEM_W+:A_W]), .b_i(operands[lane*ITEM_W+A_W+:B_W]),
            .base_i(operands[lane*ITEM_W+A_W+B_W+:BASE_W]), .result_o(results[lane*OUT_W+:OUT_W])
        );
      end
    end
  endgenerate
endmodule

`default_nettype wire
