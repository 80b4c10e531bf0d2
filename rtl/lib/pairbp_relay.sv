`default_nettype none

// pairbp_fold for units that take a held item, and need STRIDE clocks for each.
//
// The parent connects lanes(ITEMS, CLOCKS / STRIDE) units between lanes_o and lanes_i. Each gives its result for one
// clock, UNIT clocks after start_o. The latency is UNIT + 2, and STRIDE for each of a unit's items after its first.
module pairbp_relay #(
    parameter integer ITEMS `ifndef YOSYS = 0 `endif,  // items at a time
    parameter integer CLOCKS = 0,  // the least clocks from one set of items to the next
    parameter integer STRIDE = 0,  // clocks for which a unit's item is held; at most CLOCKS
    parameter integer UNIT = 0,  // the latency of a unit
    parameter integer ITEM_W = 0,  // bits of an item
    parameter integer RESULT_W = 0  // bits of a result
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [ITEMS*ITEM_W-1:0] items_i,  // [ITEMS], held
    output logic start_o,  // a pulse, with each item for the units
    output logic [pairbp_plan_pkg::lanes(ITEMS, CLOCKS / STRIDE)*ITEM_W-1:0] lanes_o,  // [lanes] to the units, held
    input wire [pairbp_plan_pkg::lanes(ITEMS, CLOCKS / STRIDE)*RESULT_W-1:0] lanes_i,  // [lanes] from the units
    output logic valid_o,
    output logic [ITEMS*RESULT_W-1:0] results_o  // [ITEMS], held
);
  generate
    if (ITEMS < 1 || STRIDE < 1 || CLOCKS < STRIDE || ITEM_W < 1 || RESULT_W < 1) begin : g_bad
      pairbp_error_unset_or_bad_parameter_of_relay u_error ();
    end
  endgenerate

  localparam integer TURNS = pairbp_plan_pkg::beats(ITEMS, CLOCKS / STRIDE), SPAN = (TURNS - 1) * STRIDE;
  localparam integer LATENCY = UNIT + SPAN + 2, TURN_W = pairbp_pkg::index_width(TURNS);
  genvar turn, lane;

  wire [LATENCY:0] valid;
  wire [TURNS-1:0] starts, ends;
  wire unused_taps = ^valid;
  pairbp_pulse #(.DEPTH(LATENCY)) u_valid (.clk_i, .rst_i, .valid_i, .taps_o(valid));
  assign start_o = starts != '0, valid_o = valid[LATENCY];

  logic [TURN_W-1:0] turn_q;
  wire unused_turn = ^turn_q;
  always_ff @(posedge clk_i) turn_q <= (rst_i || ends[TURNS-1]) ? '0 : turn_q + TURN_W'(ends != '0);
`ifdef PAIRBP_ASSERT
  pairbp_check_held #(.WIDTH(ITEMS * ITEM_W), .CLOCKS(CLOCKS), .READ(TURNS * STRIDE)) u_check (.data_i(items_i), .*);
`endif

  generate
    for (turn = 0; turn < TURNS; turn++) begin : g_turn
      assign starts[turn] = valid[turn*STRIDE+1], ends[turn] = valid[(turn+1)*STRIDE-1];
    end
    for (lane = 0; lane * TURNS < ITEMS; lane++) begin : g_lane
      localparam integer FIRST = lane * TURNS, COUNT = pairbp_pkg::min(ITEMS - FIRST, TURNS), INDEX_W = pairbp_pkg::index_width(COUNT);
      pairbp_pick #(.WIDTH(ITEM_W), .COUNT(COUNT)) u_item (
          .clk_i, .words_i(items_i[FIRST*ITEM_W+:COUNT*ITEM_W]), .index_i(turn_q[INDEX_W-1:0]),
          .word_o(lanes_o[lane*ITEM_W+:ITEM_W])
      );
      pairbp_gather #(.WIDTH(RESULT_W), .COUNT(COUNT), .TURNS(TURNS), .STRIDE(STRIDE)) u_gather (
          .clk_i, .taps_i(valid[UNIT+1+:SPAN+1]), .word_i(lanes_i[lane*RESULT_W+:RESULT_W]),
          .words_o(results_o[FIRST*RESULT_W+:COUNT*RESULT_W])
      );
    end
  endgenerate
endmodule

`default_nettype wire
