`default_nettype none

// Puts stream NEW into the gap, in a ring of streams 0 to NEW - 1, where it adds most to the sum of the
// neighbours' scores. A tie goes to the gap after the lowest stream. Latency insert_latency(NEW).
module pairbp_ring_insert #(
    parameter integer TX = 4,  // streams
    parameter integer NEW = 3,  // the stream that joins, from 3 to TX - 1
    parameter integer SCORE_W = 9  // bits of a score
) (
    input wire clk_i,
    // [pairs] by pair_index, unsigned
    input wire [pairbp_plan_pkg::pairs(TX)*SCORE_W-1:0] score_i,
    // [TX] by stream: the next one round the ring; only those below NEW count
    input wire [TX*$clog2(TX)-1:0] successor_i,
    // the same, with NEW in the ring
    output logic [TX*$clog2(TX)-1:0] successor_o
);
  localparam integer INDEX_W = $clog2(TX);
  localparam integer MEMBER_W = $clog2(NEW), LOSS_W = SCORE_W + 2, KEY_W = LOSS_W + MEMBER_W;
  genvar a, b;

  wire [NEW*SCORE_W-1:0] with_new = score_i[pairbp_plan_pkg::pairs(NEW)*SCORE_W+:NEW*SCORE_W];
  wire [NEW*KEY_W-1:0] keys;
  wire unused_later_streams = ^score_i;
  generate
    for (a = 0; a < NEW; a++) begin : g_gap
      wire [NEW*2*SCORE_W-1:0] choices;
      for (b = 0; b < NEW; b++) begin : g_successor
        // A stream never follows itself, so that choice may be anything.
        localparam integer PAIR = a == b ? 0 : pairbp_plan_pkg::pair_index(a, b);
        assign choices[b*2*SCORE_W+:2*SCORE_W] = {with_new[b*SCORE_W+:SCORE_W], score_i[PAIR*SCORE_W+:SCORE_W]};
      end
      wire [SCORE_W-1:0] broken, second;
      logic [SCORE_W-1:0] first_q;
      logic [LOSS_W-1:0] loss_q;
      pairbp_pick #(.WIDTH(2 * SCORE_W), .COUNT(NEW)) u_pick (
          .clk_i, .words_i(choices), .index_i(successor_i[a*INDEX_W+:MEMBER_W]), .word_o({second, broken})
      );
      always_ff @(posedge clk_i) begin
        first_q <= with_new[a*SCORE_W+:SCORE_W];
        loss_q  <= LOSS_W'(broken) - LOSS_W'(first_q) - LOSS_W'(second);
      end
      assign keys[a*KEY_W+:KEY_W] = {loss_q, MEMBER_W'(a)};
    end
  endgenerate

  wire [LOSS_W-1:0] unused_loss;
  wire [MEMBER_W-1:0] after;
  wire [TX*INDEX_W-1:0] successor;
  pairbp_tree #(.WIDTH(KEY_W), .COUNT(NEW), .MINIMUM(1)) u_least (
      .clk_i, .words_i(keys), .result_o({unused_loss, after})
  );
  pairbp_pipe #(.WIDTH(TX * INDEX_W), .DEPTH(2 + MEMBER_W)) u_successor (
      .clk_i, .data_i(successor_i), .data_o(successor)
  );
  always_ff @(posedge clk_i) begin
    successor_o <= successor;
    for (int member = 0; member < NEW; member++) begin
      if (after == MEMBER_W'(member)) begin
        successor_o[member*INDEX_W+:INDEX_W] <= INDEX_W'(NEW);
        successor_o[NEW*INDEX_W+:INDEX_W] <= successor[member*INDEX_W+:INDEX_W];
      end
    end
  end
endmodule

`default_nettype wire
