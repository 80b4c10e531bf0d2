`default_nettype none

// pairbp_pick: an index below COUNT gives that word, one clock later.
module pick_proof #(
    parameter int WIDTH = 2,
    parameter int COUNT = 5
) (
    input wire clk_i,
    input wire [COUNT*WIDTH-1:0] words_i,
    input wire [pairbp_pkg::index_width(COUNT)-1:0] index_i
);
  wire [WIDTH-1:0] word_o;
  pairbp_pick #(.WIDTH(WIDTH), .COUNT(COUNT)) dut (.*);

  logic asked = 1'b0;
  logic [WIDTH-1:0] wanted;
  always_ff @(posedge clk_i) {asked, wanted} <= {index_i < COUNT, words_i[index_i*WIDTH+:WIDTH]};
  always_comb if (asked) right_word : assert (word_o == wanted);
endmodule

`default_nettype wire
