`default_nettype none

// One of COUNT words, by an index below COUNT. Latency 0: it has no register.
module pairbp_choose #(
    parameter integer WIDTH `ifndef YOSYS = 0 `endif,  // bits of a word
    parameter integer COUNT = 0  // words to choose from
) (
    input wire [COUNT*WIDTH-1:0] words_i,  // [COUNT]
    input wire [pairbp_pkg::index_width(COUNT)-1:0] index_i,  // unsigned, below COUNT
    output logic [WIDTH-1:0] word_o  // words_i[index_i]
);
  generate
    if (WIDTH < 1 || COUNT < 1) begin : g_bad
      pairbp_error_unset_or_bad_parameter_of_choose u_error ();
    end
  endgenerate

  localparam integer INDEX_W = pairbp_pkg::index_width(COUNT), LEAVES = 1 << INDEX_W;
  genvar n;

  wire [COUNT*WIDTH-1:0] words = words_i;  // a copy, which Icarus slices far faster than a port

  // A heap of two-way multiplexers: node n chooses between nodes 2n and 2n + 1. Synthesis then
  // merges the subtrees of words that repeat.
  wire [WIDTH-1:0] node[1:2*LEAVES-1]  /* verilator split_var */;
  wire unused_index = ^index_i;  // when COUNT is 1
  generate
    for (n = 1; n < 2 * LEAVES; n++) begin : g_node
      localparam integer HEIGHT = INDEX_W + 1 - $clog2(n + 1);
      localparam integer FIRST = (n << HEIGHT) - LEAVES;
      if (FIRST >= COUNT) begin : g_empty
        assign node[n] = '0;
      end else if (HEIGHT == 0) begin : g_leaf
        assign node[n] = words[FIRST*WIDTH+:WIDTH];
      end else if (FIRST + (1 << HEIGHT) / 2 >= COUNT) begin : g_only
        assign node[n] = node[2*n];
      end else begin : g_choice
        assign node[n] = index_i[HEIGHT-1] ? node[2*n+1] : node[2*n];
      end
    end
  endgenerate
  assign word_o = node[1];
endmodule

`default_nettype wire
