`default_nettype none

// The ring (BP = 3) or the array (BP = 2) alone on AXI4-Stream, with its priors and LLRs. It takes
// pairbp_front_end_axis's output and gives pairbp_detector's. Latency core_latency(...) + 3.
module pairbp_core_axis #(
    parameter integer TX = 4,  // streams
    parameter integer BITS = 4,  // bits a symbol
    parameter integer BP = 3,  // 3 for the ring, 2 for the array
    parameter integer ITERATIONS = 1,  // times that each message is updated
    parameter integer ANCHORED = 1,  // 1 for the anchored rule, 0 for the paper's
    parameter integer WEIGHT = 6,  // of a message in a belief, in eighths
    parameter integer LLR_SCALE = 16,  // the LLRs' gain, in sixteenths
    parameter integer SERIAL = 1,  // 1 for the serial schedule, 0 for flooding; the ring only
    parameter integer CLOCKS = 16,  // clocks a vector
    parameter integer USER_W = 1,  // bits of tuser
    // r, z and the terms of each edge, in units of sigma
    parameter integer COEFFICIENT_FORMAT = pairbp_pkg::COEFFICIENT_FORMAT,
    parameter integer ERROR_FORMAT = pairbp_pkg::ERROR_FORMAT,  // one axis of s*xj - g*xi - t, in units of sigma
    parameter integer COST_FORMAT = pairbp_pkg::COST_FORMAT,  // squares, priors and messages
    parameter integer LLR_FORMAT = pairbp_pkg::LLR_FORMAT  // the output, and a receiver's priors
) (
    input wire clk,
    // synchronous, active high; one clock is enough
    input wire rst,

    // anchors [TX][3] and edges [edges][5] in COEFFICIENT_FORMAT, then the order [TX]; padding is ignored
    input wire [pairbp_pkg::graph_bus_width(TX, pairbp_plan_pkg::edges(BP, TX), COEFFICIENT_FORMAT)-1:0] s_axis_tdata,
    input wire s_axis_tvalid,
    output logic s_axis_tready,
    // carried to the result, and otherwise unused
    input wire s_axis_tlast,
    // carried to the result, and otherwise unused
    input wire [USER_W-1:0] s_axis_tuser,

    // LLRs [TX][BITS] by stream and bit, in LLR_FORMAT, padded with zeros; positive favours 0
    output logic [pairbp_pkg::llr_bus_width(TX, BITS, LLR_FORMAT)-1:0] m_axis_tdata,
    output logic m_axis_tvalid,
    input wire m_axis_tready,
    // the s_axis_tlast that came with this result's input
    output logic m_axis_tlast,
    // the s_axis_tuser that came with this result's input
    output logic [USER_W-1:0] m_axis_tuser
);
  localparam integer ANCHOR_W = TX * 3 * pairbp_pkg::width(COEFFICIENT_FORMAT);
  localparam integer EDGE_W = pairbp_plan_pkg::edges(BP, TX) * 5 * pairbp_pkg::width(COEFFICIENT_FORMAT);
  localparam integer ORDER_W = TX * $clog2(TX), IN_W = ANCHOR_W + EDGE_W + ORDER_W;
  localparam integer OUT_W = TX * BITS * pairbp_pkg::width(LLR_FORMAT);

  pairbp_limits #(
      .TX(TX), .BITS(BITS), .BP(BP), .ITERATIONS(ITERATIONS), .ANCHORED(ANCHORED), .WEIGHT(WEIGHT),
      .LLR_SCALE(LLR_SCALE), .SERIAL(SERIAL), .CLOCKS(CLOCKS), .USER_W(USER_W),
      .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT), .ERROR_FORMAT(ERROR_FORMAT), .COST_FORMAT(COST_FORMAT),
      .LLR_FORMAT(LLR_FORMAT)
  ) u_limits ();

  generate
    if (pairbp_plan_pkg::can_plan(1, TX, BITS, BP, ITERATIONS, CLOCKS) != 0) begin : g_body
      localparam integer LATENCY = pairbp_plan_pkg::core_latency(BP, TX, BITS, ITERATIONS, ANCHORED, SERIAL, CLOCKS);

      wire in_valid, out_valid;
      wire [IN_W-1:0] in;
      wire [OUT_W-1:0] out;
      pairbp_axis_shell #(
          .IN_W(IN_W), .OUT_W(OUT_W), .USER_W(USER_W), .CLOCKS(CLOCKS), .LATENCY(LATENCY)
      ) u_shell (.valid_o(in_valid), .data_o(in), .valid_i(out_valid), .data_i(out), .*);

      pairbp_core #(
          .TX(TX), .BITS(BITS), .BP(BP), .ITERATIONS(ITERATIONS), .ANCHORED(ANCHORED), .WEIGHT(WEIGHT),
          .LLR_SCALE(LLR_SCALE), .SERIAL(SERIAL), .CLOCKS(CLOCKS), .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT),
          .ERROR_FORMAT(ERROR_FORMAT), .COST_FORMAT(COST_FORMAT), .LLR_FORMAT(LLR_FORMAT)
      ) u_core (
          .clk_i(clk), .rst_i(rst), .valid_i(in_valid), .anchor_i(in[0+:ANCHOR_W]), .edge_i(in[ANCHOR_W+:EDGE_W]),
          .order_i(in[ANCHOR_W+EDGE_W+:ORDER_W]), .valid_o(out_valid), .llr_o(out)
      );
    end
  endgenerate
endmodule

`default_nettype wire
