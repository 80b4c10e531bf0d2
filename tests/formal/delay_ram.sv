`default_nettype none

// Bound into every pairbp_delay and pairbp_line. Where it is a RAM, the pointers differ by the number of words
// in flight, and no place is read and written on one clock, which the RTL tells synthesis.
module delay_ram #(
    parameter int READ_AT = 1,  // clocks from a word's write to its read
    parameter int WORDS   = 1,
    parameter bit LINE    = 0,
    parameter bit RAM     = 0
) ();
  if (RAM) begin : g_pointers
    typedef logic [$clog2(WORDS)-1:0] address_t;
    wire address_t stored = g_ram.write_q - g_ram.read_q;
    address_t in_flight;
    wire started = source.started;  // of the proof's held_source
    wire [READ_AT:0] taps;
    if (LINE) assign taps = g_ram.valid[READ_AT:0];
    else assign taps = u_valid.taps_o[READ_AT:0];

    always_comb begin
      in_flight = '0;
      for (int k = 1; k <= READ_AT; k++) in_flight += address_t'(taps[k]);
      if (started) lemma_pointers : assert (stored == in_flight);
      if (started && taps[0] && taps[READ_AT]) no_collision : assert (stored != '0);
    end
  end
endmodule

bind pairbp_delay delay_ram #(LATENCY - 1, WORDS, 0, WORDS > 3) ram ();
bind pairbp_line delay_ram #(LATENCY - 2, WORDS, 1, WORDS > 1 && LATENCY >= 3 && WORDS * WIDTH > 64) ram ();

`default_nettype wire
