`default_nettype none

// One of COUNT words, by index. Latency 1.
module pairbp_pick #(
    parameter integer WIDTH = 8,
    parameter integer COUNT = 3
) (
    input  wire                                       clk_i,
    input  wire  [                   COUNT*WIDTH-1:0] words_i,
    input  wire  [pairbp_pkg::index_width(COUNT)-1:0] index_i,
    output logic [                         WIDTH-1:0] word_o
);
  // Each word sits at a power of two, so that the selection is a tree of two-way multiplexers.
  localparam integer INDEX_W = pairbp_pkg::index_width(COUNT);

  wire [COUNT*WIDTH-1:0] words = words_i;  // a copy, which Icarus slices far faster than a port
  wire [WIDTH-1:0] word[0:(1<<INDEX_W)-1];
  for (genvar k = 0; k < 1 << INDEX_W; k++) begin : g_word
    // An index past the end repeats an earlier word, which costs no logic.
    localparam integer K = k < COUNT ? k : k - (1 << INDEX_W - 1);
    assign word[k] = words[K*WIDTH+:WIDTH];
  end
  always_ff @(posedge clk_i) word_o <= word[index_i];
endmodule

`default_nettype wire
