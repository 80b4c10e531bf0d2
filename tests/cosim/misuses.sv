// Inner blocks, used rightly across a reset in mid-flight. An argument such as +early plants one misuse.
module misuses
`ifdef VERILATOR
(input wire clk);
`else
;
  logic clk = 0;
  always #5 clk = !clk;
`endif
  // Until clock 3, everything is as it powered up. A second reset cuts a held word and a stalled source short.
  integer clock = 0;
  logic [7:0] junk;
  wire rst = clock == 3 || clock == 26, running = clock > 3, planted = clock == 49;
  wire pulse = running ? clock % 4 == 0 : junk[0];
  wire [7:0] word = running ? 8'(clock / 4) : junk;
  always @(posedge clk) begin
    clock <= clock + 1;
    junk <= {junk[6:0], !junk[7]};
    if (clock == 80) begin
      $display("no misuse");
      $finish;
    end
  end

  logic early, unheld, unheld_items, unheld_terms, overflow, off_grid, impatient, withdrawn;
  initial begin
    early = $test$plusargs("early");
    unheld = $test$plusargs("word_moves");
    unheld_items = $test$plusargs("items_move");
    unheld_terms = $test$plusargs("terms_move");
    overflow = $test$plusargs("overflow");
    off_grid = $test$plusargs("off_grid");
    impatient = $test$plusargs("impatient");
    withdrawn = $test$plusargs("withdrawn");
  end

  pairbp_line #(.WIDTH(40), .LATENCY(9), .CLOCKS(4)) u_line (
      .clk_i(clk), .rst_i(rst), .valid_i(pulse || (early && planted)), .data_i({5{word}}), .valid_o(), .data_o()
  );
  // It is a wire, so the word must stand for three clocks. The fourth is free.
  pairbp_delay #(.WIDTH(8), .LATENCY(1), .CLOCKS(4), .READ(2)) u_delay (
      .clk_i(clk), .rst_i(rst), .valid_i(pulse), .data_i((clock % 4 == 3 || (unheld && clock == 50)) ? ~word : word),
      .valid_o(), .data_o()
  );
  pairbp_fold #(.ITEMS(4), .CLOCKS(4), .UNIT(1), .ITEM_W(2), .RESULT_W(2)) u_fold (
      .clk_i(clk), .rst_i(rst), .valid_i(pulse), .items_i((unheld_items && planted) ? ~word : word), .tag_i(1'b0),
      .lanes_o(), .lanes_i(2'b0), .valid_o(), .results_o(), .tag_o()
  );
  localparam integer TWO_BITS = pairbp_pkg::exact(2, 0);
  pairbp_mac_bank #(.ITEMS(1), .CLOCKS(4), .TERMS(1), .A_FORMAT(TWO_BITS), .B_FORMAT(TWO_BITS), .FORMAT(TWO_BITS)) u_bank (
      .clk_i(clk), .rst_i(rst), .valid_i(pulse), .items_i({4'b0, (unheld_terms && planted) ? ~word : word}),
      .tag_i(1'b0), .valid_o(), .results_o(), .tag_o()
  );
  // Second passes take the clocks two after the grid's.
  pairbp_loop #(.WIDTH(8), .PASSES(2), .SLOT(1), .LAP(6)) u_loop (
      .clk_i(clk), .rst_i(rst), .valid_i(pulse || (off_grid && clock == 50)), .state_i(word), .work_valid_o(),
      .work_o(), .aged_o(), .next_i(word), .valid_o()
  );

  // Nothing leaves these two, so they fill and stall their sources. Each datapath is a wire.
  wire fed, ready;
  logic [7:0] taken;
  always @(posedge clk) taken <= rst ? word : taken + 8'(ready);
  pairbp_axis_shell #(.IN_W(8), .OUT_W(8), .CLOCKS(2), .LATENCY(0)) u_shell (
      .clk, .rst, .s_axis_tdata((impatient && planted) ? ~taken : taken), .s_axis_tvalid(clock != 25),
      .s_axis_tready(ready), .s_axis_tlast(1'b0), .s_axis_tuser(1'b0), .m_axis_tdata(), .m_axis_tvalid(),
      .m_axis_tready(1'b0), .m_axis_tlast(), .m_axis_tuser(),
      .valid_o(fed), .data_o(), .valid_i(fed || (overflow && planted)), .data_i(word)
  );
  pairbp_paced_queue #(.IN_W(8), .OUT_W(8), .CLOCKS(2), .LATENCY(0)) u_queue (
      .clk_i(clk), .rst_i(rst), .allow_i(!(withdrawn && planted)), .s_data_i(word), .s_valid_i(1'b0), .s_ready_o(),
      .m_data_o(), .m_valid_o(), .m_ready_i(1'b0), .valid_o(), .data_o(), .valid_i(1'b0), .data_i(word)
  );
endmodule
