`default_nettype none

// Plays the kit's first @VECTORS@ vectors from ROM through pairbp_top, and compares each output with the model's.
// It passes once all are right and no more have come. A wrong word, a spare one or a long silence fails it until rst.
module pairbp_self_test (
    input  wire clk,
    input  wire rst,
    output reg  passed,
    output reg  failed
);
  localparam integer VECTORS = @VECTORS@, PATIENCE = @PATIENCE@;

  // Each word has its tlast above it.
  reg [@INPUT_W@:0] inputs[0:VECTORS];
  reg [@OUTPUT_W@:0] outputs[0:VECTORS];
  reg [@INPUT_W@:0] input_word;
  reg [@OUTPUT_W@:0] expected, got;
  reg [@COUNT_W@-1:0] sent, received;
  reg [@TIMER_W@-1:0] silence;
  reg [6:0] dice;
  reg started, comparing;

  wire [@INPUT_W@-1:0] s_axis_tdata = input_word[@INPUT_W@-1:0];
  wire s_axis_tlast = input_word[@INPUT_W@], s_axis_tuser = sent[0];
  wire s_axis_tvalid = started && sent != VECTORS;
  wire s_axis_tready;
  wire [@OUTPUT_W@-1:0] m_axis_tdata;
  wire m_axis_tvalid, m_axis_tlast, m_axis_tuser;
  wire m_axis_tready = started && dice[1:0] != 0;  // it stalls on a quarter of the clocks
  wire receiving = m_axis_tvalid && m_axis_tready;

  wire [@COUNT_W@-1:0] next_sent = rst ? 0 : sent + (s_axis_tvalid && s_axis_tready);
  always @(posedge clk) {sent, input_word} <= {next_sent, inputs[next_sent]};
@IF_SHARES_CHANNEL@

  localparam integer CHANNELS = @CHANNELS@;
  reg [@CHANNEL_W@-1:0] channels[0:CHANNELS];
  reg [@CHANNEL_W@-1:0] @CHANNEL@_tdata;
  reg [@COUNT_W@-1:0] channels_sent;
  wire @CHANNEL@_tvalid = started && channels_sent != CHANNELS;
  wire @CHANNEL@_tready;
@IF_HAS_FRAMES@
  wire @CHANNEL@_tlast = 1'b1;
@END@
  wire [@COUNT_W@-1:0] next_channel = rst ? 0 : channels_sent + (@CHANNEL@_tvalid && @CHANNEL@_tready);
  always @(posedge clk) {channels_sent, @CHANNEL@_tdata} <= {next_channel, channels[next_channel]};
@END@

  pairbp_top u_top (
@CONNECTIONS@
  );

  always @(posedge clk) begin
    {expected, got} <= {outputs[received], m_axis_tlast, m_axis_tdata};
    if (rst) begin
      {started, comparing, passed, failed, received, silence} <= 0;
      dice <= 1;
    end else begin
      {started, comparing, dice} <= {1'b1, receiving, dice[5:0], dice[6] ^ dice[5]};
      if (receiving && received != VECTORS) received <= received + 1;
      if (receiving || silence != PATIENCE) silence <= receiving ? 0 : silence + 1;
      if (comparing && got !== expected) failed <= 1;
      if (receiving && (received == VECTORS || m_axis_tuser !== received[0])) failed <= 1;
      if (silence == PATIENCE && received != VECTORS) failed <= 1;
      passed <= silence == PATIENCE && received == VECTORS && !failed;
    end
  end

  initial begin
@WORDS@
  end
endmodule

`default_nettype wire
