`default_nettype none

// A stream into a datapath that never stalls, and a queue for its results. Its latency is LATENCY + 3.
//
// A word is accepted no sooner than CLOCKS clocks after the last, and only with a place reserved for its
// result. Unlike pairbp_axis_shell it keeps no grid, so a slower source gets its own rate.
module pairbp_paced_queue #(
    parameter integer IN_W `ifndef YOSYS = 0 `endif,  // bits that the datapath takes
    parameter integer OUT_W = 0,  // bits that it gives
    parameter integer CLOCKS = 0,  // the least clocks from one word to the next; 2 or more
    parameter integer LATENCY = -1  // the datapath's, which sizes the queue
) (
    input wire clk_i,
    input wire rst_i,
    input wire allow_i,  // a word may be taken. Once high, it must stay so until one is.

    input wire [IN_W-1:0] s_data_i,  // the stream in
    input wire s_valid_i,  // as tvalid
    output logic s_ready_o,  // as tready

    output logic [OUT_W-1:0] m_data_o,  // the stream out
    output logic m_valid_o,  // as tvalid
    input wire m_ready_i,  // as tready

    output logic valid_o,
    output logic [IN_W-1:0] data_o,  // to the datapath, held
    input wire valid_i,
    input wire [OUT_W-1:0] data_i  // from the datapath
);
  generate
    if (IN_W < 1 || OUT_W < 1 || CLOCKS < 2 || LATENCY < 0) begin : g_bad
      pairbp_error_unset_or_bad_parameter_of_paced_queue u_error ();
    end
  endgenerate

  // Enough places for the full rate, from a word's reservation until its place is seen to be free.
  localparam integer ADDRESS_W = $clog2(pairbp_pkg::ceil_div(LATENCY + 4, CLOCKS) + 1);
  localparam integer REST_W = pairbp_pkg::index_width(CLOCKS - 1);

  logic [ADDRESS_W:0] accepted_q, finished_q, sent_q;
  logic [REST_W-1:0] rest_q;

  wire accept = s_valid_i && s_ready_o, output_free = !m_valid_o || m_ready_i;
  wire send = output_free && sent_q != finished_q;
  wire full = (accepted_q ^ sent_q) == (1 << ADDRESS_W);

  // A place is written before it is read, and is free again only after that.
  pairbp_ram #(.WIDTH(OUT_W), .ADDRESS_W(ADDRESS_W), .BLOCK(1)) u_results (
      .clk_i, .write_i(valid_i), .write_address_i(finished_q[ADDRESS_W-1:0]), .data_i,
      .read_i(send), .read_address_i(sent_q[ADDRESS_W-1:0]), .data_o(m_data_o)
  );

  // Not on `accept`: the source would drive every enable.
  always_ff @(posedge clk_i) if (s_ready_o) data_o <= s_data_i;

  always_ff @(posedge clk_i) begin
    if (rst_i) begin
      {accepted_q, finished_q, sent_q, rest_q} <= '0;
      {s_ready_o, m_valid_o, valid_o} <= '0;
    end else begin
      rest_q <= accept ? REST_W'(CLOCKS - 2) : rest_q - REST_W'(rest_q != '0);
      s_ready_o <= allow_i && !accept && rest_q == '0 && !full;
      valid_o <= accept;
      if (accept) accepted_q <= accepted_q + 1'b1;
      if (valid_i) finished_q <= finished_q + 1'b1;
      if (send) sent_q <= sent_q + 1'b1;
      if (output_free) m_valid_o <= send;
    end
  end

`ifdef PAIRBP_ASSERT
  pairbp_check_stream #(.WIDTH(IN_W)) u_check_source (
      .clk_i, .rst_i, .valid_i(s_valid_i), .ready_i(s_ready_o), .data_i(s_data_i)
  );
  pairbp_check #(.FAULT("queue overflow: the datapath gave more results than it took words")) u_check_results (
      .clk_i, .rst_i, .broken_i(valid_i && finished_q == accepted_q)
  );
  pairbp_check #(.FAULT("allow_i fell before its word was taken")) u_check_allowed (
      .clk_i, .rst_i, .broken_i(s_ready_o && !allow_i)
  );
`endif
endmodule

`default_nettype wire
