`default_nettype none

// Assumes that an input is held: pulses at least CLOCKS apart, and data still for CLOCKS clocks from each.
// It gives the input's last SPAN clocks, for properties to refer to. A reset may come on any clock.
module held_source #(
    parameter int WIDTH  = 1,
    parameter int CLOCKS = 1,
    parameter int SPAN   = 1   // at least CLOCKS - 1
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [WIDTH-1:0] data_i,
    output logic started = 1'b0,  // there has been a reset
    output logic [SPAN:1] sent,  // there was a pulse k clocks ago, and no reset then or since
    output logic [SPAN:1][WIDTH-1:0] data  // data_i, k clocks ago
);
  always_ff @(posedge clk_i) begin
    started <= started || rst_i;
    sent <= rst_i ? '0 : SPAN'({sent, valid_i});
    data <= (SPAN * WIDTH)'({data, data_i});
  end

  always_comb if (!started) starts_with_reset : assume (rst_i);
  for (genvar k = 1; k < CLOCKS; k++) begin : g_clock
    always_comb if (started && sent[k]) held : assume (!valid_i && data_i == data[k]);
  end
endmodule

`default_nettype wire
