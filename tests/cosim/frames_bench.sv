// Plays a kit's frames to its scoreboard: as they are, and then with one flag wrong.
module frames_bench;
  import pairbp_dpi_pkg::*;

  class quiet extends pairbp_scoreboard_pkg::pairbp_scoreboard;
    virtual function void report(string message);
    endfunction
  endclass

  logic [CHANNEL_W:0] channels[int];
  logic [S_DATA_W:0] inputs[int];
  logic [M_DATA_W-1:0] outputs[int];

  initial begin
    $readmemh("frames.channel.hex", channels);
    $readmemh("frames.in.hex", inputs);
    $readmemh("frames.out.hex", outputs);
    for (int fault = 0; fault < 2; fault++) begin
      automatic quiet board = new;
      foreach (channels[k]) board.write_channel(channels[k][CHANNEL_W-1:0], channels[k][CHANNEL_W]);
      foreach (inputs[k]) begin
        board.write_input(inputs[k][S_DATA_W-1:0], inputs[k][S_DATA_W]);
        board.write_output(outputs[k] ^ (M_DATA_W'(fault == 1 && k == 5) << (M_DATA_W - 1)), inputs[k][S_DATA_W]);
      end
      $display("checked %0d, errors %0d", board.checked, board.errors);
    end
    $finish;
  end
endmodule
