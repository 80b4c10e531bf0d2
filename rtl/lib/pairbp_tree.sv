`default_nettype none

// The sum, or with MINIMUM the least, of COUNT signed words. A sum must fit WIDTH.
// Latency clog2(COUNT): one register a level.
module pairbp_tree #(
    parameter integer WIDTH `ifndef YOSYS = 0 `endif,  // bits of a word and of the result
    parameter integer COUNT = 0,  // words to join
    parameter integer MINIMUM = 0  // 1 for the least, 0 for the sum
) (
    input wire clk_i,
    input wire [COUNT*WIDTH-1:0] words_i,  // [COUNT], signed
    output logic [WIDTH-1:0] result_o  // signed
);
  generate
    if (WIDTH < 1 || COUNT < 1) begin : g_bad
      pairbp_error_unset_or_bad_parameter_of_tree u_error ();
    end
  endgenerate

  localparam integer LEAVES = 1 << $clog2(COUNT);
  genvar n;

  wire [COUNT*WIDTH-1:0] words = words_i;  // a copy, which Icarus slices far faster than a port
  // A heap: node n joins nodes 2n and 2n + 1, and the words are the first COUNT leaves.
  wire signed [WIDTH-1:0] node[1:2*LEAVES-1];
  generate
    for (n = 1; n < 2 * LEAVES; n++) begin : g_node
      localparam integer SPAN = LEAVES >> ($clog2(n + 1) - 1);
      localparam integer FIRST = n * SPAN - LEAVES;
      if (FIRST >= COUNT) begin : g_empty
        assign node[n] = '0;
      end else if (n >= LEAVES) begin : g_leaf
        assign node[n] = words[FIRST*WIDTH+:WIDTH];
      end else begin : g_join
        logic signed [WIDTH-1:0] node_q;
        always_ff @(posedge clk_i) begin
          if (FIRST + SPAN / 2 >= COUNT) node_q <= node[2*n];
          else if (MINIMUM != 0) node_q <= node[2*n+1] < node[2*n] ? node[2*n+1] : node[2*n];
          else node_q <= node[2*n] + node[2*n+1];
        end
        assign node[n] = node_q;
      end
    end
  endgenerate
  assign result_o = node[1];
  wire unused_clk = clk_i;  // when COUNT is 1
endmodule

`default_nettype wire
