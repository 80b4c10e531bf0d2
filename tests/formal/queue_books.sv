`default_nettype none

// What a pairbp_paced_queue must do, from books that are kept from its streams alone.
//
// The solver picks one accepted word to watch, so what holds for that word holds for every word. Each result
// comes back exactly LATENCY clocks after its word entered the datapath, and is any word at all.
module queue_books #(
    parameter int IN_W = 1,
    parameter int OUT_W = 1,
    parameter int CLOCKS = 2,
    parameter int LATENCY = 2,
    parameter int PLACES = 4,
    localparam int ADDRESS_W = $clog2(PLACES),
    localparam int BACK = 1 + LATENCY,  // clocks from accepting a word to its result
    localparam int SPAN = BACK > CLOCKS ? BACK + 1 : CLOCKS + 1
) (
    input wire clk,
    input wire rst,
    input wire started,  // there has been a reset
    input wire watch,  // watch the word that is accepted now
    input wire allow,
    input wire [IN_W-1:0] s_data,
    input wire s_valid,
    input wire s_ready,
    input wire [OUT_W-1:0] m_data,
    input wire m_valid,
    input wire m_ready,
    input wire fed_valid,  // into the datapath
    input wire [IN_W-1:0] fed,
    input wire [OUT_W-1:0] returned,  // what must come out for the word whose result comes back now

    // The queue's registers, which only the lemmas and no_collision read.
    input wire [ADDRESS_W:0] accepted_q, finished_q, sent_q,
    input wire [pairbp_pkg::index_width(CLOCKS-1)-1:0] rest_q,
    input wire [OUT_W-1:0] at_place
);
  typedef logic [ADDRESS_W+1:0] count_t;
  wire accept = s_valid && s_ready, deliver = m_valid && m_ready;

  logic [SPAN:1] sent;  // a word was accepted k clocks ago, with no reset since
  count_t [SPAN:1] recent;  // the count of those in the last k clocks
  logic [$clog2(CLOCKS+1)-1:0] since;  // clocks since the last, up to CLOCKS
  logic [IN_W-1:0] latest;  // that word
  count_t owed;  // words accepted and not delivered
  count_t behind;  // words accepted from the watched one on, or 0 while none is watched
  logic [OUT_W-1:0] result, was_shown;
  logic was_stalled, never_stalled, was_free, had_room, had_no_backlog;

  wire due = owed > recent[BACK+1];  // a word has had its time
  wire is_next = behind != 0 && behind == owed;
  wire returning = sent[BACK] && behind == recent[BACK];
  wire count_t queued = owed - count_t'(due);

  always_ff @(posedge clk) begin
    sent <= rst ? '0 : SPAN'({sent, accept});
    recent[1] <= count_t'(accept && !rst);
    for (int k = 2; k <= SPAN; k++) recent[k] <= rst ? '0 : recent[k-1] + count_t'(accept);
    since <= rst ? CLOCKS : (accept ? 1 : since + (since < CLOCKS));
    if (accept) latest <= s_data;
    owed <= rst ? '0 : owed + count_t'(accept) - count_t'(deliver);
    behind <= (rst || (is_next && deliver)) ? '0 : behind + count_t'(accept && (watch || behind != 0));
    if (returning) result <= returned;

    was_shown <= m_data;
    was_stalled <= m_valid && !m_ready && !rst;
    never_stalled <= rst || (never_stalled && (m_ready || !m_valid));
    was_free <= allow && !accept && since >= CLOCKS - 1 && !rst;
    had_room <= queued < PLACES;
    had_no_backlog <= queued == recent[BACK+1];
  end

  // ---- Properties ----------------------------------------------------------------------------------

  wire [ADDRESS_W-1:0] head = sent_q[ADDRESS_W-1:0], place = ADDRESS_W'(accepted_q - behind);

  always_comb
    if (started) begin
      enters_once : assert (fed_valid == sent[1]);
      if (|sent[CLOCKS:1]) enters_held : assert (fed == latest);
      if (s_ready) keeps_the_pace : assert (sent[CLOCKS-1:1] == '0);
      ready_if_room : assert (s_ready == (was_free && had_room));
      if (was_free && had_no_backlog) own_rate : assert (s_ready);
      if (never_stalled) no_backlog : assert (queued == recent[BACK+1]);

      if (m_valid) nothing_invented : assert (due);
      if (due) offered_when_due : assert (m_valid);
      if (was_stalled) steady_in_stall : assert (m_valid && m_data == was_shown);
      if (m_valid && is_next) right_word_in_turn : assert (m_data == result);
      no_overrun : assert (queued <= PLACES);
      // The RTL tells synthesis that no place is read and written on one clock.
      if (sent[BACK] && sent_q != finished_q && (m_ready || !m_valid))
        no_collision : assert (finished_q[ADDRESS_W-1:0] != head);

      full_and_stalled : cover (queued == PLACES && recent[BACK] == 0 && s_valid && was_stalled);
      delivered_after_queueing : cover (is_next && deliver && !had_no_backlog);
    end

  // ---- Lemmas, which tie the books to the queue's registers so that induction needs few steps --------

  always_comb
    if (started) begin
      lemma_since : assert (since >= 1 && since <= CLOCKS && rest_q == (since < CLOCKS ? CLOCKS - 1 - since : 0));
      lemma_ready : assert (!s_ready || (since == CLOCKS && queued < PLACES));
      lemma_owed : assert (owed >= recent[BACK+1] && behind <= owed && recent[1] == count_t'(sent[1]));
      lemma_queued : assert ({1'b0, accepted_q - sent_q} == queued && {1'b0, accepted_q - finished_q} == recent[BACK]);
      if (behind > recent[BACK] && behind <= queued) lemma_stored : assert (at_place == result);
    end

  for (genvar k = 1; k <= SPAN; k++) begin : g_clock
    always_comb if (started && recent[k] != 0) lemma_spacing : assert (since + (recent[k] - 1) * CLOCKS <= k);
    if (k > 1) always_comb if (started) lemma_recent : assert (int'(recent[k]) == recent[k-1] + sent[k]);
    if (k < CLOCKS) always_comb if (started && since == k) lemma_last : assert (sent[k]);
  end
endmodule

`default_nettype wire
