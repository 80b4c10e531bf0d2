`default_nettype none

// Collects words that come STRIDE clocks apart, and holds them. Latency 1 from the last turn.
//
// A word that comes more than SLACK clocks before the last waits in a first rank of registers, because
// its place on the output is still being read.
module pairbp_gather #(
    parameter integer WIDTH `ifndef YOSYS = 0 `endif,  // bits of a word
    parameter integer COUNT = 0,  // words to keep
    parameter integer TURNS = 0,  // words that it waits for; COUNT or more
    parameter integer STRIDE = 0,  // clocks from one word to the next
    parameter integer SLACK = 0  // clocks by which the output's hold may be cut short
) (
    input wire clk_i,
    input wire [(TURNS-1)*STRIDE:0] taps_i,  // a pulse that comes with the first word, at each later delay
    input wire [WIDTH-1:0] word_i,  // any data
    output logic [COUNT*WIDTH-1:0] words_o  // [COUNT], held
);
  generate
    if (WIDTH < 1 || COUNT < 1 || TURNS < COUNT || STRIDE < 1) begin : g_bad
      pairbp_error_unset_or_bad_parameter_of_gather u_error ();
    end
  endgenerate

  genvar turn;

  wire unused_taps = ^taps_i;
  generate
    for (turn = 0; turn < COUNT; turn++) begin : g_turn
      logic [WIDTH-1:0] word_q;
      always_ff @(posedge clk_i) if (taps_i[turn*STRIDE]) word_q <= word_i;
      if ((TURNS - 1 - turn) * STRIDE <= pairbp_pkg::max(SLACK, 0)) begin : g_direct
        assign words_o[turn*WIDTH+:WIDTH] = word_q;
      end else begin : g_early
        logic [WIDTH-1:0] shown_q;
        always_ff @(posedge clk_i) if (taps_i[(TURNS-1)*STRIDE]) shown_q <= word_q;
        assign words_o[turn*WIDTH+:WIDTH] = shown_q;
      end
    end
  endgenerate
endmodule

`default_nettype wire
