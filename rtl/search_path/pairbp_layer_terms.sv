`default_nettype none

// A root's slopes, which are its triangle times the lattice units of its layers, and its centres, which are the
// triangle's conjugate times their offsets. Inputs and slopes are held for two clocks. Latency layer_terms_latency(TX).
module pairbp_layer_terms #(
    parameter integer TX = 4,  // streams
    parameter integer NODE_FORMAT = pairbp_layered_pkg::NODE_FORMAT,  // a lattice unit and an offset, in units of sigma
    // slopes and centres, in units of sigma
    parameter integer COEFFICIENT_FORMAT = pairbp_layered_pkg::COEFFICIENT_FORMAT,
    parameter integer TRIANGLE_FORMAT = pairbp_layered_pkg::TRIANGLE_FORMAT  // each root's triangle, as it is stored
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [TX*TX*pairbp_pkg::width(TRIANGLE_FORMAT)-1:0] triangle_i,  // in TRIANGLE_FORMAT
    // [TX] by layer: r, which is never negative, then the complex offset, in NODE_FORMAT
    input wire [TX*3*pairbp_pkg::width(NODE_FORMAT)-1:0] node_i,
    output logic valid_o,
    output logic [TX*TX*pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] slope_o,  // a triangle, in COEFFICIENT_FORMAT
    // [TX] by layer, in COEFFICIENT_FORMAT: I with the pulse, and Q on the next clock
    output logic [TX*pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] centre_o
);
  localparam integer IN_W = pairbp_pkg::width(TRIANGLE_FORMAT), NODE_W = pairbp_pkg::width(NODE_FORMAT);
  localparam integer W = pairbp_pkg::width(COEFFICIENT_FORMAT), SLOPES = TX * TX, PRODUCT_W = IN_W + NODE_W;
  localparam integer R_FORMAT =
      pairbp_pkg::format(0, NODE_W - 1, pairbp_pkg::frac(NODE_FORMAT), pairbp_pkg::FLOOR, pairbp_pkg::SATURATE);
  localparam integer LATENCY = pairbp_layered_pkg::layer_terms_latency(TX);
  localparam integer SCALED = pairbp_plan_pkg::fold_latency(SLOPES, 2, pairbp_plan_pkg::SCALE_LATENCY);
  localparam integer TERMS = 3;  // when a centre's terms are there: operands, products, and the sum of a pair
  genvar k, m;

  wire [TERMS:0] taps;
  wire [SLOPES*IN_W-1:0] triangle;
  wire unused_bits = ^{taps, node_i};
  pairbp_pulse #(.DEPTH(TERMS)) u_valid (.clk_i, .rst_i, .valid_i, .taps_o(taps));
  pairbp_pipe #(.WIDTH(SLOPES * IN_W), .DEPTH(1)) u_triangle (.clk_i, .data_i(triangle_i), .data_o(triangle));

  // An entry's I and Q share a multiplier, which then needs no multiplexer for r. The diagonal comes after them.
  wire scaled, unused_tag;
  wire [SLOPES*PRODUCT_W-1:0] unscaled;
  wire [SLOPES*W-1:0] results, slope;
  pairbp_scale_bank #(
      .ITEMS(SLOPES), .CLOCKS(2), .NOISE_FLOOR(2), .VALUE_FORMAT(TRIANGLE_FORMAT), .ROOT_FORMAT(R_FORMAT),
      .FORMAT(COEFFICIENT_FORMAT)
  ) u_slopes (
      .clk_i, .rst_i, .valid_i, .items_i(unscaled), .tag_i(1'b0),
      .valid_o(scaled), .results_o(results), .tag_o(unused_tag)
  );
  pairbp_line #(.WIDTH(SLOPES * W), .LATENCY(LATENCY - SCALED), .CLOCKS(2)) u_slope_line (
      .clk_i, .rst_i, .valid_i(scaled), .data_i(slope), .valid_o, .data_o(slope_o)
  );

  wire [NODE_W-1:0] same[0:TX-1], other[0:TX-1];  // the axis of each offset that is being made, and the other one
  wire unused_last = ^other[TX-1];
  generate
    for (k = 0; k < TX; k++) begin : g_layer
      localparam integer SUM_W = PRODUCT_W + 1 + $clog2(k + 1);
      wire [NODE_W-1:0] in_phase = node_i[(3*k+1)*NODE_W+:NODE_W], quadrature = node_i[(3*k+2)*NODE_W+:NODE_W];
      logic [NODE_W-1:0] same_q, other_q;
      always_ff @(posedge clk_i) {same_q, other_q} <= taps[1] ? {quadrature, in_phase} : {in_phase, quadrature};
      assign same[k] = same_q, other[k] = other_q;

      wire [(2*k+1)*PRODUCT_W-1:0] products;
      for (m = 0; m <= 2 * k; m++) begin : g_word
        localparam integer AT = k * k + m, ITEM = m < 2 * k ? k * (k - 1) + m : TX * (TX - 1) + k;
        assign unscaled[ITEM*PRODUCT_W+:PRODUCT_W] =
            {1'b0, node_i[3*(m/2)*NODE_W+:NODE_W-1], triangle_i[AT*IN_W+:IN_W]};
        assign slope[AT*W+:W] = results[ITEM*W+:W];
        pairbp_multiply #(.A_W(IN_W), .B_W(NODE_W)) u_multiply (
            .clk_i, .a_i(triangle[AT*IN_W+:IN_W]), .b_i(m % 2 == 0 ? same[m/2] : other[m/2]),
            .product_o(products[m*PRODUCT_W+:PRODUCT_W])
        );
      end

      // I is the sum of ti*oi + tq*oq, and Q that of ti*oq - tq*oi.
      wire [(k+1)*SUM_W-1:0] terms;
      for (m = 0; m <= k; m++) begin : g_term
        wire signed [PRODUCT_W-1:0] first = products[2*m*PRODUCT_W+:PRODUCT_W];
        wire signed [PRODUCT_W:0] term;
        logic signed [PRODUCT_W:0] term_q;
        if (m < k) begin : g_complex
          wire signed [PRODUCT_W-1:0] second = products[(2*m+1)*PRODUCT_W+:PRODUCT_W];
          pairbp_add #(.WIDTH(PRODUCT_W + 1)) u_add (
              .a_i((PRODUCT_W + 1)'(first)), .b_i((PRODUCT_W + 1)'(second)), .subtract_i(taps[TERMS]), .sum_o(term)
          );
        end else begin : g_diagonal
          assign term = (PRODUCT_W + 1)'(first);
        end
        always_ff @(posedge clk_i) term_q <= term;
        assign terms[m*SUM_W+:SUM_W] = SUM_W'(term_q);
      end

      wire [SUM_W-1:0] sum;
      wire [W-1:0] rounded;
      pairbp_tree #(.WIDTH(SUM_W), .COUNT(k + 1)) u_sum (.clk_i, .words_i(terms), .result_o(sum));
      pairbp_requantise #(
          .WIDTH(SUM_W), .FRAC(pairbp_pkg::frac(TRIANGLE_FORMAT) + pairbp_pkg::frac(NODE_FORMAT)),
          .FORMAT(COEFFICIENT_FORMAT)
      ) u_round (.value_i(sum), .value_o(rounded));
      pairbp_pipe #(.WIDTH(W), .DEPTH(LATENCY - TERMS - $clog2(k + 1))) u_centre (
          .clk_i, .data_i(rounded), .data_o(centre_o[k*W+:W])
      );
    end
  endgenerate
endmodule

`default_nettype wire
