// pairbp's own shell and queues, round datapaths that simulate in no time. A result is its channel plus its vector.
module shell_round_a_sum #(
    parameter integer CHANNEL_W = `CHANNEL_W, W = 32
) (
    input wire clk, rst,
    input wire [CHANNEL_W-1:0] s_axis_channel_tdata,
    input wire [W-1:0] s_axis_tdata,
    input wire s_axis_channel_tvalid, s_axis_tvalid, s_axis_tlast, s_axis_tuser, m_axis_tready,
    output wire s_axis_channel_tready, s_axis_tready, m_axis_tvalid, m_axis_tlast, m_axis_tuser,
    output wire [W-1:0] m_axis_tdata
);
  localparam integer CLOCKS = 3, CHANNEL_CLOCKS = 5, LATENCY = 2, CHANNEL_LATENCY = 7;
  wire channel_valid_o, state_valid_i, valid_o, valid_i;
  wire [CHANNEL_W-1:0] channel_o;
  wire [W-1:0] state_i, state_o, data_o, data_i;
  pairbp_receiver_shell #(
      .CHANNEL_W(CHANNEL_W), .STATE_W(W), .IN_W(W), .OUT_W(W),
      .CLOCKS(CLOCKS), .CHANNEL_CLOCKS(CHANNEL_CLOCKS), .LATENCY(LATENCY), .CHANNEL_LATENCY(CHANNEL_LATENCY)
  ) u_shell (.*);
  pairbp_delay #(.WIDTH(W), .LATENCY(CHANNEL_LATENCY), .CLOCKS(CHANNEL_CLOCKS)) u_channel_path (
      .clk_i(clk), .rst_i(rst), .valid_i(channel_valid_o), .data_i(channel_o[W-1:0]), .valid_o(state_valid_i), .data_o(state_i)
  );
  pairbp_delay #(.WIDTH(W), .LATENCY(LATENCY), .CLOCKS(CLOCKS)) u_vector_path (
      .clk_i(clk), .rst_i(rst), .valid_i(valid_o), .data_i(state_o + data_o), .valid_o(valid_i), .data_o(data_i)
  );
endmodule
