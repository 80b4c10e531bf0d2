`default_nettype none

// pairbp_bit_costs for COUNT offers, each to a level that is known only at run time. Latency bit_offers_latency(COUNT).
//
// The best offer is the cost of one value of every bit, so only the other value needs a search. The offers are first
// sorted two by two. Each search then takes at most one of a pair, which halves its tree.
module pairbp_bit_offers #(
    parameter integer BITS = 8,  // the most bits a symbol
    parameter integer COUNT = 12,  // offers
    parameter integer WIDTH = 15  // bits of an offer
) (
    input wire clk_i,
    input wire [COUNT*(BITS/2+WIDTH)-1:0] offer_i,  // [COUNT]: a signed cost, then its level
    output logic [BITS*WIDTH-1:0] cost_o  // as pairbp_bit_costs gives them; the greatest word where none was offered
);
  localparam integer LEVEL_W = BITS / 2, OFFER_W = LEVEL_W + WIDTH, PAIRS = (COUNT + 1) / 2, TREE = $clog2(PAIRS);
  localparam [WIDTH-1:0] NONE = {1'b0, {(WIDTH - 1) {1'b1}}};
  genvar n, k;

  // From here on an offer is its level's Gray code, then its cost.
  function automatic [OFFER_W-1:0] coded(input [OFFER_W-1:0] offer);
    coded = {offer[0+:WIDTH], offer[WIDTH+:LEVEL_W] ^ (offer[WIDTH+:LEVEL_W] >> 1)};
  endfunction

  wire [PAIRS*OFFER_W-1:0] early_better, early_worse, better, worse;
  wire [OFFER_W-1:0] best, late_best;
  pairbp_tree #(.WIDTH(OFFER_W), .COUNT(PAIRS), .MINIMUM(1)) u_best (.clk_i, .words_i(early_better), .result_o(best));
  pairbp_pipe #(.WIDTH(2 * PAIRS * OFFER_W), .DEPTH(TREE)) u_pairs (
      .clk_i, .data_i({early_worse, early_better}), .data_o({worse, better})
  );
  pairbp_pipe #(.WIDTH(OFFER_W), .DEPTH(1 + TREE)) u_late_best (.clk_i, .data_i(best), .data_o(late_best));

  generate
    for (n = 0; n < PAIRS; n++) begin : g_pair
      localparam integer NEXT = pairbp_pkg::min(2 * n + 1, COUNT - 1);
      wire [OFFER_W-1:0] a = offer_i[2*n*OFFER_W+:OFFER_W], b = offer_i[NEXT*OFFER_W+:OFFER_W];
      logic [OFFER_W-1:0] better_q, worse_q;
      wire swap = $signed(b[0+:WIDTH]) < $signed(a[0+:WIDTH]);
      always_ff @(posedge clk_i) {better_q, worse_q} <= swap ? {coded(b), coded(a)} : {coded(a), coded(b)};
      assign early_better[n*OFFER_W+:OFFER_W] = better_q, early_worse[n*OFFER_W+:OFFER_W] = worse_q;
    end
    for (k = 0; k < LEVEL_W; k++) begin : g_bit
      wire [PAIRS*WIDTH-1:0] rivals;
      wire [WIDTH-1:0] rival;
      wire [WIDTH-1:0] least = late_best[LEVEL_W+:WIDTH];
      logic [2*WIDTH-1:0] costs_q;
      for (n = 0; n < PAIRS; n++) begin : g_pair
        wire [OFFER_W-1:0] a = better[n*OFFER_W+:OFFER_W], b = worse[n*OFFER_W+:OFFER_W];
        wire unused_other_bits = ^{a, b};
        logic [WIDTH-1:0] cost_q;
        always_ff @(posedge clk_i) begin
          if (a[k] == best[k] && b[k] == best[k]) cost_q <= NONE;
          else cost_q <= a[k] != best[k] ? a[LEVEL_W+:WIDTH] : b[LEVEL_W+:WIDTH];
        end
        assign rivals[n*WIDTH+:WIDTH] = cost_q;
      end
      pairbp_tree #(.WIDTH(WIDTH), .COUNT(PAIRS), .MINIMUM(1)) u_rival (.clk_i, .words_i(rivals), .result_o(rival));
      always_ff @(posedge clk_i) costs_q <= late_best[k] ? {least, rival} : {rival, least};
      assign cost_o[2*k*WIDTH+:2*WIDTH] = costs_q;
    end
  endgenerate
endmodule

`default_nettype wire
