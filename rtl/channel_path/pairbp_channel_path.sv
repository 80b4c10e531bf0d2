`default_nettype none

// All that the receiver does once for each channel, with held inputs and outputs.
// Latency channel_path_latency(BP, RX, TX, BEST_ORDER, CLOCKS).
module pairbp_channel_path #(
    parameter integer RX = 4,  // receive antennas
    parameter integer TX = 4,  // streams
    parameter integer BITS = 8,  // the most bits a symbol
    parameter integer BP = 3,  // 3 for the ring, 2 for the array
    parameter integer BEST_ORDER = 1,  // 1 makes correlated streams neighbours, 0 keeps their order; the ring only
    parameter integer NOISE_FLOOR = 15,  // the scaled noise variance is at least 2**-NOISE_FLOOR
    parameter integer CLOCKS = 48,  // the least clocks a channel
    parameter integer H_FORMAT = pairbp_pkg::RECEIVER_H_FORMAT,  // the input H
    parameter integer NOISE_VAR_FORMAT = pairbp_pkg::RECEIVER_NOISE_VAR_FORMAT,  // the input sigma**2
    parameter integer GRAM_FORMAT = pairbp_pkg::RECEIVER_GRAM_FORMAT,  // the scaled Gram matrix, and its elimination
    parameter integer ROOT_FORMAT = pairbp_pkg::RECEIVER_ROOT_FORMAT,  // the mantissa of a reciprocal square root
    parameter integer FACTOR_FORMAT = pairbp_pkg::RECEIVER_FACTOR_FORMAT,  // the Cholesky factor and its inverse
    parameter integer VARIANCE_FORMAT = pairbp_pkg::RECEIVER_VARIANCE_FORMAT,  // squared column lengths
    // the MMSE filter, and the unit and balanced columns
    parameter integer FILTER_FORMAT = pairbp_pkg::RECEIVER_FILTER_FORMAT,
    parameter integer CORRELATION_FORMAT = pairbp_pkg::RECEIVER_CORRELATION_FORMAT,  // correlations and spacings
    // the filter's output and a lattice step, in y's unit
    parameter integer ESTIMATE_FORMAT = pairbp_pkg::RECEIVER_ESTIMATE_FORMAT,
    // r, z and the edge terms before their last scaling
    parameter integer NODE_FORMAT = pairbp_pkg::RECEIVER_NODE_FORMAT,
    parameter integer RESIDUAL_FORMAT = pairbp_pkg::RECEIVER_RESIDUAL_FORMAT,  // 1 - |c|**2
    parameter integer SCORE_FORMAT = pairbp_pkg::RECEIVER_SCORE_FORMAT,  // the ring order's scores
    parameter integer READ = CLOCKS  // clocks for which filter_o must hold; fewer need fewer registers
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
    // c[pairs] by pair_index, complex, in CORRELATION_FORMAT
    output logic [pairbp_plan_pkg::pairs(TX)*2*pairbp_pkg::width(CORRELATION_FORMAT)-1:0] correlation_o,
    output logic [TX*$clog2(TX)-1:0] order_o  // [TX] by node: the index of its stream
);
  localparam integer LEVEL_W = BITS / 2, TOPS_W = TX * LEVEL_W, H_W = RX * TX * 2 * pairbp_pkg::width(H_FORMAT);
  localparam integer GRAM_W = pairbp_pkg::width(GRAM_FORMAT), FACTOR_W = pairbp_pkg::width(FACTOR_FORMAT);
  localparam integer UNIT_W = pairbp_pkg::width(FILTER_FORMAT), C_W = pairbp_pkg::width(CORRELATION_FORMAT);
  localparam integer GAIN_W = pairbp_pkg::width(ROOT_FORMAT), ROOT_W = pairbp_pkg::root_width(ROOT_FORMAT, NOISE_FLOOR);
  localparam integer CORRELATIONS_W = pairbp_plan_pkg::pairs(TX) * 2 * C_W, INDEX_W = $clog2(TX);
  localparam integer STEPS_W = TX * (pairbp_pkg::width(ESTIMATE_FORMAT) + pairbp_pkg::width(NODE_FORMAT));
  localparam integer BEST = (BP == 3 && BEST_ORDER != 0 && TX > 3) ? 1 : 0;

  // When each stage's result is valid. The filter starts so that it ends with the last of the others.
  localparam integer GRAM = pairbp_plan_pkg::balanced_gram_latency(RX, TX, CLOCKS);
  localparam integer FACTOR = GRAM + pairbp_plan_pkg::lean_factor_latency(TX, CLOCKS);
  localparam integer UNIT = FACTOR + pairbp_plan_pkg::lean_normalise_latency(TX, CLOCKS);
  localparam integer STEPS = UNIT + pairbp_plan_pkg::lattice_steps_latency(TX, CLOCKS);
  localparam integer CORRELATED = UNIT + pairbp_plan_pkg::bank_latency(pairbp_plan_pkg::pairs(TX) + TX, CLOCKS, TX, 1);
  localparam integer LATENCY = pairbp_plan_pkg::channel_path_latency(BP, RX, TX, BEST_ORDER, CLOCKS);
  localparam integer FILTER_START = LATENCY - pairbp_plan_pkg::mmse_filter_latency(RX, TX, CLOCKS);
  localparam integer INVERSE_DUE = FILTER_START + pairbp_plan_pkg::balance_latency(RX, TX, CLOCKS);
  localparam integer UNIT_DUE = INVERSE_DUE + pairbp_plan_pkg::bank_latency(RX * TX, CLOCKS, TX, 1);
  genvar j;

  wire gram_valid, factor_valid, unit_valid, steps_valid, correlation_valid, filter_start;
  wire [8:0] unused_valid;
  wire [TOPS_W-1:0] top, unit_top;
  wire [TX-1:0] on, filter_on;
  pairbp_tops #(.TX(TX), .BITS(BITS)) u_tops (.bits_i, .top_o(top));

  wire [TX*(TX+1)*2*GRAM_W-1:0] gram;
  wire [GRAM_W-1:0] noise, factor_noise;
  wire [(TX+1)*4-1:0] shift, unit_shift;
  pairbp_balanced_gram #(.RX(RX), .TX(TX), .NOISE_FLOOR(NOISE_FLOOR), .CLOCKS(CLOCKS), .H_FORMAT(H_FORMAT),
      .NOISE_VAR_FORMAT(NOISE_VAR_FORMAT), .GRAM_FORMAT(GRAM_FORMAT),
      .READ(pairbp_plan_pkg::factor_step_reads(TX, CLOCKS))) u_balanced_gram (
      .on_i(on), .valid_o(gram_valid), .gram_o(gram), .noise_o(noise), .shift_o(shift), .*
  );

  wire [TX*(TX+1)*2*FACTOR_W-1:0] factor;
  pairbp_factor #(.TX(TX), .NOISE_FLOOR(NOISE_FLOOR), .CLOCKS(CLOCKS), .TAG_W(GRAM_W), .SOLVE(0), .LEAN(1),
      .GRAM_FORMAT(GRAM_FORMAT), .ROOT_FORMAT(ROOT_FORMAT), .FACTOR_FORMAT(FACTOR_FORMAT)) u_factor (
      .clk_i, .rst_i, .valid_i(gram_valid), .gram_i(gram), .tag_i(noise),
      .valid_o(factor_valid), .factor_o(factor), .tag_o(factor_noise)
  );

  // With one bit a symbol and one of headroom, a spacing is half of 1 over its column's length.
  wire [TX*TX*2*UNIT_W-1:0] unit;
  wire [TX*2*FACTOR_W-1:0] unused_p;
  wire [TX*C_W-1:0] spacing;
  wire [ROOT_W-1:0] noise_root;
  wire [5+GAIN_W-1:0] root = {5'(noise_root[ROOT_W-1:GAIN_W]) + 5'(unit_shift[TX*4+:4]), noise_root[0+:GAIN_W]};
  pairbp_normalise #(
      .TX(TX), .BITS(1), .HEADROOM(1), .NOISE_FLOOR(NOISE_FLOOR), .CLOCKS(CLOCKS), .LEAN(1),
      .UNIT_FORMAT(FILTER_FORMAT), .GRAM_FORMAT(GRAM_FORMAT), .ROOT_FORMAT(ROOT_FORMAT), .FACTOR_FORMAT(FACTOR_FORMAT),
      .VARIANCE_FORMAT(VARIANCE_FORMAT), .CORRELATION_FORMAT(CORRELATION_FORMAT)
  ) u_normalise (
      .clk_i, .rst_i, .valid_i(factor_valid), .factor_i(factor), .noise_i(factor_noise),
      .valid_o(unit_valid), .unit_o(unit), .p_o(unused_p), .spacing_o(spacing), .noise_root_o(noise_root)
  );

  wire [TX*pairbp_pkg::width(ESTIMATE_FORMAT)-1:0] step;
  wire [TX*pairbp_pkg::width(NODE_FORMAT)-1:0] r;
  pairbp_lattice_steps #(.RX(RX), .TX(TX), .BITS(BITS), .CLOCKS(CLOCKS), .H_FORMAT(H_FORMAT),
      .NOISE_VAR_FORMAT(NOISE_VAR_FORMAT), .ROOT_FORMAT(ROOT_FORMAT), .CORRELATION_FORMAT(CORRELATION_FORMAT),
      .ESTIMATE_FORMAT(ESTIMATE_FORMAT), .NODE_FORMAT(NODE_FORMAT)) u_lattice_steps (
      .clk_i, .rst_i, .valid_i(unit_valid), .spacing_i(spacing), .shift_i(unit_shift[0+:TX*4]), .top_i(unit_top),
      .root_i(root), .valid_o(steps_valid), .step_o(step), .r_o(r)
  );

  wire [CORRELATIONS_W-1:0] correlation;
  wire [TX*2*C_W-1:0] unused_estimate;
  wire unused_tag;
  pairbp_correlate #(.TX(TX), .CLOCKS(CLOCKS), .LEAN(1), .FACTOR_FORMAT(FILTER_FORMAT),
      .CORRELATION_FORMAT(CORRELATION_FORMAT)) u_correlate (
      .clk_i, .rst_i, .valid_i(unit_valid), .unit_i(unit), .p_i((TX * 2 * UNIT_W)'(0)), .tag_i(1'b0),
      .valid_o(correlation_valid), .correlation_o(correlation), .estimate_o(unused_estimate), .tag_o(unused_tag)
  );

  wire [H_W-1:0] filter_h;
  wire [TX*4-1:0] filter_shift;
  wire [TX*TX*FACTOR_W-1:0] inverse, filter_inverse;
  wire [TX*TX*UNIT_W-1:0] lower, filter_lower;
  pairbp_mmse_filter #(.RX(RX), .TX(TX), .NOISE_FLOOR(NOISE_FLOOR), .CLOCKS(CLOCKS), .H_FORMAT(H_FORMAT),
      .NOISE_VAR_FORMAT(NOISE_VAR_FORMAT), .FACTOR_FORMAT(FACTOR_FORMAT), .FILTER_FORMAT(FILTER_FORMAT),
      .READ(READ)) u_mmse_filter (
      .clk_i, .rst_i, .valid_i(filter_start), .h_i(filter_h), .shift_i(filter_shift), .on_i(filter_on),
      .inverse_i(filter_inverse), .unit_i(filter_lower), .valid_o, .filter_o
  );

  pairbp_line #(.WIDTH(TX + H_W), .LATENCY(FILTER_START), .CLOCKS(CLOCKS)) u_h_line (
      .clk_i, .rst_i, .valid_i, .data_i({on, h_i}), .valid_o(filter_start), .data_o({filter_on, filter_h})
  );
  pairbp_line #(.WIDTH(TOPS_W), .LATENCY(UNIT), .CLOCKS(CLOCKS)) u_top_line (
      .clk_i, .rst_i, .valid_i, .data_i(top), .valid_o(unused_valid[0]), .data_o(unit_top)
  );
  pairbp_line #(.WIDTH((TX + 1) * 4), .LATENCY(UNIT - GRAM), .CLOCKS(CLOCKS)) u_shift_line (
      .clk_i, .rst_i, .valid_i(gram_valid), .data_i(shift), .valid_o(unused_valid[1]), .data_o(unit_shift)
  );
  pairbp_line #(.WIDTH(TX * 4), .LATENCY(FILTER_START - GRAM), .CLOCKS(CLOCKS)) u_filter_shift_line (
      .clk_i, .rst_i, .valid_i(gram_valid), .data_i(shift[0+:TX*4]), .valid_o(unused_valid[2]), .data_o(filter_shift)
  );
  pairbp_line #(.WIDTH(TX * TX * FACTOR_W), .LATENCY(INVERSE_DUE - FACTOR), .CLOCKS(CLOCKS)) u_inverse_line (
      .clk_i, .rst_i, .valid_i(factor_valid), .data_i(inverse), .valid_o(unused_valid[3]), .data_o(filter_inverse)
  );
  pairbp_line #(.WIDTH(TX * TX * UNIT_W), .LATENCY(UNIT_DUE - UNIT), .CLOCKS(CLOCKS)) u_unit_line (
      .clk_i, .rst_i, .valid_i(unit_valid), .data_i(lower), .valid_o(unused_valid[4]), .data_o(filter_lower)
  );
  pairbp_line #(.WIDTH(TOPS_W + 5 + GAIN_W), .LATENCY(LATENCY - UNIT), .CLOCKS(CLOCKS)) u_root_line (
      .clk_i, .rst_i, .valid_i(unit_valid), .data_i({unit_top, root}),
      .valid_o(unused_valid[5]), .data_o({top_o, root_o})
  );
  pairbp_line #(.WIDTH(STEPS_W), .LATENCY(LATENCY - STEPS), .CLOCKS(CLOCKS)) u_steps_line (
      .clk_i, .rst_i, .valid_i(steps_valid), .data_i({r, step}), .valid_o(unused_valid[6]), .data_o({r_o, step_o})
  );
  pairbp_line #(.WIDTH(CORRELATIONS_W), .LATENCY(LATENCY - CORRELATED), .CLOCKS(CLOCKS)) u_correlation_line (
      .clk_i, .rst_i, .valid_i(correlation_valid), .data_i(correlation),
      .valid_o(unused_valid[7]), .data_o(correlation_o)
  );

  generate
    for (j = 0; j < TX; j++) begin : g_stream
      assign on[j] = top[j*LEVEL_W];
      assign inverse[j*j*FACTOR_W+:(2*j+1)*FACTOR_W] = factor[j*(TX+1)*2*FACTOR_W+:(2*j+1)*FACTOR_W];
      assign lower[j*j*UNIT_W+:(2*j+1)*UNIT_W] = unit[j*TX*2*UNIT_W+:(2*j+1)*UNIT_W];
    end

    if (BEST != 0) begin : g_best
      localparam integer RING = pairbp_plan_pkg::ring_order_latency(TX, CLOCKS);
      wire [TX*INDEX_W-1:0] order;
      wire [RING:0] valid;
      wire unused_taps = ^valid;
      pairbp_ring_order #(
          .TX(TX), .NOISE_FLOOR(NOISE_FLOOR), .CLOCKS(CLOCKS), .ROOT_FORMAT(ROOT_FORMAT),
          .CORRELATION_FORMAT(CORRELATION_FORMAT), .RESIDUAL_FORMAT(RESIDUAL_FORMAT), .SCORE_FORMAT(SCORE_FORMAT)
      ) u_ring_order (.clk_i, .rst_i, .valid_i(correlation_valid), .correlation_i(correlation), .order_o(order));
      pairbp_pulse #(.DEPTH(RING)) u_valid (.clk_i, .rst_i, .valid_i(correlation_valid), .taps_o(valid));
      pairbp_line #(.WIDTH(TX * INDEX_W), .LATENCY(LATENCY - CORRELATED - RING), .CLOCKS(CLOCKS)) u_order_line (
          .clk_i, .rst_i, .valid_i(valid[RING]), .data_i(order), .valid_o(unused_valid[8]), .data_o(order_o)
      );
    end else begin : g_natural
      // The array has no order, and up to three streams make only one ring.
      assign unused_valid[8] = SCORE_FORMAT != RESIDUAL_FORMAT;
      for (j = 0; j < TX; j++) begin : g_position
        assign order_o[j*INDEX_W+:INDEX_W] = INDEX_W'(j);
      end
    end
  endgenerate
endmodule

`default_nettype wire
