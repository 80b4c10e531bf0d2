`default_nettype none

// BP2: one processing element for each directed edge of the full graph. An edge is fed by the extrinsic
// sum at its source: every message into it but the one from its target. A message starts as its
// target's prior. Iterations share the array as far as CLOCKS allows.
// Vectors must arrive a multiple of CLOCKS apart. Latency graph_latency(2, ...).
module pairbp_bp2_array #(
    parameter integer TX = 4,  // streams
    parameter integer BITS = 2,  // bits a symbol
    parameter integer ITERATIONS = 2,  // times that each message is updated
    parameter integer ANCHORED = 1,  // 1 for the anchored rule, 0 for the paper's
    parameter integer WEIGHT = 5,  // of a message in a belief, in eighths
    parameter integer CLOCKS = 16,  // clocks a vector
    // r, z and the terms of each edge, in units of sigma
    parameter integer COEFFICIENT_FORMAT = pairbp_pkg::COEFFICIENT_FORMAT,
    parameter integer ERROR_FORMAT = pairbp_pkg::ERROR_FORMAT,  // one axis of s*xj - g*xi - t, in units of sigma
    parameter integer COST_FORMAT = pairbp_pkg::COST_FORMAT  // squares, priors and messages
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    // [TX][2**BITS] by node and symbol, in COST_FORMAT
    input wire [TX*pairbp_pkg::costs_width(COST_FORMAT, BITS)-1:0] prior_i,
    // [edges]: s, then complex g and t, in COEFFICIENT_FORMAT
    input wire [TX*(TX-1)*5*pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] edge_i,
    output logic valid_o,
    // prior_i, with its messages
    output logic [TX*pairbp_pkg::costs_width(COST_FORMAT, BITS)-1:0] prior_o,
    // [edges][2**BITS] by edge and target's symbol, in COST_FORMAT
    output logic [TX*(TX-1)*pairbp_pkg::costs_width(COST_FORMAT, BITS)-1:0] message_o
);
  localparam integer EDGES = TX * (TX - 1), EDGE_W = 5 * pairbp_pkg::width(COEFFICIENT_FORMAT);
  localparam integer COSTS_W = pairbp_pkg::costs_width(COST_FORMAT, BITS);
  localparam integer COUNT = pairbp_pkg::max(TX - 2, 1);
  localparam integer PASSES = pairbp_plan_pkg::share(ITERATIONS, CLOCKS), LOOPS = ITERATIONS / PASSES;
  localparam integer SLOT = pairbp_plan_pkg::slot(BITS, PASSES, CLOCKS);
  localparam integer LAP = pairbp_plan_pkg::loop_lap(BITS, COUNT, PASSES, CLOCKS);
  // From the LSB, the state holds the messages, the priors and the coefficients.
  localparam integer PRIORS = EDGES * COSTS_W, TERMS = PRIORS + TX * COSTS_W, STATE_W = TERMS + EDGES * EDGE_W;
  genvar e, n, k;

  wire valid[0:LOOPS];
  wire [STATE_W-1:0] state[0:LOOPS];
  wire [PRIORS-1:0] first_messages;
  wire [STATE_W-1:0] last;
  wire unused_coefficients = ^last;
  assign valid[0] = valid_i, state[0] = {edge_i, prior_i, first_messages}, last = state[LOOPS];
  generate
    for (e = 0; e < EDGES; e++) begin : g_first
      localparam integer TARGET = pairbp_plan_pkg::target(2, TX, e);
      assign first_messages[e*COSTS_W+:COSTS_W] = prior_i[TARGET*COSTS_W+:COSTS_W];
    end

    for (n = 0; n < LOOPS; n++) begin : g_loop
      wire working;
      wire [STATE_W-1:0] work, aged, next;
      wire [PRIORS-1:0] messages;
      wire unused_messages = ^{work[PRIORS-1:0], aged[PRIORS-1:0]};
      assign next = {aged[STATE_W-1:PRIORS], messages}, state[n+1] = next;
      pairbp_loop #(.WIDTH(STATE_W), .PASSES(PASSES), .SLOT(SLOT), .LAP(LAP)) u_loop (
          .clk_i, .rst_i, .valid_i(valid[n]), .state_i(state[n]), .work_valid_o(working), .work_o(work),
          .aged_o(aged), .next_i(next), .valid_o(valid[n+1])
      );

      for (e = 0; e < EDGES; e++) begin : g_edge
        localparam integer SOURCE = pairbp_plan_pkg::source(2, TX, e), TARGET = pairbp_plan_pkg::target(2, TX, e);
        wire [COSTS_W-1:0] prior = work[PRIORS+SOURCE*COSTS_W+:COSTS_W];
        wire [COUNT*COSTS_W-1:0] feeds;
        for (k = 0; k < COUNT; k++) begin : g_feed
          localparam integer FEED = pairbp_plan_pkg::edge_into(2, TX, SOURCE, TARGET, k);
          // Two streams have no third to hear from. A message equal to the prior adds nothing.
          assign feeds[k*COSTS_W+:COSTS_W] = TX == 2 ? prior : work[FEED*COSTS_W+:COSTS_W];
        end
        pairbp_processing_element #(
            .BITS(BITS), .COUNT(COUNT), .ANCHORED(ANCHORED), .WEIGHT(WEIGHT),
            .CLOCKS(SLOT), .LATENCY(LAP - 1),
            .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT), .ERROR_FORMAT(ERROR_FORMAT), .COST_FORMAT(COST_FORMAT)
        ) u_element (
            .clk_i, .rst_i, .valid_i(working), .edge_i(work[TERMS+e*EDGE_W+:EDGE_W]), .prior_i(prior),
            .messages_i(feeds), .message_o(messages[e*COSTS_W+:COSTS_W])
        );
      end
    end
  endgenerate

  pairbp_delay #(.WIDTH(TERMS), .LATENCY(1), .CLOCKS(CLOCKS)) u_output (
      .clk_i, .rst_i, .valid_i(valid[LOOPS]), .data_i(last[TERMS-1:0]), .valid_o, .data_o({prior_o, message_o})
  );
endmodule

`default_nettype wire
