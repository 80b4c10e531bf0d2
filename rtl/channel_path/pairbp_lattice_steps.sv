`default_nettype none

// What one lattice unit of each stream moves the filter's output by, in y's unit and in sigma's.
// Latency lattice_steps_latency(TX, CLOCKS).
module pairbp_lattice_steps #(
    parameter integer RX = 4,  // receive antennas
    parameter integer TX = 4,  // streams
    parameter integer BITS = 8,  // the most bits a symbol
    parameter integer CLOCKS = 48,  // the least clocks a channel
    parameter integer H_FORMAT = pairbp_pkg::RECEIVER_H_FORMAT,  // the input H
    parameter integer NOISE_VAR_FORMAT = pairbp_pkg::RECEIVER_NOISE_VAR_FORMAT,  // the input sigma**2
    parameter integer ROOT_FORMAT = pairbp_pkg::RECEIVER_ROOT_FORMAT,  // the mantissa of a reciprocal square root
    parameter integer CORRELATION_FORMAT = pairbp_pkg::RECEIVER_CORRELATION_FORMAT,  // correlations and spacings
    // the filter's output and a lattice step, in y's unit
    parameter integer ESTIMATE_FORMAT = pairbp_pkg::RECEIVER_ESTIMATE_FORMAT,
    // r, z and the edge terms before their last scaling
    parameter integer NODE_FORMAT = pairbp_pkg::RECEIVER_NODE_FORMAT
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [TX*pairbp_pkg::width(CORRELATION_FORMAT)-1:0] spacing_i,  // [TX], in CORRELATION_FORMAT
    input wire [TX*4-1:0] shift_i,  // [TX]: each column's shift
    input wire [TX*(BITS/2)-1:0] top_i,  // [TX]: the highest level of an axis; 0 for a stream that is off
    input wire [5+pairbp_pkg::width(ROOT_FORMAT)-1:0] root_i,  // 1/sigma: 5 bits of exponent above a gain
    output logic valid_o,
    output logic [TX*pairbp_pkg::width(ESTIMATE_FORMAT)-1:0] step_o,  // [TX], in ESTIMATE_FORMAT
    output logic [TX*pairbp_pkg::width(NODE_FORMAT)-1:0] r_o  // [TX]: the step over sigma, in NODE_FORMAT
);
  localparam integer LEVEL_W = BITS / 2, C_W = pairbp_pkg::width(CORRELATION_FORMAT);
  localparam integer GAIN_W = pairbp_pkg::width(ROOT_FORMAT);
  localparam integer STEP_W = pairbp_pkg::width(ESTIMATE_FORMAT), R_W = pairbp_pkg::width(NODE_FORMAT);
  localparam integer ROOT_W = 5 + GAIN_W;
  localparam integer ITEM_W = ROOT_W + 5 + GAIN_W + C_W, LANES = pairbp_plan_pkg::lanes(TX, CLOCKS);
  localparam integer TO_STEP = pairbp_plan_pkg::SCALE_LATENCY + pairbp_plan_pkg::SHIFT_LATENCY;
  // A spacing was halved, a gain is too large by the count of levels, and the exponent is 19 too large.
  localparam integer FRAC =
      pairbp_pkg::frac(CORRELATION_FORMAT) - pairbp_pkg::column_bits(RX, H_FORMAT, NOISE_VAR_FORMAT) + 18;
  genvar j, m, lane;

  wire [TX*ITEM_W-1:0] items;
  wire [TX*(R_W+STEP_W)-1:0] results;
  wire [LANES*ITEM_W-1:0] operands;
  wire [LANES*(R_W+STEP_W)-1:0] lane_results;
  wire unused_tag;
  wire unused_on = ^top_i;
  pairbp_fold #(
      .ITEMS(TX), .CLOCKS(CLOCKS), .UNIT(TO_STEP + pairbp_plan_pkg::OVER_SIGMA_LATENCY), .ITEM_W(ITEM_W),
      .RESULT_W(R_W + STEP_W)
  ) u_fold (
      .clk_i, .rst_i, .valid_i, .items_i(items), .tag_i(1'b0), .lanes_o(operands), .lanes_i(lane_results),
      .valid_o, .results_o(results), .tag_o(unused_tag)
  );

  generate
    for (j = 0; j < TX; j++) begin : g_stream
      wire [5+GAIN_W-1:0] mode[1:LEVEL_W]  /* verilator split_var */;
      for (m = 1; m <= LEVEL_W; m++) begin : g_mode
        localparam integer GAIN =
            pairbp_pkg::root_of_ratio(2 * (pairbp_pkg::frac(ROOT_FORMAT) + m), pairbp_pkg::energy(2 * m));
        localparam [5+GAIN_W-1:0] MODE = {5'(19 - m), GAIN_W'(GAIN)};
        if (m == 1) begin : g_least
          assign mode[m] = MODE;
        end else begin : g_more
          assign mode[m] = top_i[j*LEVEL_W+m-1] ? MODE : mode[m-1];
        end
      end
      wire [4:0] exponent = mode[LEVEL_W][GAIN_W+:5] - 5'(shift_i[j*4+:4]);
      assign items[j*ITEM_W+:ITEM_W] = {root_i, exponent, mode[LEVEL_W][0+:GAIN_W], spacing_i[j*C_W+:C_W]};
      assign {r_o[j*R_W+:R_W], step_o[j*STEP_W+:STEP_W]} = results[j*(R_W+STEP_W)+:R_W+STEP_W];
    end

    for (lane = 0; lane < LANES; lane++) begin : g_lane
      wire [ROOT_W-1:0] root, late_root;
      wire [4:0] exponent, late_exponent;
      wire [GAIN_W-1:0] gain;
      wire [C_W-1:0] spacing, balanced;
      wire [STEP_W-1:0] step, late_step;
      wire [R_W-1:0] r;
      assign {root, exponent, gain, spacing} = operands[lane*ITEM_W+:ITEM_W];
      assign lane_results[lane*(R_W+STEP_W)+:R_W+STEP_W] = {r, late_step};
      pairbp_scale #(.NOISE_FLOOR(2), .VALUE_FORMAT(CORRELATION_FORMAT), .FORMAT(CORRELATION_FORMAT),
          .ROOT_FORMAT(ROOT_FORMAT)) u_gain (
          .clk_i, .value_i(spacing), .root_i({1'b0, gain}), .result_o(balanced)
      );
      pairbp_shift #(.WIDTH(C_W), .FRAC(FRAC), .EXPONENT_W(5), .FORMAT(ESTIMATE_FORMAT)) u_shift (
          .clk_i, .value_i(balanced), .exponent_i(late_exponent), .result_o(step)
      );
      pairbp_over_sigma #(
          .RX(RX), .H_FORMAT(H_FORMAT), .NOISE_VAR_FORMAT(NOISE_VAR_FORMAT), .ROOT_FORMAT(ROOT_FORMAT),
          .ESTIMATE_FORMAT(ESTIMATE_FORMAT), .NODE_FORMAT(NODE_FORMAT)
      ) u_over_sigma (.clk_i, .value_i(step), .root_i(late_root), .result_o(r));
      pairbp_pipe #(.WIDTH(5), .DEPTH(pairbp_plan_pkg::SCALE_LATENCY)) u_exponent (
          .clk_i, .data_i(exponent), .data_o(late_exponent)
      );
      pairbp_pipe #(.WIDTH(ROOT_W), .DEPTH(TO_STEP)) u_root (.clk_i, .data_i(root), .data_o(late_root));
      pairbp_pipe #(.WIDTH(STEP_W), .DEPTH(pairbp_plan_pkg::OVER_SIGMA_LATENCY)) u_step (
          .clk_i, .data_i(step), .data_o(late_step)
      );
    end
  endgenerate
endmodule

`default_nettype wire
