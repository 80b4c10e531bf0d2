`default_nettype none

// One axis of one target: the lesser total cost of the two source levels nearest to centre/s.
// Latency BITS / 2 + 6. `incoming` and `prior` are read BITS / 2 + 2 clocks after the other inputs.
module pairbp_source_cost #(
    parameter integer BITS = 8,  // the most bits a symbol
    parameter integer WINDOW = 4,  // the most levels of an axis that a message covers
    parameter integer KNEE = 4,  // the error from which a cost is linear, in halves of sigma
    parameter integer FEEDS = 1,  // the messages that `incoming` sums
    // r, z and the terms of each edge, in units of sigma
    parameter integer COEFFICIENT_FORMAT = pairbp_pkg::RECEIVER_COEFFICIENT_FORMAT,
    // one axis of s*xj - g*xi - t, in units of sigma
    parameter integer ERROR_FORMAT = pairbp_pkg::RECEIVER_ERROR_FORMAT,
    parameter integer COST_FORMAT = pairbp_pkg::RECEIVER_COST_FORMAT,  // costs and messages
    parameter integer LLR_FORMAT = pairbp_pkg::RECEIVER_LLR_FORMAT  // the output, and a receiver's priors
) (
    input wire clk_i,
    // signed, with COEFFICIENT_FORMAT's fraction
    input wire [pairbp_pkg::origin_width(BITS, WINDOW, COEFFICIENT_FORMAT)-1:0] centre_i,
    input wire [pairbp_pkg::width(COEFFICIENT_FORMAT)-2:0] s_i,  // in COEFFICIENT_FORMAT, with no sign
    input wire [BITS/2-1:0] top_i,  // the source's highest level; 0 counts as 1
    input wire [BITS/2-1:0] first_i,  // the lowest level of the source's window
    // [slots]: the sum of the source's other messages, with COST_FORMAT's fraction
    input wire [pairbp_plan_pkg::slots(BITS, WINDOW)*(pairbp_pkg::width(COST_FORMAT)+$clog2(FEEDS))-1:0] incoming_i,
    input wire [BITS*4-1:0] prior_i,  // [BITS/2] by the bit of a level's Gray code, in LLR_FORMAT
    // signed, with COST_FORMAT's fraction
    output logic [pairbp_pkg::source_width(BITS, KNEE, FEEDS, ERROR_FORMAT, COST_FORMAT, LLR_FORMAT)-1:0] cost_o
);
  localparam integer LEVEL_W = BITS / 2, SLOTS = pairbp_plan_pkg::slots(BITS, WINDOW), SLOT_W = $clog2(SLOTS);
  localparam integer S_W = pairbp_pkg::width(COEFFICIENT_FORMAT) - 1;
  localparam integer IN_W = pairbp_pkg::width(COST_FORMAT) + $clog2(FEEDS);
  localparam integer CENTRE_W = pairbp_pkg::origin_width(BITS, WINDOW, COEFFICIENT_FORMAT);
  localparam integer KNEE_W = pairbp_pkg::knee_width(ERROR_FORMAT, COST_FORMAT, KNEE);
  localparam integer W = pairbp_pkg::source_width(BITS, KNEE, FEEDS, ERROR_FORMAT, COST_FORMAT, LLR_FORMAT);
  genvar k;

  wire [LEVEL_W-1:0] nearest, top, late_top, first;
  wire [CENTRE_W-1:0] rest, other_rest;
  wire [S_W-1:0] s;
  pairbp_slicer #(.BITS(BITS), .WIDTH(CENTRE_W), .STEP_W(S_W)) u_slicer (
      .clk_i, .value_i(centre_i), .step_i(s_i), .top_i, .nearest_o(nearest), .rest_o(rest), .step_o(s), .top_o(top)
  );
  pairbp_pipe #(.WIDTH(LEVEL_W), .DEPTH(LEVEL_W + 1)) u_first (.clk_i, .data_i(first_i), .data_o(first));
  pairbp_pipe #(.WIDTH(LEVEL_W), .DEPTH(2)) u_top (.clk_i, .data_i(top), .data_o(late_top));

  // The second level is on the side of what is left, unless the constellation ends there.
  wire up = rest[CENTRE_W-1] ? nearest == '0 : nearest != top;
  logic [2*LEVEL_W-1:0] levels_q;
  logic [2*CENTRE_W-1:0] errors_q;
  wire signed [W-1:0] total[0:1];
  pairbp_add #(.WIDTH(CENTRE_W)) u_other (.a_i(rest), .b_i(CENTRE_W'({s, 1'b0})), .subtract_i(up), .sum_o(other_rest));
  always_ff @(posedge clk_i) begin
    levels_q <= {up ? nearest + 1'b1 : nearest - 1'b1, nearest};
    errors_q <= {other_rest, rest};
    cost_o <= total[1] < total[0] ? total[1] : total[0];
  end

  generate
    for (k = 0; k < 2; k++) begin : g_level
      wire [LEVEL_W-1:0] level = levels_q[k*LEVEL_W+:LEVEL_W];
      wire [LEVEL_W:0] inside_window = {1'b0, level} - {1'b0, first};
      wire [KNEE_W-1:0] cost;
      wire [IN_W-1:0] incoming;
      wire [W-1:0] bias;
      logic [LEVEL_W-1:0] level_q;
      logic [SLOT_W-1:0] slot_q;
      logic [W-1:0] partial_q, total_q;
      pairbp_knee #(.WIDTH(CENTRE_W), .KNEE(KNEE), .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT), .ERROR_FORMAT(ERROR_FORMAT),
          .COST_FORMAT(COST_FORMAT)) u_knee (
          .clk_i, .error_i(errors_q[k*CENTRE_W+:CENTRE_W]), .cost_o(cost)
      );
      pairbp_pick #(.WIDTH(IN_W), .COUNT(SLOTS)) u_incoming (
          .clk_i, .words_i(incoming_i), .index_i(slot_q), .word_o(incoming)
      );
      pairbp_level_bias #(.BITS(BITS), .WIDTH(W), .COST_FORMAT(COST_FORMAT), .LLR_FORMAT(LLR_FORMAT)) u_level_bias (
          .clk_i, .level_i(level_q), .top_i(late_top), .prior_i, .bias_o(bias)
      );
      always_ff @(posedge clk_i) begin
        level_q <= level;
        slot_q <= inside_window[LEVEL_W] ? '0 :
            (inside_window >= (LEVEL_W + 1)'(SLOTS) ? SLOT_W'(SLOTS - 1) : inside_window[SLOT_W-1:0]);
        partial_q <= W'(cost) + W'(incoming);
        total_q <= partial_q + bias;
      end
      assign total[k] = total_q;
    end
  endgenerate
endmodule

`default_nettype wire
