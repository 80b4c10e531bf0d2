`default_nettype none

// Updates COUNT edges together. Where CLOCKS leaves time, they take turns on fewer elements.
// Inputs are held, and come when pairbp_window_element wants them. Latency window_step_latency(...).
module pairbp_window_step #(
    parameter integer COUNT = 2,  // edges
    parameter integer BITS = 8,  // the most bits a symbol
    parameter integer WINDOW = 4,  // the most levels of an axis that a message covers
    parameter integer KNEE = 4,  // the error from which a cost is linear, in halves of sigma
    parameter integer WEIGHT = 6,  // of a message, in eighths
    parameter integer FEEDS = 1,  // the messages that `incoming` sums
    parameter integer CLOCKS = 4,  // the least clocks a vector
    // r, z and the terms of each edge, in units of sigma
    parameter integer COEFFICIENT_FORMAT = pairbp_pkg::RECEIVER_COEFFICIENT_FORMAT,
    // one axis of s*xj - g*xi - t, in units of sigma
    parameter integer ERROR_FORMAT = pairbp_pkg::RECEIVER_ERROR_FORMAT,
    parameter integer COST_FORMAT = pairbp_pkg::RECEIVER_COST_FORMAT,  // costs and messages
    parameter integer LLR_FORMAT = pairbp_pkg::RECEIVER_LLR_FORMAT  // the output, and a receiver's priors
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    // [COUNT] of each of pairbp_window_element's ports
    input wire [COUNT*3*pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] edge_i,
    // the same
    input wire [COUNT*2*pairbp_pkg::origin_width(BITS, WINDOW, COEFFICIENT_FORMAT)-1:0] origin_i,
    // the same
    input wire [COUNT*3*(BITS/2)-1:0] source_i,
    // the same
    input wire [COUNT*2*pairbp_plan_pkg::slots(BITS, WINDOW)*(pairbp_pkg::width(COST_FORMAT)+$clog2(FEEDS))-1:0]
        incoming_i,
    // the same
    input wire [COUNT*BITS*8-1:0] prior_i,
    // the same
    input wire [COUNT*2*pairbp_plan_pkg::slots(BITS, WINDOW)*
        pairbp_pkg::own_width(BITS, KNEE, ERROR_FORMAT, COST_FORMAT, LLR_FORMAT)-1:0] own_i,
    output logic valid_o,
    // the same
    output logic [COUNT*2*pairbp_plan_pkg::slots(BITS, WINDOW)*pairbp_pkg::width(COST_FORMAT)-1:0] message_o
);
  localparam integer SLOTS = pairbp_plan_pkg::slots(BITS, WINDOW);
  localparam integer TURNS = pairbp_plan_pkg::beats(COUNT, CLOCKS / SLOTS);
  localparam integer EDGE_W = 3 * pairbp_pkg::width(COEFFICIENT_FORMAT), SOURCE_W = 3 * (BITS / 2);
  localparam integer ORIGIN_W = 2 * pairbp_pkg::origin_width(BITS, WINDOW, COEFFICIENT_FORMAT);
  localparam integer MESSAGE_W = 2 * SLOTS * pairbp_pkg::width(COST_FORMAT);
  localparam integer IN_W = MESSAGE_W + 2 * SLOTS * $clog2(FEEDS);
  localparam integer OWN_W = 2 * SLOTS * pairbp_pkg::own_width(BITS, KNEE, ERROR_FORMAT, COST_FORMAT, LLR_FORMAT);
  localparam integer EARLY_W = SOURCE_W + ORIGIN_W + EDGE_W, LATE_W = BITS * 8 + IN_W;
  localparam integer ELEMENT = pairbp_plan_pkg::window_element_latency(BITS, WINDOW);
  localparam integer LATENCY = pairbp_plan_pkg::window_step_latency(COUNT, BITS, WINDOW, CLOCKS);
  localparam integer OWN_DELAY = 5;  // clocks from an element's incoming messages to its own costs
  localparam integer TURN_W = pairbp_pkg::index_width(TURNS);
  genvar e, lane;

  logic [LATENCY:0] valid;
  pairbp_pulse #(.DEPTH(LATENCY)) u_valid (.clk_i, .rst_i, .valid_i, .taps_o(valid));
  assign valid_o = valid[LATENCY];

  // Each turn lasts SLOTS clocks, and reaches an element one clock after it is chosen.
  logic start, turn_ends;
  logic [TURN_W-1:0] turn_q;
  wire [TURN_W-1:0] incoming_turn, own_turn;
  wire unused_when_alone = ^{valid, own_turn};
  always_comb begin
    {start, turn_ends} = '0;
    for (int turn = 0; turn < TURNS; turn++) begin
      start = start || valid[turn*SLOTS+(TURNS>1?1 : 0)];
      turn_ends = turn_ends || valid[turn*SLOTS+SLOTS-1];
    end
  end
  always_ff @(posedge clk_i) turn_q <= (rst_i || valid[TURNS*SLOTS-1]) ? '0 : turn_q + TURN_W'(turn_ends);
  pairbp_pipe #(.WIDTH(TURN_W), .DEPTH(pairbp_plan_pkg::incoming_delay(BITS))) u_incoming_turn (
      .clk_i, .data_i(turn_q), .data_o(incoming_turn)
  );
  pairbp_pipe #(.WIDTH(TURN_W), .DEPTH(OWN_DELAY)) u_own_turn (
      .clk_i, .data_i(incoming_turn), .data_o(own_turn)
  );

  wire [COUNT*EARLY_W-1:0] all_early;
  wire [COUNT*LATE_W-1:0] all_late;
  generate
    for (e = 0; e < COUNT; e++) begin : g_edge
      assign all_early[e*EARLY_W+:EARLY_W] =
          {source_i[e*SOURCE_W+:SOURCE_W], origin_i[e*ORIGIN_W+:ORIGIN_W], edge_i[e*EDGE_W+:EDGE_W]};
      assign all_late[e*LATE_W+:LATE_W] = {prior_i[e*BITS*8+:BITS*8], incoming_i[e*IN_W+:IN_W]};
    end

    for (lane = 0; lane * TURNS < COUNT; lane++) begin : g_lane
      localparam integer FIRST = lane * TURNS, HERE = pairbp_pkg::min(COUNT - FIRST, TURNS);
      wire [EARLY_W-1:0] early;
      wire [LATE_W-1:0] late;
      wire [OWN_W-1:0] own;
      wire [MESSAGE_W-1:0] message;
      pairbp_window_element #(.BITS(BITS), .WINDOW(WINDOW), .KNEE(KNEE), .WEIGHT(WEIGHT), .FEEDS(FEEDS),
          .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT), .ERROR_FORMAT(ERROR_FORMAT), .COST_FORMAT(COST_FORMAT),
          .LLR_FORMAT(LLR_FORMAT)) u_element (
          .clk_i, .rst_i, .valid_i(start), .edge_i(early[0+:EDGE_W]), .origin_i(early[EDGE_W+:ORIGIN_W]),
          .source_i(early[EARLY_W-1-:SOURCE_W]), .incoming_i(late[0+:IN_W]), .prior_i(late[IN_W+:BITS*8]),
          .own_i(own), .message_o(message)
      );
      if (TURNS == 1) begin : g_alone
        assign early = all_early[lane*EARLY_W+:EARLY_W], late = all_late[lane*LATE_W+:LATE_W];
        assign own = own_i[lane*OWN_W+:OWN_W], message_o[lane*MESSAGE_W+:MESSAGE_W] = message;
      end else begin : g_shared
        localparam integer INDEX_W = pairbp_pkg::index_width(HERE);
        pairbp_pick #(.WIDTH(EARLY_W), .COUNT(HERE)) u_early (
            .clk_i, .words_i(all_early[FIRST*EARLY_W+:HERE*EARLY_W]), .index_i(turn_q[INDEX_W-1:0]), .word_o(early)
        );
        pairbp_pick #(.WIDTH(LATE_W), .COUNT(HERE)) u_late (
            .clk_i, .words_i(all_late[FIRST*LATE_W+:HERE*LATE_W]), .index_i(incoming_turn[INDEX_W-1:0]), .word_o(late)
        );
        pairbp_pick #(.WIDTH(OWN_W), .COUNT(HERE)) u_own (
            .clk_i, .words_i(own_i[FIRST*OWN_W+:HERE*OWN_W]), .index_i(own_turn[INDEX_W-1:0]), .word_o(own)
        );
        pairbp_gather #(.WIDTH(MESSAGE_W), .COUNT(HERE), .TURNS(TURNS), .STRIDE(SLOTS)) u_gather (
            .clk_i, .taps_i(valid[LATENCY-1:ELEMENT+1]), .word_i(message),
            .words_o(message_o[FIRST*MESSAGE_W+:HERE*MESSAGE_W])
        );
      end
    end
  endgenerate

`ifdef PAIRBP_ASSERT
  pairbp_check_held #(.WIDTH(COUNT * EARLY_W), .CLOCKS(CLOCKS), .READ((TURNS - 1) * SLOTS + 1)) u_check (
      .data_i(all_early), .*
  );
`endif
endmodule

`default_nettype wire
