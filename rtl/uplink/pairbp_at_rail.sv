`default_nettype none

// Whether any of COUNT signed words is at an end of its range. Latency 0.
module pairbp_at_rail #(
    parameter integer WIDTH = 16,  // bits of a word
    parameter integer COUNT = 8,  // words
    parameter integer SYMMETRIC = 0  // 1 if minus the greatest word is an end too
) (
    input wire [COUNT*WIDTH-1:0] words_i,  // [COUNT], signed
    output logic any_o  // high if one of them is
);
  localparam [WIDTH-1:0] MOST = {WIDTH{1'b1}} >> 1;
  genvar n;

  wire [COUNT-1:0] each;
  assign any_o = each != '0;
  generate
    for (n = 0; n < COUNT; n++) begin : g_word
      wire [WIDTH-1:0] word = words_i[n*WIDTH+:WIDTH];
      assign each[n] = word == MOST || word == ~MOST || (SYMMETRIC != 0 && word == -MOST);
    end
  endgenerate
endmodule

`default_nettype wire
