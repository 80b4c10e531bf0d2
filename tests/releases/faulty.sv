// The default 1x2 BPSK detector, with the lowest bit of its output wrong.
module faulty #(
    parameter integer USER_W = 1
) (
    input wire clk,
    input wire rst,
    input wire [95:0] s_axis_tdata,
    input wire s_axis_tvalid,
    output wire s_axis_tready,
    input wire s_axis_tlast,
    input wire [USER_W-1:0] s_axis_tuser,
    output wire [15:0] m_axis_tdata,
    output wire m_axis_tvalid,
    input wire m_axis_tready,
    output wire m_axis_tlast,
    output wire [USER_W-1:0] m_axis_tuser
);
  wire [15:0] right;
  assign m_axis_tdata = right ^ 16'd1;
  pairbp_detector #(
      .RX(1), .TX(2), .BITS(1), .WEIGHT(4), .SERIAL(0), .BEST_ORDER(0), .USER_W(USER_W)
  ) detector (.m_axis_tdata(right), .*);
endmodule
