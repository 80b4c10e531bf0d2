`default_nettype none

// The handshakes of three AXI4-Stream ports round two datapaths that never stall.
//
// A channel goes through the first, and its result waits in a queue. Each vector goes through the second
// beside the result at the head of that queue, and tlast retires it. Each adds 4 clocks to its latency.
module pairbp_receiver_shell #(
    parameter integer CHANNEL_W `ifndef YOSYS = 0 `endif,  // bits of a channel
    parameter integer STATE_W = 0,  // bits of what the first datapath makes of it
    parameter integer IN_W = 0,  // bits of a vector
    parameter integer OUT_W = 0,  // bits of its result
    parameter integer USER_W = 1,  // bits of tuser
    parameter integer CLOCKS = 0,  // the least clocks a vector; 3 or more
    parameter integer CHANNEL_CLOCKS = 0,  // the least clocks a channel; 2 or more
    parameter integer LATENCY = -1,  // of the second datapath
    parameter integer CHANNEL_LATENCY = -1  // of the first
) (
    input wire clk,
    input wire rst,  // synchronous, active high; one clock is enough

    input wire [CHANNEL_W-1:0] s_axis_channel_tdata,  // one channel
    input wire s_axis_channel_tvalid,
    output logic s_axis_channel_tready,

    input wire [IN_W-1:0] s_axis_tdata,  // one vector
    input wire s_axis_tvalid,
    output logic s_axis_tready,
    input wire s_axis_tlast,  // the last vector of this channel; carried to the result
    input wire [USER_W-1:0] s_axis_tuser,  // carried to the result

    output logic [OUT_W-1:0] m_axis_tdata,  // one result
    output logic m_axis_tvalid,
    input wire m_axis_tready,
    output logic m_axis_tlast,  // the s_axis_tlast that came with this result's input
    output logic [USER_W-1:0] m_axis_tuser,  // the s_axis_tuser that came with it

    output logic channel_valid_o,  // a pulse, with channel_o
    output logic [CHANNEL_W-1:0] channel_o,  // to the first datapath, held
    input wire state_valid_i,  // a pulse, with state_i
    input wire [STATE_W-1:0] state_i,  // from the first datapath; it is read on that clock alone

    output logic valid_o,
    output logic [STATE_W-1:0] state_o,  // to the second datapath, held
    output logic [IN_W-1:0] data_o,  // the same
    input wire valid_i,
    input wire [OUT_W-1:0] data_i  // from the second datapath, LATENCY clocks after valid_o
);
  generate
    if (CHANNEL_W < 1 || STATE_W < 1 || IN_W < 1 || OUT_W < 1 || CLOCKS < 3 || CHANNEL_CLOCKS < 2 || LATENCY < 0 ||
        CHANNEL_LATENCY < 0) begin : g_bad
      pairbp_error_unset_or_bad_parameter_of_receiver_shell u_error ();
    end
  endgenerate

  wire taken, last, has_channel, unused_valid;
  wire [IN_W-1:0] data;
  wire [USER_W-1:0] user;
  wire [USER_W:0] sidebands;
  wire [STATE_W-1:0] state;

  // The head is retired a clock after tlast, and has changed before the next vector can be allowed.
  pairbp_paced_queue #(
      .IN_W(CHANNEL_W), .OUT_W(STATE_W), .CLOCKS(CHANNEL_CLOCKS), .LATENCY(CHANNEL_LATENCY)
  ) u_channels (
      .clk_i(clk), .rst_i(rst), .allow_i(1'b1),
      .s_data_i(s_axis_channel_tdata), .s_valid_i(s_axis_channel_tvalid), .s_ready_o(s_axis_channel_tready),
      .m_data_o(state), .m_valid_o(has_channel), .m_ready_i(taken && last),
      .valid_o(channel_valid_o), .data_o(channel_o), .valid_i(state_valid_i), .data_i(state_i)
  );
  pairbp_paced_queue #(
      .IN_W(1 + USER_W + IN_W), .OUT_W(1 + USER_W + OUT_W), .CLOCKS(CLOCKS), .LATENCY(LATENCY + 1)
  ) u_vectors (
      .clk_i(clk), .rst_i(rst), .allow_i(has_channel),
      .s_data_i({s_axis_tlast, s_axis_tuser, s_axis_tdata}), .s_valid_i(s_axis_tvalid), .s_ready_o(s_axis_tready),
      .m_data_o({m_axis_tlast, m_axis_tuser, m_axis_tdata}), .m_valid_o(m_axis_tvalid), .m_ready_i(m_axis_tready),
      .valid_o(taken), .data_o({last, user, data}), .valid_i, .data_i({sidebands, data_i})
  );
  pairbp_delay #(.WIDTH(STATE_W + IN_W), .LATENCY(1), .CLOCKS(CLOCKS)) u_pair (
      .clk_i(clk), .rst_i(rst), .valid_i(taken), .data_i({state, data}), .valid_o, .data_o({state_o, data_o})
  );
  pairbp_line #(.WIDTH(1 + USER_W), .LATENCY(LATENCY + 1), .CLOCKS(CLOCKS)) u_sidebands (
      .clk_i(clk), .rst_i(rst), .valid_i(taken), .data_i({last, user}), .valid_o(unused_valid), .data_o(sidebands)
  );
endmodule

`default_nettype wire
