`default_nettype none

// One edge's new message, from its source's prior and the COUNT messages that feed it. No multiplier.
// Inputs are held, and the output is good for one clock. LATENCY is element_latency(BITS, COUNT, CLOCKS), or
// more to suit a loop.
module pairbp_processing_element #(
    parameter integer BITS = 4,  // bits a symbol
    parameter integer COUNT `ifndef YOSYS = 0 `endif,  // messages to combine
    parameter integer ANCHORED = 1,  // 1 for the anchored rule, 0 for the paper's
    parameter integer WEIGHT = 6,  // of a message in a belief, in eighths
    parameter integer CLOCKS = 0,  // clocks for which the inputs are held
    // clocks from valid_i to message_o
    parameter integer LATENCY = pairbp_plan_pkg::element_latency(BITS, COUNT, CLOCKS),
    // r, z and the terms of each edge, in units of sigma
    parameter integer COEFFICIENT_FORMAT = pairbp_pkg::COEFFICIENT_FORMAT,
    parameter integer ERROR_FORMAT = pairbp_pkg::ERROR_FORMAT,  // one axis of s*xj - g*xi - t, in units of sigma
    parameter integer COST_FORMAT = pairbp_pkg::COST_FORMAT  // squares, priors and messages
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    // s, then complex g and t, in COEFFICIENT_FORMAT
    input wire [5*pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] edge_i,
    // the source's: [2**BITS] by symbol, in COST_FORMAT; ignored unless ANCHORED
    input wire [pairbp_pkg::costs_width(COST_FORMAT, BITS)-1:0] prior_i,
    // [COUNT][2**BITS] by message and symbol, in COST_FORMAT
    input wire [COUNT*pairbp_pkg::costs_width(COST_FORMAT, BITS)-1:0] messages_i,
    // [2**BITS] by the target's symbol, in COST_FORMAT, with a minimum of zero
    output logic [pairbp_pkg::costs_width(COST_FORMAT, BITS)-1:0] message_o
);
  generate
    if (COUNT < 1 || CLOCKS < 1) begin : g_bad
      pairbp_error_unset_or_bad_parameter_of_processing_element u_error ();
    end
  endgenerate

  localparam integer EDGE_W = 5 * pairbp_pkg::width(COEFFICIENT_FORMAT), COST_W = pairbp_pkg::width(COST_FORMAT);
  localparam integer COSTS_W = COST_W << BITS, BELIEF_W = pairbp_pkg::belief_width(COST_FORMAT, WEIGHT, COUNT);
  localparam integer BEATS = pairbp_plan_pkg::share(1 << BITS, CLOCKS), BEAT_W = COSTS_W / BEATS;
  // The source's belief is made in the beats in which pairbp_min_sum takes it. With 8, NORMALISED is just DUE.
  // With more its minimum would come too late, so it is made whole and played out afterwards.
  localparam integer FOLD = BEATS <= 8 ? BEATS : 1, PART_BITS = BITS - $clog2(FOLD), PART_W = COSTS_W / FOLD;

  // When each step's first result is there.
  localparam integer COMBINED = 1 + pairbp_plan_pkg::combine_latency(COUNT);
  localparam integer NORMALISED =
      COMBINED + pairbp_plan_pkg::normalise_costs_latency(PART_BITS) + (FOLD > 1 ? FOLD : 0);
  localparam integer START = pairbp_plan_pkg::combine_latency(COUNT) + pairbp_plan_pkg::normalise_costs_latency(BITS);
  localparam integer PLAYED = NORMALISED + (FOLD < BEATS ? 1 : 0), DUE = START + pairbp_plan_pkg::SQUARES_LATENCY + 2;
  localparam integer SUMMED = START + pairbp_plan_pkg::min_sum_latency(BITS, CLOCKS);
  localparam integer DONE = SUMMED + pairbp_plan_pkg::normalise_costs_latency(BITS);
  genvar k, x;

  wire [DONE:0] valid;
  wire [1:0] unused_valid;
  wire unused_taps = ^valid;
  pairbp_pulse #(.DEPTH(DONE)) u_valid (.clk_i, .rst_i, .valid_i, .taps_o(valid));

  wire [(COUNT+1)*COSTS_W-1:0] operands = {messages_i, ANCHORED != 0 ? prior_i : COSTS_W'(0)};
  wire [(COUNT+1)*PART_W-1:0] parts;
  wire [(BELIEF_W<<PART_BITS)-1:0] belief;
  wire [PART_W-1:0] normalised;
  wire [BEAT_W-1:0] played, incoming;
  generate
    for (k = 0; k <= COUNT; k++) begin : g_operand
      wire [COSTS_W-1:0] by_beat;
      for (x = 0; x < (1 << BITS); x++) begin : g_symbol
        localparam integer TURN =
            (pairbp_pkg::axis_label(x, 0) << pairbp_pkg::axis_bits(BITS, 1)) + pairbp_pkg::axis_label(x, 1);
        assign by_beat[(TURN%BEATS)*BEAT_W+TURN/BEATS*COST_W+:COST_W] = operands[k*COSTS_W+x*COST_W+:COST_W];
      end
      pairbp_serialise #(.WIDTH(PART_W), .BEATS(FOLD)) u_part (
          .clk_i, .rst_i, .valid_i, .words_i(by_beat), .beat_o(parts[k*PART_W+:PART_W])
      );
    end
    if (FOLD == BEATS) begin : g_folded
      assign played = normalised;
    end else begin : g_whole
      pairbp_serialise #(.WIDTH(BEAT_W), .BEATS(BEATS)) u_play (
          .clk_i, .rst_i, .valid_i(valid[NORMALISED]), .words_i(normalised), .beat_o(played)
      );
    end
  endgenerate
  pairbp_combine #(.BITS(PART_BITS), .COUNT(COUNT), .WEIGHT(WEIGHT), .COST_FORMAT(COST_FORMAT)) u_combine (
      .clk_i, .prior_i(parts[0+:PART_W]), .messages_i(parts[PART_W+:COUNT*PART_W]), .belief_o(belief)
  );
  pairbp_normalise_costs #(
      .BITS(PART_BITS), .WIDTH(BELIEF_W), .FRAC(pairbp_pkg::frac(COST_FORMAT) + 3), .COST_FORMAT(COST_FORMAT),
      .BEATS(FOLD), .CLOCKS(BEATS / FOLD)
  ) u_incoming (.clk_i, .taps_i(valid[COMBINED+:PART_BITS+FOLD+1]), .costs_i(belief), .costs_o(normalised));
  pairbp_pipe #(.WIDTH(BEAT_W), .DEPTH(DUE - PLAYED)) u_due (.clk_i, .data_i(played), .data_o(incoming));

  wire [EDGE_W-1:0] terms;
  wire [((COST_W+3)<<BITS)-1:0] costs;
  wire [COSTS_W-1:0] message;
  pairbp_delay #(.WIDTH(EDGE_W), .LATENCY(START), .CLOCKS(CLOCKS)) u_terms (
      .clk_i, .rst_i, .valid_i, .data_i(edge_i), .valid_o(unused_valid[0]), .data_o(terms)
  );
  pairbp_min_sum #(
      .BITS(BITS), .ANCHORED(ANCHORED), .CLOCKS(CLOCKS),
      .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT), .ERROR_FORMAT(ERROR_FORMAT), .COST_FORMAT(COST_FORMAT)
  ) u_min_sum (.clk_i, .rst_i, .valid_i(valid[START]), .edge_i(terms), .incoming_i(incoming), .costs_o(costs));
  pairbp_normalise_costs #(
      .BITS(BITS), .WIDTH(COST_W + 3), .FRAC(pairbp_pkg::frac(COST_FORMAT)), .COST_FORMAT(COST_FORMAT), .CLOCKS(CLOCKS)
  ) u_message (.clk_i, .taps_i(valid[SUMMED+:BITS+2]), .costs_i(costs), .costs_o(message));
  pairbp_delay #(.WIDTH(COSTS_W), .LATENCY(LATENCY - DONE), .CLOCKS(CLOCKS), .READ(1)) u_pad (
      .clk_i, .rst_i, .valid_i(valid[DONE]), .data_i(message), .valid_o(unused_valid[1]), .data_o(message_o)
  );
endmodule

`default_nettype wire
