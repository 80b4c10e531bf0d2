`default_nettype none

// pairbp_detector for the design in design.toml, as `pairbp export` wrote it.
// Latency 190 clocks, and a vector every 16. See manifest.json.
module pairbp_top #(
    parameter integer USER_W = 1
) (
    input wire clk,
    input wire rst,
    input wire [175:0] s_axis_tdata,
    input wire s_axis_tvalid,
    output wire s_axis_tready,
    input wire s_axis_tlast,
    input wire [USER_W-1:0] s_axis_tuser,
    output wire [31:0] m_axis_tdata,
    output wire m_axis_tvalid,
    input wire m_axis_tready,
    output wire m_axis_tlast,
    output wire [USER_W-1:0] m_axis_tuser
);
  pairbp_detector #(
      .RX(2),
      .TX(2),
      .BITS(2),
      .BP(3),
      .ITERATIONS(1),
      .ANCHORED(1),
      .WEIGHT(4),
      .LLR_SCALE(16),
      .SERIAL(0),
      .BEST_ORDER(0),
      .HEADROOM(2),
      .NOISE_FLOOR(14),
      .CLOCKS(16),
      .H_FORMAT(1101211),
      .Y_FORMAT(1101411),
      .NOISE_VAR_FORMAT(102018),
      .GRAM_FORMAT(1101817),
      .ROOT_FORMAT(101716),
      .FACTOR_FORMAT(1101817),
      .VARIANCE_FORMAT(3030),
      .CORRELATION_FORMAT(1101817),
      .NODE_FORMAT(1101809),
      .RESIDUAL_FORMAT(1918),
      .SCORE_FORMAT(905),
      .COEFFICIENT_FORMAT(1101505),
      .ERROR_FORMAT(1100603),
      .COST_FORMAT(100602),
      .LLR_FORMAT(1100803),
      .USER_W(USER_W)
  ) dut (.*);
endmodule

`default_nettype wire
