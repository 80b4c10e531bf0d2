`default_nettype none
`ifdef PAIRBP_ASSERT

// Stops the simulation if an AXI4-Stream source gives up a word that was never taken. Latency 0: it drives nothing.
//
// A source that lowers tvalid is blamed only when it offers another word. Its own reset may reach it
// some clocks before this block's does, as through a synchroniser.
module pairbp_check_stream #(
    parameter integer WIDTH = 1  // bits of the word
) (
    /* verilator coverage_off */
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire ready_i,  // tready
    input wire [WIDTH-1:0] data_i  // tdata, with any tlast and tuser
);
  logic armed_q, waiting_q;
  logic [WIDTH-1:0] word_q;
  initial armed_q = 1'b0;

  always @(posedge clk_i) begin
    if (rst_i) begin
      armed_q <= 1'b1;
      waiting_q <= 1'b0;
    end else if (armed_q && valid_i) begin
      waiting_q <= !ready_i;
      if (!waiting_q) word_q <= data_i;
      else if (data_i != word_q) begin
        $display("pairbp assertion: %m: AXI4-Stream: the source changed its word before tready took it");
        $fatal(1);
      end
    end
  end
  /* verilator coverage_on */
endmodule

`endif
`default_nettype wire
