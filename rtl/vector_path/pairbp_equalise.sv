`default_nettype none

// Filters y. Each axis of each stream gets its nearest level, its offset from that level, and its window.
// Latency equalise_latency(RX, TX, BITS, CLOCKS).
module pairbp_equalise #(
    parameter integer RX = 4,  // receive antennas
    parameter integer TX = 4,  // streams
    parameter integer BITS = 8,  // the most bits a symbol
    parameter integer WINDOW = 4,  // the most levels of an axis that a message covers
    parameter integer CLOCKS = 4,  // the least clocks a vector
    parameter integer Y_FORMAT = pairbp_pkg::RECEIVER_Y_FORMAT,  // the input y
    parameter integer ROOT_FORMAT = pairbp_pkg::RECEIVER_ROOT_FORMAT,  // the mantissa of a reciprocal square root
    // the MMSE filter, and the unit and balanced columns
    parameter integer FILTER_FORMAT = pairbp_pkg::RECEIVER_FILTER_FORMAT,
    // the filter's output and a lattice step, in y's unit
    parameter integer ESTIMATE_FORMAT = pairbp_pkg::RECEIVER_ESTIMATE_FORMAT,
    // r, z and the edge terms before their last scaling
    parameter integer NODE_FORMAT = pairbp_pkg::RECEIVER_NODE_FORMAT,
    parameter integer H_FORMAT = pairbp_pkg::RECEIVER_H_FORMAT,  // the input H
    parameter integer NOISE_VAR_FORMAT = pairbp_pkg::RECEIVER_NOISE_VAR_FORMAT  // the input sigma**2
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [RX*2*pairbp_pkg::width(Y_FORMAT)-1:0] y_i,  // y[RX], complex, in Y_FORMAT
    input wire [TX*RX*2*pairbp_pkg::width(FILTER_FORMAT)-1:0] filter_i,  // [TX][RX], complex, in FILTER_FORMAT
    input wire [TX*pairbp_pkg::width(ESTIMATE_FORMAT)-1:0] step_i,  // [TX] lattice steps, in ESTIMATE_FORMAT
    input wire [TX*(BITS/2)-1:0] top_i,  // [TX]: the highest level of an axis; 0 for a stream that is off
    input wire [5+pairbp_pkg::width(ROOT_FORMAT)-1:0] root_i,  // 1/sigma: 5 bits of exponent above a gain
    output logic valid_o,
    output logic [TX*2*pairbp_pkg::width(NODE_FORMAT)-1:0] offset_o,  // [TX][2], over sigma, in NODE_FORMAT
    output logic [TX*BITS-1:0] nearest_o,  // [TX][2] levels
    output logic [TX*BITS-1:0] first_o  // [TX][2]: the lowest level of the window
);
  localparam integer LEVEL_W = BITS / 2, SLOTS = pairbp_plan_pkg::slots(BITS, WINDOW);
  localparam integer W = pairbp_pkg::width(ESTIMATE_FORMAT);
  localparam integer ROOT_W = 5 + pairbp_pkg::width(ROOT_FORMAT), NODE_W = pairbp_pkg::width(NODE_FORMAT);
  localparam integer TAPS_W = RX * 2 * pairbp_pkg::width(FILTER_FORMAT);
  localparam integer PRODUCT_W = TAPS_W + RX * 2 * pairbp_pkg::width(Y_FORMAT) + 4;
  localparam integer ITEM_W = ROOT_W + LEVEL_W + 2 * W - 1, RESULT_W = 2 * LEVEL_W + NODE_W;
  localparam integer LANES = pairbp_plan_pkg::lanes(2 * TX, CLOCKS), SLICED_W = W + LEVEL_W - 1;
  genvar j, axis, lane;

  wire filtered, unused_valid;
  wire [1:0] unused_tags;
  wire [TX*PRODUCT_W-1:0] products;
  wire [TX*2*W-1:0] estimate;
  wire [TX*W-1:0] step;
  wire [TX*LEVEL_W-1:0] top;
  wire [ROOT_W-1:0] root;
  wire unused_signs = ^step;
  pairbp_dot_bank #(
      .ITEMS(TX), .CLOCKS(CLOCKS), .TERMS(RX), .LEAN(1),
      .A_FORMAT(FILTER_FORMAT), .B_FORMAT(Y_FORMAT), .FORMAT(ESTIMATE_FORMAT)
  ) u_filter (
      .clk_i, .rst_i, .valid_i, .items_i(products), .tag_i(1'b0),
      .valid_o(filtered), .results_o(estimate), .tag_o(unused_tags[0])
  );
  pairbp_line #(
      .WIDTH(ROOT_W + TX * (LEVEL_W + W)), .LATENCY(pairbp_plan_pkg::bank_latency(TX, CLOCKS, RX, 1)), .CLOCKS(CLOCKS)
  ) u_wait (
      .clk_i, .rst_i, .valid_i, .data_i({root_i, top_i, step_i}), .valid_o(unused_valid), .data_o({root, top, step})
  );

  wire [2*TX*ITEM_W-1:0] items;
  wire [2*TX*RESULT_W-1:0] results;
  wire [LANES*ITEM_W-1:0] operands;
  wire [LANES*RESULT_W-1:0] lane_results;
  pairbp_fold #(
      .ITEMS(2 * TX), .CLOCKS(CLOCKS), .UNIT(LEVEL_W + pairbp_plan_pkg::OVER_SIGMA_LATENCY), .ITEM_W(ITEM_W),
      .RESULT_W(RESULT_W)
  ) u_fold (
      .clk_i, .rst_i, .valid_i(filtered), .items_i(items), .tag_i(1'b0), .lanes_o(operands), .lanes_i(lane_results),
      .valid_o, .results_o(results), .tag_o(unused_tags[1])
  );

  generate
    for (j = 0; j < TX; j++) begin : g_stream
      assign products[j*PRODUCT_W+:PRODUCT_W] = {4'd0, y_i, filter_i[j*TAPS_W+:TAPS_W]};
      for (axis = 2 * j; axis < 2 * j + 2; axis++) begin : g_axis
        assign items[axis*ITEM_W+:ITEM_W] = {root, top[j*LEVEL_W+:LEVEL_W], step[j*W+:W-1], estimate[axis*W+:W]};
        assign {first_o[axis*LEVEL_W+:LEVEL_W], nearest_o[axis*LEVEL_W+:LEVEL_W], offset_o[axis*NODE_W+:NODE_W]} =
            results[axis*RESULT_W+:RESULT_W];
      end
    end

    for (lane = 0; lane < LANES; lane++) begin : g_lane
      wire [ROOT_W-1:0] lane_root, late_root;
      wire [LEVEL_W-1:0] lane_top, late_top, nearest;
      wire [W-2:0] lane_step, unused_step;
      wire signed [W-1:0] value;
      wire [SLICED_W-1:0] rest;
      wire unused_rest = ^rest;  // it is no further from zero than the value or the step
      assign {lane_root, lane_top, lane_step, value} = operands[lane*ITEM_W+:ITEM_W];
      pairbp_slicer #(.BITS(BITS), .WIDTH(SLICED_W), .STEP_W(W - 1)) u_slicer (
          .clk_i, .value_i(SLICED_W'(value)), .step_i(lane_step), .top_i(lane_top),
          .nearest_o(nearest), .rest_o(rest), .step_o(unused_step), .top_o(late_top)
      );
      pairbp_pipe #(.WIDTH(ROOT_W), .DEPTH(LEVEL_W)) u_root (.clk_i, .data_i(lane_root), .data_o(late_root));
      pairbp_over_sigma #(.RX(RX), .H_FORMAT(H_FORMAT), .NOISE_VAR_FORMAT(NOISE_VAR_FORMAT), .ROOT_FORMAT(ROOT_FORMAT),
          .ESTIMATE_FORMAT(ESTIMATE_FORMAT), .NODE_FORMAT(NODE_FORMAT)) u_over_sigma (
          .clk_i, .value_i(rest[0+:W]), .root_i(late_root), .result_o(lane_results[lane*RESULT_W+:NODE_W])
      );

      // An even window has its extra level on the offset's side. It is clamped to the levels that exist.
      logic signed [LEVEL_W:0] centred_q, highest_q;
      logic [LEVEL_W-1:0] nearest_q;
      wire signed [LEVEL_W:0] first = centred_q < highest_q ? centred_q : highest_q;
      always_ff @(posedge clk_i) begin
        centred_q <= {1'b0, nearest} - (rest[W-1] ? (LEVEL_W + 1)'(SLOTS / 2) : (LEVEL_W + 1)'((SLOTS - 1) / 2));
        highest_q <= {1'b0, late_top} - (LEVEL_W + 1)'(SLOTS - 1);
        nearest_q <= nearest;
      end
      pairbp_pipe #(.WIDTH(2 * LEVEL_W), .DEPTH(pairbp_plan_pkg::OVER_SIGMA_LATENCY - 1)) u_levels (
          .clk_i, .data_i({first[LEVEL_W] ? '0 : first[LEVEL_W-1:0], nearest_q}),
          .data_o(lane_results[lane*RESULT_W+NODE_W+:2*LEVEL_W])
      );
    end
  endgenerate
endmodule

`default_nettype wire
