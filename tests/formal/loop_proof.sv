`default_nettype none

// pairbp_loop: each vector makes PASSES passes, meets no other, and leaves once. The parent adds one to the
// state on each pass. SLOT and LAP come from the plan, as in the ring, but for a lap as short as LEAST.
module loop_proof #(
    parameter int BITS   = 1,
    parameter int PASSES = 2,
    parameter int CLOCKS = 4,
    parameter int LEAST  = 4,
    parameter int WIDTH  = 2
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [WIDTH-1:0] state_i,
    input wire [$clog2(CLOCKS+1)-1:0] first_phase  // after a reset, the grid may start anywhere
);
  localparam int SLOT = pairbp_plan_pkg::slot(BITS, PASSES, CLOCKS);
  localparam int LAP = pairbp_plan_pkg::lap(LEAST, PASSES, SLOT, CLOCKS), SPAN = PASSES * LAP;

  wire started, work_valid_o, valid_o;
  wire [SPAN:1] sent;
  wire [SPAN:1][WIDTH-1:0] data;
  wire [WIDTH-1:0] work_o, aged_o, next_i;
  assign next_i = aged_o + 1'b1;
  // The state need not be held: the loop takes it with its pulse.
  held_source #(WIDTH, 1, SPAN) source (.data_i(state_i), .*);
  pairbp_loop #(.WIDTH(WIDTH), .PASSES(PASSES), .SLOT(SLOT), .LAP(LAP)) dut (.*);

  logic [$clog2(CLOCKS+1)-1:0] phase;
  always_ff @(posedge clk_i) phase <= rst_i ? first_phase : (phase >= CLOCKS - 1 ? '0 : phase + 1'b1);

  wire [PASSES-1:0] starting;
  for (genvar pass = 0; pass < PASSES; pass++) begin : g_pass
    assign starting[pass] = sent[pass*LAP+1];
    for (genvar k = pass * LAP + 1; k <= pass * LAP + SLOT; k++) begin : g_clock
      always_comb if (started && sent[k]) work_held : assert (work_o == data[k] + WIDTH'(pass));
    end
  end

  always_comb begin
    if (started) begin
      if (valid_i) on_grid : assume (phase == 0);
      passes_on_time : assert (work_valid_o == (starting != '0));
      passes_never_meet : assert ($countones(starting) <= 1);
      pulse_on_time : assert (valid_o == sent[SPAN]);
      if (valid_o) right_state : assert (next_i == data[SPAN] + WIDTH'(PASSES));
      at_full_rate : cover (valid_o && $countones(sent) == pairbp_pkg::ceil_div(SPAN, CLOCKS));
    end
  end
endmodule

`default_nettype wire
