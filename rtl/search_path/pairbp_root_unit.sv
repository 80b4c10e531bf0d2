`default_nettype none

// Searches one root's window, a row a clock, with inputs that are held for as many clocks as it has rows.
// Latency root_unit_latency(TX, BITS, SLOTS, NEAREST). The results stay for one clock.
module pairbp_root_unit #(
    parameter integer TX = 4,  // streams
    parameter integer BITS = 8,  // the most bits a symbol
    parameter integer SLOTS = 4,  // levels of an axis in the window
    parameter integer NEAREST = 1,  // levels that a layer tries: 1 or 2
    parameter integer KNEE = 4,  // the error from which a cost is linear, in halves of sigma
    parameter integer SOFT_INPUT = 0,  // 1 if the priors count
    parameter integer TOTAL_W = 15,  // bits of a candidate's cost: total_width(...)
    // slopes and centres, in units of sigma
    parameter integer COEFFICIENT_FORMAT = pairbp_layered_pkg::COEFFICIENT_FORMAT,
    // one axis of a layer's error, in units of sigma
    parameter integer ERROR_FORMAT = pairbp_layered_pkg::ERROR_FORMAT,
    // costs, of which it sets only the fraction and the rounding
    parameter integer COST_FORMAT = pairbp_layered_pkg::COST_FORMAT,
    parameter integer LLR_FORMAT = pairbp_layered_pkg::LLR_FORMAT  // the output, and a receiver's priors
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [TX*TX*pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] slope_i,  // a triangle, in COEFFICIENT_FORMAT
    input wire [TX*2*pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] centre_i,  // [TX] by layer, complex, the same
    input wire [TX*3*BITS-1:0] place_i,  // [TX][2] by layer and axis: top, nearest and first
    input wire [TX*BITS*8-1:0] prior_i,  // by layer, as pairbp_places gives them
    output logic [2*SLOTS*TOTAL_W-1:0] message_o,  // these three as pairbp_row_minima gives them
    output logic [SLOTS*TOTAL_W-1:0] offer_o,  // [SLOTS]
    output logic [SLOTS*(TX-1)*BITS-1:0] choice_o  // [SLOTS][TX-1][2] levels, by row, layer and axis
);
  localparam integer C_W = pairbp_pkg::width(COEFFICIENT_FORMAT), LEVEL_W = BITS / 2, PLACE_W = 3 * LEVEL_W, PRIOR_W = BITS * 4;
  localparam integer OWN_W = pairbp_pkg::own_width(BITS, KNEE, ERROR_FORMAT, COST_FORMAT, LLR_FORMAT);
  localparam integer DIGITS = pairbp_layered_pkg::offset_bits(BITS), ROOT_DIGITS = $clog2(SLOTS) + 1, CHOICE_W = (TX - 1) * BITS;
  localparam integer OFFSET = pairbp_layered_pkg::offset_latency(BITS, NEAREST), COST = pairbp_layered_pkg::cost_latency(BITS, NEAREST);
  localparam integer ROWS = $clog2(TX) + 2, SUMMED = pairbp_layered_pkg::sum_time(TX, BITS, SLOTS, NEAREST);
  localparam integer LAST_COST = SUMMED - $clog2(TX - 1), OWN = pairbp_plan_pkg::fold_latency(2, SLOTS, pairbp_plan_pkg::OWN_COSTS_LATENCY);
  genvar k, m, axis, column;

  wire [TX*BITS*8-1:0] prior = SOFT_INPUT != 0 ? prior_i : '0;
  wire unused_terms = ^{place_i, slope_i};

  // The first candidate of each row, as an offset from the root's nearest levels.
  wire corner_valid;
  wire [2*ROOT_DIGITS-1:0] corner, late_corner;
  logic [2*ROOT_DIGITS-1:0] offset_q;
  pairbp_delay #(.WIDTH(2 * ROOT_DIGITS), .LATENCY(ROWS - 1), .CLOCKS(SLOTS)) u_corner (
      .clk_i, .rst_i, .valid_i, .data_i(corner), .valid_o(corner_valid), .data_o(late_corner)
  );
  always_ff @(posedge clk_i) offset_q <= corner_valid ? late_corner : offset_q + 1'b1;

  // The root's own costs, one axis after the other.
  localparam integer AXIS_W = PRIOR_W + PLACE_W + 2 * C_W;
  wire own_valid, due, summed, unused_tag;
  wire [2*AXIS_W-1:0] axes;
  wire [AXIS_W-1:0] operands;
  wire [SLOTS*OWN_W-1:0] lane_own, column_own;
  wire [2*SLOTS*OWN_W-1:0] own, late_own;
  wire [OWN_W-1:0] row_own;
  pairbp_fold #(
      .ITEMS(2), .CLOCKS(SLOTS), .UNIT(pairbp_plan_pkg::OWN_COSTS_LATENCY), .ITEM_W(AXIS_W), .RESULT_W(SLOTS * OWN_W)
  ) u_fold (
      .clk_i, .rst_i, .valid_i, .items_i(axes), .tag_i(1'b0), .lanes_o(operands), .lanes_i(lane_own),
      .valid_o(own_valid), .results_o(own), .tag_o(unused_tag)
  );
  pairbp_own_costs #(.BITS(BITS), .COUNT(SLOTS), .KNEE(KNEE), .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT),
      .ERROR_FORMAT(ERROR_FORMAT), .COST_FORMAT(COST_FORMAT), .LLR_FORMAT(LLR_FORMAT)) u_own_costs (
      .clk_i, .r_i(operands[0+:C_W]), .offset_i(operands[C_W+:C_W]), .top_i(operands[2*C_W+:LEVEL_W]),
      .nearest_i(operands[2*C_W+LEVEL_W+:LEVEL_W]), .start_i(operands[2*C_W+2*LEVEL_W+:LEVEL_W]),
      .prior_i(operands[2*C_W+PLACE_W+:PRIOR_W]), .own_o(lane_own)
  );
  pairbp_delay #(.WIDTH(2 * SLOTS * OWN_W), .LATENCY(SUMMED - 1 - OWN), .CLOCKS(SLOTS)) u_own_wait (
      .clk_i, .rst_i, .valid_i(own_valid), .data_i(own), .valid_o(due), .data_o(late_own)
  );
  pairbp_serialise #(.WIDTH(OWN_W), .BEATS(SLOTS)) u_row_own (
      .clk_i, .rst_i, .valid_i(due), .words_i(late_own[0+:SLOTS*OWN_W]), .beat_o(row_own)
  );
  pairbp_pipe #(.WIDTH(1 + SLOTS * OWN_W), .DEPTH(1)) u_column_own (
      .clk_i, .data_i({due, late_own[SLOTS*OWN_W+:SLOTS*OWN_W]}), .data_o({summed, column_own})
  );

  wire [SLOTS*2*DIGITS-1:0] offsets[1:TX-1];
  wire [SLOTS*(TX-1)*TOTAL_W-1:0] costs;
  wire [SLOTS*TOTAL_W-1:0] sums;
  wire [SLOTS*CHOICE_W-1:0] choices;
  wire unused_last_offsets = ^offsets[TX-1];
  pairbp_row_minima #(.SLOTS(SLOTS), .OWN_W(OWN_W), .WIDTH(TOTAL_W), .CHOICE_W(CHOICE_W)) u_row_minima (
      .clk_i, .first_i(summed), .cost_i(sums), .choice_i(choices), .row_own_i(row_own), .column_own_i(column_own),
      .message_o, .offer_o, .choice_o
  );

  generate
    for (axis = 0; axis < 2; axis++) begin : g_axis
      wire [PLACE_W-1:0] place = place_i[axis*PLACE_W+:PLACE_W];
      assign axes[axis*AXIS_W+:AXIS_W] = {prior[axis*PRIOR_W+:PRIOR_W], place, centre_i[axis*C_W+:C_W], slope_i[0+:C_W]};
      assign corner[axis*ROOT_DIGITS+:ROOT_DIGITS] =
          ROOT_DIGITS'(5'(place[2*LEVEL_W+:LEVEL_W]) - 5'(place[LEVEL_W+:LEVEL_W]) + 5'(1 << (ROOT_DIGITS - 1)));
    end
    for (column = 0; column < SLOTS; column++) begin : g_column
      pairbp_tree #(.WIDTH(TOTAL_W), .COUNT(TX - 1)) u_sum (
          .clk_i, .words_i(costs[column*(TX-1)*TOTAL_W+:(TX-1)*TOTAL_W]), .result_o(sums[column*TOTAL_W+:TOTAL_W])
      );
    end

    for (k = 1; k < TX; k++) begin : g_layer
      localparam integer W = pairbp_layered_pkg::error_width(k, BITS, SLOTS, C_W), START = pairbp_layered_pkg::layer_time(k, TX, BITS, SLOTS, NEAREST);
      // Element m has had the layers before m taken out.
      wire [SLOTS*2*W-1:0] errors[1:k];
      pairbp_row_errors #(.TX(TX), .K(k), .SLOTS(SLOTS), .NEAREST(NEAREST), .WIDTH(W),
          .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT)) u_row_errors (
          .clk_i, .slope_i(slope_i[k*k*C_W+:(2*k+1)*C_W]), .centre_i(centre_i[k*2*C_W+:2*C_W]), .offset_i(offset_q),
          .error_o(errors[1])
      );
      for (m = 1; m < k; m++) begin : g_earlier
        wire [2*C_W-1:0] slope;
        wire [SLOTS*2*W-1:0] waiting;
        wire unused_valid;
        pairbp_delay #(
            .WIDTH(2 * C_W), .LATENCY(pairbp_layered_pkg::layer_time(m, TX, BITS, SLOTS, NEAREST) + OFFSET - 1), .CLOCKS(SLOTS)
        ) u_slope (
            .clk_i, .rst_i, .valid_i, .data_i(slope_i[(k*k+2*m)*C_W+:2*C_W]), .valid_o(unused_valid), .data_o(slope)
        );
        pairbp_pipe #(.WIDTH(SLOTS * 2 * W), .DEPTH(OFFSET)) u_wait (.clk_i, .data_i(errors[m]), .data_o(waiting));
        pairbp_cancel #(.COUNT(SLOTS), .DIGITS(DIGITS), .SLOPE_W(C_W), .WIDTH(W)) u_cancel (
            .clk_i, .slope_i(slope), .offset_i(offsets[m]), .error_i(waiting), .error_o(errors[m+1])
        );
      end

      wire [1:0] unused_valid;
      wire [C_W-2:0] step;
      wire [LEVEL_W-1:0] top;
      wire [2*LEVEL_W-1:0] nearest;
      wire [2*PRIOR_W-1:0] layer_prior;
      wire [SLOTS*2*DIGITS-1:0] layer_offsets;
      wire [2*SLOTS*OWN_W-1:0] axis_costs;
      wire [2*SLOTS*LEVEL_W-1:0] levels;
      assign offsets[k] = layer_offsets;
      pairbp_delay #(.WIDTH(PLACE_W + C_W - 1), .LATENCY(START), .CLOCKS(SLOTS)) u_terms (
          .clk_i, .rst_i, .valid_i, .valid_o(unused_valid[0]), .data_o({nearest, top, step}),
          .data_i({place_i[(6*k+4)*LEVEL_W+:LEVEL_W], place_i[6*k*LEVEL_W+:2*LEVEL_W], slope_i[(k*k+2*k)*C_W+:C_W-1]})
      );
      pairbp_line #(.WIDTH(2 * PRIOR_W), .LATENCY(START), .CLOCKS(SLOTS), .PRESENT(SOFT_INPUT)) u_prior_line (
          .clk_i, .rst_i, .valid_i, .data_i(prior[k*2*PRIOR_W+:2*PRIOR_W]),
          .valid_o(unused_valid[1]), .data_o(layer_prior)
      );
      for (axis = 0; axis < 2; axis++) begin : g_axis
        wire [SLOTS*W-1:0] error;
        wire [SLOTS*DIGITS-1:0] offset;
        pairbp_decide #(.COUNT(SLOTS), .BITS(BITS), .NEAREST(NEAREST), .KNEE(KNEE), .WIDTH(W),
            .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT), .ERROR_FORMAT(ERROR_FORMAT), .COST_FORMAT(COST_FORMAT),
            .LLR_FORMAT(LLR_FORMAT)) u_decide (
            .clk_i, .step_i(step), .top_i(top), .nearest_i(nearest[axis*LEVEL_W+:LEVEL_W]),
            .prior_i(layer_prior[axis*PRIOR_W+:PRIOR_W]), .error_i(error), .offset_o(offset),
            .level_o(levels[axis*SLOTS*LEVEL_W+:SLOTS*LEVEL_W]), .cost_o(axis_costs[axis*SLOTS*OWN_W+:SLOTS*OWN_W])
        );
        for (column = 0; column < SLOTS; column++) begin : g_column
          assign error[column*W+:W] = errors[k][(2*column+axis)*W+:W];
          assign layer_offsets[(2*column+axis)*DIGITS+:DIGITS] = offset[column*DIGITS+:DIGITS];
        end
      end

      for (column = 0; column < SLOTS; column++) begin : g_column
        wire signed [OWN_W-1:0] cost_i = axis_costs[column*OWN_W+:OWN_W];
        wire signed [OWN_W-1:0] cost_q = axis_costs[(SLOTS+column)*OWN_W+:OWN_W];
        wire signed [OWN_W:0] both;
        pairbp_pipe #(.WIDTH(OWN_W + 1), .DEPTH(LAST_COST - START - COST)) u_cost (
            .clk_i, .data_i((OWN_W + 1)'(cost_i) + (OWN_W + 1)'(cost_q)), .data_o(both)
        );
        pairbp_pipe #(.WIDTH(BITS), .DEPTH(SUMMED - START - COST)) u_levels (
            .clk_i, .data_i({levels[(SLOTS+column)*LEVEL_W+:LEVEL_W], levels[column*LEVEL_W+:LEVEL_W]}),
            .data_o(choices[column*CHOICE_W+(k-1)*BITS+:BITS])
        );
        assign costs[(column*(TX-1)+k-1)*TOTAL_W+:TOTAL_W] = TOTAL_W'(both);
      end
    end
  endgenerate
endmodule

`default_nettype wire
