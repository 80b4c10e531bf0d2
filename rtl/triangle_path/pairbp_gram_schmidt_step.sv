`default_nettype none

// Layer K's step of Gram-Schmidt: brings column K to unit length, and takes it out of the earlier columns.
//
// A column has the antennas' rows, then one for each layer from the last, where sigma stands. Column K is zero below
// its own sigma. The latency of row_o, unit_o and root_o is row_latency(RX, TX, K, CLOCKS). They stay for one clock,
// and columns_o comes a bank_latency later.
module pairbp_gram_schmidt_step #(
    parameter integer RX = 4,  // receive antennas
    parameter integer TX = 4,  // streams
    parameter integer K = 3,  // the layer
    parameter integer NOISE_FLOOR = 18,  // the scaled noise variance is at least 2**-NOISE_FLOOR
    parameter integer CLOCKS = 24,  // the least clocks a root
    parameter integer GRAM_FORMAT = pairbp_layered_pkg::GRAM_FORMAT,  // the scaled noise, and the products of columns
    parameter integer ROOT_FORMAT = pairbp_layered_pkg::ROOT_FORMAT,  // the mantissa of a reciprocal square root
    // the columns during Gram-Schmidt, and its results
    parameter integer FACTOR_FORMAT = pairbp_layered_pkg::FACTOR_FORMAT
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    // [TX][RX+TX], complex, in FACTOR_FORMAT. The columns after K are not read.
    input wire [TX*(RX+TX)*2*pairbp_pkg::width(FACTOR_FORMAT)-1:0] columns_i,
    output logic row_valid_o,  // a pulse, with the next three
    output logic [(2*K+1)*pairbp_pkg::width(FACTOR_FORMAT)-1:0] row_o,  // row K of the triangle, in FACTOR_FORMAT
    output logic [(RX+TX)*2*pairbp_pkg::width(FACTOR_FORMAT)-1:0] unit_o,  // [RX+TX], complex, in FACTOR_FORMAT
    // 1 over the length of column K, as pairbp_rsqrt gives it
    output logic [pairbp_pkg::root_width(ROOT_FORMAT, pairbp_layered_pkg::pivot_floor(NOISE_FLOOR))-1:0] root_o,
    output logic valid_o,
    output logic [TX*(RX+TX)*2*pairbp_pkg::width(FACTOR_FORMAT)-1:0] columns_o  // the same; zero from column K on
);
  localparam integer W = pairbp_pkg::width(FACTOR_FORMAT), GRAM_W = pairbp_pkg::width(GRAM_FORMAT);
  localparam integer ROWS = RX + TX, LIVE = ROWS - K, COLUMN_W = ROWS * 2 * W, COLUMNS_W = (K + 1) * COLUMN_W;
  localparam integer PIVOT_FLOOR = pairbp_layered_pkg::pivot_floor(NOISE_FLOOR);
  localparam integer ROOT_W = pairbp_pkg::root_width(ROOT_FORMAT, PIVOT_FLOOR), DOT_W = LIVE * 4 * W + 4;
  // The row and the column are scaled on one unit, in a format that holds both.
  localparam integer FRAC = pairbp_pkg::max(pairbp_pkg::frac(GRAM_FORMAT), pairbp_pkg::frac(FACTOR_FORMAT));
  localparam integer GRAM_UP = FRAC - pairbp_pkg::frac(GRAM_FORMAT), FACTOR_UP = FRAC - pairbp_pkg::frac(FACTOR_FORMAT);
  localparam integer VALUE_W = pairbp_pkg::max(GRAM_W + GRAM_UP, W + FACTOR_UP), SCALE_W = VALUE_W + ROOT_W;
  localparam integer ROW_REALS = 2 * K + 1, UNIT_REALS = 2 * LIVE - 1, REALS = ROW_REALS + UNIT_REALS;
  localparam integer UPDATES = pairbp_pkg::max(K * LIVE, 1);
  genvar m, n;

  wire summed, rooted;
  wire [TX*COLUMN_W-1:0] columns = columns_i;  // a copy, which Icarus slices far faster than a port
  wire [(K+1)*DOT_W-1:0] dots;
  wire [(K+1)*2*GRAM_W-1:0] products, late_products;
  wire [COLUMNS_W-1:0] summed_columns, rooted_columns, scaled_columns;
  wire [ROOT_W-1:0] root;
  wire unused_bits = ^{columns, late_products, scaled_columns};
  pairbp_dot_bank #(
      .ITEMS(K + 1), .CLOCKS(CLOCKS), .TERMS(LIVE), .TAG_W(COLUMNS_W), .LEAN(1),
      .A_FORMAT(FACTOR_FORMAT), .B_FORMAT(FACTOR_FORMAT), .FORMAT(GRAM_FORMAT)
  ) u_products (
      .clk_i, .rst_i, .valid_i, .items_i(dots), .tag_i(columns[0+:COLUMNS_W]),
      .valid_o(summed), .results_o(products), .tag_o(summed_columns)
  );
  pairbp_rsqrt #(.NOISE_FLOOR(PIVOT_FLOOR), .VALUE_FORMAT(GRAM_FORMAT), .ROOT_FORMAT(ROOT_FORMAT)) u_root (
      .clk_i, .value_i(products[2*K*GRAM_W+:GRAM_W]), .root_o(root)
  );
  pairbp_delay #(.WIDTH(COLUMNS_W + (K + 1) * 2 * GRAM_W), .LATENCY(pairbp_plan_pkg::RSQRT_LATENCY), .CLOCKS(CLOCKS)) u_wait (
      .clk_i, .rst_i, .valid_i(summed), .data_i({summed_columns, products}),
      .valid_o(rooted), .data_o({rooted_columns, late_products})
  );

  wire [REALS*SCALE_W-1:0] unscaled;
  wire [UNIT_REALS*W-1:0] unit;
  assign unit_o = COLUMN_W'(unit);
  pairbp_scale_bank #(
      .ITEMS(REALS), .CLOCKS(CLOCKS), .NOISE_FLOOR(PIVOT_FLOOR), .TAG_W(ROOT_W + COLUMNS_W),
      .VALUE_FORMAT(pairbp_pkg::exact(VALUE_W, FRAC)), .FORMAT(FACTOR_FORMAT),
      .READ(K == 0 ? 1 : pairbp_plan_pkg::bank_reads(UPDATES, CLOCKS, 1, 1)), .ROOT_FORMAT(ROOT_FORMAT)
  ) u_scale (
      .clk_i, .rst_i, .valid_i(rooted), .items_i(unscaled), .tag_i({root, rooted_columns}),
      .valid_o(row_valid_o), .results_o({unit, row_o}), .tag_o({root_o, scaled_columns})
  );

  generate
    for (m = 0; m <= K; m++) begin : g_product
      assign dots[m*DOT_W+:DOT_W] = {4'd0, columns[K*COLUMN_W+:LIVE*2*W], columns[m*COLUMN_W+:LIVE*2*W]};
    end
    for (n = 0; n < ROW_REALS; n++) begin : g_row
      assign unscaled[n*SCALE_W+:SCALE_W] = {root, VALUE_W'($signed(late_products[n*GRAM_W+:GRAM_W])) << GRAM_UP};
    end
    for (n = 0; n < UNIT_REALS; n++) begin : g_unit
      assign unscaled[(ROW_REALS+n)*SCALE_W+:SCALE_W] =
          {root, VALUE_W'($signed(rooted_columns[K*COLUMN_W+n*W+:W])) << FACTOR_UP};
    end

    if (K == 0) begin : g_last
      assign valid_o = row_valid_o, columns_o = '0;
    end else begin : g_update
      wire [UPDATES*6*W-1:0] items;
      wire [UPDATES*2*W-1:0] results;
      wire [K*W-1:0] sigmas, late_sigmas;
      wire [K*COLUMN_W-1:0] updated;
      assign columns_o = (TX * COLUMN_W)'(updated);
      pairbp_dot_bank #(
          .ITEMS(UPDATES), .CLOCKS(CLOCKS), .TERMS(1), .SUBTRACT(1), .TAG_W(K * W), .LEAN(1),
          .A_FORMAT(FACTOR_FORMAT), .B_FORMAT(FACTOR_FORMAT), .BASE_FORMAT(FACTOR_FORMAT), .FORMAT(FACTOR_FORMAT)
      ) u_update (
          .clk_i, .rst_i, .valid_i(row_valid_o), .items_i(items), .tag_i(sigmas),
          .valid_o, .results_o(results), .tag_o(late_sigmas)
      );
      for (m = 0; m < K; m++) begin : g_column
        localparam integer SIGMA_AT = (ROWS - 1 - m) * 2 * W;
        assign sigmas[m*W+:W] = scaled_columns[m*COLUMN_W+SIGMA_AT+:W];
        assign updated[m*COLUMN_W+:COLUMN_W] =
            (COLUMN_W'(late_sigmas[m*W+:W]) << SIGMA_AT) | COLUMN_W'(results[m*LIVE*2*W+:LIVE*2*W]);
        for (n = 0; n < LIVE; n++) begin : g_entry
          assign items[(m*LIVE+n)*6*W+:6*W] =
              {scaled_columns[m*COLUMN_W+n*2*W+:2*W], unit_o[n*2*W+:2*W], row_o[m*2*W+:2*W]};
        end
      end
    end
  endgenerate
endmodule

`default_nettype wire
