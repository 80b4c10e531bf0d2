`default_nettype none

// 1/sqrt(value) as a gain from 1 to 2, in ROOT_FORMAT, with an exponent above it.
// The gain is a point on a chord between two entries of a constant table. Latency RSQRT_LATENCY.
module pairbp_rsqrt #(
    parameter integer NOISE_FLOOR = 14,  // values are raised to 4**-octaves(NOISE_FLOOR)
    parameter integer VALUE_FORMAT `ifndef YOSYS = 0 `endif,  // of the value; signed or not
    parameter integer ROOT_FORMAT = pairbp_pkg::ROOT_FORMAT  // the mantissa of a reciprocal square root
) (
    input wire clk_i,
    // in VALUE_FORMAT
    input wire [pairbp_pkg::width(VALUE_FORMAT)-1:0] value_i,
    // a root: the gain in ROOT_FORMAT, and an unsigned exponent above it
    output logic [pairbp_pkg::root_width(ROOT_FORMAT, NOISE_FLOOR)-1:0] root_o
);
  generate
    if (VALUE_FORMAT == 0) begin : g_bad
      pairbp_error_unset_or_bad_parameter_of_rsqrt u_error ();
    end
  endgenerate

  localparam integer ROOT_W = pairbp_pkg::root_width(ROOT_FORMAT, NOISE_FLOOR);
  localparam integer GAIN_W = pairbp_pkg::width(ROOT_FORMAT), EXPONENT_W = ROOT_W - GAIN_W;
  localparam integer SEGMENT_W = pairbp_pkg::max((pairbp_pkg::frac(ROOT_FORMAT) - 3) / 2, 1);
  localparam integer PLACE_W = pairbp_pkg::frac(ROOT_FORMAT) + 1 - SEGMENT_W;  // the place within a segment
  localparam integer TABLE_FRAC = pairbp_pkg::frac(ROOT_FORMAT) + 2;
  localparam integer START_W = TABLE_FRAC + 2, FALL_W = TABLE_FRAC - SEGMENT_W + 1;
  localparam integer ENTRY_W = FALL_W + START_W, CHORD_W = START_W + PLACE_W + 1;
  localparam integer CHORD_LATENCY = pairbp_plan_pkg::RSQRT_LATENCY - pairbp_plan_pkg::MANTISSA_LATENCY;
  genvar k;

  wire [EXPONENT_W:0] zeros;
  wire [SEGMENT_W+PLACE_W-1:0] fraction;
  pairbp_mantissa #(
      .NOISE_FLOOR(NOISE_FLOOR), .FRACTION_W(SEGMENT_W + PLACE_W), .VALUE_FORMAT(VALUE_FORMAT)
  ) u_mantissa (.clk_i, .value_i, .zeros_o(zeros), .fraction_o(fraction));

  // sqrt(2/m) for an even count of zeros, then sqrt(4/m) for an odd one, with m from 1 to 2.
  wire [((2*ENTRY_W)<<SEGMENT_W)-1:0] segments;
  generate
    for (k = 0; k < (2 << SEGMENT_W); k++) begin : g_segment
      localparam integer POWER = 2 * TABLE_FRAC + SEGMENT_W + 1 + (k >> SEGMENT_W);
      localparam integer M = (1 << SEGMENT_W) + k % (1 << SEGMENT_W);
      localparam integer START = pairbp_pkg::root_of_ratio(POWER, M);
      localparam integer FALL = START - pairbp_pkg::root_of_ratio(POWER, M + 1);
      assign segments[k*ENTRY_W+:ENTRY_W] = {FALL_W'(FALL), START_W'(START)};
    end
  endgenerate

  wire [START_W-1:0] start;
  wire [FALL_W-1:0] fall;
  pairbp_pick #(.WIDTH(ENTRY_W), .COUNT(2 << SEGMENT_W)) u_table (
      .clk_i, .words_i(segments), .index_i({zeros[0], fraction[PLACE_W+:SEGMENT_W]}), .word_o({fall, start})
  );

  logic [START_W-1:0] start_q;
  logic [PLACE_W-1:0] place_q;
  logic [FALL_W+PLACE_W-1:0] drop_q;
  logic [CHORD_W-1:0] chord_q;
  logic [GAIN_W-1:0] gain_q;
  wire [GAIN_W-1:0] gain;
  wire [EXPONENT_W-1:0] exponent;
  pairbp_requantise #(.WIDTH(CHORD_W), .FRAC(TABLE_FRAC + PLACE_W), .FORMAT(ROOT_FORMAT)) u_round (
      .value_i(chord_q), .value_o(gain)
  );
  pairbp_pipe #(.WIDTH(EXPONENT_W), .DEPTH(CHORD_LATENCY)) u_exponent (
      .clk_i, .data_i(zeros[EXPONENT_W:1]), .data_o(exponent)
  );
  always_ff @(posedge clk_i) begin
    place_q <= fraction[PLACE_W-1:0];
    start_q <= start;
    drop_q <= fall * place_q;
    chord_q <= {1'b0, start_q, {PLACE_W{1'b0}}} - CHORD_W'(drop_q);
    gain_q <= gain;
  end
  assign root_o = {exponent, gain_q};
endmodule

`default_nettype wire
