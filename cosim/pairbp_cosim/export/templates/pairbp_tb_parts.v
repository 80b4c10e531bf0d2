// Drives one input stream, at the pace that pairbp_tb asks for. While tvalid is low, the rest is junk or X.
module pairbp_tb_source #(
    parameter FILE = "",
    parameter integer WIDTH = 8,
@IF_SHARES_CHANNEL@
    parameter CHANNELS = 0,  // 1 for the channel port
@END@
    parameter integer VECTORS = 1
) (
    input wire probe,
    input wire clk,
    input wire rst,
    output integer sent,  // the number of the next word
    output wire given,  // a word leaves on this clock: it is taken, or lost to a reset
    output reg [WIDTH-1:0] tdata,
    output reg tvalid,
    input wire tready,
    output reg tlast,
    output reg tuser
);
  pairbp_tb_words #(.FILE(FILE), .WIDTH(WIDTH), .VECTORS(VECTORS)) u_file ();

  localparam integer COPIES = WIDTH / 32 + 2;
  reg free = 0, was_reset = 1, more;
  reg [32*COPIES-1:0] junk;
  initial {sent, tdata, tvalid, tlast, tuser} = 0;
  assign given = tvalid && (tready || rst);

  always @(posedge probe) begin
    if (!rst && tready !== 1'b0 && tready !== 1'b1) pairbp_tb.fail("an input's tready is X or Z");
    if (pairbp_tb.timed && was_reset && !rst && tready) pairbp_tb.fail("tready is not low on the clock after a reset");
    if (given) sent <= sent + 1;
    free <= given || !tvalid;
    was_reset <= rst;
  end

  // Another module may be ready after a reset, or not. But a long reset must not leave tready as it found it.
  integer steady = 0;
  reg was_ready = 0;
  reg [1:0] kept = 0;
  always @(posedge probe) begin
    if (!rst && steady >= pairbp_tb.LONG_RESET) kept[was_ready] = 1;
    if (&kept) pairbp_tb.fail("tready keeps its value through a reset");
    steady <= (rst && !pairbp_tb.m_axis_tready && tready === was_ready) ? steady + 1 : 0;
    was_ready <= tready;
  end

  always @(negedge clk) begin
    more = sent < pairbp_tb.limit && pairbp_tb.now(pairbp_tb.in_pace, 2);
@IF_SHARES_CHANNEL@
    if (CHANNELS) more = sent < pairbp_tb.packet + pairbp_tb.lead && pairbp_tb.now(pairbp_tb.channel_pace, 7);
@END@
    if (free && !was_reset && more) begin
      tvalid <= 1;
@IF_SHARES_CHANNEL@
      if (!CHANNELS) pairbp_tb.u_packets.choose(sent);
      tdata <= u_file.words[CHANNELS ? pairbp_tb.u_packets.channel_of(sent) : pairbp_tb.vector_of(sent)];
@ELSE@
      tdata <= u_file.words[pairbp_tb.vector_of(sent)];
@END@
      {tlast, tuser} <= pairbp_tb.sidebands_of(sent);
    end else if (free) begin
      // Both are needed: `if` takes an X for 0, and some simulators have no X.
      junk = {COPIES{pairbp_tb.noise(pairbp_tb.clock, 3)}};
`ifndef VERILATOR
      if (sent[0]) junk = {COPIES{32'bx}};
`endif
      tvalid <= 0;
      {tdata, tlast, tuser} <= junk[WIDTH+1:0];
    end
  end
endmodule

// Takes the output stream, and holds it to the expected words and to the rules of AXI4-Stream.
module pairbp_tb_sink #(
    parameter integer WIDTH = 8,
    parameter integer VECTORS = 1
) (
    input wire probe,
    input wire clk,
    input wire rst,
    input wire [31:0] owed,  // the number of the first word that has not gone in
    output integer received,
    input wire [WIDTH-1:0] tdata,
    input wire tvalid,
    output reg tready,
    input wire tlast,
    input wire tuser
);
  wire [1:0] sidebands = {tlast, tuser} & pairbp_tb.carried;
  reg stalled = 0;
  reg [WIDTH+1:0] held = 0;
  integer in_reset = 0;
  initial {received, tready} = 0;

  pairbp_tb_expected #(.STAGE("detector"), .WIDTH(WIDTH), .VECTORS(VECTORS)) u_expected (.probe(probe), .data(tdata));

  always @(negedge clk) tready <= pairbp_tb.now(pairbp_tb.out_pace, 4) && (stalled || !pairbp_tb.wait_for_valid);

  always @(posedge probe) begin
    in_reset <= rst ? in_reset + 1 : 0;
    stalled <= !rst && tvalid && !tready;
    held <= {tdata, sidebands};
    if (rst) received <= owed;
    else if (tvalid && tready) received <= received + 1;

    if (in_reset >= pairbp_tb.reset_clocks && tvalid !== 1'b0) pairbp_tb.fail("tvalid is not low after a reset");
    else if (rst || (tvalid === 1'b0 && !stalled));
    else if (tvalid === 1'b0) pairbp_tb.fail("tvalid fell during a stall");
    else if (tvalid !== 1'b1) pairbp_tb.fail("the output's tvalid is X or Z");
    else if (stalled) begin
      if ({tdata, sidebands} !== held) pairbp_tb.fail("the output changed during a stall");
    end else if (received == owed) pairbp_tb.fail("an output with no input");
    else begin
      if (pairbp_tb.dump != 0 && received < VECTORS) $fdisplay(pairbp_tb.dump, "%h", tdata);
      u_expected.compare(pairbp_tb.vector_of(received));
      if (sidebands !== (pairbp_tb.sidebands_of(received) & pairbp_tb.carried))
        pairbp_tb.fail("tlast or tuser came out other than they went in");
    end
  end
endmodule

// Holds the results of one stage inside pairbp_top to its expected words.
module pairbp_tb_stage #(
    parameter STAGE = "",
    parameter integer WIDTH = 8,
@IF_SHARES_CHANNEL@
    parameter CHANNELS = 0,  // 1 if it gives a result for each channel
@END@
    parameter integer VECTORS = 1
) (
    input wire probe,
    input wire rst,
    input wire [31:0] sent,  // as at the port that feeds it
    input wire given,
    input wire valid,
    input wire [WIDTH-1:0] data
);
  pairbp_tb_expected #(.STAGE(STAGE), .WIDTH(WIDTH), .VECTORS(VECTORS)) u_expected (.probe(probe), .data(data));

  integer seen = 0;
  reg [8*100-1:0] fault;
  always @(posedge probe) begin
    if (rst) seen <= sent + {31'd0, given};
    else if (pairbp_tb.timed && valid !== 1'b0) begin
      seen <= seen + 1;
      if (valid !== 1'b1 || seen == sent) begin
        $sformat(fault, "stage %0s: a result with no input", STAGE);
        pairbp_tb.fail(fault);
      end
@IF_SHARES_CHANNEL@
      u_expected.compare(CHANNELS ? pairbp_tb.u_packets.channel_of(seen) : pairbp_tb.vector_of(seen));
@ELSE@
      u_expected.compare(pairbp_tb.vector_of(seen));
@END@
    end
  end
endmodule

// The expected words of one stage.
module pairbp_tb_expected #(
    parameter STAGE = "",
    parameter integer WIDTH = 8,
    parameter integer VECTORS = 1
) (
    input wire probe,
    input wire [WIDTH-1:0] data
);
  pairbp_tb_words #(.FILE({STAGE, ".out.hex"}), .WIDTH(WIDTH), .VECTORS(VECTORS)) u_file ();

  reg [WIDTH-1:0] expected;
  reg [WIDTH+127:0] model, rtl;
  reg [8*32-1:0] stage;
  integer place, wrong_at = -1;
  task compare(input [31:0] vector);
    if (data !== u_file.words[vector] && pairbp_tb.u_report.fault == 0) begin
      {expected, wrong_at} = {u_file.words[vector], pairbp_tb.clock};
      place = 0;
      while (place < WIDTH - 1 && data[place] === expected[place]) place = place + 1;
      model = {64'd0, expected, 64'd0} >> place;
      rtl   = {64'd0, data, 64'd0} >> place;
      $sformat(stage, "%0s", STAGE);
      pairbp_tb.u_report.wrong_word(stage, vector, place, model[127:0], rtl[127:0]);
    end
  endtask

  always @(posedge probe) begin
    if (wrong_at >= 0 && data === expected) {pairbp_tb.u_report.late, wrong_at} = {pairbp_tb.clock - wrong_at, -32'sd1};
  end
endmodule

// One file of vectors/, a word a line. It is read a character at a time: $readmemh would not tell of a file
// that is missing or short, and may drop a last line with no end, and $fscanf has a limit on width.
module pairbp_tb_words #(
    parameter FILE = "",
    parameter integer WIDTH = 8,
    parameter integer VECTORS = 1
);
  localparam integer END_OF_FILE = -1, SPACE = 32;
  reg [WIDTH-1:0] words[0:VECTORS-1];
  reg [WIDTH+3:0] word;
  reg [8*960-1:0] directory;
  reg [8*1024-1:0] path;
  integer file, count, digits, c;
  initial begin
    if (!$value$plusargs("dir=%s", directory)) directory = ".";
    $sformat(path, "%0s/vectors/%0s", directory, FILE);
    file = $fopen($sformatf("%0s", path), "r");
    if (file == 0) $fatal(1, "FAIL: %0s is missing; see +dir", path);
    {count, digits, c, word} = 0;
    while (c != END_OF_FILE) begin
      c = $fgetc(file);
      if ((c >= "0" && c <= "9") || ((c | 32) >= "a" && (c | 32) <= "f")) begin
        word   = {word[WIDTH-1:0], c[3:0] + (c[6] ? 4'd9 : 4'd0)};
        digits = digits + 1;
      end else if (c > SPACE) $fatal(1, "FAIL: %0s is not plain hex, at word %0d", path, count + 1);
      else if (digits > 0) begin
        if (count < VECTORS) words[count] = word[WIDTH-1:0];
        count = count + 1;
        {digits, word} = 0;
      end
    end
    if (count != VECTORS) $fatal(1, "FAIL: %0s has %0d words, not %0d", path, count, VECTORS);
    $fclose(file);
  end
endmodule
