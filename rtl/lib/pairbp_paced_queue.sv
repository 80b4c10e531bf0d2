`default_nettype none

// A stream into a datapath that never stalls, and a queue for its results. Its latency is LATENCY + 3.
//
// A word is accepted no sooner than CLOCKS clocks after the last, and only with a place reserved for its
// result. Unlike pairbp_axis_shell it keeps no grid, so a slower source gets its own rate.
module pairbp_paced_queue #(
    parameter integer IN_W = 12,  // bits that the datapath takes
    parameter integer OUT_W = 10,  // bits that it gives
    parameter integer CLOCKS = 2,  // the least clocks from one word to the next; 2 or more
    parameter integer LATENCY = 5  // the datapath's, which sizes the queue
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
  // Enough places for the full rate, from a word's reservation until its place is seen to be free.
  localparam integer ADDRESS_W = $clog2(pairbp_pkg::ceil_div(LATENCY + 4, CLOCKS) + 1);
  localparam integer REST_W = pairbp_pkg::index_width(CLOCKS - 1);

  // A place is written before it is read, and is free again only after that.
  (* ram_style = "block", no_rw_check *) logic [OUT_W-1:0] results[0:(1<<ADDRESS_W)-1];
  logic [ADDRESS_W:0] accepted_q, finished_q, sent_q;
  logic [REST_W-1:0] rest_q;

  wire accept = s_valid_i && s_ready_o, output_free = !m_valid_o || m_ready_i;
  wire send = output_free && sent_q != finished_q;
  wire full = (accepted_q ^ sent_q) == 1 << ADDRESS_W;

  always_ff @(posedge clk_i) begin
    if (s_ready_o) data_o <= s_data_i;  // not on `accept`: the source would drive every enable
    if (valid_i) results[finished_q[ADDRESS_W-1:0]] <= data_i;
    if (send) m_data_o <= results[sent_q[ADDRESS_W-1:0]];
  end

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
endmodule

`default_nettype wire
