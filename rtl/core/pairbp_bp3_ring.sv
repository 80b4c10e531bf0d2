`default_nettype none

// BP3: messages travel both ways round a ring. A message starts as its target's prior.
//
// A flooding step updates every edge. A serial step updates the first edge of each direction, and
// then turns that direction by one place. Steps share processing elements as far as CLOCKS allows.
// Vectors must arrive a multiple of CLOCKS apart. Latency graph_latency(3, ...).
module pairbp_bp3_ring #(
    parameter integer TX = 4,  // streams
    parameter integer BITS = 4,  // bits a symbol
    parameter integer ITERATIONS = 1,  // times that each message is updated
    parameter integer ANCHORED = 1,  // 1 for the anchored rule, 0 for the paper's
    parameter integer WEIGHT = 6,  // of a message in a belief, in eighths
    parameter integer SERIAL = 1,  // 1 for the serial schedule, 0 for flooding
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
    input wire [2*TX*5*pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] edge_i,
    output logic valid_o,
    // prior_i, with its messages
    output logic [TX*pairbp_pkg::costs_width(COST_FORMAT, BITS)-1:0] prior_o,
    // [edges][2**BITS] by edge and target's symbol, in COST_FORMAT
    output logic [2*TX*pairbp_pkg::costs_width(COST_FORMAT, BITS)-1:0] message_o
);
  localparam integer EDGES = 2 * TX, EDGE_W = 5 * pairbp_pkg::width(COEFFICIENT_FORMAT);
  localparam integer COSTS_W = pairbp_pkg::costs_width(COST_FORMAT, BITS);
  localparam integer STEPS = SERIAL != 0 ? ITERATIONS * TX : ITERATIONS;
  localparam integer PASSES = pairbp_plan_pkg::share(STEPS, CLOCKS), LOOPS = STEPS / PASSES;
  localparam integer SLOT = pairbp_plan_pkg::slot(BITS, PASSES, CLOCKS);
  localparam integer LAP = pairbp_plan_pkg::loop_lap(BITS, 1, PASSES, CLOCKS);
  // From the LSB, an edge's place holds its message, its source's prior and its coefficients.
  localparam integer PLACE_W = 2 * COSTS_W + EDGE_W, STATE_W = EDGES * PLACE_W;
  genvar e, n;

  wire valid[0:LOOPS];
  wire [STATE_W-1:0] state[0:LOOPS];
  wire [STATE_W-1:0] first, last;
  wire [TX*COSTS_W-1:0] priors;
  wire [EDGES*COSTS_W-1:0] messages;
  wire unused_coefficients = ^last;
  assign valid[0] = valid_i, state[0] = first, last = state[LOOPS];
  generate
    for (e = 0; e < EDGES; e++) begin : g_place
      localparam integer SOURCE = pairbp_plan_pkg::source(3, TX, e), TARGET = pairbp_plan_pkg::target(3, TX, e);
      assign first[e*PLACE_W+:PLACE_W] = {
        edge_i[e*EDGE_W+:EDGE_W], prior_i[SOURCE*COSTS_W+:COSTS_W], prior_i[TARGET*COSTS_W+:COSTS_W]
      };
      assign messages[e*COSTS_W+:COSTS_W] = last[e*PLACE_W+:COSTS_W];
      if (e < TX) begin : g_prior
        assign priors[e*COSTS_W+:COSTS_W] = last[e*PLACE_W+COSTS_W+:COSTS_W];
      end
    end

    for (n = 0; n < LOOPS; n++) begin : g_loop
      wire working;
      wire [STATE_W-1:0] work, aged, next;
      wire unused_places = ^{work, aged};
      assign state[n+1] = next;
      pairbp_loop #(.WIDTH(STATE_W), .PASSES(PASSES), .SLOT(SLOT), .LAP(LAP)) u_loop (
          .clk_i, .rst_i, .valid_i(valid[n]), .state_i(state[n]), .work_valid_o(working), .work_o(work),
          .aged_o(aged), .next_i(next), .valid_o(valid[n+1])
      );

      for (e = 0; e < EDGES; e++) begin : g_edge
        localparam integer PREVIOUS = e % TX == 0 ? e + TX - 1 : e - 1;
        localparam integer TO = SERIAL != 0 ? PREVIOUS : e;
        if (SERIAL != 0 && e % TX != 0) begin : g_waiting
          assign next[TO*PLACE_W+:PLACE_W] = aged[e*PLACE_W+:PLACE_W];
        end else begin : g_updated
          wire [COSTS_W-1:0] message;
          assign next[TO*PLACE_W+:PLACE_W] = {aged[e*PLACE_W+COSTS_W+:COSTS_W+EDGE_W], message};
          pairbp_processing_element #(
              .BITS(BITS), .COUNT(1), .ANCHORED(ANCHORED), .WEIGHT(WEIGHT),
              .CLOCKS(SLOT), .LATENCY(LAP - 1),
              .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT), .ERROR_FORMAT(ERROR_FORMAT), .COST_FORMAT(COST_FORMAT)
          ) u_element (
              .clk_i, .rst_i, .valid_i(working), .edge_i(work[e*PLACE_W+2*COSTS_W+:EDGE_W]),
              .prior_i(work[e*PLACE_W+COSTS_W+:COSTS_W]), .messages_i(work[PREVIOUS*PLACE_W+:COSTS_W]),
              .message_o(message)
          );
        end
      end
    end
  endgenerate

  pairbp_delay #(.WIDTH((TX + EDGES) * COSTS_W), .LATENCY(1), .CLOCKS(CLOCKS)) u_output (
      .clk_i, .rst_i, .valid_i(valid[LOOPS]), .data_i({priors, messages}), .valid_o, .data_o({prior_o, message_o})
  );
endmodule

`default_nettype wire
