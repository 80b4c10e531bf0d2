`default_nettype none
`ifdef PAIRBP_ASSERT

// Stops the simulation on a clock that breaks a block's contract. Latency 0: it drives nothing.
//
// Like the other checks, it waits for the first reset, since registers hold anything until then. It passes
// over the clocks of a reset, and takes X for no fault.
module pairbp_check #(
    parameter FAULT = ""  // what has gone wrong when broken_i is high
) (
    /* verilator coverage_off */
    input wire clk_i,
    input wire rst_i,
    input wire broken_i  // high on a clock that breaks the contract
);
  logic armed_q;
  initial armed_q = 1'b0;
  always @(posedge clk_i) begin
    if (rst_i) armed_q <= 1'b1;
    else if (armed_q && broken_i) begin
      $display("pairbp assertion: %m: %0s", FAULT);
      $fatal(1);
    end
  end
  /* verilator coverage_on */
endmodule

`endif
`default_nettype wire
