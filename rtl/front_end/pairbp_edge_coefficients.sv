`default_nettype none

// What message passing needs, by position in `order`: r and z of each node, and s, g and t of each edge.
// Latency fold_latency(edges, CLOCKS, EDGE_LATENCY).
module pairbp_edge_coefficients #(
    parameter integer TX = 4,  // streams
    parameter integer BP = 3,  // 3 for the ring, 2 for the array
    parameter integer NOISE_FLOOR = 14,  // the scaled noise variance is at least 2**-NOISE_FLOOR
    parameter integer CLOCKS = 16,  // clocks a vector
    parameter integer ROOT_FORMAT = pairbp_pkg::ROOT_FORMAT,  // the mantissa of a reciprocal square root
    parameter integer CORRELATION_FORMAT = pairbp_pkg::CORRELATION_FORMAT,  // correlations, estimates and spacings
    parameter integer NODE_FORMAT = pairbp_pkg::NODE_FORMAT,  // r, z and the edge terms before their last scaling
    parameter integer RESIDUAL_FORMAT = pairbp_pkg::RESIDUAL_FORMAT,  // 1 - |c|**2
    // r, z and the terms of each edge, in units of sigma
    parameter integer COEFFICIENT_FORMAT = pairbp_pkg::COEFFICIENT_FORMAT
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    // [TX] by node: the index of its stream; a permutation
    input wire [TX*$clog2(TX)-1:0] order_i,
    // [TX] by stream: r, then complex z, in NODE_FORMAT
    input wire [TX*3*pairbp_pkg::width(NODE_FORMAT)-1:0] node_i,
    // c[pairs] by pair_index, complex, in CORRELATION_FORMAT
    input wire [pairbp_plan_pkg::pairs(TX)*2*pairbp_pkg::width(CORRELATION_FORMAT)-1:0] correlation_i,
    output logic valid_o,
    // [TX] by node: the index of its stream; a permutation
    output logic [TX*$clog2(TX)-1:0] order_o,
    // [TX] by node: r, then complex z, in COEFFICIENT_FORMAT
    output logic [TX*3*pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] anchor_o,
    // [edges]: s, then complex g and t, in COEFFICIENT_FORMAT
    output logic [pairbp_plan_pkg::edges(BP, TX)*5*pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] edge_o
);
  localparam integer PAIRS = pairbp_plan_pkg::pairs(TX), EDGES = pairbp_plan_pkg::edges(BP, TX), INDEX_W = $clog2(TX);
  localparam integer C_W = 2 * pairbp_pkg::width(CORRELATION_FORMAT), W = pairbp_pkg::width(NODE_FORMAT);
  localparam integer OUT_W = pairbp_pkg::width(COEFFICIENT_FORMAT);
  localparam integer PAIR_W = pairbp_pkg::index_width(PAIRS), ITEM_W = 2 * INDEX_W + PAIR_W;
  localparam integer LANES = pairbp_plan_pkg::lanes(EDGES, CLOCKS);
  genvar e, lane, k, term;

  function automatic [PAIR_W-1:0] pair_of(input [INDEX_W-1:0] a, input [INDEX_W-1:0] b);
    integer i, j;
    begin
      pair_of = '0;
      for (j = 1; j < TX; j = j + 1)
        for (i = 0; i < j; i = i + 1)
          if ({a, b} == {INDEX_W'(i), INDEX_W'(j)} || {b, a} == {INDEX_W'(i), INDEX_W'(j)})
            pair_of = PAIR_W'(j * (j - 1) / 2 + i);
    end
  endfunction

  // Only the indices are folded. Each lane then reads its operands, which wait one clock for them.
  wire [EDGES*ITEM_W-1:0] items;
  generate
    for (e = 0; e < EDGES; e++) begin : g_edge
      localparam integer SOURCE = pairbp_plan_pkg::source(BP, TX, e), TARGET = pairbp_plan_pkg::target(BP, TX, e);
      wire [INDEX_W-1:0] source = order_i[SOURCE*INDEX_W+:INDEX_W], target = order_i[TARGET*INDEX_W+:INDEX_W];
      assign items[e*ITEM_W+:ITEM_W] = {pair_of(source, target), target, source};
    end
  endgenerate

  wire late, unused_valid;
  wire [TX*3*W-1:0] nodes;
  wire [PAIRS*C_W-1:0] correlations;
  wire [LANES*ITEM_W-1:0] indices;
  wire [LANES*5*OUT_W-1:0] results;
  pairbp_delay #(
      .WIDTH(TX * 3 * W + PAIRS * C_W), .LATENCY(1), .CLOCKS(CLOCKS), .READ(pairbp_plan_pkg::beats(EDGES, CLOCKS))
  ) u_operands (
      .clk_i, .rst_i, .valid_i, .data_i({node_i, correlation_i}), .valid_o(late), .data_o({nodes, correlations})
  );
  pairbp_fold #(
      .ITEMS(EDGES), .CLOCKS(CLOCKS), .UNIT(pairbp_plan_pkg::EDGE_LATENCY),
      .ITEM_W(ITEM_W), .RESULT_W(5 * OUT_W), .TAG_W(TX * INDEX_W)
  ) u_fold (
      .clk_i, .rst_i, .valid_i, .items_i(items), .tag_i(order_i), .lanes_o(indices), .lanes_i(results),
      .valid_o, .results_o(edge_o), .tag_o(order_o)
  );
  generate
    for (lane = 0; lane < LANES; lane++) begin : g_lane
      wire [INDEX_W-1:0] i, j;
      wire [PAIR_W-1:0] pair;
      wire [3*W-1:0] source, target;
      wire [C_W-1:0] correlation;
      logic reversed_q;
      assign {pair, j, i} = indices[lane*ITEM_W+:ITEM_W];
      always_ff @(posedge clk_i) reversed_q <= i > j;
      pairbp_pick #(.WIDTH(3 * W), .COUNT(TX)) u_source (.clk_i, .words_i(nodes), .index_i(i), .word_o(source));
      pairbp_pick #(.WIDTH(3 * W), .COUNT(TX)) u_target (.clk_i, .words_i(nodes), .index_i(j), .word_o(target));
      pairbp_pick #(.WIDTH(C_W), .COUNT(PAIRS)) u_pair (
          .clk_i, .words_i(correlations), .index_i(pair), .word_o(correlation)
      );
      pairbp_edge #(
          .NOISE_FLOOR(NOISE_FLOOR), .ROOT_FORMAT(ROOT_FORMAT), .CORRELATION_FORMAT(CORRELATION_FORMAT),
          .NODE_FORMAT(NODE_FORMAT), .RESIDUAL_FORMAT(RESIDUAL_FORMAT), .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT)
      ) u_edge (
          .clk_i, .source_i(source), .target_i(target), .correlation_i(correlation), .reversed_i(reversed_q),
          .edge_o(results[lane*5*OUT_W+:5*OUT_W])
      );
    end
  endgenerate

  wire [TX*3*OUT_W-1:0] anchors;
  generate
    for (k = 0; k < TX; k++) begin : g_node
      wire [3*W-1:0] node;
      pairbp_pick #(.WIDTH(3 * W), .COUNT(TX)) u_node (
          .clk_i, .words_i(node_i), .index_i(order_i[k*INDEX_W+:INDEX_W]), .word_o(node)
      );
      for (term = 0; term < 3; term++) begin : g_term
        pairbp_requantise #(.WIDTH(W), .FRAC(pairbp_pkg::frac(NODE_FORMAT)), .FORMAT(COEFFICIENT_FORMAT)) u_round (
            .value_i(node[term*W+:W]), .value_o(anchors[(3*k+term)*OUT_W+:OUT_W])
        );
      end
    end
  endgenerate
  pairbp_delay #(
      .WIDTH(TX * 3 * OUT_W), .LATENCY(pairbp_plan_pkg::fold_latency(EDGES, CLOCKS, pairbp_plan_pkg::EDGE_LATENCY) - 1),
      .CLOCKS(CLOCKS)
  ) u_anchors (.clk_i, .rst_i, .valid_i(late), .data_i(anchors), .valid_o(unused_valid), .data_o(anchor_o));
endmodule

`default_nettype wire
