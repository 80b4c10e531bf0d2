`default_nettype none

// The upper triangle of [H'H + noise*I | H'y / 2**HEADROOM], and the noise, scaled together by a power
// of two that brings the largest diagonal entry just below 1. The noise is raised to 2**-NOISE_FLOOR.
// Latency gram_latency(RX, TX, CLOCKS).
module pairbp_gram #(
    parameter integer RX = 4,  // receive antennas
    parameter integer TX = 4,  // streams
    parameter integer HEADROOM = 2,  // H'y is carried this many bits smaller than H'H
    parameter integer NOISE_FLOOR = 14,  // the scaled noise variance is at least 2**-NOISE_FLOOR
    parameter integer CLOCKS = 16,  // clocks a vector
    parameter integer H_FORMAT = pairbp_pkg::H_FORMAT,  // the input H
    parameter integer Y_FORMAT = pairbp_pkg::Y_FORMAT,  // the input y
    parameter integer NOISE_VAR_FORMAT = pairbp_pkg::NOISE_VAR_FORMAT,  // the input sigma**2
    parameter integer GRAM_FORMAT = pairbp_pkg::GRAM_FORMAT  // the scaled Gram matrix, and its elimination
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    // y[RX], complex, in Y_FORMAT
    input wire [RX*2*pairbp_pkg::width(Y_FORMAT)-1:0] y_i,
    // H[RX][TX], complex, in H_FORMAT
    input wire [RX*TX*2*pairbp_pkg::width(H_FORMAT)-1:0] h_i,
    // in NOISE_VAR_FORMAT
    input wire [pairbp_pkg::width(NOISE_VAR_FORMAT)-1:0] noise_var_i,
    output logic valid_o,
    // [A | b] as [TX][TX+1], complex, in GRAM_FORMAT; zero below the diagonal
    output logic [TX*(TX+1)*2*pairbp_pkg::width(GRAM_FORMAT)-1:0] gram_o,
    // the scaled noise variance, in GRAM_FORMAT
    output logic [pairbp_pkg::width(GRAM_FORMAT)-1:0] noise_o
);
  localparam integer H_W = pairbp_pkg::width(H_FORMAT), Y_W = pairbp_pkg::width(Y_FORMAT);
  localparam integer NOISE_W = pairbp_pkg::width(NOISE_VAR_FORMAT), W = pairbp_pkg::width(GRAM_FORMAT);
  localparam integer ENTRIES = pairbp_plan_pkg::pairs(TX) + 2 * TX;
  localparam integer B_W = pairbp_pkg::max(H_W, Y_W), SUM_W = H_W + B_W + 1 + $clog2(RX);
  localparam integer PRODUCT_W = RX * 2 * (H_W + B_W) + 4;
  genvar lane, i, j, n, part;

  // Left shifts that put the three kinds of term on one binary point.
  localparam integer HH_FRAC = 2 * pairbp_pkg::frac(H_FORMAT);
  localparam integer HY_FRAC = pairbp_pkg::frac(H_FORMAT) + pairbp_pkg::frac(Y_FORMAT) + HEADROOM;
  localparam integer FRAC = pairbp_pkg::max(pairbp_pkg::max(HH_FRAC, HY_FRAC), pairbp_pkg::frac(NOISE_VAR_FORMAT));
  localparam integer HH_SHIFT = FRAC - HH_FRAC, HY_SHIFT = FRAC - HY_FRAC;
  localparam integer NOISE_SHIFT = FRAC - pairbp_pkg::frac(NOISE_VAR_FORMAT);
  // A diagonal entry plus the noise always fits PEAK_W unsigned bits.
  localparam integer PEAK_W = FRAC + 1 + pairbp_pkg::max(
      2 * pairbp_pkg::integer_bits(H_FORMAT) + $clog2(2 * RX), pairbp_pkg::integer_bits(NOISE_VAR_FORMAT)
  );
  localparam integer ALIGNED_W =
      pairbp_pkg::max(pairbp_pkg::max(PEAK_W + 1, SUM_W), H_W + Y_W + 1 + $clog2(RX) + HY_SHIFT);
  localparam integer REALS = 2 * ENTRIES - TX + 1;  // no Q on the diagonal; the noise is last
  localparam integer LANES = pairbp_plan_pkg::lanes(REALS, CLOCKS), ITEM_W = ALIGNED_W + 4;
  localparam integer PEAK_LATENCY = 3;  // each diagonal entry's power, their peak, and its shift
  localparam integer FLOOR_BIT = pairbp_pkg::frac(GRAM_FORMAT) - NOISE_FLOOR;
  localparam [W-1:0] FLOOR = W'(1) << FLOOR_BIT;

  function automatic [3:0] leading_zeros(input [PEAK_W-1:0] peak);
    integer place;
    begin
      leading_zeros = 4'd15;
      for (place = 0; place < PEAK_W; place = place + 1)
        if (peak[place] && place > PEAK_W - 16) leading_zeros = 4'(PEAK_W - 1 - place);
    end
  endfunction

  wire summed, measured, scaled;
  wire [ENTRIES*PRODUCT_W-1:0] products;
  wire [ENTRIES*2*SUM_W-1:0] sums, late_sums;
  wire [NOISE_W-1:0] noise_var, late_noise_var;
  pairbp_dot_bank #(
      .ITEMS(ENTRIES), .CLOCKS(CLOCKS), .TERMS(RX), .TAG_W(NOISE_W),
      .A_FORMAT(pairbp_pkg::exact(H_W, 0)), .B_FORMAT(pairbp_pkg::exact(B_W, 0)), .FORMAT(pairbp_pkg::exact(SUM_W, 0))
  ) u_sums (
      .clk_i, .rst_i, .valid_i, .items_i(products), .tag_i(noise_var_i),
      .valid_o(summed), .results_o(sums), .tag_o(noise_var)
  );

  // The OR of the diagonal has the same leading one as its maximum.
  wire [PEAK_W-1:0] peaks[0:TX]  /* verilator split_var */;
  logic [PEAK_W-1:0] peak_q;
  logic [3:0] shift_q;
  assign peaks[0] = '0;
  always_ff @(posedge clk_i) begin
    peak_q  <= peaks[TX];
    shift_q <= leading_zeros(peak_q);
  end
  pairbp_delay #(
      .WIDTH(ENTRIES * 2 * SUM_W + NOISE_W), .LATENCY(PEAK_LATENCY), .CLOCKS(CLOCKS),
      .READ(pairbp_plan_pkg::beats(REALS, CLOCKS))
  ) u_wait (
      .clk_i, .rst_i, .valid_i(summed), .data_i({noise_var, sums}),
      .valid_o(measured), .data_o({late_noise_var, late_sums})
  );

  wire [REALS*ITEM_W-1:0] items;
  wire [LANES*ITEM_W-1:0] operands;
  wire [LANES*W-1:0] shifted;
  wire [REALS*W-1:0] reals;
  wire unused_tag;
  assign items[(REALS-1)*ITEM_W+:ITEM_W] = {shift_q, ALIGNED_W'(late_noise_var) << NOISE_SHIFT};
  pairbp_fold #(
      .ITEMS(REALS), .CLOCKS(CLOCKS), .UNIT(pairbp_plan_pkg::SHIFT_LATENCY), .ITEM_W(ITEM_W), .RESULT_W(W), .READ(1)
  ) u_fold (
      .clk_i, .rst_i, .valid_i(measured), .items_i(items), .tag_i(1'b0), .lanes_o(operands), .lanes_i(shifted),
      .valid_o(scaled), .results_o(reals), .tag_o(unused_tag)
  );
  generate
    for (lane = 0; lane < LANES; lane++) begin : g_lane
      pairbp_shift #(.WIDTH(ALIGNED_W), .FRAC(PEAK_W), .EXPONENT_W(4), .FORMAT(GRAM_FORMAT)) u_shift (
          .clk_i, .value_i(operands[lane*ITEM_W+:ALIGNED_W]), .exponent_i(operands[lane*ITEM_W+ALIGNED_W+:4]),
          .result_o(shifted[lane*W+:W])
      );
    end
  endgenerate

  wire [W-1:0] measured_noise = reals[(REALS-1)*W+:W];
  wire [W-1:0] noise = (measured_noise[W-1] || (measured_noise & -FLOOR) == '0) ? FLOOR : measured_noise;
  wire [TX*(TX+1)*2*W-1:0] matrix;
  pairbp_delay #(.WIDTH(TX * (TX + 1) * 2 * W + W), .LATENCY(1), .CLOCKS(CLOCKS)) u_output (
      .clk_i, .rst_i, .valid_i(scaled), .data_i({noise, matrix}), .valid_o, .data_o({noise_o, gram_o})
  );

  generate
    for (i = 0; i < TX; i++) begin : g_row
      for (j = 0; j <= TX; j++) begin : g_column
        localparam integer AT = (i * (TX + 1) + j) * 2 * W;
        localparam integer ENTRY = i * (TX + 1) - pairbp_plan_pkg::pairs(i) + j - i;
        localparam integer REAL = 2 * ENTRY - i - (j > i ? 1 : 0);

        if (j < i) begin : g_lower
          assign matrix[AT+:2*W] = '0;
        end else begin : g_upper
          wire [RX*2*H_W-1:0] a;
          wire [RX*2*B_W-1:0] b;
          for (n = 0; n < 2 * RX; n++) begin : g_term
            assign a[n*H_W+:H_W] = h_i[((n/2*TX+i)*2+n%2)*H_W+:H_W];
            if (j < TX) begin : g_h
              assign b[n*B_W+:B_W] = B_W'($signed(h_i[((n/2*TX+j)*2+n%2)*H_W+:H_W]));
            end else begin : g_y
              assign b[n*B_W+:B_W] = B_W'($signed(y_i[n*Y_W+:Y_W]));
            end
          end
          assign products[ENTRY*PRODUCT_W+:PRODUCT_W] = {4'd0, b, a};

          for (part = 0; part < (i == j ? 1 : 2); part++) begin : g_part
            wire [ALIGNED_W-1:0] sum = ALIGNED_W'($signed(late_sums[(2*ENTRY+part)*SUM_W+:SUM_W]));
            assign items[(REAL+part)*ITEM_W+:ITEM_W] = {shift_q, sum << (j < TX ? HH_SHIFT : HY_SHIFT)};
          end

          if (j > i) begin : g_off_diagonal
            assign matrix[AT+:2*W] = reals[REAL*W+:2*W];
          end else begin : g_diagonal
            logic [PEAK_W-1:0] power_q;
            wire unused_q = ^late_sums[(2*ENTRY+1)*SUM_W+:SUM_W];
            always_ff @(posedge clk_i)
              power_q <= (PEAK_W'(sums[2*ENTRY*SUM_W+:SUM_W]) << HH_SHIFT) + (PEAK_W'(noise_var) << NOISE_SHIFT);
            assign peaks[i+1] = peaks[i] | power_q;

            wire [W:0] raised = {reals[REAL*W+W-1], reals[REAL*W+:W]} + {1'b0, noise};
            pairbp_requantise #(.WIDTH(W + 1), .FRAC(pairbp_pkg::frac(GRAM_FORMAT)), .FORMAT(GRAM_FORMAT)) u_limit (
                .value_i(raised), .value_o(matrix[AT+:W])
            );
            assign matrix[AT+W+:W] = '0;
          end
        end
      end
    end
  endgenerate
endmodule

`default_nettype wire
