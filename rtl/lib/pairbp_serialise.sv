`default_nettype none

// Plays BEATS held words out one a clock. The latency of word k is k + 1.
module pairbp_serialise #(
    parameter integer WIDTH `ifndef YOSYS = 0 `endif,  // bits of a word
    parameter integer BEATS = 0  // words to play; pulses must be at least this far apart
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [BEATS*WIDTH-1:0] words_i,  // [BEATS], held for BEATS clocks
    output logic [WIDTH-1:0] beat_o  // one word a clock, from word 0
);
  generate
    if (WIDTH < 1 || BEATS < 1) begin : g_bad
      pairbp_error_unset_or_bad_parameter_of_serialise u_error ();
    end
  endgenerate

  generate
    if (BEATS == 1) begin : g_single
      wire unused_control = rst_i | valid_i;
      always_ff @(posedge clk_i) beat_o <= words_i;
    end else begin : g_several
      localparam integer COUNT_W = $clog2(BEATS);
      logic [COUNT_W-1:0] count_q;
      always_ff @(posedge clk_i) begin
        if (rst_i || count_q == COUNT_W'(BEATS - 1)) count_q <= '0;
        else if (valid_i || count_q != '0) count_q <= count_q + 1'b1;
      end
      pairbp_pick #(.WIDTH(WIDTH), .COUNT(BEATS)) u_pick (.clk_i, .words_i, .index_i(count_q), .word_o(beat_o));
`ifdef PAIRBP_ASSERT
      pairbp_check_held #(.WIDTH(BEATS * WIDTH), .CLOCKS(BEATS)) u_check (.data_i(words_i), .*);
`endif
    end
  endgenerate
endmodule

`default_nettype wire
