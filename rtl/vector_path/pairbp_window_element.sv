`default_nettype none

// One edge's new message. It tries a row of the target's window a clock: one level of I, and every level of Q.
//
// Inputs are held for `slots` clocks. `incoming` and `prior` come incoming_delay(BITS) clocks after valid_i,
// and `own` OWN_DELAY clocks after them. Latency window_element_latency(BITS, WINDOW).
module pairbp_window_element #(
    parameter integer BITS = 8,  // the most bits a symbol
    parameter integer WINDOW = 4,  // the most levels of an axis that a message covers
    parameter integer KNEE = 4,  // the error from which a cost is linear, in halves of sigma
    parameter integer WEIGHT = 6,  // of a message, in eighths
    parameter integer FEEDS = 1,  // the messages that `incoming` sums
    // r, z and the terms of each edge, in units of sigma
    parameter integer COEFFICIENT_FORMAT = pairbp_pkg::RECEIVER_COEFFICIENT_FORMAT,
    // one axis of s*xj - g*xi - t, in units of sigma
    parameter integer ERROR_FORMAT = pairbp_pkg::RECEIVER_ERROR_FORMAT,
    parameter integer COST_FORMAT = pairbp_pkg::RECEIVER_COST_FORMAT,  // costs and messages
    parameter integer LLR_FORMAT = pairbp_pkg::RECEIVER_LLR_FORMAT  // the output, and a receiver's priors
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [3*pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] edge_i,  // s, then complex g, in COEFFICIENT_FORMAT
    // complex, as pairbp_origins gives it
    input wire [2*pairbp_pkg::origin_width(BITS, WINDOW, COEFFICIENT_FORMAT)-1:0] origin_i,
    input wire [3*(BITS/2)-1:0] source_i,  // the source's highest level, then its window's lowest on I and on Q
    // [2][slots]: the sum of the source's other messages, with COST_FORMAT's fraction
    input wire [2*pairbp_plan_pkg::slots(BITS, WINDOW)*(pairbp_pkg::width(COST_FORMAT)+$clog2(FEEDS))-1:0] incoming_i,
    input wire [BITS*8-1:0] prior_i,  // the source's, as pairbp_places gives them
    // [2][slots]: the target's, as pairbp_own_costs gives them
    input wire [2*pairbp_plan_pkg::slots(BITS, WINDOW)*
        pairbp_pkg::own_width(BITS, KNEE, ERROR_FORMAT, COST_FORMAT, LLR_FORMAT)-1:0] own_i,
    // [2][slots], held, in COST_FORMAT
    output logic [2*pairbp_plan_pkg::slots(BITS, WINDOW)*pairbp_pkg::width(COST_FORMAT)-1:0] message_o
);
  localparam integer LEVEL_W = BITS / 2, SLOTS = pairbp_plan_pkg::slots(BITS, WINDOW);
  localparam integer C_W = pairbp_pkg::width(COEFFICIENT_FORMAT), COST_W = pairbp_pkg::width(COST_FORMAT);
  localparam integer IN_W = SLOTS * (COST_W + $clog2(FEEDS));
  localparam integer CENTRE_W = pairbp_pkg::origin_width(BITS, WINDOW, COEFFICIENT_FORMAT);
  localparam integer OWN_W = pairbp_pkg::own_width(BITS, KNEE, ERROR_FORMAT, COST_FORMAT, LLR_FORMAT);
  localparam integer AXIS_W = pairbp_pkg::source_width(BITS, KNEE, FEEDS, ERROR_FORMAT, COST_FORMAT, LLR_FORMAT);
  localparam integer W = AXIS_W + 2;
  localparam integer OWN_DELAY = 5;  // clocks from an element's incoming messages to its own costs
  localparam integer ROW = pairbp_plan_pkg::incoming_delay(BITS) + OWN_DELAY;  // when the first row's costs are ready
  localparam integer MINIMA = ROW + SLOTS + 2;  // when each axis's minima start to come, one a clock
  genvar axis, b;

  logic [MINIMA:0] valid;
  wire [C_W-2:0] s;
  wire [3*LEVEL_W-1:0] source;
  wire [2*CENTRE_W-1:0] row, stride;
  wire unused_sign_and_taps = edge_i[C_W-1] ^ ^valid;
  pairbp_pulse #(.DEPTH(MINIMA)) u_valid (.clk_i, .rst_i, .valid_i, .taps_o(valid));
  pairbp_pipe #(.WIDTH(3 * LEVEL_W + C_W - 1), .DEPTH(2)) u_source (
      .clk_i, .data_i({source_i, edge_i[0+:C_W-1]}), .data_o({source, s})
  );

  logic signed [OWN_W-1:0] own_of_row;
  always_comb begin
    own_of_row = '0;
    for (int a = 0; a < SLOTS; a++) own_of_row = own_of_row | (valid[ROW+a] ? own_i[a*OWN_W+:OWN_W] : '0);
  end

  // I's message is the least of each row. Q's is the least of each column, which is played out afterwards.
  wire [SLOTS*W-1:0] rows, columns;
  wire [W-1:0] row_least;
  wire [2*W-1:0] minima;
  logic [SLOTS*W-1:0] columns_q;
  pairbp_tree #(.WIDTH(W), .COUNT(SLOTS), .MINIMUM(1)) u_row (.clk_i, .words_i(rows), .result_o(row_least));
  pairbp_pipe #(.WIDTH(W), .DEPTH(SLOTS + 1 - $clog2(SLOTS))) u_wait (
      .clk_i, .data_i(row_least), .data_o(minima[0+:W])
  );
  always_ff @(posedge clk_i) columns_q <= valid[MINIMA-1] ? columns : {columns[SLOTS*W-1-:W], columns_q[SLOTS*W-1:W]};
  assign minima[W+:W] = columns_q[0+:W];

  generate
    for (axis = 0; axis < 2; axis++) begin : g_axis
      wire signed [C_W-1:0] g = edge_i[(1+axis)*C_W+:C_W];
      logic signed [C_W-1:0] g_q;
      logic [CENTRE_W-1:0] row_q;
      always_ff @(posedge clk_i) begin
        g_q <= g;
        row_q <= valid_i ? origin_i[axis*CENTRE_W+:CENTRE_W] : row_q + (CENTRE_W'(g) << 1);
      end
      assign row[axis*CENTRE_W+:CENTRE_W] = row_q, stride[(1-axis)*CENTRE_W+:CENTRE_W] = CENTRE_W'(g_q);
      pairbp_weigh #(.WIDTH(W), .COUNT(SLOTS), .WEIGHT(WEIGHT), .COST_FORMAT(COST_FORMAT)) u_weigh (
          .clk_i, .rst_i, .valid_i(valid[MINIMA]), .cost_i(minima[axis*W+:W]),
          .message_o(message_o[axis*SLOTS*COST_W+:SLOTS*COST_W])
      );
    end

    for (b = 0; b < SLOTS; b++) begin : g_lane
      wire signed [AXIS_W-1:0] cost[0:1];
      for (axis = 0; axis < 2; axis++) begin : g_axis
        wire [CENTRE_W-1:0] centre;
        pairbp_times #(.WIDTH(CENTRE_W), .FACTOR(axis == 0 ? -2 * b : 2 * b)) u_centre (
            .clk_i, .value_i(stride[axis*CENTRE_W+:CENTRE_W]), .offset_i(row[axis*CENTRE_W+:CENTRE_W]),
            .result_o(centre)
        );
        pairbp_source_cost #(.BITS(BITS), .WINDOW(WINDOW), .KNEE(KNEE), .FEEDS(FEEDS),
            .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT), .ERROR_FORMAT(ERROR_FORMAT), .COST_FORMAT(COST_FORMAT),
            .LLR_FORMAT(LLR_FORMAT)) u_source_cost (
            .clk_i, .centre_i(centre), .s_i(s), .top_i(source[0+:LEVEL_W]), .first_i(source[(1+axis)*LEVEL_W+:LEVEL_W]),
            .incoming_i(incoming_i[axis*IN_W+:IN_W]), .prior_i(prior_i[axis*BITS*4+:BITS*4]), .cost_o(cost[axis])
        );
      end

      wire signed [OWN_W-1:0] own_of_column = own_i[(SLOTS+b)*OWN_W+:OWN_W];
      logic signed [AXIS_W:0] both_q;
      logic signed [W-1:0] for_row_q, for_column_q, least_q;
      always_ff @(posedge clk_i) begin
        both_q <= (AXIS_W + 1)'(cost[0]) + (AXIS_W + 1)'(cost[1]);
        for_row_q <= W'(both_q) + W'(own_of_column);
        for_column_q <= W'(both_q) + W'(own_of_row);
        if (valid[ROW+1] || for_column_q < least_q) least_q <= for_column_q;
      end
      assign rows[b*W+:W] = for_row_q, columns[b*W+:W] = least_q;
    end
  endgenerate

`ifdef PAIRBP_ASSERT
  pairbp_check_held #(.WIDTH(3 * (LEVEL_W + C_W)), .CLOCKS(SLOTS)) u_check (.data_i({source_i, edge_i}), .*);
`endif
endmodule

`default_nettype wire
