`default_nettype none

// All that the layered search does once for each channel, with held inputs and outputs.
// Latency triangle_path_latency(RX, TX, CLOCKS).
module pairbp_triangle_path #(
    parameter integer RX = 4,  // receive antennas
    parameter integer TX = 4,  // streams
    parameter integer BITS = 8,  // the most bits a symbol
    parameter integer NOISE_FLOOR = 18,  // the scaled noise variance is at least 2**-NOISE_FLOOR
    parameter integer CLOCKS = 96,  // the least clocks a channel; root_clocks(RX, TX) or more
    parameter integer READ = CLOCKS,  // clocks for which the results must hold; fewer need fewer registers
    parameter integer H_FORMAT = pairbp_layered_pkg::H_FORMAT,  // the input H
    parameter integer NOISE_VAR_FORMAT = pairbp_layered_pkg::NOISE_VAR_FORMAT,  // the input sigma**2
    parameter integer ROOT_FORMAT = pairbp_layered_pkg::ROOT_FORMAT,  // the mantissa of a reciprocal square root
    // the columns during Gram-Schmidt, and its results
    parameter integer FACTOR_FORMAT = pairbp_layered_pkg::FACTOR_FORMAT,
    // the unit columns' overlaps, and a lattice unit
    parameter integer CORRELATION_FORMAT = pairbp_layered_pkg::CORRELATION_FORMAT,
    parameter integer NODE_FORMAT = pairbp_layered_pkg::NODE_FORMAT,  // a lattice unit and an offset, in units of sigma
    parameter integer FILTER_FORMAT = pairbp_layered_pkg::FILTER_FORMAT,  // the MMSE filter
    // the filter's output and a lattice step, in y's unit
    parameter integer ESTIMATE_FORMAT = pairbp_layered_pkg::ESTIMATE_FORMAT,
    parameter integer TRIANGLE_FORMAT = pairbp_layered_pkg::TRIANGLE_FORMAT,  // each root's triangle, as it is stored
    parameter integer GRAM_FORMAT = pairbp_layered_pkg::GRAM_FORMAT  // the scaled noise, and the products of columns
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [RX*TX*2*pairbp_pkg::width(H_FORMAT)-1:0] h_i,  // H[RX][TX], complex, in H_FORMAT
    input wire [pairbp_pkg::width(NOISE_VAR_FORMAT)-1:0] noise_var_i,  // in NOISE_VAR_FORMAT
    input wire [TX*8-1:0] bits_i,  // [TX]: bits a symbol. Any value but an even one from 2 to BITS is off.
    output logic valid_o,
    output logic [TX*RX*2*pairbp_pkg::width(FILTER_FORMAT)-1:0] filter_o,  // [TX][RX], complex, in FILTER_FORMAT
    output logic [TX*pairbp_pkg::width(ESTIMATE_FORMAT)-1:0] step_o,  // [TX] lattice steps, in ESTIMATE_FORMAT
    output logic [TX*pairbp_pkg::width(NODE_FORMAT)-1:0] r_o,  // [TX]: the step over sigma, in NODE_FORMAT
    output logic [5+pairbp_pkg::width(ROOT_FORMAT)-1:0] root_o,  // 1/sigma, as pairbp_over_sigma takes it
    output logic [TX*(BITS/2)-1:0] top_o,  // [TX]: the highest level of an axis; 0 for a stream that is off
    output logic [TX*TX*TX*pairbp_pkg::width(TRIANGLE_FORMAT)-1:0] triangle_o,  // [TX] by root, in TRIANGLE_FORMAT
    // The same triangles as they are made, one at a time, so that a store needs no registers for them.
    output logic [TX-1:0] coming_o,  // [TX] pulses, each a clock before its root's triangle; root 0 is first
    output logic [TX*TX*pairbp_pkg::width(TRIANGLE_FORMAT)-1:0] passing_o  // that triangle, for one clock
);
  localparam integer LEVEL_W = BITS / 2, TOPS_W = TX * LEVEL_W, W = pairbp_pkg::width(FACTOR_FORMAT);
  localparam integer SIGMA_W = 5 + pairbp_pkg::width(ROOT_FORMAT), SPACING_W = pairbp_pkg::width(CORRELATION_FORMAT);
  localparam integer PIVOTS_W = TX * pairbp_pkg::root_width(ROOT_FORMAT, pairbp_layered_pkg::pivot_floor(NOISE_FLOOR));
  localparam integer FILTER_W = TX * RX * 2 * pairbp_pkg::width(FILTER_FORMAT);
  localparam [SPACING_W-1:0] HALF = SPACING_W'(1) << (pairbp_pkg::frac(CORRELATION_FORMAT) - 1);

  // When each stage's result is valid.
  localparam integer BALANCED = pairbp_layered_pkg::balance_latency(RX, TX, CLOCKS);
  localparam integer UNIT = BALANCED + pairbp_layered_pkg::triangles_latency(RX, TX);
  localparam integer BASIS = UNIT + pairbp_layered_pkg::reorthogonalise_latency(RX, TX, CLOCKS);
  localparam integer FILTER = BASIS + pairbp_layered_pkg::substitute_latency(RX, TX);
  localparam integer LATENCY = pairbp_layered_pkg::triangle_path_latency(RX, TX, CLOCKS);
  localparam integer FILTER_READS = LATENCY > FILTER ? CLOCKS : READ;
  localparam integer STEPS = pairbp_plan_pkg::lattice_steps_latency(TX, CLOCKS);
  localparam integer OVERLAPS = pairbp_plan_pkg::bank_latency(pairbp_plan_pkg::pairs(TX), CLOCKS, RX + TX - 1, 1);

  wire balanced_valid, unit_valid, basis_valid, filter_valid, steps_start, steps_valid;
  wire [1:0] unused_valid;
  wire [TOPS_W-1:0] given_top, top;
  wire [RX*TX*2*W-1:0] balanced, basis;
  wire [TX*W-1:0] deviation;
  wire [TX*4-1:0] shift;
  wire [SIGMA_W-1:0] root;
  pairbp_tops #(.TX(TX), .BITS(BITS)) u_tops (.bits_i, .top_o(given_top));
  pairbp_balance #(.RX(RX), .TX(TX), .BITS(BITS), .NOISE_FLOOR(NOISE_FLOOR), .CLOCKS(CLOCKS), .H_FORMAT(H_FORMAT),
      .NOISE_VAR_FORMAT(NOISE_VAR_FORMAT), .GRAM_FORMAT(GRAM_FORMAT), .ROOT_FORMAT(ROOT_FORMAT),
      .FACTOR_FORMAT(FACTOR_FORMAT), .READ(pairbp_layered_pkg::later_roots(RX, TX, CLOCKS) + 2 * RX)) u_balance (
      .clk_i, .rst_i, .valid_i, .h_i, .noise_var_i, .top_i(given_top), .valid_o(balanced_valid),
      .balanced_o(balanced), .deviation_o(deviation), .shift_o(shift), .root_o(root), .top_o(top)
  );

  wire [TX*(RX+TX)*2*W-1:0] unit;
  wire [TX*TX*W-1:0] factor, late_factor;
  wire [PIVOTS_W-1:0] pivot, late_pivot;
  pairbp_triangles #(
      .RX(RX), .TX(TX), .NOISE_FLOOR(NOISE_FLOOR), .CLOCKS(CLOCKS), .WAIT(LATENCY - UNIT), .READ(READ),
      .UNIT_READ(pairbp_pkg::min(OVERLAPS, CLOCKS)), .ROOT_FORMAT(ROOT_FORMAT), .FACTOR_FORMAT(FACTOR_FORMAT),
      .TRIANGLE_FORMAT(TRIANGLE_FORMAT), .GRAM_FORMAT(GRAM_FORMAT)
  ) u_triangles (
      .clk_i, .rst_i, .valid_i(balanced_valid), .balanced_i(balanced), .deviation_i(deviation),
      .valid_o(unit_valid), .unit_o(unit), .factor_o(factor), .pivot_o(pivot), .triangle_o, .coming_o, .passing_o
  );
  pairbp_reorthogonalise #(.RX(RX), .TX(TX), .CLOCKS(CLOCKS), .FACTOR_FORMAT(FACTOR_FORMAT),
      .CORRELATION_FORMAT(CORRELATION_FORMAT)) u_reorthogonalise (
      .clk_i, .rst_i, .valid_i(unit_valid), .unit_i(unit), .valid_o(basis_valid), .basis_o(basis)
  );
  pairbp_delay #(.WIDTH(PIVOTS_W + TX * TX * W), .LATENCY(BASIS - UNIT), .CLOCKS(CLOCKS)) u_factor_wait (
      .clk_i, .rst_i, .valid_i(unit_valid), .data_i({pivot, factor}),
      .valid_o(unused_valid[0]), .data_o({late_pivot, late_factor})
  );

  wire [FILTER_W-1:0] filter;
  pairbp_substitute #(.RX(RX), .TX(TX), .NOISE_FLOOR(NOISE_FLOOR), .CLOCKS(CLOCKS), .READ(FILTER_READS),
      .ROOT_FORMAT(ROOT_FORMAT), .FACTOR_FORMAT(FACTOR_FORMAT), .FILTER_FORMAT(FILTER_FORMAT)) u_substitute (
      .clk_i, .rst_i, .valid_i(basis_valid), .basis_i(basis), .factor_i(late_factor), .pivot_i(late_pivot),
      .valid_o(filter_valid), .filter_o(filter)
  );
  pairbp_line #(.WIDTH(FILTER_W), .LATENCY(LATENCY - FILTER), .CLOCKS(CLOCKS)) u_filter_line (
      .clk_i, .rst_i, .valid_i(filter_valid), .data_i(filter), .valid_o, .data_o(filter_o)
  );

  // The lattice steps are made last, because what they are made of is narrower, and so waits in less RAM.
  // This filter leaves each stream at its balanced scale, which is a spacing of a half.
  wire [TOPS_W-1:0] late_top;
  wire [TX*4-1:0] late_shift;
  wire [SIGMA_W-1:0] late_root;
  wire unused_steps_valid = steps_valid;  // it comes with valid_o
  pairbp_delay #(
      .WIDTH(TOPS_W + TX * 4 + SIGMA_W), .LATENCY(LATENCY - BALANCED - STEPS), .CLOCKS(CLOCKS)
  ) u_streams_wait (
      .clk_i, .rst_i, .valid_i(balanced_valid), .data_i({top, shift, root}),
      .valid_o(steps_start), .data_o({late_top, late_shift, late_root})
  );
  pairbp_lattice_steps #(.RX(RX), .TX(TX), .BITS(BITS), .CLOCKS(CLOCKS), .H_FORMAT(H_FORMAT),
      .NOISE_VAR_FORMAT(NOISE_VAR_FORMAT), .ROOT_FORMAT(ROOT_FORMAT), .CORRELATION_FORMAT(CORRELATION_FORMAT),
      .NODE_FORMAT(NODE_FORMAT), .ESTIMATE_FORMAT(ESTIMATE_FORMAT)) u_lattice_steps (
      .clk_i, .rst_i, .valid_i(steps_start), .spacing_i({TX{HALF}}), .shift_i(late_shift), .top_i(late_top),
      .root_i(late_root), .valid_o(steps_valid), .step_o, .r_o
  );
  pairbp_delay #(.WIDTH(TOPS_W + SIGMA_W), .LATENCY(STEPS), .CLOCKS(CLOCKS), .READ(READ)) u_root_wait (
      .clk_i, .rst_i, .valid_i(steps_start), .data_i({late_top, late_root}),
      .valid_o(unused_valid[1]), .data_o({top_o, root_o})
  );
endmodule

`default_nettype wire
