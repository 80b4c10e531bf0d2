`default_nettype none

// Collects words that come STRIDE clocks apart, and shows them all at once. Latency 1 from the last turn.
module pairbp_gather #(
    parameter integer WIDTH = 8,  // bits of a word
    parameter integer COUNT = 3,  // words to keep
    parameter integer TURNS = 3,  // words that it waits for; COUNT or more
    parameter integer STRIDE = 2  // clocks from one word to the next
) (
    input wire clk_i,
    input wire [(TURNS-1)*STRIDE:0] taps_i,  // a pulse that comes with the first word, at each later delay
    input wire [WIDTH-1:0] word_i,  // any data
    output logic [COUNT*WIDTH-1:0] words_o  // [COUNT], held
);
  genvar turn;

  wire [COUNT*WIDTH-1:0] words;
  wire unused_taps = ^taps_i;
  always_ff @(posedge clk_i) if (taps_i[(TURNS-1)*STRIDE]) words_o <= words;
  generate
    for (turn = 0; turn < COUNT; turn++) begin : g_turn
      if (turn == TURNS - 1) begin : g_last
        assign words[turn*WIDTH+:WIDTH] = word_i;
      end else begin : g_early
        logic [WIDTH-1:0] word_q;
        always_ff @(posedge clk_i) if (taps_i[turn*STRIDE]) word_q <= word_i;
        assign words[turn*WIDTH+:WIDTH] = word_q;
      end
    end
  endgenerate
endmodule

`default_nettype wire
