`default_nettype none

// pairbp_delay, and the pairbp_pulse inside it: each held word comes out once, LATENCY clocks later, and held.
module delay_proof #(
    parameter int WIDTH   = 2,
    parameter int LATENCY = 5,
    parameter int CLOCKS  = 2
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [WIDTH-1:0] data_i
);
  localparam int SPAN = LATENCY + CLOCKS - 1;

  wire started, valid_o;
  wire [SPAN:1] sent;
  wire [SPAN:1][WIDTH-1:0] data;
  wire [WIDTH-1:0] data_o;
  held_source #(WIDTH, CLOCKS, SPAN) source (.*);
  pairbp_delay #(.WIDTH(WIDTH), .LATENCY(LATENCY), .CLOCKS(CLOCKS)) dut (.*);

  always_comb begin
    if (started) begin
      pulse_on_time : assert (valid_o == sent[LATENCY]);
      lemma_taps : assert (dut.valid[LATENCY:1] == sent[LATENCY:1]);
      at_full_rate : cover (valid_o && $countones(sent[LATENCY:1]) == pairbp_pkg::ceil_div(LATENCY, CLOCKS));
    end
  end
  for (genvar k = LATENCY; k <= SPAN; k++) begin : g_clock
    always_comb if (started && sent[k]) word_held : assert (data_o == data[k]);
  end
endmodule

`default_nettype wire
