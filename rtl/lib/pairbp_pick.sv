`default_nettype none

// pairbp_choose, with a register. Latency 1.
module pairbp_pick #(
    parameter integer WIDTH `ifndef YOSYS = 0 `endif,  // bits of a word
    parameter integer COUNT = 0  // words to choose from
) (
    input wire clk_i,
    input wire [COUNT*WIDTH-1:0] words_i,  // [COUNT]
    input wire [pairbp_pkg::index_width(COUNT)-1:0] index_i,  // unsigned, below COUNT
    output logic [WIDTH-1:0] word_o  // words_i[index_i]
);
  generate
    if (WIDTH < 1 || COUNT < 1) begin : g_bad
      pairbp_error_unset_or_bad_parameter_of_pick u_error ();
    end
  endgenerate

  wire [WIDTH-1:0] word;
  pairbp_choose #(.WIDTH(WIDTH), .COUNT(COUNT)) u_choose (.words_i, .index_i, .word_o(word));
  always_ff @(posedge clk_i) word_o <= word;
endmodule

`default_nettype wire
