`default_nettype none

// COUNT held gaps times their gain, as LLRs that are symmetric about zero.
// Latency fold_latency(COUNT, CLOCKS, SCALE_LATENCY).
module pairbp_llr_gain #(
    parameter integer COUNT = 32,  // LLRs a vector
    parameter integer CLOCKS = 8,  // the least clocks a vector
    parameter integer READ = CLOCKS,  // clocks for which the results must hold; fewer need fewer registers
    parameter integer GAP_FORMAT = pairbp_uplink_pkg::GAP_FORMAT,  // an LLR before its gain
    parameter integer LLR_FORMAT = pairbp_pkg::RECEIVER_LLR_FORMAT  // the output, and a receiver's priors
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [COUNT*pairbp_pkg::width(GAP_FORMAT)-1:0] gap_i,  // [COUNT], in GAP_FORMAT
    input wire [15:0] gain_i,  // in GAIN_FORMAT
    output logic valid_o,
    output logic [COUNT*pairbp_pkg::width(LLR_FORMAT)-1:0] llr_o  // [COUNT], in LLR_FORMAT
);
  localparam integer GAP_W = pairbp_pkg::width(GAP_FORMAT), ITEM_W = GAP_W + 17, SYMMETRIC = 2;
  localparam integer FORMAT = pairbp_pkg::format(
      1, pairbp_pkg::width(LLR_FORMAT), pairbp_pkg::frac(LLR_FORMAT), pairbp_pkg::rounding(LLR_FORMAT), SYMMETRIC);
  genvar n;

  wire unused_tag;
  wire [COUNT*ITEM_W-1:0] items;
  pairbp_scale_bank #(
      .ITEMS(COUNT), .CLOCKS(CLOCKS), .READ(READ), .NOISE_FLOOR(2), .VALUE_FORMAT(GAP_FORMAT),
      .ROOT_FORMAT(pairbp_uplink_pkg::GAIN_FORMAT), .FORMAT(FORMAT)
  ) u_products (.items_i(items), .tag_i(1'b0), .results_o(llr_o), .tag_o(unused_tag), .*);

  generate
    for (n = 0; n < COUNT; n++) begin : g_llr
      assign items[n*ITEM_W+:ITEM_W] = {1'b0, gain_i, gap_i[n*GAP_W+:GAP_W]};
    end
  endgenerate
endmodule

`default_nettype wire
