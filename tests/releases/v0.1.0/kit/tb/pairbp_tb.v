// A self-checking bench for one design. It ends with PASS, or with $fatal at the first fault.
//
//   +dir=PATH    the exported folder, if the simulator runs elsewhere
//   +dump=FILE   write each output word, for `pairbp check`
//   +vcd=FILE    write waveforms
//   +seed=N      of the pauses
//
// The first half of the vectors runs at full rate, and the rest with idling and back-pressure.
// Define PAIRBP_DUT as the name of another module with the same ports, to test that in place of pairbp_top.
module pairbp_tb;
  localparam integer VECTORS = 4, S_DATA_W = 176, M_DATA_W = 32, PATIENCE = 20000;

  reg clk = 0, rst = 1, s_axis_tvalid = 0, m_axis_tready = 0;
  reg [31:0] sent = 0, received = 0, quiet = 0, noise = 1;
  wire [S_DATA_W-1:0] s_axis_tdata;
  wire [M_DATA_W-1:0] m_axis_tdata;
  wire s_axis_tready, m_axis_tvalid, m_axis_tlast, m_axis_tuser;
  wire given = s_axis_tvalid && s_axis_tready, taken = m_axis_tvalid && m_axis_tready;
  always #5 clk = !clk;

  pairbp_tb_words #(.FILE("detector.in.hex"), .WIDTH(S_DATA_W), .VECTORS(VECTORS)) u_stimulus (
      .index(sent), .word(s_axis_tdata)
  );
  pairbp_tb_check #(.STAGE("detector"), .WIDTH(M_DATA_W), .VECTORS(VECTORS)) u_detector (
      .clk(clk), .valid(!rst && taken), .data(m_axis_tdata)
  );

`ifndef PAIRBP_DUT
  `define PAIRBP_DUT pairbp_top
  pairbp_tb_check #(.STAGE("gram"), .WIDTH(234), .VECTORS(VECTORS)) u_gram (
      .clk(clk), .valid(!rst && top.dut.g_body.u_front_end.gram_valid),
      .data({top.dut.g_body.u_front_end.noise, top.dut.g_body.u_front_end.gram})
  );
  pairbp_tb_check #(.STAGE("factor"), .WIDTH(216), .VECTORS(VECTORS)) u_factor (
      .clk(clk), .valid(!rst && top.dut.g_body.u_front_end.factor_valid),
      .data({top.dut.g_body.u_front_end.factor})
  );
  pairbp_tb_check #(.STAGE("normalise"), .WIDTH(180), .VECTORS(VECTORS)) u_normalise (
      .clk(clk), .valid(!rst && top.dut.g_body.u_front_end.unit_valid),
      .data({top.dut.g_body.u_front_end.spacing, top.dut.g_body.u_front_end.unit})
  );
  pairbp_tb_check #(.STAGE("correlate"), .WIDTH(108), .VECTORS(VECTORS)) u_correlate (
      .clk(clk), .valid(!rst && top.dut.g_body.u_front_end.correlation_valid),
      .data({top.dut.g_body.u_front_end.estimate, top.dut.g_body.u_front_end.correlation})
  );
  pairbp_tb_check #(.STAGE("node_coefficients"), .WIDTH(108), .VECTORS(VECTORS)) u_node_coefficients (
      .clk(clk), .valid(!rst && top.dut.g_body.u_front_end.node_valid),
      .data({top.dut.g_body.u_front_end.node})
  );
  pairbp_tb_check #(.STAGE("edge_coefficients"), .WIDTH(392), .VECTORS(VECTORS)) u_edge_coefficients (
      .clk(clk), .valid(!rst && top.dut.g_body.u_front_end.valid_o),
      .data({top.dut.g_body.u_front_end.order_o, top.dut.g_body.u_front_end.edge_o, top.dut.g_body.u_front_end.anchor_o})
  );
  pairbp_tb_check #(.STAGE("priors"), .WIDTH(48), .VECTORS(VECTORS)) u_priors (
      .clk(clk), .valid(!rst && top.dut.g_body.u_core.prior_valid),
      .data({top.dut.g_body.u_core.prior})
  );
  pairbp_tb_check #(.STAGE("bp3_ring"), .WIDTH(96), .VECTORS(VECTORS)) u_bp3_ring (
      .clk(clk), .valid(!rst && top.dut.g_body.u_core.message_valid),
      .data({top.dut.g_body.u_core.message})
  );
  pairbp_tb_check #(.STAGE("llrs"), .WIDTH(32), .VECTORS(VECTORS)) u_llrs (
      .clk(clk), .valid(!rst && top.dut.g_body.u_core.valid_o),
      .data({top.dut.g_body.u_core.llr_o})
  );
`endif

  `PAIRBP_DUT top (
      .clk(clk), .rst(rst), .s_axis_tdata(s_axis_tdata), .s_axis_tvalid(s_axis_tvalid),
      .s_axis_tready(s_axis_tready), .s_axis_tlast(sent[1]), .s_axis_tuser(sent[0]), .m_axis_tdata(m_axis_tdata),
      .m_axis_tvalid(m_axis_tvalid), .m_axis_tready(m_axis_tready), .m_axis_tlast(m_axis_tlast),
      .m_axis_tuser(m_axis_tuser)
  );

  reg [8*1024-1:0] path;
  reg [31:0] seed;
  integer dump;
  initial begin
    dump = 0;
    if (!$value$plusargs("seed=%d", seed)) seed = 0;
    if ($value$plusargs("dump=%s", path)) begin
      dump = $fopen(path, "w");
      if (dump == 0) $fatal(1, "FAIL: cannot write %0s", path);
    end
    if ($value$plusargs("vcd=%s", path)) begin
      $dumpfile(path);
      $dumpvars(0, pairbp_tb);
    end
  end

  always @(posedge clk) begin
    rst <= 0;
    noise <= rst ? seed : noise * 1664525 + 1013904223;
    if (!rst) begin
      if (given) sent <= sent + 1;
      if (given || !s_axis_tvalid)
        s_axis_tvalid <= sent + {31'd0, given} < VECTORS && (2 * sent < VECTORS || noise[31:29] == 0);
      m_axis_tready <= 2 * received < VECTORS || noise[28:27] == 0;
      quiet <= given || taken ? 0 : quiet + 1;
      if (taken) received <= received + 1;
      if (taken && dump != 0) $fdisplay(dump, "%h", m_axis_tdata);

      if (taken && {m_axis_tlast, m_axis_tuser} !== received[1:0])
        $fatal(1, "FAIL: vector %0d: tlast or tuser came out other than they went in", received);
      if (quiet > PATIENCE) $fatal(1, "FAIL: vector %0d: no output", received);
      if (received == VECTORS && quiet == 64) begin
        if (dump != 0) $fclose(dump);
        $display("PASS: %0d vectors", VECTORS);
        $finish;
      end
    end
  end
endmodule

// One file of vectors/, a word a line.
module pairbp_tb_words #(
    parameter FILE = "",
    parameter integer WIDTH = 8,
    parameter integer VECTORS = 1
) (
    input wire [31:0] index,
    output wire [WIDTH-1:0] word
);
  // The spare bit tells a word that was never read, even in a simulator with no X.
  localparam integer SPARE = (WIDTH + 7) / 8 * 8;
  reg [SPARE:0] words[0:VECTORS-1];
  reg [8*960-1:0] directory;
  reg [8*1024-1:0] path;
  initial begin
    if (!$value$plusargs("dir=%s", directory)) directory = ".";
    $sformat(path, "%0s/vectors/%0s", directory, FILE);
    words[VECTORS-1] = {1'b1, {SPARE{1'b0}}};
    $readmemh(path, words);
    if (words[VECTORS-1][SPARE] !== 1'b0) $fatal(1, "FAIL: %0s is missing or cut short; see +dir", path);
  end
  assign word = words[index < VECTORS ? index : 0][WIDTH-1:0];
endmodule

// Holds the results of one stage to its expected words.
module pairbp_tb_check #(
    parameter STAGE = "",
    parameter integer WIDTH = 8,
    parameter integer VECTORS = 1
) (
    input wire clk,
    input wire valid,
    input wire [WIDTH-1:0] data
);
  reg [31:0] seen = 0;
  wire [WIDTH-1:0] expected;
  pairbp_tb_words #(.FILE({STAGE, ".out.hex"}), .WIDTH(WIDTH), .VECTORS(VECTORS)) u_expected (
      .index(seen), .word(expected)
  );
  always @(posedge clk) begin
    if (valid !== 1'b0) begin
      seen <= seen + 1;
      if (valid !== 1'b1 || seen == VECTORS) $fatal(1, "FAIL: stage %0s: a result with no input", STAGE);
      if (data !== expected)
        $fatal(1, "FAIL: stage %0s, vector %0d\n  expected %h\n  got      %h", STAGE, seen, expected, data);
    end
  end
endmodule
