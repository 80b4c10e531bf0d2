`default_nettype none

// Brings the columns of W to unit length, and finds each stream's lattice spacing and 1/sqrt(noise).
// p is the factor's last column, passed along. Latency normalise_latency(TX, CLOCKS, LEAN), in four
// banks: the lengths, their roots, the spacings and the unit columns.
module pairbp_normalise #(
    parameter integer TX = 4,  // streams
    parameter integer BITS = 4,  // bits a symbol
    parameter integer HEADROOM = 2,  // H'y is carried this many bits smaller than H'H
    parameter integer NOISE_FLOOR = 14,  // the scaled noise variance is at least 2**-NOISE_FLOOR
    parameter integer CLOCKS = 16,  // clocks a vector
    parameter integer GRAM_FORMAT = pairbp_pkg::GRAM_FORMAT,  // the scaled Gram matrix, and its elimination
    parameter integer ROOT_FORMAT = pairbp_pkg::ROOT_FORMAT,  // the mantissa of a reciprocal square root
    // the Cholesky factor, its inverse, and the unit columns
    parameter integer FACTOR_FORMAT = pairbp_pkg::FACTOR_FORMAT,
    parameter integer VARIANCE_FORMAT = pairbp_pkg::VARIANCE_FORMAT,  // squared column lengths
    parameter integer CORRELATION_FORMAT = pairbp_pkg::CORRELATION_FORMAT,  // correlations, estimates and spacings
    parameter integer UNIT_FORMAT = FACTOR_FORMAT,  // of the unit columns, where they have their own
    parameter integer LEAN = 0  // 1 time-shares the multipliers where CLOCKS leaves time, which changes the latency
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    // W, R and p as [TX][TX+1], complex, in FACTOR_FORMAT
    input wire [TX*(TX+1)*2*pairbp_pkg::width(FACTOR_FORMAT)-1:0] factor_i,
    // the scaled noise variance, in GRAM_FORMAT
    input wire [pairbp_pkg::width(GRAM_FORMAT)-1:0] noise_i,
    output logic valid_o,
    // U[TX][TX], complex, in UNIT_FORMAT; zero above the diagonal
    output logic [TX*TX*2*pairbp_pkg::width(UNIT_FORMAT)-1:0] unit_o,
    // p[TX], complex, in FACTOR_FORMAT
    output logic [TX*2*pairbp_pkg::width(FACTOR_FORMAT)-1:0] p_o,
    // [TX] lattice steps over the columns' lengths, in CORRELATION_FORMAT
    output logic [TX*pairbp_pkg::width(CORRELATION_FORMAT)-1:0] spacing_o,
    // 1/sqrt(noise), as a root
    output logic [pairbp_pkg::root_width(ROOT_FORMAT, NOISE_FLOOR)-1:0] noise_root_o
);
  localparam integer W = pairbp_pkg::width(FACTOR_FORMAT), NOISE_W = pairbp_pkg::width(GRAM_FORMAT);
  localparam integer SPACINGS_W = TX * pairbp_pkg::width(CORRELATION_FORMAT);
  localparam integer ROOT_W = pairbp_pkg::root_width(ROOT_FORMAT, NOISE_FLOOR);
  localparam integer VARIANCE_W = pairbp_pkg::width(VARIANCE_FORMAT), UNIT_W = pairbp_pkg::width(UNIT_FORMAT);
  localparam integer COLUMN_W = TX * 2 * W, LENGTH_W = 2 * COLUMN_W + 4, SCALE_W = W + ROOT_W;
  localparam integer LOWER_W = TX * TX * W;  // the triangle, column by column, with no Q on the diagonal
  localparam integer LANES = pairbp_plan_pkg::lanes(TX + 1, CLOCKS), OCTAVES = pairbp_pkg::octaves(NOISE_FLOOR);
  localparam integer STEP =
      pairbp_pkg::root_of_ratio(2 * (pairbp_pkg::frac(FACTOR_FORMAT) - HEADROOM), pairbp_pkg::energy(BITS));
  localparam integer SPACED = pairbp_plan_pkg::bank_latency(TX, CLOCKS, TX, LEAN) +
      pairbp_plan_pkg::fold_latency(TX + 1, CLOCKS, pairbp_plan_pkg::RSQRT_LATENCY) +
      pairbp_plan_pkg::fold_latency(TX, CLOCKS, pairbp_plan_pkg::SCALE_LATENCY);
  genvar lane, j, n;

  wire measured, rooted, spaced;
  wire [1:0] unused;
  wire [COLUMN_W-1:0] p, spaced_p;
  wire [LOWER_W-1:0] lower, spaced_lower;
  wire [TX*TX*UNIT_W-1:0] unit;
  pairbp_delay #(.WIDTH(COLUMN_W + LOWER_W), .LATENCY(SPACED), .CLOCKS(CLOCKS)) u_wait (
      .clk_i, .rst_i, .valid_i, .data_i({p, lower}), .valid_o(unused[0]), .data_o({spaced_p, spaced_lower})
  );

  wire [TX*LENGTH_W-1:0] columns;
  wire [TX*2*VARIANCE_W-1:0] lengths;
  wire [NOISE_W-1:0] noise;
  pairbp_dot_bank #(
      .ITEMS(TX), .CLOCKS(CLOCKS), .TERMS(TX), .TAG_W(NOISE_W), .LEAN(LEAN),
      .A_FORMAT(FACTOR_FORMAT), .B_FORMAT(FACTOR_FORMAT), .FORMAT(VARIANCE_FORMAT)
  ) u_lengths (
      .clk_i, .rst_i, .valid_i, .items_i(columns), .tag_i(noise_i),
      .valid_o(measured), .results_o(lengths), .tag_o(noise)
  );
  wire unused_r_and_q = ^{factor_i, lengths};

  wire [(TX+1)*VARIANCE_W-1:0] variances;
  wire [LANES*VARIANCE_W-1:0] lane_variances;
  wire [LANES*ROOT_W-1:0] lane_roots;
  wire [(TX+1)*ROOT_W-1:0] roots, spaced_roots;
  pairbp_requantise #(.WIDTH(NOISE_W), .FRAC(pairbp_pkg::frac(GRAM_FORMAT)), .FORMAT(VARIANCE_FORMAT)) u_noise (
      .value_i(noise), .value_o(variances[TX*VARIANCE_W+:VARIANCE_W])
  );
  pairbp_fold #(
      .ITEMS(TX + 1), .CLOCKS(CLOCKS), .UNIT(pairbp_plan_pkg::RSQRT_LATENCY),
      .ITEM_W(VARIANCE_W), .RESULT_W(ROOT_W)
  ) u_roots (
      .clk_i, .rst_i, .valid_i(measured), .items_i(variances), .tag_i(1'b0), .lanes_o(lane_variances),
      .lanes_i(lane_roots), .valid_o(rooted), .results_o(roots), .tag_o(unused[1])
  );
  generate
    for (lane = 0; lane < LANES; lane++) begin : g_lane
      pairbp_rsqrt #(.NOISE_FLOOR(NOISE_FLOOR), .VALUE_FORMAT(VARIANCE_FORMAT), .ROOT_FORMAT(ROOT_FORMAT)) u_root (
          .clk_i, .value_i(lane_variances[lane*VARIANCE_W+:VARIANCE_W]), .root_o(lane_roots[lane*ROOT_W+:ROOT_W])
      );
    end
  endgenerate

  wire [TX*SCALE_W-1:0] steps;
  wire [SPACINGS_W-1:0] spacing;
  pairbp_scale_bank #(
      .ITEMS(TX), .CLOCKS(CLOCKS), .NOISE_FLOOR(NOISE_FLOOR), .OFFSET(-OCTAVES),
      .VALUE_FORMAT(FACTOR_FORMAT), .ROOT_FORMAT(ROOT_FORMAT), .FORMAT(CORRELATION_FORMAT), .TAG_W((TX + 1) * ROOT_W)
  ) u_spacing (
      .clk_i, .rst_i, .valid_i(rooted), .items_i(steps), .tag_i(roots),
      .valid_o(spaced), .results_o(spacing), .tag_o(spaced_roots)
  );

  wire [TX*TX*SCALE_W-1:0] unscaled;
  pairbp_scale_bank #(
      .ITEMS(TX * TX), .CLOCKS(CLOCKS), .NOISE_FLOOR(NOISE_FLOOR), .TAG_W(ROOT_W + SPACINGS_W + COLUMN_W),
      .VALUE_FORMAT(FACTOR_FORMAT), .ROOT_FORMAT(ROOT_FORMAT), .FORMAT(UNIT_FORMAT)
  ) u_unit (
      .clk_i, .rst_i, .valid_i(spaced), .items_i(unscaled),
      .tag_i({spaced_roots[TX*ROOT_W+:ROOT_W], spacing, spaced_p}),
      .valid_o, .results_o(unit), .tag_o({noise_root_o, spacing_o, p_o})
  );

  generate
    for (j = 0; j < TX; j++) begin : g_column
      wire [COLUMN_W-1:0] column;
      assign p[j*2*W+:2*W] = factor_i[(j*(TX+1)+TX)*2*W+:2*W];
      assign columns[j*LENGTH_W+:LENGTH_W] = {4'd0, column, column};
      assign variances[j*VARIANCE_W+:VARIANCE_W] = lengths[j*2*VARIANCE_W+:VARIANCE_W];
      assign steps[j*SCALE_W+:SCALE_W] = {roots[j*ROOT_W+:ROOT_W], W'(STEP)};

      for (n = 0; n < 2 * TX; n++) begin : g_real
        localparam integer AT = ((n / 2 * TX + j) * 2 + n % 2) * UNIT_W;
        localparam integer REAL = TX * TX - (TX - j) * (TX - j) + (n == 2 * j ? 0 : n - 2 * j - 1);
        if (n < 2 * j || n == 2 * j + 1) begin : g_zero
          assign column[n*W+:W] = '0, unit_o[AT+:UNIT_W] = '0;
        end else begin : g_live
          assign column[n*W+:W] = factor_i[((n/2*(TX+1)+j)*2+n%2)*W+:W];
          assign lower[REAL*W+:W] = column[n*W+:W];
          assign unscaled[REAL*SCALE_W+:SCALE_W] = {spaced_roots[j*ROOT_W+:ROOT_W], spaced_lower[REAL*W+:W]};
          assign unit_o[AT+:UNIT_W] = unit[REAL*UNIT_W+:UNIT_W];
        end
      end
    end
  endgenerate
endmodule

`default_nettype wire
