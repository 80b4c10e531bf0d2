`timescale 1ns / 1fs

// A user's module for the exported bench: a pipeline, a queue and an output register round a table of answers.
// It is right, with a timescale, delays, a `unique case`, tkeep, an active-low reset and names of its own.
// Each plusarg below plants one fault, so one build serves for all.
module stand_in #(
    parameter integer IN_W = 8, OUT_W = 8, VECTORS = 1
) (
    input wire aclk, aresetn,
    input wire [IN_W-1:0] s00_tdata,
    input wire [IN_W/8-1:0] s00_tkeep,
    input wire s00_tvalid, s00_tlast, s00_tuser,
    output wire s00_tready,
    output wire [OUT_W-1:0] m00_tdata,
    output wire m00_tvalid, m00_tlast, m00_tuser,
    input wire m00_tready
);
  localparam integer DEPTH = 11, PERIOD = 5, PLACES = 40;
  localparam [1:0] EMPTY = 2'b01, FULL = 2'b10;

  reg [8*32-1:0] fault;
  integer unreset_stage;
  reg [IN_W-1:0] questions[0:VECTORS-1];
  reg [OUT_W-1:0] answers[0:VECTORS-1];
  initial begin
    if (!$value$plusargs("fault=%s", fault)) fault = "none";
    if (!$value$plusargs("unreset_stage=%d", unreset_stage)) unreset_stage = -1;
    $readmemh("questions.hex", questions);
    $readmemh("answers.hex", answers);
  end

  function [OUT_W-1:0] answer(input [IN_W-1:0] question);
    answer = '0;
    for (int k = 0; k < VECTORS; k++) if (questions[k] === question) answer = answers[k];
  endfunction

  reg [OUT_W+1:0] pipe[0:DEPTH-1], queue[0:PLACES-1], out;
  reg [DEPTH-1:0] valid;
  reg [1:0] state, left = 0;
  reg full, powered = 0, was_reset = 0, was_taken = 0;
  integer phase, accepted, finished, sent, stalled, idle;
  always_comb begin
    full = 0;
    unique case (state)
      EMPTY: full = 0;
      FULL:  full = 1;
    endcase
  end

  // The faults of reset spare the first one, or any simulator with X would find them for nothing.
  wire spared = powered && (fault == "needs_a_long_reset" && !was_reset || fault == "no_reset_when_full" && no_room);
  wire no_room = accepted - sent >= PLACES + (fault == "queue_overflows" ? 1 : 0) || fault == "hangs_when_full" && stalled > 250;
  wire accept = s00_tvalid && s00_tready && &s00_tkeep || fault == "ignores_tvalid" && s00_tready;
  wire free = !full || m00_tready || fault == "ignores_a_stall" || fault == "times_out" && stalled == 400;
  wire send = free && sent != finished && (fault != "loads_on_tready" || m00_tready);
  wire hidden = fault == "tvalid_needs_tready" && !m00_tready || fault == "tvalid_blinks" && stalled == 3 ||
      fault == "next_needs_tready" && was_taken && !m00_tready;
  assign s00_tready = fault == "tready_floats" ? 1'bz : phase == 0 && !no_room && !(fault == "never_ready");
  assign m00_tvalid = full && !hidden || fault == "valid_in_reset" && was_reset && !aresetn ||
      fault == "extra_output" && idle == 60;
  assign m00_tdata = out[OUT_W+1:2] ^ OUT_W'(fault == "data_moves" && stalled == 2);
  assign m00_tlast = fault == "tlast_stuck" || out[1] ^ (fault == "tlast_moves" && stalled == 2);
  assign m00_tuser = fault == "tuser_not_delayed" ? s00_tuser : out[fault == "tuser_is_tlast"];

  always @(posedge aclk) begin
    phase <= #1 (phase + 1) % PERIOD;
    valid <= #1 {valid[DEPTH-2:0], accept};
    for (int k = 1; k < DEPTH; k++) pipe[k] <= pipe[k-1];
    if (accept) pipe[0] <= {answer(s00_tdata), s00_tlast, s00_tuser};
    if (fault == "tlast_read_when_idle" && !s00_tvalid && s00_tlast && valid[0]) pipe[1][1] <= 1;
    if (valid[DEPTH-1] || fault == "result_overwritten" && finished - sent == PLACES) queue[finished%PLACES] <= pipe[DEPTH-1];
    if (fault == "sidebands_overwritten" && s00_tvalid && no_room) queue[accepted%PLACES][1:0] <= {s00_tlast, s00_tuser};
    if (accept) accepted <= #1 accepted + 1;
    if (valid[DEPTH-1] && !(fault == "drops_a_word" && finished == 12)) finished <= #1 finished + 1;
    if (send && !(fault == "repeats_a_word" && stalled == 1)) sent <= #1 sent + 1;
    if (send) out <= #1 queue[sent%PLACES];
    if (free) state <= #1 send ? FULL : EMPTY;
    stalled <= #1 full && !m00_tready || fault == "hangs_when_full" && stalled > 250 ? stalled + 1 : 0;
    idle <= #1 accepted == sent ? idle + 1 : 0;
    was_taken <= #1 m00_tvalid ? m00_tready : was_taken && full;
    left <= #1 {left[0], m00_tvalid === 1 && m00_tready};
    was_reset <= #1 !aresetn;
    powered <= #1 1;

    if (!aresetn && !spared) begin
      {phase, stalled, idle, was_taken} <= #1 '0;
      if (!(powered && fault == "queue_not_reset")) {accepted, finished, sent} <= #1 '0;
      if (!(powered && fault == "output_not_reset" && !m00_tready)) state <= #1 EMPTY;
      if (powered && fault == "keeps_a_word_as_it_comes" && accept && accepted - sent == PLACES - 1) finished <= #1 1;
      if (fault == "keeps_a_word_after_an_output" && left[1] && full && !m00_tready && accepted - sent < 4) finished <= #1 1;
      valid <= #1 powered && unreset_stage >= 0 ? {valid[DEPTH-2:0], accept} & DEPTH'(1) << unreset_stage : '0;
    end
  end
endmodule
