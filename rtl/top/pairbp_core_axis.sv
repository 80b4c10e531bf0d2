`default_nettype none

// The ring (BP = 3) or the array (BP = 2) alone on AXI4-Stream, with its priors and LLRs. It takes
// pairbp_front_end_axis's output and gives pairbp_detector's.
module pairbp_core_axis #(
    parameter integer TX = 4,
    parameter integer BITS = 4,
    parameter integer BP = 3,
    parameter integer ITERATIONS = 1,
    parameter integer ANCHORED = 1,
    parameter integer WEIGHT = 6,
    parameter integer LLR_SCALE = 16,
    parameter integer SERIAL = 1,
    parameter integer CLOCKS = 16,
    parameter integer USER_W = 1,
    parameter integer COEFFICIENT_FORMAT = pairbp_pkg::COEFFICIENT_FORMAT,
    parameter integer ERROR_FORMAT = pairbp_pkg::ERROR_FORMAT,
    parameter integer COST_FORMAT = pairbp_pkg::COST_FORMAT,
    parameter integer LLR_FORMAT = pairbp_pkg::LLR_FORMAT,
    localparam integer ANCHOR_W = TX * 3 * pairbp_pkg::width(COEFFICIENT_FORMAT),
    localparam integer EDGE_W = pairbp_plan_pkg::edges(BP, TX) * 5 * pairbp_pkg::width(COEFFICIENT_FORMAT),
    localparam integer ORDER_W = TX * $clog2(TX),
    localparam integer IN_W = ANCHOR_W + EDGE_W + ORDER_W,
    localparam integer OUT_W = TX * BITS * pairbp_pkg::width(LLR_FORMAT),
    localparam integer S_DATA_W = pairbp_pkg::whole_bytes(IN_W),
    localparam integer M_DATA_W = pairbp_pkg::whole_bytes(OUT_W)
) (
    input wire clk,
    input wire rst,  // synchronous, active high; one clock is enough

    input wire [S_DATA_W-1:0] s_axis_tdata,
    input wire s_axis_tvalid,
    output logic s_axis_tready,
    input wire s_axis_tlast,
    input wire [USER_W-1:0] s_axis_tuser,

    output logic [M_DATA_W-1:0] m_axis_tdata,
    output logic m_axis_tvalid,
    input wire m_axis_tready,
    output logic m_axis_tlast,
    output logic [USER_W-1:0] m_axis_tuser
);
  pairbp_limits #(
      .TX(TX), .BITS(BITS), .BP(BP), .ITERATIONS(ITERATIONS), .ANCHORED(ANCHORED), .WEIGHT(WEIGHT),
      .LLR_SCALE(LLR_SCALE), .SERIAL(SERIAL), .CLOCKS(CLOCKS), .USER_W(USER_W),
      .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT), .ERROR_FORMAT(ERROR_FORMAT), .COST_FORMAT(COST_FORMAT),
      .LLR_FORMAT(LLR_FORMAT)
  ) u_limits ();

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
endmodule

`default_nettype wire
