`default_nettype none

// Complex values come a word a clock, I and then Q. Gives each word beside the other half of its value. Latency 2.
module pairbp_other_half #(
    parameter integer WIDTH = 18  // bits of a word
) (
    input wire clk_i,
    input wire first_i,  // a pulse, with the first I of a run of values
    input wire [WIDTH-1:0] word_i,  // any word
    output logic part_o,  // 0 if word_o is an I, and 1 if it is a Q
    output logic [WIDTH-1:0] word_o,  // word_i again
    output logic [WIDTH-1:0] other_o  // the word after an I, or the word before a Q
);
  logic part_q;
  logic [WIDTH-1:0] word_q;
  always_ff @(posedge clk_i) begin
    {part_q, word_q} <= {!first_i && !part_q, word_i};
    {part_o, word_o} <= {part_q, word_q};
    other_o <= part_q ? word_o : word_i;
  end
endmodule

`default_nettype wire
