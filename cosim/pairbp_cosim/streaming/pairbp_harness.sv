`timescale 1ns / 1ps

// Plays in.bin through the design that `PAIRBP_DUT names, at full rate, and writes out.hex.
// With +idle=N, the source rests for N clocks after each word is taken.
// Each word of in.bin has a byte above it, for tlast. With `PAIRBP_CHANNELS, channels.bin feeds the channel port.
// Its words have such a byte too, which drives that port's tlast with `PAIRBP_FRAMES.
// Input words are big-endian bytes, since parsing hex is slow. Output words are text, which shows X and Z.
// It ends by printing the first word's latency, the clocks from the first output to the last, and the clocks from the
// first frame's last channel to the first word.
module pairbp_harness #(
    parameter integer CHANNEL_W = 8,
    parameter integer S_DATA_W = 8,
    parameter integer M_DATA_W = 8,
    parameter integer RESET_CLOCKS = 1,
    parameter integer PATIENCE = 1000  // clocks with no output, after which it gives up
)
`ifdef VERILATOR
(input wire clk);
  // Until the reset, registers hold random values that the design's own assertions would refuse.
  // $assertoff would leave `unique case` on.
  initial $c("Verilated::assertOn(false);");
  always @(posedge clk) $c("Verilated::assertOn(", !rst, ");");
`else
;
  logic clk = 0;
  always #5000 clk = !clk;  // far longer than any delay in a user's sources
`endif

  logic rst = 1, s_axis_tvalid = 0, s_axis_tlast, channel_tvalid = 0;
  logic [CHANNEL_W+7:0] channel_tdata, channel;
  logic [S_DATA_W-1:0] s_axis_tdata;
  logic [S_DATA_W+7:0] word;
  wire [M_DATA_W-1:0] m_axis_tdata;
  wire s_axis_tready, m_axis_tvalid, channel_tready;
  `PAIRBP_DUT dut (
`ifdef PAIRBP_CHANNELS
      .s_axis_channel_tdata(channel_tdata[CHANNEL_W-1:0]), .s_axis_channel_tvalid(channel_tvalid),
      .s_axis_channel_tready(channel_tready),
`endif
`ifdef PAIRBP_FRAMES
      .s_axis_channel_tlast(channel_tdata[CHANNEL_W]),
`endif
      .clk(clk), .rst(rst), .s_axis_tdata(s_axis_tdata), .s_axis_tvalid(s_axis_tvalid),
      .s_axis_tready(s_axis_tready), .s_axis_tlast(s_axis_tlast), .s_axis_tuser(1'b0), .m_axis_tdata(m_axis_tdata),
      .m_axis_tvalid(m_axis_tvalid), .m_axis_tready(1'b1), .m_axis_tlast(), .m_axis_tuser()
  );

  integer source, channels, sink, count, status, offered = 0, received = 0, quiet = 0, idle = 0, rest = 0;
  longint clock = 0, first_channel = -1, first_in = -1, first_out = -1;
  initial begin
    source = $fopen("in.bin", "rb");
    channels = $fopen("channels.bin", "rb");
    sink = $fopen("out.hex", "w");
    status = $value$plusargs("count=%d", count);
    status = $value$plusargs("idle=%d", idle);
  end

  always @(posedge clk) begin
    clock = clock + 1;
    rst <= clock < RESET_CLOCKS;
    quiet = quiet + 1;
    if (!rst) begin
      if (s_axis_tvalid && s_axis_tready && first_in < 0) first_in = clock;
      if (!s_axis_tvalid || s_axis_tready) begin
        rest = s_axis_tvalid ? idle : rest - 1;
        s_axis_tvalid <= offered < count && rest <= 0;
        if (offered < count && rest <= 0) begin
          status = $fread(word, source);
          {s_axis_tlast, s_axis_tdata} <= word[S_DATA_W:0];
          offered = offered + 1;
        end
      end
`ifdef PAIRBP_CHANNELS
      if (channel_tvalid && channel_tready && channel_tdata[CHANNEL_W] && first_channel < 0) first_channel = clock;
      if (!channel_tvalid || channel_tready) begin
        status = $fread(channel, channels);
        channel_tvalid <= status > 0;
        channel_tdata <= channel;
      end
`endif
      if (m_axis_tvalid !== 1'b0) begin
        $fdisplay(sink, "%h", m_axis_tvalid ? m_axis_tdata : ~m_axis_tdata);  // all X if valid is X
        if (received == 0) first_out = clock;
        received = received + 1;
        quiet = 0;
      end
      if (received == count || quiet > PATIENCE) begin
        $fclose(sink);
        $display("latency %0d span %0d wait %0d", first_out - first_in, clock - first_out, first_in - first_channel);
        $finish;
      end
    end
  end
endmodule
