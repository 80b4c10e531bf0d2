`default_nettype none

// Cuts the channel port's words into frames, and gives each vector the place of its channel in the stores.
// Latency 1 from accepting a word on either port. A vector is allowed 2 clocks after it is offered, or 3 if it starts a
// packet. docs/uplink-rtl.md has the rules, and what becomes of broken framing.
module pairbp_frames #(
    parameter integer STORE = 612,  // the most channels in a frame
    parameter integer SPARE = 12,  // channels that can be on their way to the stores; 1 or more
    parameter integer CHANNEL_W = 8,  // bits of a channel, without its frame's number
    parameter integer CLOCKS = 96  // the least clocks a channel; 4 or more
) (
    input wire clk_i,
    input wire rst_i,

    input wire [CHANNEL_W+7:0] channel_data_i,  // the channel port: a channel, then its frame's number
    input wire channel_last_i,  // as tlast
    input wire channel_valid_i,  // as tvalid
    output logic channel_ready_o,  // as tready
    output logic valid_o,
    output logic [CHANNEL_W-1:0] channel_o,  // held; each takes the stores' next place
    input wire stored_i,  // a pulse for each of those, in turn, once it can be read

    input wire [7:0] number_i,  // the data port: the frame's number of the vector on offer
    input wire last_i,  // as tlast
    input wire offered_i,  // as tvalid
    input wire ready_i,  // as tready, which may rise only while allow_o is high
    output logic allow_o,  // the vector on offer may be taken
    output logic [$clog2(2*STORE+SPARE)-1:0] place_o,  // held from the clock after it is taken
    output logic [4:0] flags_o  // the same: packet_cut, frame_cut, short_packet, long_frame, and lowest no_channel
);
  localparam integer PLACES = 2 * STORE + SPARE, PLACE_W = $clog2(PLACES), COUNT_W = $clog2(STORE + 1);
  localparam integer TALLY_W = $clog2(PLACES + 1), QUEUE_W = $clog2(SPARE + 4), REST_W = $clog2(CLOCKS);
  // Numbers this close are taken at their word. Of two that lie further apart, one may be corrupt.
  localparam [7:0] NEAR = 8'd3;

  typedef struct packed {
    logic cut;  // it ended without tlast
    logic too_long;
    logic [COUNT_W-1:0] count;
    logic [7:0] number;
  } frame_t;

  function automatic is_near(input [7:0] difference);
    is_near = difference <= NEAR || difference >= -NEAR;
  endfunction

  // ---- Frames ------------------------------------------------------------------------------------

  frame_t filling_q, head;
  logic taken_q, last_q, open_q, ending_q, has_head_q;
  logic [7:0] number_q;
  logic [REST_W-1:0] rest_q;
  logic [QUEUE_W:0] pushed_q, popped_q;
  logic [TALLY_W-1:0] used_q, stored_q;  // places that channels hold, and those of them that are written
  logic [PLACE_W-1:0] tail_q;  // the first place of the frame at the head
  wire free;  // that frame is done with

  wire accept = channel_valid_i && channel_ready_o;
  wire cut = taken_q && open_q && number_q != filling_q.number;
  wire fresh = cut || !open_q;
  wire push = cut || ending_q;
  wire pop = (free || !has_head_q) && pushed_q != popped_q;
  wire [QUEUE_W:0] waiting = pushed_q - popped_q;
  wire [TALLY_W-1:0] freed = free ? TALLY_W'(head.count) : '0;
  wire [PLACE_W:0] after_head = {1'b0, tail_q} + (PLACE_W + 1)'(head.count);
  // One word can end two frames: the one before it, and its own.
  wire has_room = used_q != TALLY_W'(PLACES) && waiting < (QUEUE_W + 1)'((1 << QUEUE_W) - 1);
  // valid_o starts the channel's whole path, so it is decided as the word is accepted, and comes from a register.
  wire fits = !open_q || channel_data_i[CHANNEL_W+:8] != filling_q.number || filling_q.count != COUNT_W'(STORE);

  pairbp_ram #(.WIDTH(COUNT_W + 10), .ADDRESS_W(QUEUE_W)) u_queue (
      .clk_i, .write_i(push), .write_address_i(pushed_q[QUEUE_W-1:0]), .data_i(filling_q),
      .read_i(pop), .read_address_i(popped_q[QUEUE_W-1:0]), .data_o(head)
  );

  always_ff @(posedge clk_i) begin
    // Not on `accept`: the source would drive every enable.
    if (channel_ready_o) {last_q, number_q, channel_o} <= {channel_last_i, channel_data_i};
    if (taken_q) begin
      filling_q.number <= number_q;
      filling_q.count <= fresh ? COUNT_W'(1) : filling_q.count + COUNT_W'(valid_o);
      filling_q.too_long <= !valid_o;
      filling_q.cut <= !last_q;
    end
  end

  always_ff @(posedge clk_i) begin
    if (rst_i) begin
      {channel_ready_o, valid_o, taken_q, open_q, ending_q, has_head_q} <= '0;
      {rest_q, pushed_q, popped_q, used_q, stored_q, tail_q} <= '0;
    end else begin
      rest_q <= accept ? REST_W'(CLOCKS - 2) : rest_q - REST_W'(rest_q != '0);
      channel_ready_o <= !accept && rest_q == '0 && has_room;
      {taken_q, valid_o} <= {accept, accept && fits};
      ending_q <= taken_q && last_q;
      if (taken_q) open_q <= !last_q;
      if (push) pushed_q <= pushed_q + 1'b1;
      if (pop) popped_q <= popped_q + 1'b1;
      if (free || !has_head_q) has_head_q <= pop;
      used_q <= used_q + TALLY_W'(valid_o) - freed;
      stored_q <= stored_q + TALLY_W'(stored_i) - freed;
      if (free) tail_q <=
          PLACE_W'(after_head < (PLACE_W + 1)'(PLACES) ? after_head : after_head - (PLACE_W + 1)'(PLACES));
    end
  end

  // ---- Packets -----------------------------------------------------------------------------------

  logic deciding_q, in_packet_q, using_q, was_cut_q, has_matched_q, expected_q;
  logic matches_q, older_q, far_q;  // the head's number, beside the packet's
  logic [7:0] packet_q, matched_q;
  logic [1:0] doubts_q;  // since the last match, 1 once a packet was doubted, and 2 once a frame was
  logic [COUNT_W-1:0] left_q;  // channels of the head that this symbol has yet to use
  logic [PLACE_W-1:0] place_q;

  wire looking = offered_i && !allow_o && !deciding_q;
  wire continues = looking && in_packet_q && number_i == packet_q;
  wire changes = looking && in_packet_q && number_i != packet_q;
  wire starts = looking && !in_packet_q && has_head_q && stored_q >= TALLY_W'(head.count);
  wire take = offered_i && ready_i, ends_symbol = left_q == COUNT_W'(1);

  wire [7:0] ahead = head.number - number_i;
  wire doubts_packet = far_q && doubts_q == 2'd0 && !expected_q;
  wire doubts_frame = far_q && doubts_q != 2'd2 && !doubts_packet;
  wire drop = deciding_q && (doubts_frame || (older_q && !doubts_packet));
  assign free = drop || (using_q && (changes || (take && last_i)));

  always_ff @(posedge clk_i) begin
    if (starts) begin
      packet_q <= number_i;
      {matches_q, older_q, far_q} <= {head.number == number_i, ahead[7], !is_near(ahead)};
      expected_q <= has_matched_q && is_near(number_i - matched_q);
    end
    if (deciding_q && matches_q) matched_q <= packet_q;
    if (deciding_q || (take && ends_symbol)) {left_q, place_q} <= {head.count, tail_q};
    else if (take) {left_q, place_q} <= {left_q - 1'b1, place_q == PLACE_W'(PLACES - 1) ? '0 : place_q + 1'b1};
    if (take) begin
      place_o <= place_q;
      flags_o <= using_q ?
          {was_cut_q, head.cut, last_i && !ends_symbol && !head.too_long, head.too_long, head.too_long} :
          {was_cut_q, 4'b0001};
    end
  end

  always_ff @(posedge clk_i) begin
    if (rst_i) begin
      {allow_o, deciding_q, in_packet_q, using_q, was_cut_q, has_matched_q, doubts_q} <= '0;
    end else begin
      deciding_q <= starts;
      allow_o <= allow_o ? !take : continues || (deciding_q && !drop);
      if (changes || take) was_cut_q <= changes;
      if (changes || (take && last_i)) {in_packet_q, using_q} <= '0;
      if (deciding_q) begin
        {in_packet_q, using_q} <= {!drop, matches_q};
        if (matches_q) {has_matched_q, doubts_q} <= {1'b1, 2'd0};
        else if (doubts_packet || doubts_frame) doubts_q <= {doubts_frame, doubts_packet};
      end
    end
  end

`ifdef PAIRBP_ASSERT
  pairbp_check_stream #(.WIDTH(CHANNEL_W + 9)) u_check_source (
      .clk_i, .rst_i, .valid_i(channel_valid_i), .ready_i(channel_ready_o), .data_i({channel_last_i, channel_data_i})
  );
  pairbp_check #(.FAULT("more channels were stored than were taken")) u_check_stored (
      .clk_i, .rst_i, .broken_i(stored_i && stored_q == used_q)
  );
  pairbp_check #(.FAULT("a vector was taken that was not allowed")) u_check_allowed (
      .clk_i, .rst_i, .broken_i(ready_i && !allow_o)
  );
`endif
endmodule

`default_nettype wire
