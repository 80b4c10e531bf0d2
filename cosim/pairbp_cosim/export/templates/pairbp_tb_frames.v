// An uplink's frames. It stands between pairbp_tb and the module under test.
//
// Until `play` is called it passes all signals through, and gives every frame the number 0 and one channel. The module
// must then behave as a receiver does. `play` sends vectors/frames.*.hex: frames of several channels, and broken framing.
module pairbp_tb_frames #(
    parameter integer CHANNEL_W = 16,
    parameter integer S_DATA_W = 16,
    parameter integer M_DATA_W = 8,
    parameter integer CHANNELS = 1,
    parameter integer VECTORS = 1
) (
    input wire probe,
    input wire clk,
    output wire rst,
    output wire [CHANNEL_W-1:0] s_axis_channel_tdata,
    output wire s_axis_channel_tvalid,
    input wire s_axis_channel_tready,
    output wire s_axis_channel_tlast,
    output wire [S_DATA_W-1:0] s_axis_tdata,
    output wire s_axis_tvalid,
    input wire s_axis_tready,
    output wire s_axis_tlast,
    input wire [M_DATA_W-1:0] m_axis_tdata,
    input wire m_axis_tvalid,
    output wire m_axis_tready
);
  // Each word of the two inputs has its tlast above it.
  pairbp_tb_words #(.FILE("frames.channel.hex"), .WIDTH(CHANNEL_W + 1), .VECTORS(CHANNELS)) u_channels ();
  pairbp_tb_words #(.FILE("frames.in.hex"), .WIDTH(S_DATA_W + 1), .VECTORS(VECTORS)) u_vectors ();
  pairbp_tb_expected #(.STAGE("frames"), .WIDTH(M_DATA_W), .VECTORS(VECTORS)) u_expected (.probe(probe), .data(m_axis_tdata));

  reg playing = 0, resetting = 1, in_reset = 1, channel_valid = 0, vector_valid = 0, ready = 0;
  reg channel_taken = 0, vector_taken = 0;
  reg [CHANNEL_W:0] channel = 0;
  reg [S_DATA_W:0] vector = 0;
  integer channel_pace = 0, vector_pace = 0, channels = 0, vectors = 0, outputs = 0, quiet = 0;

  assign rst = playing ? in_reset : pairbp_tb.rst;
  assign {s_axis_channel_tvalid, s_axis_channel_tlast, s_axis_channel_tdata} = playing ? {channel_valid, channel} :
      {pairbp_tb.s_axis_channel_tvalid, 1'b1, 8'd0, pairbp_tb.s_axis_channel_tdata[CHANNEL_W-9:0]};
  assign {s_axis_tvalid, s_axis_tlast, s_axis_tdata} = playing ? {vector_valid, vector} :
      {pairbp_tb.s_axis_tvalid, pairbp_tb.s_axis_tlast, 8'd0, pairbp_tb.s_axis_tdata[S_DATA_W-9:0]};
  assign m_axis_tready = playing ? ready : pairbp_tb.m_axis_tready;

  always @(negedge clk) begin
    in_reset <= resetting;
    ready <= pairbp_tb.now(vector_pace, 4);
    if (channel_taken || !channel_valid || in_reset) begin
      channel_valid <= !in_reset && channels < CHANNELS && pairbp_tb.now(channel_pace, 7);
      channel <= u_channels.words[channels%CHANNELS];
    end
    if (vector_taken || !vector_valid || in_reset) begin
      vector_valid <= !in_reset && vectors < VECTORS && pairbp_tb.now(vector_pace, 2);
      vector <= u_vectors.words[vectors%VECTORS];
    end
  end

  always @(posedge probe) begin
    channel_taken = playing && channel_valid && s_axis_channel_tready;
    vector_taken = playing && vector_valid && s_axis_tready;
    if (in_reset || !playing) {channels, vectors, outputs, quiet} = 0;
    else begin
      channels = channels + {31'd0, channel_taken};
      vectors = vectors + {31'd0, vector_taken};
      quiet = channel_taken || vector_taken || m_axis_tvalid ? 0 : quiet + 1;
      if (quiet > pairbp_tb.patience) pairbp_tb.fail("no transfer on any port");
      if (m_axis_tvalid !== 1'b0 && outputs == vectors) pairbp_tb.fail("an output with no input");
      else if (m_axis_tvalid !== 1'b0 && ready) begin
        u_expected.compare(outputs);
        outputs = outputs + 1;
      end
    end
  end

  // pairbp_tb stays in reset meanwhile. A pace of N is one clock in N, at random.
  task play(input integer of_channels, input integer of_vectors);
    begin
      {playing, channel_pace, vector_pace} = {1'b1, of_channels, of_vectors};
      repeat (pairbp_tb.reset_clocks + 1) @(posedge clk);
      resetting = 0;
      while (outputs < VECTORS) @(posedge clk);
      resetting = 1;
      repeat (pairbp_tb.reset_clocks + 2) @(posedge clk);
      playing = 0;
    end
  endtask
endmodule
