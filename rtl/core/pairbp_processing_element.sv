`default_nettype none

// One edge's new message, from its source's prior and the COUNT messages that feed it. No multiplier.
// Inputs and output are held. LATENCY is element_latency(BITS, COUNT, CLOCKS), or more to suit a loop.
module pairbp_processing_element #(
    parameter integer BITS = 2,  // bits a symbol
    parameter integer COUNT = 1,  // messages to combine
    parameter integer ANCHORED = 1,  // 1 for the anchored rule, 0 for the paper's
    parameter integer WEIGHT = 6,  // of a message in a belief, in eighths
    parameter integer CLOCKS = 2,  // clocks for which the inputs are held
    // clocks from valid_i to message_o
    parameter integer LATENCY = pairbp_plan_pkg::element_latency(BITS, COUNT, CLOCKS),
    parameter integer COEFFICIENT_FORMAT = pairbp_pkg::COEFFICIENT_FORMAT,  // r, z, s, g and t as the core takes them
    parameter integer ERROR_FORMAT = pairbp_pkg::ERROR_FORMAT,  // one axis of a distance, before it is squared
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
  localparam integer EDGE_W = 5 * pairbp_pkg::width(COEFFICIENT_FORMAT);
  localparam integer COSTS_W = pairbp_pkg::costs_width(COST_FORMAT, BITS);
  localparam integer BELIEF_W = pairbp_pkg::belief_width(COST_FORMAT, WEIGHT, COUNT);
  localparam integer SUM_W = pairbp_pkg::width(COST_FORMAT) + 3;
  localparam integer BEFORE = pairbp_plan_pkg::combine_latency(COUNT) + pairbp_plan_pkg::normalise_costs_latency(BITS);
  localparam integer AFTER = pairbp_plan_pkg::min_sum_latency(BITS, CLOCKS) +
                             pairbp_plan_pkg::normalise_costs_latency(BITS);
  localparam integer PAD = LATENCY - BEFORE - AFTER - 1;

  wire ready;
  wire [EDGE_W-1:0] terms;
  wire [(BELIEF_W<<BITS)-1:0] belief;
  wire [COSTS_W-1:0] incoming;
  pairbp_combine #(.BITS(BITS), .COUNT(COUNT), .WEIGHT(WEIGHT), .COST_FORMAT(COST_FORMAT)) u_combine (
      .clk_i, .prior_i(ANCHORED != 0 ? prior_i : COSTS_W'(0)), .messages_i, .belief_o(belief)
  );
  pairbp_normalise_costs #(
      .BITS(BITS), .WIDTH(BELIEF_W), .FRAC(pairbp_pkg::frac(COST_FORMAT) + 3), .COST_FORMAT(COST_FORMAT)
  ) u_incoming (.clk_i, .costs_i(belief), .costs_o(incoming));
  pairbp_delay #(.WIDTH(EDGE_W), .LATENCY(BEFORE), .CLOCKS(CLOCKS)) u_terms (
      .clk_i, .rst_i, .valid_i, .data_i(edge_i), .valid_o(ready), .data_o(terms)
  );

  wire [(SUM_W<<BITS)-1:0] costs;
  wire [COSTS_W-1:0] message;
  wire [AFTER+1:0] valid;
  logic [COSTS_W-1:0] message_q;
  wire unused_taps = ^valid;
  pairbp_min_sum #(
      .BITS(BITS), .ANCHORED(ANCHORED), .CLOCKS(CLOCKS),
      .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT), .ERROR_FORMAT(ERROR_FORMAT), .COST_FORMAT(COST_FORMAT)
  ) u_min_sum (.clk_i, .rst_i, .valid_i(ready), .edge_i(terms), .incoming_i(incoming), .costs_o(costs));
  pairbp_normalise_costs #(
      .BITS(BITS), .WIDTH(SUM_W), .FRAC(pairbp_pkg::frac(COST_FORMAT)), .COST_FORMAT(COST_FORMAT)
  ) u_message (.clk_i, .costs_i(costs), .costs_o(message));
  pairbp_pulse #(.DEPTH(AFTER + 1)) u_valid (.clk_i, .rst_i, .valid_i(ready), .taps_o(valid));
  always_ff @(posedge clk_i) if (CLOCKS == 1 || valid[AFTER]) message_q <= message;

  generate
    if (PAD == 0) begin : g_direct
      assign message_o = message_q;
    end else begin : g_padded
      wire unused_valid;
      pairbp_delay #(.WIDTH(COSTS_W), .LATENCY(PAD), .CLOCKS(CLOCKS)) u_pad (
          .clk_i, .rst_i, .valid_i(valid[AFTER+1]), .data_i(message_q), .valid_o(unused_valid), .data_o(message_o)
      );
    end
  endgenerate
endmodule

`default_nettype wire
