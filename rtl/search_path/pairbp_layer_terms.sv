`default_nettype none

// Each root's slopes, which are its triangle times the lattice units of its layers, and its centres, which are the
// triangle's conjugate times their offsets. Latency layer_terms_latency(TX, CLOCKS).
module pairbp_layer_terms #(
    parameter integer TX = 4,  // streams
    parameter integer CLOCKS = 8,  // the least clocks a vector
    parameter integer NODE_FORMAT = pairbp_layered_pkg::NODE_FORMAT,  // a lattice unit and an offset, in units of sigma
    // slopes and centres, in units of sigma
    parameter integer COEFFICIENT_FORMAT = pairbp_layered_pkg::COEFFICIENT_FORMAT,
    parameter integer TRIANGLE_FORMAT = pairbp_layered_pkg::TRIANGLE_FORMAT  // each root's triangle, as it is stored
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [TX*TX*TX*pairbp_pkg::width(TRIANGLE_FORMAT)-1:0] triangle_i,  // [TX] by root, in TRIANGLE_FORMAT
    // [TX] by stream: r, which is never negative, then the complex offset, in NODE_FORMAT
    input wire [TX*3*pairbp_pkg::width(NODE_FORMAT)-1:0] node_i,
    output logic valid_o,
    output logic [TX*TX*TX*pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] slope_o,  // a triangle by root, in COEFFICIENT_FORMAT
    output logic [TX*TX*2*pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] centre_o  // [TX][TX] by root and layer, complex, the same
);
  localparam integer IN_W = pairbp_pkg::width(TRIANGLE_FORMAT), NODE_W = pairbp_pkg::width(NODE_FORMAT);
  localparam integer W = pairbp_pkg::width(COEFFICIENT_FORMAT), SLOPES = TX * TX * TX, SCALE_W = IN_W + NODE_W + 1;
  localparam integer R_FORMAT = pairbp_pkg::format(0, NODE_W - 1, pairbp_pkg::frac(NODE_FORMAT), pairbp_pkg::FLOOR, pairbp_pkg::SATURATE);
  localparam integer LATENCY = pairbp_layered_pkg::layer_terms_latency(TX, CLOCKS);
  genvar root, k, m, part;

  // Products with one r are neighbours, so that most units need no multiplexer for it.
  wire scaled, unused_tag;
  wire [TX*TX*TX*IN_W-1:0] triangle = triangle_i;  // a copy, which Icarus slices far faster than a port
  wire [SLOPES*(SCALE_W-1)-1:0] unscaled;
  wire [SLOPES*W-1:0] by_stream, slope;
  pairbp_scale_bank #(
      .ITEMS(SLOPES), .CLOCKS(CLOCKS), .NOISE_FLOOR(2), .VALUE_FORMAT(TRIANGLE_FORMAT), .ROOT_FORMAT(R_FORMAT),
      .FORMAT(COEFFICIENT_FORMAT)
  ) u_slopes (
      .clk_i, .rst_i, .valid_i, .items_i(unscaled), .tag_i(1'b0),
      .valid_o(scaled), .results_o(by_stream), .tag_o(unused_tag)
  );
  pairbp_line #(
      .WIDTH(SLOPES * W), .LATENCY(LATENCY - pairbp_plan_pkg::fold_latency(SLOPES, CLOCKS, pairbp_plan_pkg::SCALE_LATENCY)), .CLOCKS(CLOCKS)
  ) u_slope_line (.clk_i, .rst_i, .valid_i(scaled), .data_i(slope), .valid_o, .data_o(slope_o));

  generate
    for (k = 0; k < TX; k++) begin : g_layer
      localparam integer ITEM_W = (k + 1) * 2 * (IN_W + NODE_W) + 4;
      wire summed, unused_valid, unused_bank_tag;
      wire [TX*ITEM_W-1:0] items;
      wire [TX*2*W-1:0] centres, late_centres;
      pairbp_dot_bank #(
          .ITEMS(TX), .CLOCKS(CLOCKS), .TERMS(k + 1), .LEAN(1),
          .A_FORMAT(TRIANGLE_FORMAT), .B_FORMAT(NODE_FORMAT), .FORMAT(COEFFICIENT_FORMAT)
      ) u_centres (
          .clk_i, .rst_i, .valid_i, .items_i(items), .tag_i(1'b0),
          .valid_o(summed), .results_o(centres), .tag_o(unused_bank_tag)
      );
      pairbp_line #(
          .WIDTH(TX * 2 * W), .LATENCY(LATENCY - pairbp_plan_pkg::bank_latency(TX, CLOCKS, k + 1, 1)), .CLOCKS(CLOCKS)
      ) u_centre_line (
          .clk_i, .rst_i, .valid_i(summed), .data_i(centres), .valid_o(unused_valid), .data_o(late_centres)
      );

      for (root = 0; root < TX; root++) begin : g_root
        localparam integer ROW = root * TX * TX + k * k;
        wire [(k+1)*2*NODE_W-1:0] offsets;
        assign items[root*ITEM_W+:ITEM_W] = {4'd0, offsets, IN_W'(0), triangle[ROW*IN_W+:(2*k+1)*IN_W]};
        assign centre_o[(root*TX+k)*2*W+:2*W] = late_centres[root*2*W+:2*W];
        for (m = 0; m <= k; m++) begin : g_term
          localparam integer STREAM = (root + m) % TX;
          assign offsets[m*2*NODE_W+:2*NODE_W] = node_i[(3*STREAM+1)*NODE_W+:2*NODE_W];
          for (part = 0; part < (m < k ? 2 : 1); part++) begin : g_part
            localparam integer AT = ROW + 2 * m + part, ITEM = STREAM * TX * TX + k * k + 2 * m + part;
            assign unscaled[ITEM*(SCALE_W-1)+:SCALE_W-1] =
                {1'b0, node_i[3*STREAM*NODE_W+:NODE_W-1], triangle[AT*IN_W+:IN_W]};
            assign slope[AT*W+:W] = by_stream[ITEM*W+:W];
          end
        end
      end
    end
  endgenerate
  wire unused_signs = ^node_i;
endmodule

`default_nettype wire
