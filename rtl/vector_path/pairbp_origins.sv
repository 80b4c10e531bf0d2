`default_nettype none

// For each edge, s times the source's estimate if the target were the lowest corner of its window:
// t + s * (2 * nearest - top) of the source, less 2g * (nearest - first) of the target.
// Latency fold_latency(edges, CLOCKS, ORIGIN_LATENCY).
module pairbp_origins #(
    parameter integer TX = 4,  // streams
    parameter integer BITS = 8,  // the most bits a symbol
    parameter integer BP = 3,  // 3 for the ring, 2 for the array
    parameter integer WINDOW = 4,  // the most levels of an axis that a message covers
    parameter integer CLOCKS = 4,  // the least clocks a vector
    // r, z and the terms of each edge, in units of sigma
    parameter integer COEFFICIENT_FORMAT = pairbp_pkg::RECEIVER_COEFFICIENT_FORMAT
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    // [edges]: s, then complex g and t, in COEFFICIENT_FORMAT
    input wire [pairbp_plan_pkg::edges(BP, TX)*5*pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] edge_i,
    input wire [TX*3*BITS-1:0] place_i,  // [TX][2] by node and axis: top, nearest and first
    output logic valid_o,
    // [edges], complex, with COEFFICIENT_FORMAT's fraction
    output logic [pairbp_plan_pkg::edges(BP, TX)*2*pairbp_pkg::origin_width(BITS, WINDOW, COEFFICIENT_FORMAT)-1:0]
        origin_o
);
  localparam integer LEVEL_W = BITS / 2, SMALL_W = LEVEL_W + 1, C_W = pairbp_pkg::width(COEFFICIENT_FORMAT);
  localparam integer W = pairbp_pkg::origin_width(BITS, WINDOW, COEFFICIENT_FORMAT);
  localparam integer EDGES = pairbp_plan_pkg::edges(BP, TX), LANES = pairbp_plan_pkg::lanes(EDGES, CLOCKS);
  localparam integer ITEM_W = 4 * SMALL_W + 5 * C_W;
  genvar e, axis, lane;

  wire [2*TX*SMALL_W-1:0] position, corner;
  wire [EDGES*ITEM_W-1:0] items;
  wire [LANES*ITEM_W-1:0] operands;
  wire [LANES*2*W-1:0] results;
  wire unused_tag;
  pairbp_fold #(
      .ITEMS(EDGES), .CLOCKS(CLOCKS), .UNIT(pairbp_plan_pkg::ORIGIN_LATENCY), .ITEM_W(ITEM_W), .RESULT_W(2 * W)
  ) u_fold (
      .clk_i, .rst_i, .valid_i, .items_i(items), .tag_i(1'b0), .lanes_o(operands), .lanes_i(results),
      .valid_o, .results_o(origin_o), .tag_o(unused_tag)
  );

  generate
    for (axis = 0; axis < 2 * TX; axis++) begin : g_axis
      wire [LEVEL_W-1:0] top, nearest, first;
      assign {first, nearest, top} = place_i[axis*3*LEVEL_W+:3*LEVEL_W];
      assign position[axis*SMALL_W+:SMALL_W] = {nearest, 1'b0} - {1'b0, top | LEVEL_W'(1)};
      assign corner[axis*SMALL_W+:SMALL_W] = {1'b0, nearest - first};
    end
    for (e = 0; e < EDGES; e++) begin : g_edge
      localparam integer SOURCE = pairbp_plan_pkg::source(BP, TX, e), TARGET = pairbp_plan_pkg::target(BP, TX, e);
      assign items[e*ITEM_W+:ITEM_W] =
          {corner[TARGET*2*SMALL_W+:2*SMALL_W], position[SOURCE*2*SMALL_W+:2*SMALL_W], edge_i[e*5*C_W+:5*C_W]};
    end

    for (lane = 0; lane < LANES; lane++) begin : g_lane
      wire signed [SMALL_W-1:0] x[0:1], corner_i, corner_q;
      wire signed [C_W-1:0] s, g[0:1], t[0:1];
      assign {corner_q, corner_i, x[1], x[0], t[1], t[0], g[1], g[0], s} = operands[lane*ITEM_W+:ITEM_W];
      for (axis = 0; axis < 2; axis++) begin : g_axis
        logic signed [W-1:0] t_q, source_q, near_q, origin_q;
        logic signed [W-2:0] along_q, across_q, turned_q;
        always_ff @(posedge clk_i) begin
          t_q <= W'(t[axis]);
          source_q <= s * x[axis];
          along_q <= g[axis] * corner_i;
          across_q <= g[1-axis] * corner_q;
          near_q <= t_q + source_q;
          turned_q <= axis == 0 ? along_q - across_q : along_q + across_q;
          origin_q <= near_q - {turned_q, 1'b0};
        end
        assign results[(2*lane+axis)*W+:W] = origin_q;
      end
    end
  endgenerate
endmodule

`default_nettype wire
