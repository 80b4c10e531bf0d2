`default_nettype none

// pairbp_fold, and the serialise, pick and gather inside it: each item's result comes out in the
// item's place, with the tag, after fold_latency clocks, and held for READ clocks.
// A unit inverts its item in UNIT clocks.
module fold_proof #(
    parameter int ITEMS  = 5,
    parameter int CLOCKS = 3,
    parameter int UNIT   = 2,
    parameter int READ   = CLOCKS,
    parameter int WIDTH  = 2
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [ITEMS*WIDTH-1:0] items_i,
    input wire tag_i
);
  localparam int LATENCY = pairbp_plan_pkg::fold_latency(ITEMS, CLOCKS, UNIT), SPAN = LATENCY + READ - 1;
  localparam int LANES_W = pairbp_plan_pkg::lanes(ITEMS, CLOCKS) * WIDTH;

  wire started, valid_o, tag_o;
  wire [SPAN:1] sent;
  wire [SPAN:1][ITEMS*WIDTH:0] data;
  wire [LANES_W-1:0] lanes_o, lanes_i;
  wire [ITEMS*WIDTH-1:0] results_o;
  held_source #(ITEMS * WIDTH + 1, CLOCKS, SPAN) source (.data_i({tag_i, items_i}), .*);
  pairbp_fold #(.ITEMS(ITEMS), .CLOCKS(CLOCKS), .UNIT(UNIT), .ITEM_W(WIDTH), .RESULT_W(WIDTH), .READ(READ)) dut (.*);
  earlier #(LANES_W, UNIT) units (.clk_i, .now(~lanes_o), .then(lanes_i));

  always_comb begin
    if (started) begin
      pulse_on_time : assert (valid_o == sent[LATENCY]);
      at_full_rate : cover (valid_o && $countones(sent[LATENCY:1]) == pairbp_pkg::ceil_div(LATENCY, CLOCKS));
    end
  end
  for (genvar k = LATENCY; k <= SPAN; k++) begin : g_clock
    always_comb if (started && sent[k]) results_held : assert ({tag_o, ~results_o} == data[k]);
  end
endmodule

`default_nettype wire
