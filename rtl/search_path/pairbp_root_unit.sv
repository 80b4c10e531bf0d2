`default_nettype none

// Searches one root's window, a row a clock. Pulses are at least SLOTS clocks apart. Each input is read on one clock,
// and the results stay for one. Latency root_unit_latency(TX, BITS, SLOTS, NEAREST).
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
    input wire [TX*3*BITS-1:0] place_i,  // [TX][2] by layer and axis: top, nearest and first
    input wire [TX*BITS*8-1:0] prior_i,  // by layer, as pairbp_places gives them
    // As pairbp_corner_errors gives them. They come corner_latency(TX, SLOTS) - 1 clocks after the pulse.
    input wire [(TX-1)*2*pairbp_layered_pkg::error_width(
        TX - 1, BITS, SLOTS, pairbp_pkg::width(COEFFICIENT_FORMAT))-1:0] corner_i,  // [TX-1], complex
    // [2][SLOTS]: the root's own costs, by axis and level. They come a clock before sum_time(...).
    input wire [2*SLOTS*pairbp_pkg::own_width(BITS, KNEE, ERROR_FORMAT, COST_FORMAT, LLR_FORMAT)-1:0] own_i,
    output logic [2*SLOTS*TOTAL_W-1:0] message_o,  // these three as pairbp_row_minima gives them
    output logic [SLOTS*TOTAL_W-1:0] offer_o,  // [SLOTS]
    output logic [SLOTS*(TX-1)*BITS-1:0] choice_o  // [SLOTS][TX-1][2] levels, by row, layer and axis
);
  localparam integer C_W = pairbp_pkg::width(COEFFICIENT_FORMAT), LEVEL_W = BITS / 2, PRIOR_W = BITS * 4;
  localparam integer OWN_W = pairbp_pkg::own_width(BITS, KNEE, ERROR_FORMAT, COST_FORMAT, LLR_FORMAT);
  localparam integer CORNER_W = pairbp_layered_pkg::error_width(TX - 1, BITS, SLOTS, C_W);
  localparam integer DIGITS = pairbp_layered_pkg::offset_bits(BITS), CHOICE_W = (TX - 1) * BITS;
  localparam integer OFFSET = pairbp_layered_pkg::offset_latency(BITS, NEAREST);
  localparam integer COST = pairbp_layered_pkg::cost_latency(BITS, NEAREST);
  localparam integer CORNER = pairbp_layered_pkg::corner_latency(TX, SLOTS) - 1;
  localparam integer SUMMED = pairbp_layered_pkg::sum_time(TX, BITS, SLOTS, NEAREST);
  genvar k, m, axis, column;

  // What waits for a later layer is held from one clock after the pulse.
  wire [SUMMED:0] taps;
  logic [TX*TX*C_W-1:0] slope_q;
  logic [TX*3*BITS-1:0] place_q;
  logic [TX*BITS*8-1:0] prior_q;
  logic [SLOTS*OWN_W-1:0] row_own_q, column_own_q;
  wire unused_terms = ^{taps, slope_q, place_q, prior_q, corner_i};
  pairbp_pulse #(.DEPTH(SUMMED)) u_valid (.clk_i, .rst_i, .valid_i, .taps_o(taps));
  always_ff @(posedge clk_i) begin
    if (valid_i) {slope_q, place_q, prior_q} <= {slope_i, place_i, prior_i};
    if (taps[SUMMED-1]) {column_own_q, row_own_q} <= own_i;
    else row_own_q <= row_own_q >> OWN_W;
  end

  wire [SLOTS*2*DIGITS-1:0] offsets[1:TX-1];
  wire [SLOTS*TOTAL_W-1:0] sums[0:TX-1];  // element k has the costs of the layers from 1 to k
  wire [SLOTS*CHOICE_W-1:0] choices;
  wire unused_last_offsets = ^offsets[TX-1];
  assign sums[0] = '0;
  pairbp_row_minima #(.SLOTS(SLOTS), .OWN_W(OWN_W), .WIDTH(TOTAL_W), .CHOICE_W(CHOICE_W)) u_row_minima (
      .clk_i, .first_i(taps[SUMMED]), .cost_i(sums[TX-1]), .choice_i(choices), .row_own_i(row_own_q[0+:OWN_W]),
      .column_own_i(column_own_q), .message_o, .offer_o, .choice_o
  );

  generate
    for (k = 1; k < TX; k++) begin : g_layer
      localparam integer W = pairbp_layered_pkg::error_width(k, BITS, SLOTS, C_W), AT = (k - 1) * 2 * CORNER_W;
      localparam integer START = pairbp_layered_pkg::layer_time(k, TX, BITS, SLOTS, NEAREST);
      wire [2:0] unused_valid;
      wire [2*C_W-1:0] root_slope;
      // Element m has had the layers before m taken out.
      wire [SLOTS*2*W-1:0] errors[1:k];
      pairbp_delay #(.WIDTH(2 * C_W), .LATENCY(CORNER), .CLOCKS(SLOTS)) u_root_slope (
          .clk_i, .rst_i, .valid_i(taps[1]), .data_i(slope_q[k*k*C_W+:2*C_W]),
          .valid_o(unused_valid[0]), .data_o(root_slope)
      );
      pairbp_row_errors #(.SLOTS(SLOTS), .SLOPE_W(C_W), .WIDTH(W)) u_row_errors (
          .clk_i, .valid_i(taps[CORNER]), .corner_i({corner_i[AT+CORNER_W+:W], corner_i[AT+:W]}), .slope_i(root_slope),
          .error_o(errors[1])
      );
      for (m = 1; m < k; m++) begin : g_earlier
        localparam integer DECIDED = pairbp_layered_pkg::layer_time(m, TX, BITS, SLOTS, NEAREST) + OFFSET;
        wire [2*C_W-1:0] slope;
        wire [SLOTS*2*W-1:0] waiting;
        wire unused_slope_valid;
        pairbp_delay #(.WIDTH(2 * C_W), .LATENCY(DECIDED - 2), .CLOCKS(SLOTS)) u_slope (
            .clk_i, .rst_i, .valid_i(taps[1]), .data_i(slope_q[(k*k+2*m)*C_W+:2*C_W]),
            .valid_o(unused_slope_valid), .data_o(slope)
        );
        pairbp_pipe #(.WIDTH(SLOTS * 2 * W), .DEPTH(OFFSET)) u_wait (.clk_i, .data_i(errors[m]), .data_o(waiting));
        pairbp_cancel #(.COUNT(SLOTS), .DIGITS(DIGITS), .SLOPE_W(C_W), .WIDTH(W)) u_cancel (
            .clk_i, .slope_i(slope), .offset_i(offsets[m]), .error_i(waiting), .error_o(errors[m+1])
        );
      end

      wire [C_W-2:0] step;
      wire [LEVEL_W-1:0] top;
      wire [2*LEVEL_W-1:0] nearest;
      wire [2*PRIOR_W-1:0] prior;
      wire [SLOTS*2*DIGITS-1:0] layer_offsets;
      wire [2*SLOTS*OWN_W-1:0] costs;
      wire [2*SLOTS*LEVEL_W-1:0] levels;
      assign offsets[k] = layer_offsets;
      pairbp_delay #(.WIDTH(3 * LEVEL_W + C_W - 1), .LATENCY(START - 1), .CLOCKS(SLOTS)) u_terms (
          .clk_i, .rst_i, .valid_i(taps[1]), .valid_o(unused_valid[1]), .data_o({nearest, top, step}),
          .data_i({place_q[(6*k+4)*LEVEL_W+:LEVEL_W], place_q[6*k*LEVEL_W+:2*LEVEL_W], slope_q[(k*k+2*k)*C_W+:C_W-1]})
      );
      pairbp_line #(.WIDTH(2 * PRIOR_W), .LATENCY(START - 1), .CLOCKS(SLOTS), .PRESENT(SOFT_INPUT)) u_prior_line (
          .clk_i, .rst_i, .valid_i(taps[1]), .data_i(prior_q[k*2*PRIOR_W+:2*PRIOR_W]),
          .valid_o(unused_valid[2]), .data_o(prior)
      );
      for (axis = 0; axis < 2; axis++) begin : g_axis
        wire [SLOTS*W-1:0] error;
        wire [SLOTS*DIGITS-1:0] offset;
        pairbp_decide #(
            .COUNT(SLOTS), .BITS(BITS), .NEAREST(NEAREST), .KNEE(KNEE), .WIDTH(W),
            .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT), .ERROR_FORMAT(ERROR_FORMAT), .COST_FORMAT(COST_FORMAT),
            .LLR_FORMAT(LLR_FORMAT)
        ) u_decide (
            .clk_i, .step_i(step), .top_i(top), .nearest_i(nearest[axis*LEVEL_W+:LEVEL_W]),
            .prior_i(prior[axis*PRIOR_W+:PRIOR_W]), .error_i(error), .offset_o(offset),
            .level_o(levels[axis*SLOTS*LEVEL_W+:SLOTS*LEVEL_W]), .cost_o(costs[axis*SLOTS*OWN_W+:SLOTS*OWN_W])
        );
        for (column = 0; column < SLOTS; column++) begin : g_column
          assign error[column*W+:W] = errors[k][(2*column+axis)*W+:W];
          assign layer_offsets[(2*column+axis)*DIGITS+:DIGITS] = offset[column*DIGITS+:DIGITS];
        end
      end

      // A candidate's cost grows from layer to layer, and waits for the next.
      wire [SLOTS*TOTAL_W-1:0] added;
      wire [SLOTS*BITS-1:0] chosen, late_chosen;
      pairbp_long_pipe #(.WIDTH(SLOTS * TOTAL_W), .DEPTH(k + 1 < TX ? OFFSET + DIGITS : 1), .BLOCK(0)) u_sums (
          .clk_i, .rst_i, .data_i(added), .data_o(sums[k])
      );
      pairbp_long_pipe #(.WIDTH(SLOTS * BITS), .DEPTH(SUMMED - START - COST), .BLOCK(0)) u_chosen (
          .clk_i, .rst_i, .data_i(chosen), .data_o(late_chosen)
      );
      for (column = 0; column < SLOTS; column++) begin : g_column
        wire signed [OWN_W-1:0] in_phase = costs[column*OWN_W+:OWN_W], quadrature = costs[(SLOTS+column)*OWN_W+:OWN_W];
        logic signed [OWN_W:0] both_q;
        always_ff @(posedge clk_i) both_q <= (OWN_W + 1)'(in_phase) + (OWN_W + 1)'(quadrature);
        assign added[column*TOTAL_W+:TOTAL_W] = sums[k-1][column*TOTAL_W+:TOTAL_W] + TOTAL_W'(both_q);
        assign chosen[column*BITS+:BITS] = {levels[(SLOTS+column)*LEVEL_W+:LEVEL_W], levels[column*LEVEL_W+:LEVEL_W]};
        assign choices[column*CHOICE_W+(k-1)*BITS+:BITS] = late_chosen[column*BITS+:BITS];
      end
    end
  endgenerate
endmodule

`default_nettype wire
