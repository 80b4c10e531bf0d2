`default_nettype none

// Bound into every pairbp_delay. Where it is a RAM, the pointers differ by the number of words in flight,
// and no place is read and written on one clock, which the RTL tells synthesis.
module delay_ram #(
    parameter int LATENCY = 1,
    parameter int WORDS   = 1
) (
    input wire [LATENCY:0] valid
);
  if (WORDS > 3) begin : g_pointers
    typedef logic [$clog2(WORDS)-1:0] address_t;
    wire address_t stored = g_ram.write_q - g_ram.read_q;
    address_t in_flight;
    wire started = source.started;  // of the proof's held_source

    always_comb begin
      in_flight = '0;
      for (int k = 1; k < LATENCY; k++) in_flight += address_t'(valid[k]);
      if (started) lemma_pointers : assert (stored == in_flight);
      if (started && valid[0] && valid[LATENCY-1]) no_collision : assert (stored != '0);
    end
  end
endmodule

bind pairbp_delay delay_ram #(LATENCY, WORDS) ram (.*);

`default_nettype wire
