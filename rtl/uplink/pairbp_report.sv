`default_nettype none

// Each stream's SINR and unbiased estimate, and two flags, from held words of the detector. They too are held.
// Latency fold_latency(2 * TX, CLOCKS, axis_report_latency(SYMBOLS)).
module pairbp_report #(
    parameter integer RX = 4,  // receive antennas
    parameter integer TX = 4,  // streams
    parameter integer BITS = 8,  // the most bits a symbol
    parameter integer SYMBOLS = 1,  // 0 leaves out the estimates
    parameter integer CLOCKS = 8,  // the least clocks a vector
    parameter integer LEAST_SPAN = 128,  // a lattice step times its count of levels is weak below this word
    parameter integer DIAGONAL_FORMAT = 1515,  // of a diagonal; unsigned
    parameter integer WHITE_H_FORMAT = pairbp_uplink_pkg::WHITE_H_FORMAT,  // H, whitened and scaled
    parameter integer ROOT_FORMAT = pairbp_pkg::RECEIVER_ROOT_FORMAT,  // the mantissa of a reciprocal square root
    // the filter's output and a lattice step, in y's unit
    parameter integer ESTIMATE_FORMAT = pairbp_uplink_pkg::ESTIMATE_FORMAT,
    parameter integer NODE_FORMAT = pairbp_layered_pkg::NODE_FORMAT,  // a lattice unit and an offset, in units of sigma
    parameter integer SINR_FORMAT = pairbp_uplink_pkg::SINR_FORMAT,  // the output SINR, as a ratio of powers
    parameter integer SYMBOL_FORMAT = pairbp_uplink_pkg::SYMBOL_FORMAT,  // the output symbols
    parameter integer RATIO_FORMAT = pairbp_uplink_pkg::RATIO_FORMAT,  // a lattice step over sigma, for the report
    parameter integer REACH_FORMAT = pairbp_uplink_pkg::REACH_FORMAT  // a stream's levels over its own sigma
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [TX*pairbp_pkg::width(ESTIMATE_FORMAT)-1:0] step_i,  // [TX] lattice steps, in ESTIMATE_FORMAT
    input wire [5+pairbp_pkg::width(ROOT_FORMAT)-1:0] root_i,  // 1/sigma: 5 bits of exponent above a gain
    input wire [TX*(BITS/2)-1:0] top_i,  // [TX]: the highest level of an axis; 0 for a stream that is off
    input wire [TX*pairbp_pkg::width(DIAGONAL_FORMAT)-1:0] diagonal_i,  // [TX], in DIAGONAL_FORMAT
    input wire [4:0] quiet_i,  // as pairbp_gain_control gives it
    input wire [TX*BITS-1:0] nearest_i,  // [TX][2] levels
    input wire [TX*2*pairbp_pkg::width(NODE_FORMAT)-1:0] offset_i,  // [TX][2], over sigma, in NODE_FORMAT
    output logic valid_o,
    output logic [TX*pairbp_pkg::width(SINR_FORMAT)-1:0] sinr_o,  // [TX], in SINR_FORMAT
    output logic [TX*2*pairbp_pkg::width(SYMBOL_FORMAT)-1:0] symbol_o,  // [TX], complex, in SYMBOL_FORMAT
    output logic weak_o,  // these two are high if they are for any axis
    output logic misfit_o  // as pairbp_axis_report gives them
);
  localparam integer LEVEL_W = BITS / 2, STEP_W = pairbp_pkg::width(ESTIMATE_FORMAT);
  localparam integer NODE_W = pairbp_pkg::width(NODE_FORMAT);
  localparam integer DIAGONAL_W = pairbp_pkg::width(DIAGONAL_FORMAT), ROOT_W = 5 + pairbp_pkg::width(ROOT_FORMAT);
  localparam integer SINR_W = pairbp_pkg::width(SINR_FORMAT), SYMBOL_W = pairbp_pkg::width(SYMBOL_FORMAT);
  localparam integer ITEM_W = 1 + ROOT_W + STEP_W + DIAGONAL_W + 2 * LEVEL_W + NODE_W, RESULT_W = 2 + SINR_W + SYMBOL_W;
  localparam integer LANES = pairbp_plan_pkg::lanes(2 * TX, CLOCKS);
  localparam integer SPAN = pairbp_pkg::column_bits(RX, WHITE_H_FORMAT, pairbp_uplink_pkg::NOISE_FORMAT);
  genvar axis, lane;

  wire floored = {1'b0, root_i[ROOT_W-1-:5]} < {1'b0, quiet_i} + 6'(SPAN);
  wire unused_tag;
  wire [2*TX-1:0] is_weak, misfit;
  wire [2*TX*ITEM_W-1:0] items;
  wire [2*TX*RESULT_W-1:0] results;
  wire [LANES*ITEM_W-1:0] operands;
  wire [LANES*RESULT_W-1:0] lane_results;
  wire unused_second_sinr = ^results;
  pairbp_fold #(
      .ITEMS(2 * TX), .CLOCKS(CLOCKS), .UNIT(pairbp_uplink_pkg::axis_report_latency(SYMBOLS)), .ITEM_W(ITEM_W),
      .RESULT_W(RESULT_W)
  ) u_fold (
      .clk_i, .rst_i, .valid_i, .items_i(items), .tag_i(1'b0), .lanes_o(operands), .lanes_i(lane_results),
      .valid_o, .results_o(results), .tag_o(unused_tag)
  );
  assign weak_o = is_weak != '0, misfit_o = misfit != '0;

  generate
    for (axis = 0; axis < 2 * TX; axis++) begin : g_axis
      localparam integer J = axis / 2, AT = axis * RESULT_W;
      assign items[axis*ITEM_W+:ITEM_W] = {
        floored, root_i, step_i[J*STEP_W+:STEP_W], diagonal_i[J*DIAGONAL_W+:DIAGONAL_W], top_i[J*LEVEL_W+:LEVEL_W],
        nearest_i[axis*LEVEL_W+:LEVEL_W], offset_i[axis*NODE_W+:NODE_W]
      };
      assign {misfit[axis], is_weak[axis], symbol_o[axis*SYMBOL_W+:SYMBOL_W]} = results[AT+SINR_W+:2+SYMBOL_W];
      if (axis % 2 == 1) begin : g_stream
        assign sinr_o[J*SINR_W+:SINR_W] = results[AT+:SINR_W];
      end
    end

    for (lane = 0; lane < LANES; lane++) begin : g_lane
      localparam integer AT = lane * RESULT_W;
      wire lane_floored;
      wire [ROOT_W-1:0] root;
      wire [STEP_W-1:0] step;
      wire [DIAGONAL_W-1:0] diagonal;
      wire [LEVEL_W-1:0] top, nearest;
      wire [NODE_W-1:0] offset;
      assign {lane_floored, root, step, diagonal, top, nearest, offset} = operands[lane*ITEM_W+:ITEM_W];
      pairbp_axis_report #(
          .RX(RX), .BITS(BITS), .SYMBOLS(SYMBOLS), .LEAST_SPAN(LEAST_SPAN), .DIAGONAL_FORMAT(DIAGONAL_FORMAT),
          .ROOT_FORMAT(ROOT_FORMAT), .NODE_FORMAT(NODE_FORMAT), .ESTIMATE_FORMAT(ESTIMATE_FORMAT),
          .WHITE_H_FORMAT(WHITE_H_FORMAT), .RATIO_FORMAT(RATIO_FORMAT), .REACH_FORMAT(REACH_FORMAT),
          .SINR_FORMAT(SINR_FORMAT), .SYMBOL_FORMAT(SYMBOL_FORMAT)
      ) u_axis_report (
          .clk_i, .step_i(step), .root_i(root), .top_i(top), .diagonal_i(diagonal), .floored_i(lane_floored),
          .nearest_i(nearest), .offset_i(offset), .sinr_o(lane_results[AT+:SINR_W]),
          .symbol_o(lane_results[AT+SINR_W+:SYMBOL_W]), .weak_o(lane_results[AT+RESULT_W-2]),
          .misfit_o(lane_results[AT+RESULT_W-1])
      );
    end
  endgenerate
endmodule

`default_nettype wire
