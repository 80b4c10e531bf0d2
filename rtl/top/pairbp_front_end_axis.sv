`default_nettype none

// The front end alone on AXI4-Stream. It takes pairbp_detector's input and gives pairbp_core_axis's:
// from the LSB, the nodes' anchors, the edges' coefficients and the order. Latency front_end_latency(...) + 3.
module pairbp_front_end_axis #(
    parameter integer RX = 4,  // receive antennas
    parameter integer TX = 4,  // streams
    parameter integer BITS = 4,  // bits a symbol
    parameter integer BP = 3,  // 3 for the ring, 2 for the array
    parameter integer BEST_ORDER = 1,  // 1 makes correlated streams neighbours, 0 keeps their order; the ring only
    parameter integer HEADROOM = 2,  // H'y is carried this many bits smaller than H'H
    parameter integer NOISE_FLOOR = 14,  // the scaled noise variance is at least 2**-NOISE_FLOOR
    parameter integer CLOCKS = 16,  // clocks a vector
    parameter integer USER_W = 1,  // bits of tuser
    parameter integer H_FORMAT = pairbp_pkg::H_FORMAT,  // the input H
    parameter integer Y_FORMAT = pairbp_pkg::Y_FORMAT,  // the input y
    parameter integer NOISE_VAR_FORMAT = pairbp_pkg::NOISE_VAR_FORMAT,  // the input sigma**2
    parameter integer GRAM_FORMAT = pairbp_pkg::GRAM_FORMAT,  // the scaled Gram matrix, and its elimination
    parameter integer ROOT_FORMAT = pairbp_pkg::ROOT_FORMAT,  // the mantissa of a reciprocal square root
    // the Cholesky factor, its inverse, and the unit columns
    parameter integer FACTOR_FORMAT = pairbp_pkg::FACTOR_FORMAT,
    parameter integer VARIANCE_FORMAT = pairbp_pkg::VARIANCE_FORMAT,  // squared column lengths
    parameter integer CORRELATION_FORMAT = pairbp_pkg::CORRELATION_FORMAT,  // correlations, estimates and spacings
    parameter integer NODE_FORMAT = pairbp_pkg::NODE_FORMAT,  // r, z and the edge terms before their last scaling
    parameter integer RESIDUAL_FORMAT = pairbp_pkg::RESIDUAL_FORMAT,  // 1 - |c|**2
    parameter integer SCORE_FORMAT = pairbp_pkg::SCORE_FORMAT,  // the ring order's scores
    // r, z and the terms of each edge, in units of sigma
    parameter integer COEFFICIENT_FORMAT = pairbp_pkg::COEFFICIENT_FORMAT
) (
    input wire clk,
    // synchronous, active high; one clock is enough
    input wire rst,

    // complex y[RX], complex H[RX][TX] and the noise variance, each in its format; padding is ignored
    input wire [pairbp_pkg::channel_bus_width(RX, TX, Y_FORMAT, H_FORMAT, NOISE_VAR_FORMAT)-1:0] s_axis_tdata,
    input wire s_axis_tvalid,
    output logic s_axis_tready,
    // carried to the result, and otherwise unused
    input wire s_axis_tlast,
    // carried to the result, and otherwise unused
    input wire [USER_W-1:0] s_axis_tuser,

    // anchors [TX][3] and edges [edges][5] in COEFFICIENT_FORMAT, then the order [TX]; padded with zeros
    output logic [pairbp_pkg::graph_bus_width(TX, pairbp_plan_pkg::edges(BP, TX), COEFFICIENT_FORMAT)-1:0] m_axis_tdata,
    output logic m_axis_tvalid,
    input wire m_axis_tready,
    // the s_axis_tlast that came with this result's input
    output logic m_axis_tlast,
    // the s_axis_tuser that came with this result's input
    output logic [USER_W-1:0] m_axis_tuser
);
  localparam integer Y_W = RX * 2 * pairbp_pkg::width(Y_FORMAT), H_W = RX * TX * 2 * pairbp_pkg::width(H_FORMAT);
  localparam integer IN_W = Y_W + H_W + pairbp_pkg::width(NOISE_VAR_FORMAT);
  localparam integer ANCHOR_W = TX * 3 * pairbp_pkg::width(COEFFICIENT_FORMAT);
  localparam integer EDGE_W = pairbp_plan_pkg::edges(BP, TX) * 5 * pairbp_pkg::width(COEFFICIENT_FORMAT);
  localparam integer ORDER_W = TX * $clog2(TX), OUT_W = ANCHOR_W + EDGE_W + ORDER_W;

  pairbp_limits #(
      .HAS_CORE(0),
      .RX(RX), .TX(TX), .BITS(BITS), .BP(BP), .BEST_ORDER(BEST_ORDER), .HEADROOM(HEADROOM),
      .NOISE_FLOOR(NOISE_FLOOR), .CLOCKS(CLOCKS), .USER_W(USER_W), .H_FORMAT(H_FORMAT), .Y_FORMAT(Y_FORMAT),
      .NOISE_VAR_FORMAT(NOISE_VAR_FORMAT), .GRAM_FORMAT(GRAM_FORMAT), .ROOT_FORMAT(ROOT_FORMAT),
      .FACTOR_FORMAT(FACTOR_FORMAT), .VARIANCE_FORMAT(VARIANCE_FORMAT),
      .CORRELATION_FORMAT(CORRELATION_FORMAT), .NODE_FORMAT(NODE_FORMAT), .RESIDUAL_FORMAT(RESIDUAL_FORMAT),
      .SCORE_FORMAT(SCORE_FORMAT), .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT)
  ) u_limits ();

  generate
    if (pairbp_plan_pkg::can_plan(RX, TX, BITS, BP, 1, CLOCKS) != 0) begin : g_body
      localparam integer LATENCY = pairbp_plan_pkg::front_end_latency(BP, RX, TX, BEST_ORDER, CLOCKS);

      wire in_valid, out_valid;
      wire [IN_W-1:0] in;
      wire [OUT_W-1:0] out;
      pairbp_axis_shell #(
          .IN_W(IN_W), .OUT_W(OUT_W), .USER_W(USER_W), .CLOCKS(CLOCKS), .LATENCY(LATENCY)
      ) u_shell (.valid_o(in_valid), .data_o(in), .valid_i(out_valid), .data_i(out), .*);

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
          .valid_o(out_valid), .anchor_o(out[0+:ANCHOR_W]), .edge_o(out[ANCHOR_W+:EDGE_W]),
          .order_o(out[ANCHOR_W+EDGE_W+:ORDER_W])
      );
    end
  endgenerate
endmodule

`default_nettype wire
