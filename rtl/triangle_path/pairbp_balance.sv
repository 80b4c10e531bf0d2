`default_nettype none

// HD and sigma * D, where D gives each column the power of two that brings its power and the noise's to between 1/4
// and 1. A stream whose column is zero is switched off. The noise is held above 2**-NOISE_FLOOR at the scale of the
// weakest stream. Latency balance_latency(RX, TX, CLOCKS).
module pairbp_balance #(
    parameter integer RX = 4,  // receive antennas
    parameter integer TX = 4,  // streams
    parameter integer BITS = 8,  // the most bits a symbol
    parameter integer NOISE_FLOOR = 18,  // the scaled noise variance is at least 2**-NOISE_FLOOR
    parameter integer CLOCKS = 96,  // the least clocks a channel
    parameter integer READ = CLOCKS,  // clocks for which balanced_o must hold; fewer need fewer registers
    parameter integer H_FORMAT = pairbp_layered_pkg::H_FORMAT,  // the input H
    parameter integer NOISE_VAR_FORMAT = pairbp_layered_pkg::NOISE_VAR_FORMAT,  // the input sigma**2
    parameter integer GRAM_FORMAT = pairbp_layered_pkg::GRAM_FORMAT,  // the scaled noise, and the products of columns
    parameter integer ROOT_FORMAT = pairbp_layered_pkg::ROOT_FORMAT,  // the mantissa of a reciprocal square root
    // the columns during Gram-Schmidt, and its results
    parameter integer FACTOR_FORMAT = pairbp_layered_pkg::FACTOR_FORMAT
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [RX*TX*2*pairbp_pkg::width(H_FORMAT)-1:0] h_i,  // H[RX][TX], complex, in H_FORMAT
    input wire [pairbp_pkg::width(NOISE_VAR_FORMAT)-1:0] noise_var_i,  // in NOISE_VAR_FORMAT
    input wire [TX*(BITS/2)-1:0] top_i,  // [TX]: the highest level of an axis; 0 for a stream that is off
    output logic valid_o,
    output logic [RX*TX*2*pairbp_pkg::width(FACTOR_FORMAT)-1:0] balanced_o,  // [RX][TX], complex, in FACTOR_FORMAT
    output logic [TX*pairbp_pkg::width(FACTOR_FORMAT)-1:0] deviation_o,  // [TX], in FACTOR_FORMAT
    output logic [TX*4-1:0] shift_o,  // [TX] shifts of 0 to 15 bits
    output logic [5+pairbp_pkg::width(ROOT_FORMAT)-1:0] root_o,  // 1/sigma, as pairbp_over_sigma takes it
    output logic [TX*(BITS/2)-1:0] top_o  // top_i, with 0 for a zero column too
);
  localparam integer H_W = pairbp_pkg::width(H_FORMAT), NOISE_W = pairbp_pkg::width(NOISE_VAR_FORMAT);
  localparam integer W = pairbp_pkg::width(FACTOR_FORMAT), GRAM_W = pairbp_pkg::width(GRAM_FORMAT);
  localparam integer LEVEL_W = BITS / 2, TOPS_W = TX * LEVEL_W, COLUMN_W = RX * 2 * H_W, REALS = RX * TX * 2;
  localparam integer SUM_W = 2 * H_W + 1 + $clog2(RX), SPAN = pairbp_pkg::column_bits(RX, H_FORMAT, NOISE_VAR_FORMAT);
  localparam integer PIVOT_FLOOR = pairbp_layered_pkg::pivot_floor(NOISE_FLOOR);
  localparam integer GAIN_W = pairbp_pkg::width(ROOT_FORMAT);
  localparam integer ROOT_W = pairbp_pkg::root_width(ROOT_FORMAT, PIVOT_FLOOR);
  // Left shifts that put both kinds of power on one binary point. Their sum always fits PEAK_W unsigned bits.
  localparam integer FRAC = pairbp_pkg::max(2 * pairbp_pkg::frac(H_FORMAT), pairbp_pkg::frac(NOISE_VAR_FORMAT));
  localparam integer HH_SHIFT = FRAC - 2 * pairbp_pkg::frac(H_FORMAT), PEAK_W = FRAC + 2 * SPAN;
  localparam integer NOISE_SHIFT = FRAC - pairbp_pkg::frac(NOISE_VAR_FORMAT);
  localparam [GRAM_W-1:0] FLOOR = GRAM_W'(1) << (pairbp_pkg::frac(GRAM_FORMAT) - NOISE_FLOOR);

  // When each result is there.
  localparam integer SHIFTS = pairbp_plan_pkg::bank_latency(TX, CLOCKS, RX, 1) + pairbp_layered_pkg::TO_SHIFTS;
  localparam integer BALANCED = SHIFTS + pairbp_plan_pkg::fold_latency(REALS, CLOCKS, pairbp_plan_pkg::SHIFT_LATENCY);
  localparam integer SIGMA = SHIFTS + pairbp_layered_pkg::TO_SIGMA;
  localparam integer DEVIATIONS = SIGMA + pairbp_plan_pkg::fold_latency(TX, CLOCKS, pairbp_plan_pkg::SHIFT_LATENCY);
  localparam integer LATENCY = pairbp_layered_pkg::balance_latency(RX, TX, CLOCKS);
  genvar j, n;

  function automatic [3:0] leading_zero_pairs(input [PEAK_W-1:0] power);
    integer position;
    begin
      leading_zero_pairs = 4'd15;
      for (position = 0; position < PEAK_W; position = position + 1)
        if (power[position] && position > PEAK_W - 31) leading_zero_pairs = 4'((PEAK_W - 1 - position) / 2);
    end
  endfunction

  function automatic [3:0] greatest(input [TX*4-1:0] each);
    integer stream;
    begin
      greatest = '0;
      for (stream = 0; stream < TX; stream = stream + 1) if (each[stream*4+:4] > greatest) greatest = each[stream*4+:4];
    end
  endfunction

  wire shifted, balanced_valid, sigma_valid, deviation_valid;
  wire [1:0] unused_valid;
  wire [TX*(2*COLUMN_W+4)-1:0] squares;
  wire [TX*2*SUM_W-1:0] powers;
  wire [TOPS_W-1:0] given_top, early_top, top, late_top;
  wire [NOISE_W-1:0] early_noise_var, noise_var;
  wire [REALS*H_W-1:0] h;
  pairbp_dot_bank #(
      .ITEMS(TX), .CLOCKS(CLOCKS), .TERMS(RX), .TAG_W(TOPS_W + NOISE_W), .LEAN(1),
      .A_FORMAT(pairbp_pkg::exact(H_W, 0)), .B_FORMAT(pairbp_pkg::exact(H_W, 0)), .FORMAT(pairbp_pkg::exact(SUM_W, 0))
  ) u_powers (
      .clk_i, .rst_i, .valid_i, .items_i(squares), .tag_i({top_i, noise_var_i}),
      .valid_o(unused_valid[0]), .results_o(powers), .tag_o({given_top, early_noise_var})
  );
  pairbp_delay #(
      .WIDTH(REALS * H_W), .LATENCY(SHIFTS), .CLOCKS(CLOCKS), .READ(pairbp_plan_pkg::beats(REALS, CLOCKS))
  ) u_h (.clk_i, .rst_i, .valid_i, .data_i(h_i), .valid_o(shifted), .data_o(h));

  // Three clocks: each column's power with the noise, its shift, and the greatest shift.
  wire [TX*4-1:0] early_shifts, shifts, late_shifts;
  wire [3:0] weakest;
  logic [3:0] weakest_q;
  always_ff @(posedge clk_i) weakest_q <= greatest(early_shifts);
  pairbp_pipe #(.WIDTH(NOISE_W), .DEPTH(pairbp_layered_pkg::TO_SHIFTS)) u_noise_var (
      .clk_i, .data_i(early_noise_var), .data_o(noise_var)
  );
  pairbp_pipe #(.WIDTH(TOPS_W), .DEPTH(2)) u_top (.clk_i, .data_i(early_top), .data_o(top));
  pairbp_pipe #(.WIDTH(TX * 4), .DEPTH(1)) u_shifts (.clk_i, .data_i(early_shifts), .data_o(shifts));

  wire [REALS*(5+H_W)-1:0] entries;
  wire [REALS*W-1:0] balanced;
  pairbp_shift_bank #(
      .ITEMS(REALS), .CLOCKS(CLOCKS), .WIDTH(H_W), .FRAC(pairbp_pkg::frac(H_FORMAT) + SPAN), .FORMAT(FACTOR_FORMAT),
      .READ(LATENCY == BALANCED ? READ : CLOCKS)
  ) u_balanced (.clk_i, .rst_i, .valid_i(shifted), .items_i(entries), .valid_o(balanced_valid), .results_o(balanced));
  pairbp_line #(.WIDTH(REALS * W), .LATENCY(LATENCY - BALANCED), .CLOCKS(CLOCKS)) u_balanced_line (
      .clk_i, .rst_i, .valid_i(balanced_valid), .data_i(balanced), .valid_o, .data_o(balanced_o)
  );

  // Sigma is the noise variance over its own root.
  wire [GRAM_W-1:0] scaled_noise, late_noise;
  wire [ROOT_W-1:0] root, late_root;
  wire [W-1:0] sigma;
  logic [GRAM_W-1:0] noise_q;
  pairbp_shift #(
      .WIDTH(NOISE_W + 1), .FRAC(pairbp_pkg::frac(NOISE_VAR_FORMAT) + 2 * SPAN), .EXPONENT_W(5), .FORMAT(GRAM_FORMAT)
  ) u_noise (.clk_i, .value_i({1'b0, noise_var}), .exponent_i({weakest_q, 1'b0}), .result_o(scaled_noise));
  always_ff @(posedge clk_i) noise_q <= scaled_noise < FLOOR ? FLOOR : scaled_noise;
  pairbp_rsqrt #(.NOISE_FLOOR(PIVOT_FLOOR), .VALUE_FORMAT(GRAM_FORMAT), .ROOT_FORMAT(ROOT_FORMAT)) u_root (
      .clk_i, .value_i(noise_q), .root_o(root)
  );
  pairbp_long_pipe #(.WIDTH(GRAM_W), .DEPTH(pairbp_plan_pkg::RSQRT_LATENCY), .BLOCK(0)) u_late_noise (
      .clk_i, .rst_i, .data_i(noise_q), .data_o(late_noise)
  );
  pairbp_scale #(.NOISE_FLOOR(PIVOT_FLOOR), .VALUE_FORMAT(GRAM_FORMAT), .FORMAT(FACTOR_FORMAT),
      .ROOT_FORMAT(ROOT_FORMAT)) u_sigma (
      .clk_i, .value_i(late_noise), .root_i(root), .result_o(sigma)
  );
  pairbp_pipe #(.WIDTH(ROOT_W), .DEPTH(pairbp_plan_pkg::SCALE_LATENCY)) u_late_root (
      .clk_i, .data_i(root), .data_o(late_root)
  );
  pairbp_delay #(.WIDTH(4 + TX * 4 + TOPS_W), .LATENCY(SIGMA - SHIFTS), .CLOCKS(CLOCKS)) u_streams (
      .clk_i, .rst_i, .valid_i(shifted), .data_i({weakest_q, shifts, top}),
      .valid_o(sigma_valid), .data_o({weakest, late_shifts, late_top})
  );

  // A shift goes only to the left, so it starts 15 bits down.
  wire [TX*(5+W)-1:0] sigmas;
  wire [TX*W-1:0] deviation;
  pairbp_shift_bank #(
      .ITEMS(TX), .CLOCKS(CLOCKS), .WIDTH(W), .FRAC(pairbp_pkg::frac(FACTOR_FORMAT) + 15), .FORMAT(FACTOR_FORMAT)
  ) u_deviations (
      .clk_i, .rst_i, .valid_i(sigma_valid), .items_i(sigmas), .valid_o(deviation_valid), .results_o(deviation)
  );
  pairbp_line #(.WIDTH(TX * W), .LATENCY(LATENCY - DEVIATIONS), .CLOCKS(CLOCKS)) u_deviation_line (
      .clk_i, .rst_i, .valid_i(deviation_valid), .data_i(deviation), .valid_o(unused_valid[1]), .data_o(deviation_o)
  );

  wire unused_streams_valid;
  wire [4:0] exponent = 5'(late_root[ROOT_W-1:GAIN_W]) + 5'(weakest);
  pairbp_line #(.WIDTH(5 + GAIN_W + TX * 4 + TOPS_W), .LATENCY(LATENCY - SIGMA), .CLOCKS(CLOCKS)) u_streams_line (
      .clk_i, .rst_i, .valid_i(sigma_valid), .data_i({exponent, late_root[0+:GAIN_W], late_shifts, late_top}),
      .valid_o(unused_streams_valid), .data_o({root_o, shift_o, top_o})
  );

  generate
    for (j = 0; j < TX; j++) begin : g_stream
      wire [COLUMN_W-1:0] column;
      wire [SUM_W-1:0] power = powers[2*j*SUM_W+:SUM_W];
      wire unused_q = ^powers[(2*j+1)*SUM_W+:SUM_W];
      logic [PEAK_W-1:0] heard_q;
      logic [LEVEL_W-1:0] top_q;
      logic [3:0] shift_q;
      always_ff @(posedge clk_i) begin
        heard_q <= (PEAK_W'(power) << HH_SHIFT) + (PEAK_W'(early_noise_var) << NOISE_SHIFT);
        top_q <= power != '0 ? given_top[j*LEVEL_W+:LEVEL_W] : '0;
        shift_q <= top_q[0] ? leading_zero_pairs(heard_q) : '0;
      end
      assign early_top[j*LEVEL_W+:LEVEL_W] = top_q, early_shifts[j*4+:4] = shift_q;
      assign squares[j*(2*COLUMN_W+4)+:2*COLUMN_W+4] = {4'd0, column, column};
      assign sigmas[j*(5+W)+:5+W] = {!late_top[j*LEVEL_W], late_shifts[j*4+:4] + ~weakest, sigma};
      for (n = 0; n < 2 * RX; n++) begin : g_real
        localparam integer AT = ((n / 2) * TX + j) * 2 + n % 2;
        assign column[n*H_W+:H_W] = h_i[AT*H_W+:H_W];
        assign entries[AT*(5+H_W)+:5+H_W] = {!top[j*LEVEL_W], shifts[j*4+:4], h[AT*H_W+:H_W]};
      end
    end
  endgenerate
endmodule

`default_nettype wire
