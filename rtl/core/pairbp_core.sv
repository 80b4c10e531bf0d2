`default_nettype none

// From the graph's coefficients to LLRs, on the ring (BP = 3) or the array (BP = 2), with held inputs
// and outputs. Vectors must arrive a multiple of CLOCKS apart. Latency core_latency(...).
module pairbp_core #(
    parameter integer TX = 4,  // streams
    parameter integer BITS = 4,  // bits a symbol
    parameter integer BP = 3,  // 3 for the ring, 2 for the array
    parameter integer ITERATIONS = 1,  // times that each message is updated
    parameter integer ANCHORED = 1,  // 1 for the anchored rule, 0 for the paper's
    parameter integer WEIGHT = 6,  // of a message in a belief, in eighths
    parameter integer LLR_SCALE = 16,  // the LLRs' gain, in sixteenths
    parameter integer SERIAL = 1,  // 1 for the serial schedule, 0 for flooding; the ring only
    parameter integer CLOCKS = 16,  // clocks a vector
    // r, z and the terms of each edge, in units of sigma
    parameter integer COEFFICIENT_FORMAT = pairbp_pkg::COEFFICIENT_FORMAT,
    parameter integer ERROR_FORMAT = pairbp_pkg::ERROR_FORMAT,  // one axis of s*xj - g*xi - t, in units of sigma
    parameter integer COST_FORMAT = pairbp_pkg::COST_FORMAT,  // squares, priors and messages
    parameter integer LLR_FORMAT = pairbp_pkg::LLR_FORMAT  // the output, and a receiver's priors
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    // [TX] by node: r, then complex z, in COEFFICIENT_FORMAT; ignored unless ANCHORED
    input wire [TX*3*pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] anchor_i,
    // [edges]: s, then complex g and t, in COEFFICIENT_FORMAT
    input wire [pairbp_plan_pkg::edges(BP, TX)*5*pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] edge_i,
    // [TX] by node: the index of its stream; a permutation
    input wire [TX*$clog2(TX)-1:0] order_i,
    output logic valid_o,
    // [TX][BITS] by stream and bit, in LLR_FORMAT; positive favours 0
    output logic [TX*BITS*pairbp_pkg::width(LLR_FORMAT)-1:0] llr_o
);
  localparam integer ORDER_W = TX * $clog2(TX);
  localparam integer EDGES_W = pairbp_plan_pkg::edges(BP, TX) * 5 * pairbp_pkg::width(COEFFICIENT_FORMAT);
  localparam integer COSTS_W = pairbp_pkg::costs_width(COST_FORMAT, BITS);

  wire prior_valid;
  wire [TX*COSTS_W-1:0] prior;
  wire [EDGES_W-1:0] edges;
  wire [ORDER_W-1:0] order;
  generate
    if (ANCHORED != 0) begin : g_anchored
      pairbp_priors #(
          .TX(TX), .BITS(BITS), .CLOCKS(CLOCKS), .TAG_W(ORDER_W + EDGES_W),
          .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT), .ERROR_FORMAT(ERROR_FORMAT), .COST_FORMAT(COST_FORMAT)
      ) u_priors (.tag_i({order_i, edge_i}), .valid_o(prior_valid), .prior_o(prior), .tag_o({order, edges}), .*);
    end else begin : g_paper
      wire unused_anchor = ^anchor_i;
      assign prior_valid = valid_i, prior = '0, edges = edge_i, order = order_i;
    end
  endgenerate

  wire message_valid, unused_valid;
  wire [TX*COSTS_W-1:0] late_prior;
  wire [pairbp_plan_pkg::edges(BP, TX)*COSTS_W-1:0] message;
  wire [ORDER_W-1:0] late_order;
  generate
    if (BP == 3) begin : g_ring
      pairbp_bp3_ring #(
          .TX(TX), .BITS(BITS), .ITERATIONS(ITERATIONS), .ANCHORED(ANCHORED), .WEIGHT(WEIGHT), .SERIAL(SERIAL),
          .CLOCKS(CLOCKS),
          .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT), .ERROR_FORMAT(ERROR_FORMAT), .COST_FORMAT(COST_FORMAT)
      ) u_bp3_ring (
          .clk_i, .rst_i, .valid_i(prior_valid), .prior_i(prior), .edge_i(edges),
          .valid_o(message_valid), .prior_o(late_prior), .message_o(message)
      );
    end else begin : g_array
      pairbp_bp2_array #(
          .TX(TX), .BITS(BITS), .ITERATIONS(ITERATIONS), .ANCHORED(ANCHORED), .WEIGHT(WEIGHT), .CLOCKS(CLOCKS),
          .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT), .ERROR_FORMAT(ERROR_FORMAT), .COST_FORMAT(COST_FORMAT)
      ) u_bp2_array (
          .clk_i, .rst_i, .valid_i(prior_valid), .prior_i(prior), .edge_i(edges),
          .valid_o(message_valid), .prior_o(late_prior), .message_o(message)
      );
    end
  endgenerate
  pairbp_delay #(
      .WIDTH(ORDER_W), .LATENCY(pairbp_plan_pkg::graph_latency(BP, TX, BITS, ITERATIONS, SERIAL, CLOCKS)),
      .CLOCKS(CLOCKS)
  ) u_order (.clk_i, .rst_i, .valid_i(prior_valid), .data_i(order), .valid_o(unused_valid), .data_o(late_order));

  pairbp_llrs #(
      .TX(TX), .BITS(BITS), .BP(BP), .WEIGHT(WEIGHT), .LLR_SCALE(LLR_SCALE), .CLOCKS(CLOCKS),
      .COST_FORMAT(COST_FORMAT), .LLR_FORMAT(LLR_FORMAT)
  ) u_llrs (
      .valid_i(message_valid), .prior_i(ANCHORED != 0 ? late_prior : prior), .message_i(message),
      .order_i(late_order), .*
  );
endmodule

`default_nettype wire
