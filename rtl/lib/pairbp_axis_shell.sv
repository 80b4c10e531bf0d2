`default_nettype none

// AXI4-Stream handshakes round a datapath that never stalls.
//
// A word is accepted only on every CLOCKS-th clock, and only with a place reserved for its result in
// the output queue. So backpressure never reaches the datapath, and every output is a register.
// tlast and tuser wait in the queue for their result. The shell adds 3 clocks to LATENCY.
module pairbp_axis_shell #(
    parameter integer IN_W `ifndef YOSYS = 0 `endif,  // bits of an input word
    parameter integer OUT_W = 0,  // bits of a result
    parameter integer USER_W = 1,  // bits of tuser
    parameter integer CLOCKS = 0,  // words are accepted a multiple of this many clocks apart
    parameter integer LATENCY = -1  // the datapath's, from valid_o to valid_i
) (
    input wire clk,
    input wire rst,  // synchronous, active high; one clock is enough

    input wire [pairbp_pkg::whole_bytes(IN_W)-1:0] s_axis_tdata,  // an input word; the padding above it is ignored
    input wire s_axis_tvalid,
    output logic s_axis_tready,
    input wire s_axis_tlast,  // carried to the result, and otherwise unused
    input wire [USER_W-1:0] s_axis_tuser,  // carried to the result, and otherwise unused

    output logic [pairbp_pkg::whole_bytes(OUT_W)-1:0] m_axis_tdata,  // a result, padded with zeros
    output logic m_axis_tvalid,
    input wire m_axis_tready,
    output logic m_axis_tlast,  // the s_axis_tlast that came with this result's input
    output logic [USER_W-1:0] m_axis_tuser,  // the s_axis_tuser that came with this result's input

    output logic valid_o,  // to the datapath: a pulse for each word accepted
    output logic [IN_W-1:0] data_o,  // that word, held for CLOCKS clocks
    input wire valid_i,  // from the datapath: a pulse for each result
    input wire [OUT_W-1:0] data_i  // that result, read with its pulse
);
  generate
    if (IN_W < 1 || OUT_W < 1 || CLOCKS < 1 || LATENCY < 0) begin : g_bad
      pairbp_error_unset_or_bad_parameter_of_axis_shell u_error ();
    end
  endgenerate

  localparam integer M_DATA_W = pairbp_pkg::whole_bytes(OUT_W);

  // Enough places for the full rate, from a word's reservation until its place is seen to be free.
  localparam integer ADDRESS_W = $clog2(pairbp_pkg::ceil_div(LATENCY + 4, CLOCKS) + 1);
  localparam integer PHASE_W = pairbp_pkg::index_width(CLOCKS);
  localparam [ADDRESS_W:0] PLACES = 1 << ADDRESS_W;

  logic [ADDRESS_W:0] accepted_q, finished_q, sent_q;
  logic [PHASE_W-1:0] phase_q;
  wire [OUT_W-1:0] result_q;

  wire accept = s_axis_tvalid && s_axis_tready;
  wire output_free = !m_axis_tvalid || m_axis_tready;
  wire send = output_free && sent_q != finished_q;
  wire [ADDRESS_W:0] reserved = accepted_q - sent_q;
  wire full = reserved == PLACES || (accept && reserved == PLACES - 1'b1);
  wire unused_padding = ^s_axis_tdata;
  assign m_axis_tdata = M_DATA_W'(result_q);

  // A place is written before it is read, and is free again only after that.
  pairbp_ram #(.WIDTH(OUT_W), .ADDRESS_W(ADDRESS_W)) u_results (
      .clk_i(clk), .write_i(valid_i), .write_address_i(finished_q[ADDRESS_W-1:0]), .data_i,
      .read_i(send), .read_address_i(sent_q[ADDRESS_W-1:0]), .data_o(result_q)
  );
  pairbp_ram #(.WIDTH(1 + USER_W), .ADDRESS_W(ADDRESS_W)) u_sidebands (
      .clk_i(clk), .write_i(accept), .write_address_i(accepted_q[ADDRESS_W-1:0]), .data_i({s_axis_tlast, s_axis_tuser}),
      .read_i(send), .read_address_i(sent_q[ADDRESS_W-1:0]), .data_o({m_axis_tlast, m_axis_tuser})
  );

  // Not on `accept`: tvalid would drive every enable.
  always_ff @(posedge clk) if (s_axis_tready) data_o <= s_axis_tdata[IN_W-1:0];

  always_ff @(posedge clk) begin
    if (rst) begin
      {accepted_q, finished_q, sent_q, phase_q} <= '0;
      {s_axis_tready, m_axis_tvalid, valid_o} <= '0;
    end else begin
      phase_q <= phase_q == PHASE_W'(CLOCKS - 1) ? '0 : phase_q + 1'b1;
      s_axis_tready <= phase_q == '0 && !full;
      valid_o <= accept;
      if (accept) accepted_q <= accepted_q + 1'b1;
      if (valid_i) finished_q <= finished_q + 1'b1;
      if (send) sent_q <= sent_q + 1'b1;
      if (output_free) m_axis_tvalid <= send;
    end
  end

`ifdef PAIRBP_ASSERT
  pairbp_check_stream #(.WIDTH(1 + USER_W + IN_W)) u_check_source (
      .clk_i(clk), .rst_i(rst), .valid_i(s_axis_tvalid), .ready_i(s_axis_tready),
      .data_i({s_axis_tlast, s_axis_tuser, s_axis_tdata[IN_W-1:0]})
  );
  pairbp_check #(.FAULT("queue overflow: the datapath gave more results than it took words")) u_check_results (
      .clk_i(clk), .rst_i(rst), .broken_i(valid_i && finished_q == accepted_q)
  );
`endif
endmodule

`default_nettype wire
