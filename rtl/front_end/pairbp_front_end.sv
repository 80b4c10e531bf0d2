`default_nettype none

// From y, H and the noise variance to the coefficients of the graph, with held inputs and outputs.
// Latency front_end_latency(BP, RX, TX, BEST_ORDER, CLOCKS).
module pairbp_front_end #(
    parameter integer RX = 4,  // receive antennas
    parameter integer TX = 4,  // streams
    parameter integer BITS = 4,  // bits a symbol
    parameter integer BP = 3,  // 3 for the ring, 2 for the array
    parameter integer BEST_ORDER = 1,  // 1 makes correlated streams neighbours, 0 keeps their order; the ring only
    parameter integer HEADROOM = 2,  // H'y is carried this many bits smaller than H'H
    parameter integer NOISE_FLOOR = 14,  // the scaled noise variance is at least 2**-NOISE_FLOOR
    parameter integer CLOCKS = 16,  // clocks a vector
    parameter integer H_FORMAT = pairbp_pkg::H_FORMAT,  // the input H
    parameter integer Y_FORMAT = pairbp_pkg::Y_FORMAT,  // the input y
    parameter integer NOISE_VAR_FORMAT = pairbp_pkg::NOISE_VAR_FORMAT,  // the input sigma**2
    parameter integer GRAM_FORMAT = pairbp_pkg::GRAM_FORMAT,  // the scaled Gram matrix, and its elimination
    parameter integer ROOT_FORMAT = pairbp_pkg::ROOT_FORMAT,  // the mantissa of a reciprocal square root
    // the Cholesky factor, its inverse, and the unit columns
    parameter integer FACTOR_FORMAT = pairbp_pkg::FACTOR_FORMAT,
    parameter integer VARIANCE_FORMAT = pairbp_pkg::VARIANCE_FORMAT,  // squared column lengths
    parameter integer CORRELATION_FORMAT = pairbp_pkg::CORRELATION_FORMAT,  // correlations, estimates and spacings
    parameter integer NODE_FORMAT = pairbp_pkg::NODE_FORMAT,  // r, z and the edge terms before their last scaling
    parameter integer RESIDUAL_FORMAT = pairbp_pkg::RESIDUAL_FORMAT,  // 1 - |c|**2
    parameter integer SCORE_FORMAT = pairbp_pkg::SCORE_FORMAT,  // the ring order's scores
    // r, z and the terms of each edge, in units of sigma
    parameter integer COEFFICIENT_FORMAT = pairbp_pkg::COEFFICIENT_FORMAT
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    // y[RX], complex, in Y_FORMAT
    input wire [RX*2*pairbp_pkg::width(Y_FORMAT)-1:0] y_i,
    // H[RX][TX], complex, in H_FORMAT
    input wire [RX*TX*2*pairbp_pkg::width(H_FORMAT)-1:0] h_i,
    // in NOISE_VAR_FORMAT
    input wire [pairbp_pkg::width(NOISE_VAR_FORMAT)-1:0] noise_var_i,
    output logic valid_o,
    // [TX] by node: r, then complex z, in COEFFICIENT_FORMAT
    output logic [TX*3*pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] anchor_o,
    // [edges]: s, then complex g and t, in COEFFICIENT_FORMAT
    output logic [pairbp_plan_pkg::edges(BP, TX)*5*pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] edge_o,
    // [TX] by node: the index of its stream; a permutation
    output logic [TX*$clog2(TX)-1:0] order_o
);
  localparam integer INDEX_W = $clog2(TX);
  localparam integer GRAM_W = pairbp_pkg::width(GRAM_FORMAT), FACTOR_W = pairbp_pkg::width(FACTOR_FORMAT);
  localparam integer C_W = pairbp_pkg::width(CORRELATION_FORMAT), CORRELATIONS_W = pairbp_plan_pkg::pairs(TX) * 2 * C_W;
  localparam integer NODES_W = TX * 3 * pairbp_pkg::width(NODE_FORMAT);
  localparam integer ROOT_W = pairbp_pkg::root_width(ROOT_FORMAT, NOISE_FLOOR);
  genvar k;

  wire gram_valid;
  wire [TX*(TX+1)*2*GRAM_W-1:0] gram;
  wire [GRAM_W-1:0] noise;
  pairbp_gram #(
      .RX(RX), .TX(TX), .HEADROOM(HEADROOM), .NOISE_FLOOR(NOISE_FLOOR), .CLOCKS(CLOCKS),
      .H_FORMAT(H_FORMAT), .Y_FORMAT(Y_FORMAT), .NOISE_VAR_FORMAT(NOISE_VAR_FORMAT), .GRAM_FORMAT(GRAM_FORMAT)
  ) u_gram (.valid_o(gram_valid), .gram_o(gram), .noise_o(noise), .*);

  wire factor_valid;
  wire [TX*(TX+1)*2*FACTOR_W-1:0] factor;
  wire [GRAM_W-1:0] factor_noise;
  pairbp_factor #(
      .TX(TX), .NOISE_FLOOR(NOISE_FLOOR), .CLOCKS(CLOCKS), .TAG_W(GRAM_W),
      .GRAM_FORMAT(GRAM_FORMAT), .ROOT_FORMAT(ROOT_FORMAT), .FACTOR_FORMAT(FACTOR_FORMAT)
  ) u_factor (
      .clk_i, .rst_i, .valid_i(gram_valid), .gram_i(gram), .tag_i(noise),
      .valid_o(factor_valid), .factor_o(factor), .tag_o(factor_noise)
  );

  wire unit_valid;
  wire [TX*TX*2*FACTOR_W-1:0] unit;
  wire [TX*2*FACTOR_W-1:0] p;
  wire [TX*C_W-1:0] spacing;
  wire [ROOT_W-1:0] noise_root;
  pairbp_normalise #(
      .TX(TX), .BITS(BITS), .HEADROOM(HEADROOM), .NOISE_FLOOR(NOISE_FLOOR), .CLOCKS(CLOCKS),
      .GRAM_FORMAT(GRAM_FORMAT), .ROOT_FORMAT(ROOT_FORMAT), .FACTOR_FORMAT(FACTOR_FORMAT),
      .VARIANCE_FORMAT(VARIANCE_FORMAT), .CORRELATION_FORMAT(CORRELATION_FORMAT)
  ) u_normalise (
      .clk_i, .rst_i, .valid_i(factor_valid), .factor_i(factor), .noise_i(factor_noise),
      .valid_o(unit_valid), .unit_o(unit), .p_o(p), .spacing_o(spacing), .noise_root_o(noise_root)
  );

  wire correlation_valid;
  wire [CORRELATIONS_W-1:0] correlation;
  wire [TX*2*C_W-1:0] estimate;
  wire [TX*C_W-1:0] late_spacing;
  wire [ROOT_W-1:0] late_noise_root;
  pairbp_correlate #(
      .TX(TX), .CLOCKS(CLOCKS), .TAG_W(ROOT_W + TX * C_W),
      .FACTOR_FORMAT(FACTOR_FORMAT), .CORRELATION_FORMAT(CORRELATION_FORMAT)
  ) u_correlate (
      .clk_i, .rst_i, .valid_i(unit_valid), .unit_i(unit), .p_i(p), .tag_i({noise_root, spacing}),
      .valid_o(correlation_valid), .correlation_o(correlation), .estimate_o(estimate),
      .tag_o({late_noise_root, late_spacing})
  );

  wire node_valid;
  wire [NODES_W-1:0] node;
  wire [CORRELATIONS_W-1:0] node_correlation;
  pairbp_node_coefficients #(
      .TX(TX), .HEADROOM(HEADROOM), .NOISE_FLOOR(NOISE_FLOOR), .CLOCKS(CLOCKS), .TAG_W(CORRELATIONS_W),
      .ROOT_FORMAT(ROOT_FORMAT), .CORRELATION_FORMAT(CORRELATION_FORMAT), .NODE_FORMAT(NODE_FORMAT)
  ) u_node_coefficients (
      .clk_i, .rst_i, .valid_i(correlation_valid), .spacing_i(late_spacing), .estimate_i(estimate),
      .noise_root_i(late_noise_root), .tag_i(correlation),
      .valid_o(node_valid), .node_o(node), .tag_o(node_correlation)
  );

  wire order_valid;
  wire [TX*INDEX_W-1:0] order;
  wire [NODES_W-1:0] order_node;
  wire [CORRELATIONS_W-1:0] order_correlation;
  generate
    if (BP == 3 && BEST_ORDER != 0 && TX > 3) begin : g_best
      pairbp_ring_order #(
          .TX(TX), .NOISE_FLOOR(NOISE_FLOOR), .CLOCKS(CLOCKS), .ROOT_FORMAT(ROOT_FORMAT),
          .CORRELATION_FORMAT(CORRELATION_FORMAT), .RESIDUAL_FORMAT(RESIDUAL_FORMAT), .SCORE_FORMAT(SCORE_FORMAT)
      ) u_ring_order (.clk_i, .rst_i, .valid_i(node_valid), .correlation_i(node_correlation), .order_o(order));
      pairbp_delay #(
          .WIDTH(NODES_W + CORRELATIONS_W), .LATENCY(pairbp_plan_pkg::ring_order_latency(TX, CLOCKS)), .CLOCKS(CLOCKS)
      ) u_wait (
          .clk_i, .rst_i, .valid_i(node_valid), .data_i({node, node_correlation}),
          .valid_o(order_valid), .data_o({order_node, order_correlation})
      );
    end else begin : g_natural
      // The array has no order, and up to three streams make only one ring.
      wire unused_score_format = SCORE_FORMAT != 0;
      assign order_valid = node_valid, order_node = node, order_correlation = node_correlation;
      for (k = 0; k < TX; k++) begin : g_position
        assign order[k*INDEX_W+:INDEX_W] = INDEX_W'(k);
      end
    end
  endgenerate

  pairbp_edge_coefficients #(
      .TX(TX), .BP(BP), .NOISE_FLOOR(NOISE_FLOOR), .CLOCKS(CLOCKS), .ROOT_FORMAT(ROOT_FORMAT),
      .CORRELATION_FORMAT(CORRELATION_FORMAT), .NODE_FORMAT(NODE_FORMAT), .RESIDUAL_FORMAT(RESIDUAL_FORMAT),
      .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT)
  ) u_edge_coefficients (
      .valid_i(order_valid), .order_i(order), .node_i(order_node), .correlation_i(order_correlation), .*
  );
endmodule

`default_nettype wire
