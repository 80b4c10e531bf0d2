`default_nettype none

// Searches every root's window, on as few units as CLOCKS allows.
//
// The units of a group start two clocks apart, and a unit's roots SLOTS clocks apart. The triangles come with the
// pulse, and wait in the order of their turns, which takes a far narrower RAM. The other inputs are read LATE clocks
// after it. Latency LATE + root_search_latency(TX, BITS, SLOTS, NEAREST, CLOCKS).
module pairbp_root_search #(
    parameter integer TX = 4,  // streams
    parameter integer BITS = 8,  // the most bits a symbol
    parameter integer SLOTS = 4,  // levels of an axis in the window
    parameter integer NEAREST = 1,  // levels that a layer tries: 1 or 2
    parameter integer KNEE = 4,  // the error from which a cost is linear, in halves of sigma
    parameter integer SOFT_INPUT = 0,  // 1 if the priors count
    parameter integer CLOCKS = 8,  // the least clocks a vector; SLOTS or more
    parameter integer LATE = 34,  // clocks from the triangles to the other inputs
    parameter integer IN_TURN = 0,  // 1 if each root's triangle comes only at its turn, as from pairbp_triangle_store
    parameter integer TOTAL_W = 15,  // bits of a candidate's cost: total_width(...)
    parameter integer NODE_FORMAT = pairbp_layered_pkg::NODE_FORMAT,  // a lattice unit and an offset, in units of sigma
    // slopes and centres, in units of sigma
    parameter integer COEFFICIENT_FORMAT = pairbp_layered_pkg::COEFFICIENT_FORMAT,
    // one axis of a layer's error, in units of sigma
    parameter integer ERROR_FORMAT = pairbp_layered_pkg::ERROR_FORMAT,
    // costs, of which it sets only the fraction and the rounding
    parameter integer COST_FORMAT = pairbp_layered_pkg::COST_FORMAT,
    parameter integer LLR_FORMAT = pairbp_layered_pkg::LLR_FORMAT,  // the output, and a receiver's priors
    parameter integer TRIANGLE_FORMAT = pairbp_layered_pkg::TRIANGLE_FORMAT  // each root's triangle, as it is stored
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [TX*TX*TX*pairbp_pkg::width(TRIANGLE_FORMAT)-1:0] triangle_i,  // [TX] by root, in TRIANGLE_FORMAT
    // [TX] by stream: r, which is never negative, then the complex offset, in NODE_FORMAT
    input wire [TX*3*pairbp_pkg::width(NODE_FORMAT)-1:0] node_i,
    input wire [TX*3*BITS-1:0] place_i,  // [TX][2] by stream and axis: top, nearest and first
    input wire [TX*BITS*8-1:0] prior_i,  // by stream, as pairbp_places gives them
    output logic valid_o,
    // These four are [TX] by root, as pairbp_root_group gives them.
    output logic [TX*3*pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] anchor_o,
    output logic [TX*2*SLOTS*TOTAL_W-1:0] message_o,  // [TX][2][SLOTS]
    output logic [TX*SLOTS*TOTAL_W-1:0] offer_o,  // [TX][SLOTS]
    output logic [TX*SLOTS*(TX-1)*BITS-1:0] choice_o  // [TX][SLOTS][TX-1][2]
);
  localparam integer TRIANGLE_W = TX * TX * pairbp_pkg::width(TRIANGLE_FORMAT);
  localparam integer NODE_W = 3 * pairbp_pkg::width(NODE_FORMAT);
  localparam integer PLACE_W = 3 * BITS, PRIOR_W = BITS * 8, ANCHOR_W = 3 * pairbp_pkg::width(COEFFICIENT_FORMAT);
  localparam integer OFFERS_W = SLOTS * TOTAL_W, CHOICES_W = SLOTS * (TX - 1) * BITS;
  localparam integer LANES = pairbp_plan_pkg::lanes(TX, CLOCKS / SLOTS);
  localparam integer TURNS = pairbp_plan_pkg::beats(TX, CLOCKS / SLOTS);
  localparam integer SHARERS = pairbp_layered_pkg::group_units(TX, SLOTS, CLOCKS);
  localparam integer LATENCY = LATE + pairbp_layered_pkg::root_search_latency(TX, BITS, SLOTS, NEAREST, CLOCKS);
  localparam integer FIRST_DONE = LATE + 1 + pairbp_layered_pkg::root_group_latency(TX, BITS, SLOTS, NEAREST);
  localparam integer WAIT = IN_TURN != 0 ? 0 : LATE;
  genvar group, n, turn;

  wire [LATENCY:0] taps;
  wire unused_taps = ^taps;
  pairbp_pulse #(.DEPTH(LATENCY)) u_valid (.clk_i, .rst_i, .valid_i, .taps_o(taps));
  assign valid_o = taps[LATENCY];
`ifdef PAIRBP_ASSERT
  pairbp_check_held #(.WIDTH(TX * TRIANGLE_W), .CLOCKS(CLOCKS), .READ(IN_TURN != 0 ? 1 : TURNS * SLOTS)) u_check (
      .data_i(triangle_i), .*
  );
`endif

  generate
    for (group = 0; group * SHARERS < LANES; group++) begin : g_group
      localparam integer UNITS = pairbp_pkg::min(LANES - group * SHARERS, SHARERS), FIRST = group * SHARERS * TURNS;
      localparam integer ROOTS = pairbp_pkg::min(TX - FIRST, UNITS * TURNS), INDEX_W = pairbp_pkg::index_width(ROOTS);
      wire [ROOTS-1:0] picked, due;  // by root, from FIRST
      wire [UNITS-1:0] unit_due;

      wire [TRIANGLE_W-1:0] early_triangle, triangle;
      logic [INDEX_W-1:0] index_q;
      always_ff @(posedge clk_i) index_q <= (rst_i || picked[ROOTS-1]) ? '0 : index_q + INDEX_W'(picked != '0);
      pairbp_pick #(.WIDTH(TRIANGLE_W), .COUNT(ROOTS)) u_triangle (
          .clk_i, .words_i(triangle_i[FIRST*TRIANGLE_W+:ROOTS*TRIANGLE_W]), .index_i(index_q), .word_o(early_triangle)
      );
      pairbp_long_pipe #(.WIDTH(TRIANGLE_W), .DEPTH(WAIT)) u_triangle_wait (
          .clk_i, .rst_i, .data_i(early_triangle), .data_o(triangle)
      );

      // The streams move down one layer for each root.
      logic [UNITS-1:0] start_q;
      logic [TX*NODE_W-1:0] node_q;
      logic [TX*PLACE_W-1:0] place_q;
      logic [TX*PRIOR_W-1:0] prior_q;
      always_ff @(posedge clk_i) begin
        start_q <= rst_i ? '0 : unit_due;
        if (due != '0) begin
          node_q <= (TX * NODE_W)'(due[0] ? {2{node_i}} >> (FIRST * NODE_W) : {2{node_q}} >> NODE_W);
          place_q <= (TX * PLACE_W)'(due[0] ? {2{place_i}} >> (FIRST * PLACE_W) : {2{place_q}} >> PLACE_W);
          prior_q <= (TX * PRIOR_W)'(due[0] ? {2{prior_i}} >> (FIRST * PRIOR_W) : {2{prior_q}} >> PRIOR_W);
        end
      end

      wire [ANCHOR_W-1:0] anchor;
      wire [UNITS*2*OFFERS_W-1:0] message;
      wire [UNITS*OFFERS_W-1:0] offer;
      wire [UNITS*CHOICES_W-1:0] choice;
      pairbp_root_group #(
          .TX(TX), .BITS(BITS), .SLOTS(SLOTS), .NEAREST(NEAREST), .KNEE(KNEE), .SOFT_INPUT(SOFT_INPUT),
          .TOTAL_W(TOTAL_W), .UNITS(UNITS), .NODE_FORMAT(NODE_FORMAT), .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT),
          .ERROR_FORMAT(ERROR_FORMAT), .COST_FORMAT(COST_FORMAT), .LLR_FORMAT(LLR_FORMAT),
          .TRIANGLE_FORMAT(TRIANGLE_FORMAT)
      ) u_root_group (
          .clk_i, .rst_i, .valid_i(start_q), .triangle_i(triangle), .node_i(node_q), .place_i(place_q),
          .prior_i(prior_q), .anchor_o(anchor), .message_o(message), .offer_o(offer), .choice_o(choice)
      );

      for (n = 0; n < UNITS; n++) begin : g_unit
        localparam integer COUNT = pairbp_pkg::ceil_div(ROOTS - n, UNITS);
        wire [COUNT-1:0] turns;
        assign unit_due[n] = turns != '0;
        for (turn = 0; turn < COUNT; turn++) begin : g_turn
          localparam integer INDEX = turn * UNITS + n, ROOT = FIRST + INDEX;
          localparam integer START = pairbp_layered_pkg::turn_time(INDEX, ROOTS, TX, SLOTS, CLOCKS);
          assign picked[INDEX] = taps[LATE-WAIT+START+1], due[INDEX] = taps[LATE+START], turns[turn] = due[INDEX];
          pairbp_gather #(
              .WIDTH(ANCHOR_W + 3 * OFFERS_W + CHOICES_W), .COUNT(1), .TURNS(LATENCY - FIRST_DONE - START), .STRIDE(1)
          ) u_gather (
              .clk_i, .taps_i(taps[LATENCY-1:FIRST_DONE+START]),
              .word_i({
                anchor, message[n*2*OFFERS_W+:2*OFFERS_W], offer[n*OFFERS_W+:OFFERS_W], choice[n*CHOICES_W+:CHOICES_W]
              }),
              .words_o({
                anchor_o[ROOT*ANCHOR_W+:ANCHOR_W], message_o[ROOT*2*OFFERS_W+:2*OFFERS_W],
                offer_o[ROOT*OFFERS_W+:OFFERS_W], choice_o[ROOT*CHOICES_W+:CHOICES_W]
              })
          );
        end
      end
    end
  endgenerate
endmodule

`default_nettype wire
