`default_nettype none

// pairbp_receiver_shell under any two sources, any sink and any reset.
//
// queue_books holds the vectors' two ports to a queue's rules. It holds the channel port to the same, where a
// channel leaves a clock after its packet's tlast. What joins the two queues is here.
module receiver_shell_proof #(
    parameter int CHANNEL_W = 2,
    parameter int STATE_W = 2,
    parameter int IN_W = 2,
    parameter int OUT_W = 2,
    parameter int USER_W = 1,
    parameter int CLOCKS = 3,
    parameter int LATENCY = 1,
    parameter int PLACES = 4,
    parameter int CHANNEL_CLOCKS = 5,
    parameter int CHANNEL_LATENCY = 1,
    parameter int CHANNEL_PLACES = 2
) (
    input wire clk,
    input wire rst,
    input wire [CHANNEL_W-1:0] s_axis_channel_tdata,
    input wire s_axis_channel_tvalid,
    input wire [IN_W-1:0] s_axis_tdata,
    input wire s_axis_tvalid,
    input wire s_axis_tlast,
    input wire [USER_W-1:0] s_axis_tuser,
    input wire m_axis_tready,
    input wire [STATE_W-1:0] state_i,
    input wire [OUT_W-1:0] data_i,
    input wire watch_channel,
    input wire watch_vector
);
  wire s_axis_channel_tready, s_axis_tready, m_axis_tvalid, m_axis_tlast, channel_valid_o, valid_o;
  wire [OUT_W-1:0] m_axis_tdata;
  wire [USER_W-1:0] m_axis_tuser;
  wire [CHANNEL_W-1:0] channel_o;
  wire [STATE_W-1:0] state_o;
  wire [IN_W-1:0] data_o;
  wire state_valid_i = channels.sent[1+CHANNEL_LATENCY], valid_i = vectors.sent[2+LATENCY];
  pairbp_receiver_shell #(
      .CHANNEL_W(CHANNEL_W), .STATE_W(STATE_W), .IN_W(IN_W), .OUT_W(OUT_W), .USER_W(USER_W), .CLOCKS(CLOCKS),
      .CHANNEL_CLOCKS(CHANNEL_CLOCKS), .LATENCY(LATENCY), .CHANNEL_LATENCY(CHANNEL_LATENCY)
  ) dut (.*);

  logic started = 1'b0, ended;
  logic [USER_W:0] sideband;  // of the watched vector
  logic paired;  // the vector in the datapath's input belongs to the watched channel's packet
  logic [STATE_W-1:0] its_state;
  logic [IN_W-1:0] its_data;
  always_ff @(posedge clk) begin
    started <= started || rst;
    ended <= vectors.accept && s_axis_tlast && !rst;
    if (vectors.behind == 0) sideband <= {s_axis_tlast, s_axis_tuser};
    if (vectors.sent[1]) {paired, its_state, its_data} <= {channels.is_next, channels.result, vectors.latest[IN_W-1:0]};
  end

  queue_books #(CHANNEL_W, STATE_W, CHANNEL_CLOCKS, CHANNEL_LATENCY, CHANNEL_PLACES) channels (
      .clk, .rst, .started, .watch(watch_channel), .allow(1'b1),
      .s_data(s_axis_channel_tdata), .s_valid(s_axis_channel_tvalid), .s_ready(s_axis_channel_tready),
      .m_data(dut.state), .m_valid(dut.has_channel), .m_ready(ended),
      .fed_valid(channel_valid_o), .fed(channel_o), .returned(state_i),
      .accepted_q(dut.u_channels.accepted_q), .finished_q(dut.u_channels.finished_q), .sent_q(dut.u_channels.sent_q),
      .rest_q(dut.u_channels.rest_q), .at_place(dut.u_channels.u_results.g_array.words[channels.place])
  );
  queue_books #(1 + USER_W + IN_W, 1 + USER_W + OUT_W, CLOCKS, LATENCY + 1, PLACES) vectors (
      .clk, .rst, .started, .watch(watch_vector), .allow(channels.due),
      .s_data({s_axis_tlast, s_axis_tuser, s_axis_tdata}), .s_valid(s_axis_tvalid), .s_ready(s_axis_tready),
      .m_data({m_axis_tlast, m_axis_tuser, m_axis_tdata}), .m_valid(m_axis_tvalid), .m_ready(m_axis_tready),
      .fed_valid(dut.taken), .fed({dut.last, dut.user, dut.data}), .returned({sideband, data_i}),
      .accepted_q(dut.u_vectors.accepted_q), .finished_q(dut.u_vectors.finished_q), .sent_q(dut.u_vectors.sent_q),
      .rest_q(dut.u_vectors.rest_q), .at_place(dut.u_vectors.u_results.g_array.words[vectors.place])
  );

  always_comb begin
    if (!started) starts_with_reset : assume (rst);
    if (started) begin
      if (s_axis_tready) waits_for_its_channel : assert (channels.due && !ended);
      vector_enters_once : assert (valid_o == vectors.sent[2]);
      if (|vectors.sent[CLOCKS+1:2]) begin
        vector_enters_held : assert (data_o == its_data);
        if (paired) has_its_own_channel : assert (state_o == its_state);
      end

      packets_back_to_back : cover (vectors.accept && vectors.sent[CLOCKS] && vectors.latest[IN_W+USER_W] && channels.is_next);
      reset_while_busy : cover (rst && m_axis_tvalid && channels.owed > 1 && vectors.owed > 1);

      if (vectors.sent[1]) lemma_taken : assert (channels.due);
      lemma_ended : assert (ended == (vectors.sent[1] && vectors.latest[IN_W+USER_W]));
      if (vectors.behind == 1) lemma_sideband : assert (sideband == vectors.latest[IN_W+:USER_W+1]);
    end
  end

  // The sidebands wait in a pairbp_line. Where that is a RAM, it holds the vectors from clock 2 to clock READ.
  localparam int WORDS = pairbp_pkg::ceil_div(LATENCY + 1, CLOCKS), BLOCK = WORDS > 1 && WORDS * (1 + USER_W) > 64;
  localparam int READ = BLOCK ? LATENCY : LATENCY + 1;
  if (BLOCK || WORDS > 3) begin : g_ram
    typedef logic [$clog2(WORDS)-1:0] address_t;
    wire address_t write, read, place = write + address_t'(vectors.sent[1]) - address_t'(vectors.behind);
    wire [USER_W:0] at_place;
    wire [LATENCY+1:0] taps;
    if (BLOCK) begin : g_block
      assign write = dut.u_sidebands.g_ram.write_q, read = dut.u_sidebands.g_ram.read_q;
      assign at_place = dut.u_sidebands.g_ram.u_ram.g_array.words[place];
      assign taps = dut.u_sidebands.g_ram.valid;
    end else begin : g_small
      assign write = dut.u_sidebands.g_small.u_delay.g_ram.write_q, read = dut.u_sidebands.g_small.u_delay.g_ram.read_q;
      assign at_place = dut.u_sidebands.g_small.u_delay.g_ram.u_ram.g_array.words[place];
      assign taps = dut.u_sidebands.g_small.u_delay.valid;
    end
    always_comb
      if (started) begin
        lemma_taps : assert (taps == vectors.sent[LATENCY+2:1]);
        lemma_pointers : assert (write - read == address_t'(vectors.recent[READ] - vectors.sent[1]));
        if (vectors.behind > vectors.sent[1] && vectors.behind <= vectors.recent[READ])
          lemma_waiting : assert (at_place == sideband);
        if (vectors.sent[1] && vectors.sent[READ]) no_collision : assert (write != read);
      end
  end
endmodule

`default_nettype wire
