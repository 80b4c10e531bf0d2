`default_nettype none

// The stream at each position of a ring that keeps correlated streams together, for 4 streams or more.
// A pair scores Mitchell's approximation of -log2(1 - |c|**2). The ring starts as 0, 1, 2, and takes
// the other streams one at a time. Latency ring_order_latency(TX, CLOCKS).
module pairbp_ring_order #(
    parameter integer TX = 4,  // streams
    parameter integer NOISE_FLOOR = 14,  // the scaled noise variance is at least 2**-NOISE_FLOOR
    parameter integer CLOCKS = 16,  // clocks a vector
    parameter integer ROOT_FORMAT = pairbp_pkg::ROOT_FORMAT,  // the mantissa of a reciprocal square root
    parameter integer CORRELATION_FORMAT = pairbp_pkg::CORRELATION_FORMAT,  // correlations, estimates and spacings
    parameter integer RESIDUAL_FORMAT = pairbp_pkg::RESIDUAL_FORMAT,  // 1 - |c|**2
    parameter integer SCORE_FORMAT = pairbp_pkg::SCORE_FORMAT  // the ring order's scores
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    // c[pairs] by pair_index, complex, in CORRELATION_FORMAT
    input wire [pairbp_plan_pkg::pairs(TX)*2*pairbp_pkg::width(CORRELATION_FORMAT)-1:0] correlation_i,
    // [TX] by node: the index of its stream; a permutation
    output logic [TX*$clog2(TX)-1:0] order_o
);
  localparam integer PAIRS = pairbp_plan_pkg::pairs(TX), C_W = 2 * pairbp_pkg::width(CORRELATION_FORMAT);
  localparam integer INDEX_W = $clog2(TX);
  localparam integer SCORE_W = pairbp_pkg::width(SCORE_FORMAT), LANES = pairbp_plan_pkg::lanes(PAIRS, CLOCKS);
  localparam integer ZEROS_W = pairbp_pkg::zeros_width(NOISE_FLOOR);
  // The logarithm is as precise as a root.
  localparam integer FRACTION_W = pairbp_pkg::frac(ROOT_FORMAT) + 1, LOG_W = ZEROS_W + 2 + FRACTION_W;
  genvar lane, k;

  // Element k of each array is the state before stream k joins.
  wire valid[3:TX];
  wire [PAIRS*SCORE_W-1:0] score[3:TX];
  wire [TX*INDEX_W-1:0] successor[3:TX];

  wire [LANES*C_W-1:0] lane_correlations;
  wire [LANES*SCORE_W-1:0] lane_scores;
  wire unused_tag;
  pairbp_fold #(
      .ITEMS(PAIRS), .CLOCKS(CLOCKS), .UNIT(pairbp_plan_pkg::dot_latency(1) + pairbp_plan_pkg::MANTISSA_LATENCY + 1),
      .ITEM_W(C_W), .RESULT_W(SCORE_W)
  ) u_fold (
      .clk_i, .rst_i, .valid_i, .items_i(correlation_i), .tag_i(1'b0), .lanes_o(lane_correlations),
      .lanes_i(lane_scores), .valid_o(valid[3]), .results_o(score[3]), .tag_o(unused_tag)
  );
  generate
    for (lane = 0; lane < LANES; lane++) begin : g_lane
      wire [pairbp_pkg::width(RESIDUAL_FORMAT)-1:0] residual;
      wire [ZEROS_W-1:0] zeros;
      wire [FRACTION_W-1:0] fraction;
      wire [SCORE_W-1:0] rounded;
      logic [SCORE_W-1:0] score_q;
      wire [LOG_W-1:0] logarithm = ((LOG_W'(zeros) + LOG_W'(1)) << FRACTION_W) - LOG_W'(fraction);
      pairbp_residual #(.CORRELATION_FORMAT(CORRELATION_FORMAT), .RESIDUAL_FORMAT(RESIDUAL_FORMAT)) u_residual (
          .clk_i, .correlation_i(lane_correlations[lane*C_W+:C_W]), .residual_o(residual)
      );
      pairbp_mantissa #(.NOISE_FLOOR(NOISE_FLOOR), .FRACTION_W(FRACTION_W), .VALUE_FORMAT(RESIDUAL_FORMAT)) u_log (
          .clk_i, .value_i(residual), .zeros_o(zeros), .fraction_o(fraction)
      );
      pairbp_requantise #(.WIDTH(LOG_W), .FRAC(FRACTION_W), .FORMAT(SCORE_FORMAT)) u_round (
          .value_i(logarithm), .value_o(rounded)
      );
      always_ff @(posedge clk_i) score_q <= rounded;
      assign lane_scores[lane*SCORE_W+:SCORE_W] = score_q;
    end
  endgenerate

  assign successor[3] = (TX * INDEX_W)'({INDEX_W'(2), INDEX_W'(1)});
  generate
    for (k = 3; k < TX; k++) begin : g_stream
      pairbp_ring_insert #(.TX(TX), .NEW(k), .SCORE_W(SCORE_W)) u_insert (
          .clk_i, .score_i(score[k]), .successor_i(successor[k]), .successor_o(successor[k+1])
      );
      pairbp_delay #(.WIDTH(PAIRS * SCORE_W), .LATENCY(pairbp_plan_pkg::insert_latency(k)), .CLOCKS(CLOCKS)) u_score (
          .clk_i, .rst_i, .valid_i(valid[k]), .data_i(score[k]), .valid_o(valid[k+1]), .data_o(score[k+1])
      );
    end
  endgenerate

  // Walk the ring from stream 0, one position a clock.
  wire [INDEX_W-1:0] stream[0:TX-1];
  assign stream[0] = '0, order_o[0+:INDEX_W] = '0;
  generate
    for (k = 1; k < TX; k++) begin : g_position
      wire [TX*INDEX_W-1:0] ring;
      pairbp_pipe #(.WIDTH(TX * INDEX_W), .DEPTH(k - 1)) u_ring (.clk_i, .data_i(successor[TX]), .data_o(ring));
      pairbp_pick #(.WIDTH(INDEX_W), .COUNT(TX)) u_next (
          .clk_i, .words_i(ring), .index_i(stream[k-1]), .word_o(stream[k])
      );
      pairbp_pipe #(.WIDTH(INDEX_W), .DEPTH(TX - 1 - k)) u_align (
          .clk_i, .data_i(stream[k]), .data_o(order_o[k*INDEX_W+:INDEX_W])
      );
    end
  endgenerate
endmodule

`default_nettype wire
