// Sends one vector to a top that is wired to these signals, and prints what comes out, and when.
module one_vector #(
    parameter NAME = "",
    parameter integer IN_W = 8,
    parameter integer OUT_W = 8,
    parameter [IN_W-1:0] GIVEN = 0,
    parameter [OUT_W-1:0] EXPECTED = 0
);
  reg clk = 0, rst = 1, s_axis_tvalid = 0, s_axis_tlast = 1, m_axis_tready = 1;
  reg [IN_W-1:0] s_axis_tdata = GIVEN;
  reg [2:0] s_axis_tuser = 5;
  wire s_axis_tready, m_axis_tvalid, m_axis_tlast;
  wire [OUT_W-1:0] m_axis_tdata;
  wire [2:0] m_axis_tuser;
  integer now = 0, accepted = 0;

  initial repeat (800) #1 clk = !clk;

  always @(posedge clk) begin
    now <= now + 1;
    rst <= 0;
    if (now == 2) s_axis_tvalid <= 1;
    if (s_axis_tvalid && s_axis_tready) begin
      s_axis_tvalid <= 0;
      accepted <= now;
    end
    if (!rst && m_axis_tvalid !== 0)
      $display("%0s: right %b, tlast %b, tuser %0d, latency %0d", NAME, m_axis_tdata === EXPECTED,
               m_axis_tlast, m_axis_tuser, now - accepted);
  end
endmodule
