`timescale 1ns / 1ps

// A self-checking bench for one design. It ends with PASS, or with $fatal at the first fault.
//
//   +dir=PATH        the exported folder, if the simulator runs elsewhere
//   +dump=FILE       write the output word of each vector, for `pairbp check`
//   +vcd=FILE        write waveforms
//   +seed=N          of the pauses, the sidebands and the junk
//   +resets=N        the phases at which to reset a full pipeline; by default all, up to 256.
//                    0 also skips the resets that meet each handshake.
//   +reset_clocks=N  the shortest reset that the module needs; by default 1
//   +patience=N      the clocks to wait for a transfer
//   +ports_only      check pairbp_top as another module: at its ports, with any latency and rate
//   +no_tlast        the module does not carry tlast; likewise +no_tuser
//
// Define PAIRBP_DUT as the name of another module with the same ports, to test that in place of pairbp_top.
// It may have any latency and rate. For other ports, see pairbp_adapter.v. List your files after this one.
module pairbp_tb;
  localparam integer VECTORS = @VECTORS@, LATENCY = @LATENCY@, CLOCKS = @CLOCKS@;
  localparam integer S_DATA_W = @S_DATA_W@, M_DATA_W = @M_DATA_W@, USER_W = 1;
@IF_SHARES_CHANNEL@
  localparam integer PACKETS = @PACKETS@, CHANNEL_LATENCY = @CHANNEL_LATENCY@, CHANNEL_CLOCKS = @CHANNEL_CLOCKS@;
  localparam integer CHANNEL_W = @CHANNEL_W@, LONG_PACKET = 260, KEPT = 1 << 15;
@END@
  localparam integer DEEPEST_QUEUE = 4096, LONG_RESET = 16, NEVER = 0, ALWAYS = 1;
  localparam integer VECTOR = 0, OUTPUT = 1, LAST = 2, CHANNEL = 3;  // the kinds of transfer
  localparam integer EMPTY = 0, IN_USE = 1, FULL = 2, MOST_IN_A_TRIAL = 256;  // the states of a queue

  // Ports are read on `probe`, just before `clk` rises, and driven when it falls. The sequence moves on when
  // it rises. So nothing races, and the module may have delays of up to half a clock.
  reg probe = 0, clk = 0, rst = 1;
  always begin
    #49 probe = 1;
    #1 clk = 1;
    #50 {probe, clk} = 0;
  end

  // What the sequence asks for. A pace of N is one clock in N, at random.
  reg resetting = 1, wait_for_valid = 0, with_an_output = 0;
  integer limit = 0, in_pace = ALWAYS, out_pace = ALWAYS;
@IF_SHARES_CHANNEL@
  integer channel_pace = NEVER, packet_pace = ALWAYS;  // the second is that of tlast
  integer lead = DEEPEST_QUEUE;  // the most channels that are sent for packets that have not ended
@END@
  reg [8*128-1:0] test = "power-up";
  integer seed, resets, reset_clocks, patience, dump;
  reg [1:0] carried;
  reg timed;

  // Words are numbered through the whole run. A word's number gives its vector and its sidebands.
  wire signed [31:0] sent, received;
  integer clock = 0;
  wire given;

  function [31:0] noise(input [31:0] number, input [31:0] purpose);
    begin
      noise = (number + 32'h9e3779b9 * (8 * seed + purpose)) * 32'h2c1b3c6d;
      noise = (noise ^ (noise >> 15)) * 32'h297a2d39;
      noise = noise ^ (noise >> 15);
    end
  endfunction

  // Once in order, then at random: no depth of queue can put a word over its own copy every time.
  function [31:0] vector_of(input [31:0] number);
@IF_SHARES_CHANNEL@
    vector_of = u_packets.vectors[number%KEPT];
@ELSE@
    vector_of = number < VECTORS ? number : noise(number, 0) % VECTORS;
@END@
  endfunction

  function [1:0] sidebands_of(input [31:0] number);
    reg [31:0] bits;
    begin
      bits = noise(number, 1);
@IF_SHARES_CHANNEL@
      bits[1] = u_packets.lasts[number%KEPT];
@END@
      sidebands_of = bits[1:0];
    end
  endfunction

  function now(input integer pace, input [31:0] purpose);
    if (pace <= ALWAYS) now = pace == ALWAYS;
    else now = noise(clock, purpose) % pace == 0;
  endfunction

@WIRES@
  pairbp_tb_source #(.FILE("detector.in.hex"), .WIDTH(S_DATA_W), .VECTORS(VECTORS)) u_source (
      .probe(probe), .clk(clk), .rst(rst), .sent(sent), .given(given),
      .tdata(s_axis_tdata), .tvalid(s_axis_tvalid), .tready(s_axis_tready), .tlast(s_axis_tlast),
      .tuser(s_axis_tuser)
  );
  pairbp_tb_sink #(.WIDTH(M_DATA_W), .VECTORS(VECTORS)) u_sink (
      .probe(probe), .clk(clk), .rst(rst), .owed(sent + {31'd0, given}), .received(received),
      .tdata(m_axis_tdata), .tvalid(m_axis_tvalid), .tready(m_axis_tready), .tlast(m_axis_tlast),
      .tuser(m_axis_tuser)
  );
@IF_SHARES_CHANNEL@
  wire signed [31:0] packet, channels_sent;
  wire channel_given;
  pairbp_tb_packets #(.WIDTH(CHANNEL_W), .VECTORS(VECTORS), .PACKETS(PACKETS), .KEPT(KEPT)) u_packets (
      .probe(probe), .clk(clk), .rst(rst), .ends(given && s_axis_tlast), .packet(packet), .sent(channels_sent),
      .given(channel_given),
      .tdata(s_axis_channel_tdata), .tvalid(s_axis_channel_tvalid), .tready(s_axis_channel_tready)
  );
@END@
@IF_HAS_FRAMES@

@TOP_WIRES@  wire top_rst;
  pairbp_tb_frames #(
      .CHANNEL_W(CHANNEL_W), .S_DATA_W(S_DATA_W), .M_DATA_W(M_DATA_W), .CHANNELS(@FRAMES_CHANNEL@), .VECTORS(@FRAMES_IN@)
  ) u_frames (
      .probe(probe), .clk(clk), .rst(top_rst),
      .s_axis_channel_tdata(top_s_axis_channel_tdata), .s_axis_channel_tvalid(top_s_axis_channel_tvalid),
      .s_axis_channel_tready(top_s_axis_channel_tready), .s_axis_channel_tlast(top_s_axis_channel_tlast),
      .s_axis_tdata(top_s_axis_tdata), .s_axis_tvalid(top_s_axis_tvalid), .s_axis_tready(top_s_axis_tready),
      .s_axis_tlast(top_s_axis_tlast),
      .m_axis_tdata(top_m_axis_tdata), .m_axis_tvalid(top_m_axis_tvalid), .m_axis_tready(top_m_axis_tready)
  );
  assign {s_axis_channel_tready, s_axis_channel_tlast} = {top_s_axis_channel_tready, 1'b1};
  assign {s_axis_tready, top_s_axis_tuser} = {top_s_axis_tready, s_axis_tuser && !u_frames.playing};
  assign {m_axis_tdata, m_axis_tlast, m_axis_tuser} = {top_m_axis_tdata, top_m_axis_tlast, top_m_axis_tuser};
  assign m_axis_tvalid = top_m_axis_tvalid && !u_frames.playing;
@END@

`ifdef PAIRBP_DUT
  localparam IS_OURS = 0;
`else
  localparam IS_OURS = 1;
  `define PAIRBP_DUT pairbp_top
@STAGES@`endif

  `PAIRBP_DUT top (
@CONNECTIONS@
  );

  pairbp_tb_report u_report (.clk(clk));

  // A moment after the ports are driven, so that the sequence can aim a reset at a transfer on this very clock.
  always @(negedge clk) #0.2 rst <= resetting;

  // `still` counts the clocks since a transfer, and `late` those for which the module has owed one.
  wire taken = m_axis_tvalid && m_axis_tready;
@IF_SHARES_CHANNEL@
  wire [3:0] transfers = {channel_given, given && s_axis_tlast, taken, given && !s_axis_tlast};
  integer last_channel = 0;
@ELSE@
  wire [3:0] transfers = {2'b0, taken, given};
@END@
  reg [3:0] transferred = 0;
  reg took, waiting, begun = 0;
  integer still = 0, late = 0, first = 0, first_given = 0, last_given = 0, last_taken = 0, latency = 0, period = 1;
  always @(posedge probe) begin
    {took, waiting} = {given, !s_axis_tvalid && received == sent};
@IF_SHARES_CHANNEL@
    if (channel_given) {took, last_channel} = {1'b1, clock};
    if (!rst && channels_sent <= u_packets.oldest(received)) begin
      if (!s_axis_channel_tvalid) waiting = 1;
      if (m_axis_tvalid && received != sent && !channel_given) fail("an output before its channel");
    end
@END@
    if (given) last_given = clock;
    transferred <= transfers;
    clock <= clock + 1;
    still <= rst || took || taken ? 0 : still + 1;
    late  <= rst || took || m_axis_tvalid || waiting ? 0 : late + 1;
    if (late > patience) begin
      if (!m_axis_tready) fail("no output while tready is low: tvalid must not wait for tready");
      else if (received != sent) fail("no output for an input that was taken");
      else fail("the input is never taken");
    end
    if (rst) begun = 0;
    else if (test == "full rate") begin
      if (took && !begun) {begun, first, first_given} = {1'b1, sent, clock};
      if (taken && received == first) latency = clock - first_given;
      else if (taken && clock - last_taken > period) period = clock - last_taken;
      if (taken) last_taken = clock;
@IF_SHARES_CHANNEL@
@ELSE@
      if (timed && given && clock != first_given + sent * CLOCKS) fail("an input is off the stated rate");
      if (timed && taken) check_latency(first_given + received * CLOCKS);
@END@
    end
  end

  task fail(input [8*100-1:0] fault);
    u_report.keep(fault);
  endtask

  // An output with no input has no latency.
  task check_latency(input integer given_at);
    if (received != sent && clock - given_at != LATENCY) u_report.latency_changed("latency", LATENCY, clock - given_at);
  endtask

  function integer pace_of(input integer kind);
    pace_of = kind < 2 ? 1 + kind : 3 * period;
  endfunction

  task stream(input integer words, input integer source_pace, input integer sink_pace);
    {limit, in_pace, out_pace} = {sent + words, source_pace, sink_pace};
  endtask

  task receive(input integer words);
    integer goal;
    begin
      goal = received + words;
      while (received < goal) @(posedge clk);
    end
  endtask

  // Long enough for all that is in flight to come to rest.
  task settle;
    begin
      @(posedge clk);
      while (still < latency + 2 * period + 64) @(posedge clk);
    end
  endtask

  task drain;
    while (sent < limit || s_axis_tvalid || received != sent) @(posedge clk);
  endtask

  task fill;
    begin
      stream(DEEPEST_QUEUE, ALWAYS, NEVER);
      settle;
      while (!m_axis_tvalid) settle;
    end
  endtask

  task reset(input integer clocks);
    begin
      resetting = 1;
      repeat (clocks) @(posedge clk);
      resetting = 0;
    end
  endtask

  // From one reset to the next, which comes `delay` clocks after a transfer. What outlives a reset comes out
  // ahead of the next words, or spoils them, so a trial first waits for an output.
  task reset_at(input integer transfer, input integer delay, input integer outputs, input integer channels);
    integer start, clocks;
    reg met;
    begin
      start = sent;
      // An output that is to leave an empty queue waits there until the rest is ready.
      stream(outputs == EMPTY ? 1 : 2, ALWAYS, outputs == EMPTY && transfer != OUTPUT ? ALWAYS : NEVER);
@IF_SHARES_CHANNEL@
      lead = channels == FULL ? MOST_IN_A_TRIAL : 2 + channels;
@END@
      while (sent < limit && !u_sink.stalled) @(posedge clk);
@IF_SHARES_CHANNEL@
      lead = lead - 1;  // the first packet has ended
@END@
      if (outputs == FULL) stream(MOST_IN_A_TRIAL, ALWAYS, NEVER);
      while (received == start && !u_sink.stalled) @(posedge clk);
      if (outputs == IN_USE) repeat (period) @(posedge clk);  // for the second output
      while (outputs == FULL && clock - last_given <= period + 2) @(posedge clk);
@IF_SHARES_CHANNEL@
      while (clock - last_channel <= (channels == FULL ? period : CHANNEL_LATENCY) + 2) @(posedge clk);
      if (transfer == CHANNEL) lead = lead + 1;
@END@

      // A full queue must first lose a word, so outputs leave one by one, and packets are short.
      met   = 0;
      limit = sent;
      for (clocks = transfer == OUTPUT ? 0 : 1; !met; clocks = clocks + 1) begin
        if (sent >= limit) limit = sent + 3;
        out_pace = outputs == EMPTY || clocks % (period + 4) == 0 ? ALWAYS : NEVER;
        @(negedge clk) #0.1 met = delay == 0 && transfers[transfer];
        if (!met) @(posedge clk) met = transferred[transfer];
      end
      out_pace = outputs == EMPTY || with_an_output ? ALWAYS : NEVER;
      if (delay > 1) repeat (delay - 1) @(posedge clk);
      reset(reset_clocks);
      $sformat(test, "after a reset %0d clock(s) after %0s, with the queue of outputs %0s", delay,
               transfer_name(transfer), state_name(outputs));
@IF_SHARES_CHANNEL@
      $sformat(test, "%0s and that of channels %0s", test, state_name(channels));
@END@
    end
  endtask

  function [8*16-1:0] transfer_name(input integer transfer);
    case (transfer)
      VECTOR:  transfer_name = "a vector";
      OUTPUT:  transfer_name = "an output";
      LAST:    transfer_name = "tlast";
      default: transfer_name = "a channel";
    endcase
  endfunction

  function [8*8-1:0] state_name(input integer state);
    case (state)
      EMPTY:   state_name = "empty";
      IN_USE:  state_name = "in use";
      default: state_name = "full";
    endcase
  endfunction

  reg [8*1024-1:0] path;
  integer k;
  initial begin
    timed = IS_OURS && $test$plusargs("ports_only") == 0;
    if (!$value$plusargs("seed=%d", seed)) seed = 0;
    if (!$value$plusargs("reset_clocks=%d", reset_clocks)) reset_clocks = 1;
    if (!$value$plusargs("patience=%d", patience)) patience = timed ? @PATIENCE@ : @UNTIMED_PATIENCE@;
    if (!$value$plusargs("resets=%d", resets)) resets = -1;
    if (^{seed, reset_clocks, patience, resets} === 1'bx || reset_clocks < 1 || patience < 1)
      $fatal(1, "FAIL: an option is not a whole number, or +reset_clocks or +patience is under 1");
    carried = {$test$plusargs("no_tlast") == 0, $test$plusargs("no_tuser") == 0};
    dump = 0;
    if ($value$plusargs("dump=%s", path)) begin
      dump = $fopen($sformatf("%0s", path), "w");
      if (dump == 0) $fatal(1, "FAIL: cannot write %0s", path);
    end
    if ($value$plusargs("vcd=%s", path)) begin
      $dumpfile($sformatf("%0s", path));
      $dumpvars(0, pairbp_tb);
    end

    // Until the first reset is over, a `unique case` may see any value.
`ifdef VERILATOR
    $c("Verilated::assertOn(false);");
`endif
    reset(reset_clocks);
    @(posedge probe);
`ifdef VERILATOR
    $c("Verilated::assertOn(true);");
`endif
    @(posedge clk);

    test = "full rate";
@IF_SHARES_CHANNEL@
    u_packets.find_packets;
    channel_pace = ALWAYS;
@END@
    stream(VECTORS < 8 ? 8 : VECTORS, ALWAYS, ALWAYS);
    drain;
    settle;
@IF_SHARES_CHANNEL@
    reset(reset_clocks);  // and again with a channel to each vector, as in the resets below
    stream(8, ALWAYS, ALWAYS);
    drain;

    test = "backlog of channels";
    settle;
    repeat (256) @(posedge clk);
    stream(channels_sent - packet + 4, ALWAYS, ALWAYS);
    drain;

    test = "a long packet";
    packet_pace = NEVER;
    stream(LONG_PACKET, ALWAYS, ALWAYS);
    drain;

    test = "reset in mid-packet";
    stream(LONG_PACKET, ALWAYS, ALWAYS);
    while (sent < limit - LONG_PACKET + 3) @(posedge clk);
    channel_pace = NEVER;
    reset(reset_clocks);

    // After that reset, and then after a whole packet.
    test = "vectors before their channel";
    lead = 1;
    repeat (2) begin
      stream(3, ALWAYS, ALWAYS);
      repeat (latency + 2 * period + 64) @(posedge clk);
      channel_pace = ALWAYS;
      k = channels_sent;
      while (channels_sent == k) @(posedge clk);
      channel_pace = NEVER;
      drain;
    end

    test = "channels that come late";
    {channel_pace, packet_pace} = {ALWAYS, 32'd2};
    for (lead = 1; lead <= 2; lead = lead + 1) begin
      stream(6, ALWAYS, ALWAYS);
      drain;
    end
    lead = DEEPEST_QUEUE;
@END@

    test = "reset with an output waiting";
    stream(1, ALWAYS, NEVER);
    while (!m_axis_tvalid) settle;
    reset(reset_clocks);
    settle;

    test = "reset with every queue full";
    fill;
    reset(reset_clocks);

    // At full rate the pipeline repeats itself every `period` clocks, so these resets meet every valid bit.
    // What outlives one of them comes out ahead of the next words.
    test = "reset in mid-stream";
@IF_SHARES_CHANNEL@
    packet_pace = ALWAYS;
@END@
    if (resets < 0) resets = period < 256 ? period : 256;
    for (k = 0; k <= resets; k = k + 1) begin
      stream(DEEPEST_QUEUE, ALWAYS, ALWAYS);
      receive(2);
      repeat (resets < period ? k * period / (resets + 1) : k) @(posedge clk);
      reset(k < resets ? reset_clocks : reset_clocks + 4);
    end

    test = "backlog";
@IF_SHARES_CHANNEL@
    packet_pace = 3;
@END@
    fill;
    repeat (256) @(posedge clk);
    for (k = 1; k <= 4; k = k + 1) begin
      out_pace = ALWAYS;
      receive(k);
      fill;
    end
    stream(DEEPEST_QUEUE, ALWAYS, 2 * period);
    receive(16);
    stream(4, ALWAYS, ALWAYS);
    drain;

    test = "pauses";
    for (k = 0; k < 9; k = k + 1) begin
@IF_SHARES_CHANNEL@
      channel_pace = pace_of((k + k / 3) % 3);
      packet_pace  = 1 + k % 4;
@END@
      stream(4 + 64 / period, pace_of(k % 3), pace_of(k / 3));
      while (sent < limit) @(posedge clk);
    end

    test = "a sink that waits for tvalid";
    wait_for_valid = 1;
    stream(4, 2 * period, ALWAYS);
    drain;
    settle;
    wait_for_valid = 0;

    // Each kind of transfer, at each of three delays, meets each state of each queue.
    test = "reset at rest";
    reset(reset_clocks);
@IF_SHARES_CHANNEL@
    {channel_pace, packet_pace} = {ALWAYS, NEVER};
    for (k = 0; k < 4 * 9 && resets > 0; k = k + 1) reset_at(k / 9, k / 3 % 3, k % 3, (k + k / 3 + (seed & 255)) % 3);
@ELSE@
    for (k = 0; k < 2 * 9 && resets > 0; k = k + 1) reset_at(k / 9, k / 3 % 3, k % 3, EMPTY);
@END@
    with_an_output = 1;  // on the reset's own clock, so that two handshakes meet it
    if (resets > 0) reset_at(VECTOR, 1, IN_USE, EMPTY);
    with_an_output = 0;

    // Long resets that find each tready high, and then low. That of pairbp_top is checked after every reset.
    reset_clocks = reset_clocks + LONG_RESET;
    for (k = 0; k < 2 && resets > 0 && !timed; k = k + 1) begin
      reset_at(VECTOR, k, IN_USE + k, EMPTY);
@IF_SHARES_CHANNEL@
      reset_at(CHANNEL, k, IN_USE, IN_USE + k);
@END@
    end
    stream(2, ALWAYS, ALWAYS);
    drain;
    settle;

@IF_HAS_FRAMES@
    test = "frames, with the channels ahead";
    {resetting, channel_pace} = {1'b1, NEVER};
    repeat (reset_clocks + 2) @(posedge clk);
    u_frames.play(ALWAYS, CLOCKS);
    test = "frames, with the vectors ahead";
    if (resets > 0) u_frames.play(CHANNEL_CLOCKS / 4 + 2, ALWAYS);

@END@
    while (u_report.fault != 0) @(posedge clk);  // for its verdict
    if (dump != 0) $fclose(dump);
    $display("PASS: %0d vectors", VECTORS);
    $finish;
  end
endmodule
