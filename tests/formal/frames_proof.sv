`default_nettype none

// pairbp_frames under any words on both ports, any delay in the stores, and any reset.
//
// The stores are modelled by what each place was last given: a frame's number, and the channel's index in that frame.
module frames_proof #(
    parameter int STORE = 2,
    parameter int SPARE = 1,
    parameter int CLOCKS = 4
) (
    input wire clk_i,
    input wire rst_i,
    input wire [8:0] channel_data_i,
    input wire channel_last_i,
    input wire channel_valid_i,
    input wire stored_i,
    input wire [7:0] number_i,
    input wire last_i,
    input wire offered_i,
    input wire ready_i
);
  localparam int PLACES = 2 * STORE + SPARE, QUEUE = 1 << $clog2(SPARE + 4), COUNT_W = $clog2(STORE + 1);
  typedef logic [$clog2(QUEUE*STORE+2*PLACES):0] count_t;

  wire channel_ready_o, valid_o, channel_o, allow_o;
  wire [$clog2(PLACES)-1:0] place_o;
  wire [4:0] flags_o;
  pairbp_frames #(.STORE(STORE), .SPARE(SPARE), .CHANNEL_W(1), .CLOCKS(CLOCKS)) dut (.*);

  function automatic count_t in_ring(count_t place);
    return place < PLACES ? place : place - count_t'(PLACES);
  endfunction

  logic started = 1'b0, waits = 1'b0, was_taken;
  logic [8:0] offer;
  logic [7:0] numbers[PLACES];
  count_t indices[PLACES];
  count_t written, run, index;  // the next place; the channels of the open frame; the vector's index in its symbol
  logic [7:0] run_number;
  count_t meant;
  wire take = offered_i && ready_i;
  wire starts_frame = run == 0 || dut.number_q != run_number;
  always_ff @(posedge clk_i) begin
    started <= started || rst_i;
    {waits, offer} <= {offered_i && !ready_i && !rst_i, last_i, number_i};
    {was_taken, meant} <= {take && dut.using_q && !rst_i, count_t'(dut.place_q)};
    if (valid_o) {numbers[written], indices[written]} <= {dut.number_q, starts_frame ? count_t'(0) : run};
    if (valid_o) written <= in_ring(written + 1);
    if (dut.taken_q) {run_number, run} <= {dut.number_q, dut.last_q ? count_t'(0) : starts_frame ? count_t'(1) : run + valid_o};
    if (dut.deciding_q) index <= 0;
    else if (take) index <= index + 1 == dut.head.count ? 0 : index + 1;
    if (rst_i) {written, run} <= 0;
  end

  // The frames that the block holds, from the oldest: its head, its queue, and the one that is filling.
  wire [$clog2(QUEUE):0] waiting = dut.pushed_q - dut.popped_q;
  logic [COUNT_W+9:0] frame;
  logic is_held, all_in_place;
  count_t used, count, age;
  always_comb begin
    {used, all_in_place} = 1;
    for (int k = -1; k <= QUEUE; k++) begin
      frame = k < 0 ? dut.head : k == QUEUE ? dut.filling_q : dut.u_queue.g_array.words[$clog2(QUEUE)'(dut.popped_q + k)];
      is_held = k < 0 ? dut.has_head_q : k == QUEUE ? dut.open_q || dut.ending_q : k < waiting;
      count = is_held ? count_t'(frame[8+:COUNT_W]) : 0;
      if (is_held && (count == 0 || count > STORE)) all_in_place = 0;
      for (int place = 0; place < PLACES; place++) begin
        age = in_ring(count_t'(place + PLACES) - dut.tail_q);
        if (age >= used && age < used + count && {numbers[place], indices[place]} != {frame[7:0], age - used})
          all_in_place = 0;
      end
      used = used + count;
    end
  end

  wire has_room = dut.used_q < PLACES && waiting < QUEUE - 1;
  wire is_ready = dut.has_head_q && dut.stored_q >= dut.head.count;
  always_comb begin
    if (!started) starts_with_reset : assume (rst_i);
    if (started) begin
      offer_stands : assume (!waits || (offered_i && {last_i, number_i} == offer));
      taken_if_allowed : assume (!ready_i || allow_o);
      stored_after_taken : assume (!stored_i || dut.stored_q < dut.used_q);

      if (take && dut.using_q) begin
        has_its_own_frame : assert (numbers[dut.place_q] == number_i);
        has_its_own_channel : assert (indices[dut.place_q] == index);
        channel_is_stored : assert (in_ring(count_t'(dut.place_q) + count_t'(PLACES) - dut.tail_q) < dut.stored_q);
      end
      if (was_taken) place_is_given : assert (place_o == meant);
      if (valid_o) none_overwritten : assert (used < PLACES);
      if (dut.push) no_overrun : assert (waiting < QUEUE);
      if (dut.deciding_q && dut.head.number == number_i) equal_frame_is_used : assert (dut.matches_q && !dut.drop);

      full_store : cover (used == PLACES && take && dut.using_q);
      frame_dropped : cover (dut.drop);
      long_frame : cover (take && dut.using_q && dut.head.too_long);

      lemma_frames : assert (all_in_place && used == dut.used_q && used <= PLACES && dut.stored_q <= used && waiting <= QUEUE);
      lemma_ring : assert (dut.tail_q < PLACES && written == in_ring(dut.tail_q + used));
      lemma_run : assert (dut.open_q ? {run, run_number} == {count_t'(dut.filling_q.count), dut.filling_q.number} : run == 0);
      if (channel_ready_o) lemma_ready : assert (has_room && dut.rest_q == 0 && !dut.taken_q && !dut.ending_q);
      if (dut.taken_q) lemma_taken : assert (has_room && dut.rest_q == CLOCKS - 2 && !dut.ending_q);
      if (dut.ending_q) lemma_ending : assert (waiting < QUEUE && dut.rest_q == CLOCKS - 3 && !dut.open_q);
      if (dut.deciding_q || allow_o) lemma_offer : assert (waits && offer[7:0] == dut.packet_q);
      if (allow_o) lemma_allowed : assert (dut.in_packet_q);
      if (dut.deciding_q)
        lemma_deciding : assert (is_ready && !dut.in_packet_q && dut.matches_q == (dut.head.number == dut.packet_q) &&
                                 !(dut.matches_q && (dut.older_q || dut.far_q)));
      if (dut.using_q) begin
        lemma_using : assert (is_ready && dut.in_packet_q && dut.head.number == dut.packet_q);
        lemma_index : assert (index < dut.head.count && index + dut.left_q == dut.head.count);
        lemma_place : assert (dut.place_q == in_ring(dut.tail_q + index));
      end
    end
  end
endmodule

`default_nettype wire
