`default_nettype none

// pairbp_axis_shell under any source, any sink and any reset.
//
// The solver picks one accepted word to watch, so what holds for that word holds for every word. Its
// result comes back exactly LATENCY clocks after it entered the datapath, and is any word at all: that
// stands for any function. The other results keep their order but may take any time, which includes
// LATENCY and spares the proof a register for each clock of it.
module shell_proof #(
    parameter int IN_W = 3,
    parameter int OUT_W = 2,
    parameter int USER_W = 1,
    parameter int CLOCKS = 2,
    parameter int LATENCY = 2,
    parameter int PLACES = 4,
    localparam int S_DATA_W = pairbp_pkg::whole_bytes(IN_W),
    localparam int M_DATA_W = pairbp_pkg::whole_bytes(OUT_W)
) (
    input wire clk,
    input wire rst,
    input wire [S_DATA_W-1:0] s_axis_tdata,
    input wire s_axis_tvalid,
    input wire s_axis_tlast,
    input wire [USER_W-1:0] s_axis_tuser,
    input wire m_axis_tready,
    input wire [OUT_W-1:0] data_i,
    input wire watch,        // watch the word that is accepted now
    input wire finish_other  // the datapath returns a word that is not watched
);
  localparam int DUE = LATENCY + 3, ADDRESS_W = $clog2(PLACES);
  typedef logic [ADDRESS_W+1:0] count_t;
  typedef logic [$clog2(CLOCKS+1)-1:0] clocks_t;

  wire s_axis_tready, m_axis_tvalid, m_axis_tlast, valid_o, valid_i;
  wire [M_DATA_W-1:0] m_axis_tdata;
  wire [USER_W-1:0] m_axis_tuser;
  wire [IN_W-1:0] data_o;
  pairbp_axis_shell #(.IN_W(IN_W), .OUT_W(OUT_W), .USER_W(USER_W), .CLOCKS(CLOCKS), .LATENCY(LATENCY)) dut (.*);

  // ---- The books, kept from the ports alone --------------------------------------------------------

  wire accept = s_axis_tvalid && s_axis_tready, deliver = m_axis_tvalid && m_axis_tready;
  wire [M_DATA_W+USER_W:0] shown = {m_axis_tdata, m_axis_tlast, m_axis_tuser};

  logic started = 1'b0;  // there has been a reset
  logic was_reset, was_accepted, was_stalled, had_room;
  logic [M_DATA_W+USER_W:0] was_shown;
  logic [IN_W-1:0] latest;  // the last word accepted
  clocks_t hold, phase;  // clocks that data_o has yet to show it, and the place on the grid
  count_t owed, working;  // words accepted and not delivered, and words in the datapath

  logic watching;
  logic [$clog2(DUE+1)-1:0] age;  // clocks since the watched word was accepted, up to DUE
  count_t ahead, working_ahead;  // the part of `owed` and of `working` that came before it
  count_t chances;  // clocks with m_axis_tready high since it was due
  logic [USER_W:0] sideband;
  logic [OUT_W-1:0] result;

  wire in_datapath = watching && age <= LATENCY + 1, returning = watching && age == LATENCY + 1;
  wire due = watching && age == DUE, at_output = watching && ahead == 0 && m_axis_tvalid;
  assign valid_i = returning || (finish_other && (in_datapath ? working_ahead : working) != 0);

  always_ff @(posedge clk) begin
    started <= started || rst;
    was_reset <= rst;
    was_accepted <= accept && !rst;
    was_stalled <= m_axis_tvalid && !m_axis_tready && !rst;
    was_shown <= shown;
    had_room <= owed + count_t'(accept) < PLACES && !rst;
    phase <= (rst || phase == CLOCKS - 1) ? '0 : phase + 1'b1;
    hold <= rst ? '0 : (accept ? clocks_t'(CLOCKS) : hold - clocks_t'(hold != 0));
    if (accept) latest <= s_axis_tdata[IN_W-1:0];
    owed <= rst ? '0 : owed + count_t'(accept) - count_t'(deliver);
    working <= rst ? '0 : working + count_t'(valid_o) - count_t'(valid_i);

    watching <= !rst && (watching ? !(at_output && m_axis_tready) : accept && watch);
    if (!watching) begin
      age <= 1;
      ahead <= owed - count_t'(deliver);
      working_ahead <= working + count_t'(valid_o) - count_t'(valid_i);
      chances <= '0;
      sideband <= {s_axis_tlast, s_axis_tuser};
    end else begin
      age <= age + !due;
      ahead <= ahead - count_t'(deliver);
      working_ahead <= working_ahead - count_t'(valid_i && working_ahead != 0);
      chances <= chances + count_t'(due && m_axis_tready);
      if (returning) result <= data_i;
    end
  end

  // ---- Properties ----------------------------------------------------------------------------------

  wire [ADDRESS_W:0] reserved = dut.accepted_q - dut.sent_q, stored = dut.finished_q - dut.sent_q;
  wire [ADDRESS_W-1:0] head = dut.sent_q[ADDRESS_W-1:0];
  wire on_grid = phase == 1 % CLOCKS;

  always_comb begin
    if (!started) starts_with_reset : assume (rst);
    if (started) begin
      if (returning) datapath_keeps_order : assume (working_ahead == 0);

      if (was_reset) reset_empties : assert (!m_axis_tvalid && !s_axis_tready && !valid_o);
      enters_once : assert (valid_o == was_accepted);
      if (hold != 0) enters_held : assert (data_o == latest);
      if (s_axis_tready) ready_only_on_grid : assert (on_grid);
      if (on_grid && had_room) ready_if_room : assert (s_axis_tready);

      if (m_axis_tvalid) nothing_invented : assert (owed != 0);
      if (was_stalled) steady_in_stall : assert (m_axis_tvalid && shown == was_shown);
      if (at_output) right_word_in_turn : assert (due && shown == {M_DATA_W'(result), sideband});
      if (due) offered_when_due : assert (m_axis_tvalid);
      if (watching) not_lost : assert (chances <= PLACES);
      no_overrun : assert (owed <= PLACES + m_axis_tvalid);
      // The RTL tells synthesis that no place is read and written on one clock.
      if (dut.send)
        no_collision : assert (!(accept && dut.accepted_q[ADDRESS_W-1:0] == head) &&
                               !(valid_i && dut.finished_q[ADDRESS_W-1:0] == head));

      full_and_stalled : cover (owed == PLACES + 1 && stored == PLACES && s_axis_tvalid && was_stalled);
      delivered_after_queueing : cover (at_output && m_axis_tready && was_stalled && chances == PLACES - 1);
      in_and_out_together : cover (accept && deliver);
      reset_while_busy : cover (rst && m_axis_tvalid && working != 0);
    end
  end

  // ---- Lemmas, which tie the books to the shell's registers so that one step of induction is enough --

  wire count_t queued_ahead = ahead - count_t'(m_axis_tvalid);
  wire [ADDRESS_W-1:0] place = head + queued_ahead[ADDRESS_W-1:0];

  always_comb begin
    if (started) begin
      lemma_phase : assert (phase < CLOCKS && dut.phase_q == phase);
      if (hold != 0) lemma_hold : assert (hold <= CLOCKS && (hold + phase) % CLOCKS == 2 % CLOCKS);
      lemma_room : assert (reserved + s_axis_tready <= PLACES && working <= PLACES);
      lemma_owed : assert (owed == reserved + m_axis_tvalid);
      lemma_working : assert (int'(reserved) == stored + working + valid_o);
      if (watching) lemma_age : assert (age >= 1 && age <= DUE && ahead < owed && (due || chances == 0));
      if (watching) lemma_chances : assert (chances + ahead <= PLACES);
      if (watching && !at_output) begin
        lemma_sideband : assert (dut.u_sidebands.g_array.words[place] == sideband);
        if (in_datapath)
          lemma_in_datapath : assert (int'(queued_ahead) == stored + working_ahead &&
                                      (age == 1 ? valid_o && working_ahead == working : working_ahead < working));
        else lemma_stored : assert (queued_ahead < stored && dut.u_results.g_array.words[place] == result);
      end
    end
  end
endmodule

`default_nettype wire
