`default_nettype none

// A stand-in for your own receiver: pairbp's, for design.toml, behind ports with other names.
module my_receiver #(
    parameter integer
        RX = 1, TX = 2, BITS = 2, BP = 3, ITERATIONS = 1, WEIGHT = 4, LLR_SCALE = 16, SERIAL = 0, BEST_ORDER = 0,
        WINDOW = 4, KNEE = 4, SOFT_INPUT = 1, NOISE_FLOOR = 15, CLOCKS = 4, CHANNEL_CLOCKS = 6, H_FORMAT = 1101615,
        Y_FORMAT = 1101614, NOISE_VAR_FORMAT = 103232, GRAM_FORMAT = 1102423, ROOT_FORMAT = 101716,
        FACTOR_FORMAT = 1102322, VARIANCE_FORMAT = 2424, FILTER_FORMAT = 1101615, CORRELATION_FORMAT = 1101615,
        ESTIMATE_FORMAT = 1102117, NODE_FORMAT = 1101407, RESIDUAL_FORMAT = 1616, SCORE_FORMAT = 704,
        COEFFICIENT_FORMAT = 1101305, ERROR_FORMAT = 1000903, COST_FORMAT = 1003, LLR_FORMAT = 1100803
) (
    input wire aclk,
    input wire aresetn,

    input wire [111:0] h_tdata,
    input wire h_tvalid,
    output logic h_tready,

    input wire [63:0] in_tdata,
    input wire in_tvalid,
    output logic in_tready,
    input wire in_tlast,

    output logic [31:0] out_tdata,
    output logic out_tvalid,
    input wire out_tready
);
  pairbp_receiver #(
      .RX(RX), .TX(TX), .BITS(BITS), .BP(BP), .ITERATIONS(ITERATIONS), .WEIGHT(WEIGHT), .LLR_SCALE(LLR_SCALE),
      .SERIAL(SERIAL), .BEST_ORDER(BEST_ORDER), .WINDOW(WINDOW), .KNEE(KNEE), .SOFT_INPUT(SOFT_INPUT),
      .NOISE_FLOOR(NOISE_FLOOR), .CLOCKS(CLOCKS), .CHANNEL_CLOCKS(CHANNEL_CLOCKS), .H_FORMAT(H_FORMAT),
      .Y_FORMAT(Y_FORMAT), .NOISE_VAR_FORMAT(NOISE_VAR_FORMAT), .GRAM_FORMAT(GRAM_FORMAT),
      .ROOT_FORMAT(ROOT_FORMAT), .FACTOR_FORMAT(FACTOR_FORMAT), .VARIANCE_FORMAT(VARIANCE_FORMAT),
      .FILTER_FORMAT(FILTER_FORMAT), .CORRELATION_FORMAT(CORRELATION_FORMAT), .ESTIMATE_FORMAT(ESTIMATE_FORMAT),
      .NODE_FORMAT(NODE_FORMAT), .RESIDUAL_FORMAT(RESIDUAL_FORMAT), .SCORE_FORMAT(SCORE_FORMAT),
      .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT), .ERROR_FORMAT(ERROR_FORMAT), .COST_FORMAT(COST_FORMAT),
      .LLR_FORMAT(LLR_FORMAT)
  ) u_receiver (
      .clk(aclk), .rst(!aresetn),
      .s_axis_channel_tdata(h_tdata), .s_axis_channel_tvalid(h_tvalid), .s_axis_channel_tready(h_tready),
      .s_axis_tdata(in_tdata), .s_axis_tvalid(in_tvalid), .s_axis_tready(in_tready), .s_axis_tlast(in_tlast),
      .s_axis_tuser(1'b0),
      .m_axis_tdata(out_tdata), .m_axis_tvalid(out_tvalid), .m_axis_tready(out_tready), .m_axis_tlast(), .m_axis_tuser()
  );
endmodule

`default_nettype wire
