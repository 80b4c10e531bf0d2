`timescale 1ns / 1ps

// A self-checking bench for one design. It ends with PASS, or with $fatal at the first fault.
//
//   +dir=PATH        the exported folder, if the simulator runs elsewhere
//   +dump=FILE       write the output word of each vector, for `pairbp check`
//   +vcd=FILE        write waveforms
//   +seed=N          of the pauses, the sidebands and the junk
//   +resets=N        the phases at which to reset a full pipeline; by default all, up to 256
//   +reset_clocks=N  the shortest reset that the module needs; by default 1
//   +patience=N      the clocks to wait for a transfer
//   +no_tlast        the module does not carry tlast; likewise +no_tuser
//
// Define PAIRBP_DUT as the name of another module with the same ports, to test that in place of pairbp_top.
// It may have any latency and rate. For other ports, see pairbp_adapter.v. List your files after this one.
module pairbp_tb;
  localparam integer VECTORS = @VECTORS@, LATENCY = @LATENCY@, CLOCKS = @CLOCKS@;
  localparam integer S_DATA_W = @S_DATA_W@, M_DATA_W = @M_DATA_W@, USER_W = 1;
  localparam integer DEEPEST_QUEUE = 4096, NEVER = 0, ALWAYS = 1;

  // Ports are read on `probe`, just before `clk` rises, and driven when it falls. The sequence moves on when
  // it rises. So nothing races, and the module may have delays of up to half a clock.
  reg probe = 0, clk = 0, rst = 1;
  always begin
    #49 probe = 1;
    #1 clk = 1;
    #50 {probe, clk} = 0;
  end

  // What the sequence asks for. A pace of N is one clock in N, at random.
  reg resetting = 1, wait_for_valid = 0;
  integer limit = 0, in_pace = ALWAYS, out_pace = ALWAYS;
  reg [8*32-1:0] test = "power-up";
  integer seed, resets, reset_clocks, patience, dump;
  reg [1:0] carried;

  // Words are numbered through the whole run. A word's vector and sidebands follow from its number.
  wire signed [31:0] sent, received;
  integer clock = 0;
  wire given;

  function [31:0] noise(input [31:0] number, input [31:0] purpose);
    begin
      noise = (number + 32'h9e3779b9 * (8 * seed + purpose)) * 32'h2c1b3c6d;
      noise = (noise ^ noise >> 15) * 32'h297a2d39;
      noise = noise ^ noise >> 15;
    end
  endfunction

  // Once in order, then at random: no depth of queue can put a word over its own copy every time.
  function [31:0] vector_of(input [31:0] number);
    vector_of = number < VECTORS ? number : noise(number, 0) % VECTORS;
  endfunction

  function [1:0] sidebands_of(input [31:0] number);
    reg [31:0] bits;
    begin
      bits = noise(number, 1);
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

`ifdef PAIRBP_DUT
  localparam TIMED = 0;
`else
  localparam TIMED = 1;
  `define PAIRBP_DUT pairbp_top
@STAGES@`endif

  `PAIRBP_DUT top (
@CONNECTIONS@
  );

  always @(negedge clk) rst <= resetting;

  // `still` counts the clocks since a transfer, and `late` those for which the module has owed one.
  wire taken = m_axis_tvalid && m_axis_tready;
  integer still = 0, late = 0, first_given = 0, last_taken = 0, latency = 0, period = 1;
  always @(posedge probe) begin
    clock <= clock + 1;
    still <= rst || given || taken ? 0 : still + 1;
    late  <= rst || given || m_axis_tvalid || (!s_axis_tvalid && received == sent) ? 0 : late + 1;
    if (late > patience) begin
      if (!m_axis_tready) fail("no output while tready is low: tvalid must not wait for tready");
      else if (received != sent) fail("no output for an input that was taken");
      else fail("the input is never taken");
    end
    if (!rst && test == "full rate") begin
      if (given && sent == 0) first_given = clock;
      if (taken && received == 0) latency = clock - first_given;
      else if (taken && clock - last_taken > period) period = clock - last_taken;
      if (taken) last_taken = clock;
      if (TIMED && given && clock != first_given + sent * CLOCKS) fail("an input is off the stated rate");
      if (TIMED && taken && clock != first_given + received * CLOCKS + LATENCY)
        fail("an output is off the stated latency");
    end
  end

  task fail(input [8*80-1:0] fault);
    $fatal(1, "FAIL: %0s (%0s, clock %0d)", fault, test, clock);
  endtask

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

  reg [8*1024-1:0] path;
  integer k;
  initial begin
    if (!$value$plusargs("seed=%d", seed)) seed = 0;
    if (!$value$plusargs("reset_clocks=%d", reset_clocks)) reset_clocks = 1;
    if (!$value$plusargs("patience=%d", patience)) patience = TIMED ? @PATIENCE@ : @UNTIMED_PATIENCE@;
    if (!$value$plusargs("resets=%d", resets)) resets = -1;
    if (^{seed, reset_clocks, patience, resets} === 1'bx || reset_clocks < 1 || patience < 1)
      fail("an option is not a whole number, or +reset_clocks or +patience is under 1");
    carried = {$test$plusargs("no_tlast") == 0, $test$plusargs("no_tuser") == 0};
    dump = 0;
    if ($value$plusargs("dump=%s", path)) begin
      dump = $fopen(path, "w");
      if (dump == 0) $fatal(1, "FAIL: cannot write %0s", path);
    end
    if ($value$plusargs("vcd=%s", path)) begin
      $dumpfile(path);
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
    stream(VECTORS < 8 ? 8 : VECTORS, ALWAYS, ALWAYS);
    drain;
    settle;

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
    if (resets < 0) resets = period < 256 ? period : 256;
    for (k = 0; k <= resets; k = k + 1) begin
      stream(DEEPEST_QUEUE, ALWAYS, ALWAYS);
      receive(2);
      repeat (resets < period ? k * period / (resets + 1) : k) @(posedge clk);
      reset(k < resets ? reset_clocks : reset_clocks + 4);
    end

    test = "backlog";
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
      stream(4 + 64 / period, k % 3 < 2 ? 1 + k % 3 : 3 * period, k / 3 < 2 ? 1 + k / 3 : 3 * period);
      while (sent < limit) @(posedge clk);
    end

    test = "a sink that waits for tvalid";
    wait_for_valid = 1;
    stream(4, 2 * period, ALWAYS);
    drain;
    settle;

    if (dump != 0) $fclose(dump);
    $display("PASS: %0d vectors", VECTORS);
    $finish;
  end
endmodule
