`default_nettype none

// pairbp_bit_costs for COUNT offers, each to a level that is known only at run time. Latency $clog2(pairs) + 2.
//
// The offers are first sorted two by two. Each value of each bit then takes at most one of a pair, which halves its tree.
module pairbp_bit_offers #(
    parameter integer BITS = 8,  // the most bits a symbol
    parameter integer COUNT = 12,  // offers
    parameter integer WIDTH = 15  // bits of an offer
) (
    input wire clk_i,
    input wire [COUNT*(BITS/2+WIDTH)-1:0] offer_i,  // [COUNT]: a signed cost, then its level
    output logic [BITS*WIDTH-1:0] cost_o  // as pairbp_bit_costs gives them; the greatest word where none was offered
);
  localparam integer LEVEL_W = BITS / 2, OFFER_W = LEVEL_W + WIDTH, PAIRS = (COUNT + 1) / 2;
  localparam [WIDTH-1:0] NONE = {1'b0, {(WIDTH - 1) {1'b1}}};
  genvar n, k;

  wire [OFFER_W-1:0] better[0:PAIRS-1], worse[0:PAIRS-1];
  generate
    for (n = 0; n < PAIRS; n++) begin : g_pair
      wire [OFFER_W-1:0] a = offer_i[2*n*OFFER_W+:OFFER_W], b = offer_i[pairbp_pkg::min(2*n+1, COUNT-1)*OFFER_W+:OFFER_W];
      wire [OFFER_W-1:0] coded_a = a ^ ((a >> (WIDTH + 1)) << WIDTH), coded_b = b ^ ((b >> (WIDTH + 1)) << WIDTH);
      logic [OFFER_W-1:0] better_q, worse_q;
      always_ff @(posedge clk_i)
        {better_q, worse_q} <= $signed(b[0+:WIDTH]) < $signed(a[0+:WIDTH]) ? {coded_b, coded_a} : {coded_a, coded_b};
      assign better[n] = better_q, worse[n] = worse_q;
    end
    for (k = 0; k < BITS; k++) begin : g_side
      localparam integer BIT = WIDTH + k / 2;
      localparam [0:0] VALUE = 1'(k % 2);
      wire [PAIRS*WIDTH-1:0] side;
      for (n = 0; n < PAIRS; n++) begin : g_pair
        logic [WIDTH-1:0] cost_q;
        always_ff @(posedge clk_i)
          cost_q <= better[n][BIT] == VALUE ? better[n][0+:WIDTH] : worse[n][BIT] == VALUE ? worse[n][0+:WIDTH] : NONE;
        assign side[n*WIDTH+:WIDTH] = cost_q;
      end
      pairbp_tree #(.WIDTH(WIDTH), .COUNT(PAIRS), .MINIMUM(1)) u_least (
          .clk_i, .words_i(side), .result_o(cost_o[k*WIDTH+:WIDTH])
      );
    end
  endgenerate
endmodule

`default_nettype wire
