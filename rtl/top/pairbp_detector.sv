`default_nettype none

// The whole detector on AXI4-Stream: one y, H and noise variance a transfer in, their LLRs out.
//
// From the LSB, s_axis_tdata holds y, H and the noise variance, and m_axis_tdata the LLRs by stream and
// then by bit. docs/data-sheet.md has the packing, the timing and the range of each parameter.
module pairbp_detector #(
    parameter integer RX = 4,  // antennas
    parameter integer TX = 4,  // streams
    parameter integer BITS = 4,  // bits a symbol
    parameter integer BP = 3,  // 3 for the ring, 2 for the array
    parameter integer ITERATIONS = 1,
    parameter integer ANCHORED = 1,  // 0 for the paper's rule
    parameter integer WEIGHT = 6,  // in eighths
    parameter integer LLR_SCALE = 16,  // in sixteenths
    parameter integer SERIAL = 1,  // 0 for flooding; the ring only
    parameter integer BEST_ORDER = 1,  // 0 for natural order; the ring only
    parameter integer HEADROOM = 2,
    parameter integer NOISE_FLOOR = 14,
    parameter integer CLOCKS = 16,  // clocks a vector
    parameter integer USER_W = 1,
    parameter integer H_FORMAT = pairbp_pkg::H_FORMAT,
    parameter integer Y_FORMAT = pairbp_pkg::Y_FORMAT,
    parameter integer NOISE_VAR_FORMAT = pairbp_pkg::NOISE_VAR_FORMAT,
    parameter integer GRAM_FORMAT = pairbp_pkg::GRAM_FORMAT,
    parameter integer ROOT_FORMAT = pairbp_pkg::ROOT_FORMAT,
    parameter integer FACTOR_FORMAT = pairbp_pkg::FACTOR_FORMAT,
    parameter integer VARIANCE_FORMAT = pairbp_pkg::VARIANCE_FORMAT,
    parameter integer CORRELATION_FORMAT = pairbp_pkg::CORRELATION_FORMAT,
    parameter integer NODE_FORMAT = pairbp_pkg::NODE_FORMAT,
    parameter integer RESIDUAL_FORMAT = pairbp_pkg::RESIDUAL_FORMAT,
    parameter integer SCORE_FORMAT = pairbp_pkg::SCORE_FORMAT,
    parameter integer COEFFICIENT_FORMAT = pairbp_pkg::COEFFICIENT_FORMAT,
    parameter integer ERROR_FORMAT = pairbp_pkg::ERROR_FORMAT,
    parameter integer COST_FORMAT = pairbp_pkg::COST_FORMAT,
    parameter integer LLR_FORMAT = pairbp_pkg::LLR_FORMAT,
    localparam integer Y_W = RX * 2 * pairbp_pkg::width(Y_FORMAT),
    localparam integer H_W = RX * TX * 2 * pairbp_pkg::width(H_FORMAT),
    localparam integer IN_W = Y_W + H_W + pairbp_pkg::width(NOISE_VAR_FORMAT),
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
      .RX(RX), .TX(TX), .BITS(BITS), .BP(BP), .ITERATIONS(ITERATIONS), .ANCHORED(ANCHORED), .WEIGHT(WEIGHT),
      .LLR_SCALE(LLR_SCALE), .SERIAL(SERIAL), .BEST_ORDER(BEST_ORDER), .HEADROOM(HEADROOM),
      .NOISE_FLOOR(NOISE_FLOOR), .CLOCKS(CLOCKS), .USER_W(USER_W), .H_FORMAT(H_FORMAT), .Y_FORMAT(Y_FORMAT),
      .NOISE_VAR_FORMAT(NOISE_VAR_FORMAT), .GRAM_FORMAT(GRAM_FORMAT), .ROOT_FORMAT(ROOT_FORMAT),
      .FACTOR_FORMAT(FACTOR_FORMAT), .VARIANCE_FORMAT(VARIANCE_FORMAT),
      .CORRELATION_FORMAT(CORRELATION_FORMAT), .NODE_FORMAT(NODE_FORMAT), .RESIDUAL_FORMAT(RESIDUAL_FORMAT),
      .SCORE_FORMAT(SCORE_FORMAT), .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT), .ERROR_FORMAT(ERROR_FORMAT),
      .COST_FORMAT(COST_FORMAT), .LLR_FORMAT(LLR_FORMAT)
  ) u_limits ();

  if (pairbp_plan_pkg::can_plan(RX, TX, BITS, BP, ITERATIONS, CLOCKS) != 0) begin : g_body
    localparam integer LATENCY = pairbp_plan_pkg::front_end_latency(BP, RX, TX, BEST_ORDER, CLOCKS) +
        pairbp_plan_pkg::core_latency(BP, TX, BITS, ITERATIONS, ANCHORED, SERIAL, CLOCKS);

    wire in_valid, out_valid;
    wire [IN_W-1:0] in;
    wire [OUT_W-1:0] out;
    pairbp_axis_shell #(
        .IN_W(IN_W), .OUT_W(OUT_W), .USER_W(USER_W), .CLOCKS(CLOCKS), .LATENCY(LATENCY)
    ) u_shell (.valid_o(in_valid), .data_o(in), .valid_i(out_valid), .data_i(out), .*);

    wire valid;
    wire [TX*3*pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] anchor;
    wire [pairbp_plan_pkg::edges(BP, TX)*5*pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] edges;
    wire [TX*$clog2(TX)-1:0] order;
    pairbp_front_end #(
        .RX(RX), .TX(TX), .BITS(BITS), .BP(BP), .BEST_ORDER(BEST_ORDER), .HEADROOM(HEADROOM),
        .NOISE_FLOOR(NOISE_FLOOR), .CLOCKS(CLOCKS), .H_FORMAT(H_FORMAT), .Y_FORMAT(Y_FORMAT),
        .NOISE_VAR_FORMAT(NOISE_VAR_FORMAT), .GRAM_FORMAT(GRAM_FORMAT), .ROOT_FORMAT(ROOT_FORMAT),
        .FACTOR_FORMAT(FACTOR_FORMAT), .VARIANCE_FORMAT(VARIANCE_FORMAT), .CORRELATION_FORMAT(CORRELATION_FORMAT),
        .NODE_FORMAT(NODE_FORMAT), .RESIDUAL_FORMAT(RESIDUAL_FORMAT), .SCORE_FORMAT(SCORE_FORMAT),
        .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT)
    ) u_front_end (
        .clk_i(clk), .rst_i(rst), .valid_i(in_valid),
        .y_i(in[0+:Y_W]), .h_i(in[Y_W+:H_W]), .noise_var_i(in[IN_W-1:Y_W+H_W]),
        .valid_o(valid), .anchor_o(anchor), .edge_o(edges), .order_o(order)
    );
    pairbp_core #(
        .TX(TX), .BITS(BITS), .BP(BP), .ITERATIONS(ITERATIONS), .ANCHORED(ANCHORED), .WEIGHT(WEIGHT),
        .LLR_SCALE(LLR_SCALE), .SERIAL(SERIAL), .CLOCKS(CLOCKS), .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT),
        .ERROR_FORMAT(ERROR_FORMAT), .COST_FORMAT(COST_FORMAT), .LLR_FORMAT(LLR_FORMAT)
    ) u_core (
        .clk_i(clk), .rst_i(rst), .valid_i(valid), .anchor_i(anchor), .edge_i(edges), .order_i(order),
        .valid_o(out_valid), .llr_o(out)
    );
  end
endmodule

`default_nettype wire
