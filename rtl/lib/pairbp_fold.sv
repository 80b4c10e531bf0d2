`default_nettype none

// Shares pipelined units among ITEMS held items, so that all are done within CLOCKS clocks.
//
// The parent connects lanes(ITEMS, CLOCKS) units of latency UNIT between lanes_o and lanes_i. The
// results are held, and come with the tag after fold_latency(ITEMS, CLOCKS, UNIT) clocks.
module pairbp_fold #(
    parameter integer ITEMS `ifndef YOSYS = 0 `endif,  // items a vector
    parameter integer CLOCKS = 0,  // clocks a vector
    parameter integer UNIT = -1,  // the latency of a unit
    parameter integer ITEM_W = 0,  // bits of an item
    parameter integer RESULT_W = 0,  // bits of a result
    parameter integer TAG_W = 1,  // bits of the tag
    parameter integer READ = CLOCKS  // clocks for which the results must hold; fewer need fewer registers
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    // [ITEMS], held
    input wire [ITEMS*ITEM_W-1:0] items_i,
    // any data, carried beside the vector
    input wire [TAG_W-1:0] tag_i,
    // [lanes] to the units: an item each, every clock
    output logic [pairbp_plan_pkg::lanes(ITEMS, CLOCKS)*ITEM_W-1:0] lanes_o,
    // [lanes] from the units: the results, UNIT clocks later
    input wire [pairbp_plan_pkg::lanes(ITEMS, CLOCKS)*RESULT_W-1:0] lanes_i,
    output logic valid_o,
    // [ITEMS], held
    output logic [ITEMS*RESULT_W-1:0] results_o,
    // tag_i, with its results
    output logic [TAG_W-1:0] tag_o
);
  generate
    if (ITEMS < 1 || CLOCKS < 1 || UNIT < 0 || ITEM_W < 1 || RESULT_W < 1) begin : g_bad
      pairbp_error_unset_or_bad_parameter_of_fold u_error ();
    end
  endgenerate

  localparam integer LANES = pairbp_plan_pkg::lanes(ITEMS, CLOCKS);
  localparam integer BEATS = pairbp_plan_pkg::beats(ITEMS, CLOCKS);
  localparam integer LAST = UNIT + BEATS;  // when the last beat's results arrive
  genvar lane;

  wire [ITEMS*ITEM_W-1:0] items = items_i;  // a copy, which Icarus slices far faster than a port
  logic [LAST:0] valid;
  wire unused_taps = ^valid;
  pairbp_pulse #(.DEPTH(LAST)) u_valid (.clk_i, .rst_i, .valid_i, .taps_o(valid));
  pairbp_delay #(.WIDTH(TAG_W), .LATENCY(LAST + 1), .CLOCKS(CLOCKS)) u_tag (
      .clk_i, .rst_i, .valid_i, .data_i(tag_i), .valid_o, .data_o(tag_o)
  );

  // A lane takes neighbouring items. They often share an operand, which then needs no multiplexer.
  generate
    for (lane = 0; lane < LANES; lane++) begin : g_lane
      localparam integer FIRST = lane * BEATS;
      localparam integer COUNT = ITEMS - FIRST < BEATS ? ITEMS - FIRST : BEATS;

      pairbp_serialise #(.WIDTH(ITEM_W), .BEATS(COUNT)) u_serialise (
          .clk_i, .rst_i, .valid_i,
          .words_i(items[FIRST*ITEM_W+:COUNT*ITEM_W]), .beat_o(lanes_o[lane*ITEM_W+:ITEM_W])
      );
      // With a result every clock, an enable would buy nothing.
      pairbp_gather #(.WIDTH(RESULT_W), .COUNT(COUNT), .TURNS(BEATS), .STRIDE(1), .SLACK(CLOCKS - READ)) u_gather (
          .clk_i, .taps_i(CLOCKS == 1 ? {BEATS{1'b1}} : valid[LAST:UNIT+1]), .word_i(lanes_i[lane*RESULT_W+:RESULT_W]),
          .words_o(results_o[FIRST*RESULT_W+:COUNT*RESULT_W])
      );
    end
  endgenerate
endmodule

`default_nettype wire
