`default_nettype none

// A message's signed costs with FRAC fractional bits, less their minimum, in COST_FORMAT.
//
// The costs come in BEATS beats, one a clock, and leave in the same way. A single beat is held for CLOCKS.
// Latency normalise_costs_latency(BITS), and BEATS more if there are several.
module pairbp_normalise_costs #(
    parameter integer BITS = 4,  // a beat has 2**BITS costs
    parameter integer WIDTH `ifndef YOSYS = 0 `endif,  // bits of an input cost, with its sign
    parameter integer FRAC = 0,  // its fractional bits
    parameter integer COST_FORMAT = pairbp_pkg::COST_FORMAT,  // squares, priors and messages
    parameter integer BEATS = 1,  // beats a message
    parameter integer CLOCKS = 1  // the least clocks from one beat to the next; 1 if there are several
) (
    input wire clk_i,
    // a pulse that comes with the first beat, at each later delay; ignored if every clock has a whole message
    input wire [BITS+BEATS:0] taps_i,
    // [2**BITS] by symbol, signed, with FRAC fractional bits
    input wire [(WIDTH<<BITS)-1:0] costs_i,
    // [2**BITS] by symbol, in COST_FORMAT
    output logic [pairbp_pkg::costs_width(COST_FORMAT, BITS)-1:0] costs_o
);
  generate
    if (WIDTH < 1) begin : g_bad
      pairbp_error_unset_or_bad_parameter_of_normalise_costs u_error ();
    end
  endgenerate

  localparam integer COST_W = pairbp_pkg::width(COST_FORMAT);
  localparam integer WORDS = pairbp_pkg::ceil_div(BITS + (BEATS > 1 ? BEATS : 0), CLOCKS);
  genvar k, x;

  wire signed [WIDTH-1:0] least, floor;
  wire [(WIDTH<<BITS)-1:0] costs[0:WORDS];
  wire [(COST_W<<BITS)-1:0] rounded;
  wire unused_taps = ^taps_i;
  assign costs[0] = costs_i;
  pairbp_tree #(.WIDTH(WIDTH), .COUNT(1 << BITS), .MINIMUM(1)) u_least (.clk_i, .words_i(costs_i), .result_o(least));
  always_ff @(posedge clk_i) if (CLOCKS == 1 || taps_i[BITS+1]) costs_o <= rounded;

  generate
    if (BEATS == 1) begin : g_whole
      assign floor = least;
    end else begin : g_beats
      logic signed [WIDTH-1:0] least_q, floor_q;
      wire [WIDTH-1:0] so_far = (taps_i[BITS] || least < least_q) ? least : least_q;
      always_ff @(posedge clk_i) begin
        least_q <= so_far;
        if (taps_i[BITS+BEATS-1]) floor_q <= so_far;
      end
      assign floor = floor_q;
    end

    // The costs wait for their minimum, up to CLOCKS clocks in each register.
    for (k = 0; k < WORDS; k++) begin : g_wait
      logic [(WIDTH<<BITS)-1:0] costs_q;
      always_ff @(posedge clk_i) if (CLOCKS == 1 || taps_i[k*CLOCKS]) costs_q <= costs[k];
      assign costs[k+1] = costs_q;
    end

    for (x = 0; x < (1 << BITS); x++) begin : g_symbol
      logic [WIDTH-1:0] excess_q;  // unsigned
      always_ff @(posedge clk_i) excess_q <= costs[WORDS][x*WIDTH+:WIDTH] - floor;
      pairbp_requantise #(.WIDTH(WIDTH + 1), .FRAC(FRAC), .FORMAT(COST_FORMAT)) u_round (
          .value_i({1'b0, excess_q}), .value_o(rounded[x*COST_W+:COST_W])
      );
    end
  endgenerate
endmodule

`default_nettype wire
