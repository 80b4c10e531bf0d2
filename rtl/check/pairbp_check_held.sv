`default_nettype none
`ifdef PAIRBP_ASSERT

// Stops the simulation if an input is not "held", as pairbp_delay defines it. Latency 0: it drives nothing.
module pairbp_check_held #(
    parameter integer WIDTH = 1,  // bits of the word
    parameter integer CLOCKS = 1,  // the least clocks from one pulse to the next
    parameter integer READ = CLOCKS  // clocks from its pulse for which the block reads the word; at most CLOCKS
) (
    /* verilator coverage_off */
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [WIDTH-1:0] data_i  // the word
);
  logic armed_q;
  integer age_q;  // clocks since the last pulse, up to CLOCKS
  logic [WIDTH-1:0] word_q;
  initial {armed_q, age_q} = {1'b0, CLOCKS};

  // The words are compared only while it matters, and in a process: Icarus would do it for every slice that moves.
  always @(posedge clk_i) begin
    if (rst_i) begin
      armed_q <= 1'b1;
      age_q <= CLOCKS;
    end else if (age_q < CLOCKS) begin
      age_q <= age_q + 1;
      if (valid_i) begin
        $display("pairbp assertion: %m: pacing: pulses came %0d clocks apart, and need %0d", age_q, CLOCKS);
        $fatal(1);
      end else if (READ > 1 && age_q < READ) begin
        if (data_i != word_q) begin
          $display("pairbp assertion: %m: a held word changed after %0d clocks, and is read for %0d", age_q, READ);
          $fatal(1);
        end
      end
    end else if (armed_q && valid_i) begin
      age_q <= 1;
      if (READ > 1) word_q <= data_i;
    end
  end
  /* verilator coverage_on */
endmodule

`endif
`default_nettype wire
