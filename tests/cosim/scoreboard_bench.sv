// Plays the model's words to the exported scoreboard, once as they are and once with each fault.
module pairbp_bench;
  import pairbp_dpi_pkg::*;
  localparam int VECTORS = 64;

  // As a UVM bench would extend it.
  class printing extends pairbp_scoreboard_pkg::pairbp_scoreboard;
    string label = "";
    virtual function void report(string message);
      $display("pairbp_bench %s: %s", label, message);
    endfunction
  endclass

  logic [S_DATA_W-1:0] inputs[VECTORS];
  logic [M_DATA_W-1:0] outputs[VECTORS];
  logic [7:0] lasts[VECTORS];
`ifdef RECEIVER
  logic [CHANNEL_W-1:0] channels[$];
`endif
  string faults[9] = '{"none", "reset", "llr", "tlast", "tuser", "extra", "missing", "idle", "no channel"};

  function automatic void play(string fault);
    printing board = new;
    board.label = fault;
    if (fault == "reset") begin
      board.write_input('1, 1'b0);
`ifdef RECEIVER
      board.write_channel('1);
`endif
      board.reset();
    end
    for (int k = 0; k < (fault == "idle" ? 0 : VECTORS); k++) board.write_input(inputs[k], lasts[k][0], 64'(k));
`ifdef RECEIVER
    if (fault != "no channel") foreach (channels[k]) board.write_channel(channels[k]);
`endif
    for (int k = 0; k < (fault == "idle" ? 0 : VECTORS - int'(fault == "missing")); k++) begin
      logic [M_DATA_W-1:0] flip = M_DATA_W'(fault == "llr" && k == 5) << M_DATA_W / TX;
      board.write_output(outputs[k] ^ flip, lasts[k][0] ^ (fault == "tlast" && k == 5),
                         fault == "tuser" && k == 5 ? 0 : 64'(k));
    end
    if (fault == "extra") board.write_output(outputs[0], 1'b1);
    if (board.finish()) board.report($sformatf("passed %0d", board.checked));
  endfunction

  initial begin
    $readmemh("pairbp_in.hex", inputs);
    $readmemh("pairbp_out.hex", outputs);
    $readmemh("pairbp_last.hex", lasts);
`ifdef RECEIVER
    begin
      logic [CHANNEL_W-1:0] all[VECTORS];
      $readmemh("pairbp_channel.hex", all);
      foreach (all[k]) channels.push_back(all[k]);
    end
`endif
    foreach (faults[k]) play(faults[k]);
  end
endmodule
