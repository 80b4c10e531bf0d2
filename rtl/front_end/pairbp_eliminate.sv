`default_nettype none

// Step K of the Cholesky elimination: scales row K by 1/sqrt(pivot), and takes it out of the rows below.
//
// The matrix is TX by TX + 1, worked in place. Finished rows are in FACTOR_FORMAT and the rest in
// GRAM_FORMAT, each sign-extended to the wider. Latency factor_step_latency(TX, K, CLOCKS) + ROOT_WAIT.
module pairbp_eliminate #(
    parameter integer TX = 4,  // streams
    parameter integer K = 0,  // the pivot's row, from 0
    parameter integer NOISE_FLOOR = 14,  // the scaled noise variance is at least 2**-NOISE_FLOOR
    parameter integer CLOCKS = 16,  // clocks a vector
    parameter integer GRAM_FORMAT = pairbp_pkg::GRAM_FORMAT,  // the scaled Gram matrix, and its elimination
    parameter integer ROOT_FORMAT = pairbp_pkg::ROOT_FORMAT,  // the mantissa of a reciprocal square root
    // the Cholesky factor, its inverse, and the unit columns
    parameter integer FACTOR_FORMAT = pairbp_pkg::FACTOR_FORMAT,
    parameter integer TAG_W = 1,  // bits of the tag
    parameter integer SOLVE = 1,  // 0 ignores the last column, and gives zeros there
    parameter integer LEAN = 0,  // 1 time-shares the multipliers where CLOCKS leaves time, which changes the latency
    parameter integer READ = CLOCKS,  // clocks for which the results must hold; fewer need fewer registers
    parameter integer ROOT_WAIT = 0  // clocks by which root_i is later than pairbp_rsqrt's would be
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    // [TX][TX+1], complex, with the rows above K finished
    input wire [TX*(TX+1)*2*pairbp_pkg::wider(GRAM_FORMAT, FACTOR_FORMAT)-1:0] matrix_i,
    // 1/sqrt(pivot), from RSQRT_LATENCY + ROOT_WAIT clocks after the pulse until the row has been read
    input wire [pairbp_pkg::root_width(ROOT_FORMAT, NOISE_FLOOR)-1:0] root_i,
    // any data, carried beside the vector
    input wire [TAG_W-1:0] tag_i,
    output logic valid_o,
    // [TX][TX+1], complex, with row K finished too
    output logic [TX*(TX+1)*2*pairbp_pkg::wider(GRAM_FORMAT, FACTOR_FORMAT)-1:0] matrix_o,
    // tag_i, with its results
    output logic [TAG_W-1:0] tag_o
);
  localparam integer GRAM_W = pairbp_pkg::width(GRAM_FORMAT), FACTOR_W = pairbp_pkg::width(FACTOR_FORMAT);
  localparam integer W = pairbp_pkg::wider(GRAM_FORMAT, FACTOR_FORMAT), MATRIX_W = TX * (TX + 1) * 2 * W;
  localparam integer ROOT_W = pairbp_pkg::root_width(ROOT_FORMAT, NOISE_FLOOR), SCALE_W = GRAM_W + ROOT_W;
  localparam integer REALS = 2 * TX + 1;  // the pivot has no Q
  localparam integer ROW_W = (TX + 1) * 2 * W, UPDATES = pairbp_plan_pkg::updates(TX, K);
  localparam integer EPSILON_BIT = pairbp_pkg::frac(GRAM_FORMAT) - pairbp_pkg::octaves(NOISE_FLOOR);
  localparam [GRAM_W-1:0] EPSILON = GRAM_W'(1) << EPSILON_BIT;
  genvar n, i, j;

  wire rooted, scaled;
  wire [MATRIX_W-1:0] waiting, passed, row_placed;
  wire [MATRIX_W-1:0] with_row = row_placed;  // a copy, which Icarus slices far faster
  wire [TAG_W-1:0] waiting_tag, passed_tag;
  pairbp_delay #(
      .WIDTH(TAG_W + MATRIX_W), .LATENCY(pairbp_plan_pkg::RSQRT_LATENCY + ROOT_WAIT), .CLOCKS(CLOCKS),
      .READ(pairbp_plan_pkg::fold_latency(REALS, CLOCKS, pairbp_plan_pkg::SCALE_LATENCY))
  ) u_wait (
      .clk_i, .rst_i, .valid_i, .data_i({tag_i, matrix_i}), .valid_o(rooted), .data_o({waiting_tag, waiting})
  );

  // The pivot's place is free once its root is known. Column K of the scaled identity moves into it.
  wire [REALS*SCALE_W-1:0] unscaled;
  wire [REALS*FACTOR_W-1:0] row;
  pairbp_scale_bank #(
      .ITEMS(REALS), .CLOCKS(CLOCKS), .NOISE_FLOOR(NOISE_FLOOR), .TAG_W(TAG_W + MATRIX_W),
      .VALUE_FORMAT(GRAM_FORMAT), .ROOT_FORMAT(ROOT_FORMAT), .FORMAT(FACTOR_FORMAT),
      .READ(UPDATES == 0 ? READ : pairbp_plan_pkg::bank_latency(pairbp_pkg::max(UPDATES, 1), CLOCKS, 1, LEAN))
  ) u_row (
      .clk_i, .rst_i, .valid_i(rooted), .items_i(unscaled), .tag_i({waiting_tag, waiting}),
      .valid_o(scaled), .results_o(row), .tag_o({passed_tag, passed})
  );
  wire unused_old_row = ^passed[K*ROW_W+:ROW_W];
  generate
    for (n = 0; n < 2 * (TX + 1); n++) begin : g_real
      localparam integer REAL = n > 2 * K ? n - 1 : n;
      if (n == 2 * K + 1) begin : g_zero
        assign row_placed[K*ROW_W+n*W+:W] = '0;
      end else begin : g_scaled
        assign unscaled[REAL*SCALE_W+:SCALE_W] = {root_i, n == 2 * K ? EPSILON : waiting[K*ROW_W+n*W+:GRAM_W]};
        assign row_placed[K*ROW_W+n*W+:W] = n < 2 * (TX + SOLVE) ? W'($signed(row[REAL*FACTOR_W+:FACTOR_W])) : '0;
      end
    end
    for (i = 0; i < TX; i++) begin : g_row
      if (i != K) begin : g_other
        assign row_placed[i*ROW_W+:ROW_W] = passed[i*ROW_W+:ROW_W];
      end
    end

    if (K == TX - 1) begin : g_last
      assign {valid_o, tag_o, matrix_o} = {scaled, passed_tag, with_row};
    end else begin : g_update
      localparam integer ITEM_W = 4 * FACTOR_W + 2 * GRAM_W;
      wire [UPDATES*ITEM_W-1:0] items;
      wire [UPDATES*2*GRAM_W-1:0] results;
      wire [MATRIX_W-1:0] kept;
      wire unused_replaced = ^{kept, results};
      pairbp_dot_bank #(
          .ITEMS(UPDATES), .CLOCKS(CLOCKS), .TERMS(1), .SUBTRACT(1), .TAG_W(TAG_W + MATRIX_W), .LEAN(LEAN),
          .READ(READ),
          .A_FORMAT(FACTOR_FORMAT), .B_FORMAT(FACTOR_FORMAT), .BASE_FORMAT(GRAM_FORMAT), .FORMAT(GRAM_FORMAT)
      ) u_update (
          .clk_i, .rst_i, .valid_i(scaled), .items_i(items), .tag_i({passed_tag, with_row}),
          .valid_o, .results_o(results), .tag_o({tag_o, kept})
      );
      for (i = 0; i < TX; i++) begin : g_row
        for (j = 0; j <= TX; j++) begin : g_column
          localparam integer AT = i * ROW_W + j * 2 * W, A = K * ROW_W + i * 2 * W, B = K * ROW_W + j * 2 * W;
          // Each row above i took K + 1 entries on the left, and those from its diagonal on.
          localparam integer ITEM =
              (i - K - 1) * (K + TX + 2) - pairbp_plan_pkg::pairs(i) + pairbp_plan_pkg::pairs(K + 1) +
              (j <= K ? j : K + 1 + j - i);
          if (i > K && (j <= K || j >= i)) begin : g_live
            assign items[ITEM*ITEM_W+:ITEM_W] = {
              with_row[AT+W+:GRAM_W], with_row[AT+:GRAM_W],
              with_row[B+W+:FACTOR_W], with_row[B+:FACTOR_W], with_row[A+W+:FACTOR_W], with_row[A+:FACTOR_W]
            };
            assign matrix_o[AT+:W] = j == TX + SOLVE ? '0 : W'($signed(results[2*ITEM*GRAM_W+:GRAM_W]));
            assign matrix_o[AT+W+:W] =
                (i == j || j == TX + SOLVE) ? '0 : W'($signed(results[(2*ITEM+1)*GRAM_W+:GRAM_W]));
          end else begin : g_kept
            assign matrix_o[AT+:2*W] = i > K ? '0 : kept[AT+:2*W];
          end
        end
      end
    end
  endgenerate
endmodule

`default_nettype wire
