`default_nettype none

// Layer K's step of Gram-Schmidt: brings column K to unit length, and takes it out of the earlier columns.
//
// Columns come and go a word a clock, I and then Q. Each has the antennas' rows, then one for each layer from the last,
// where sigma stands. Pulses are at least root_clocks(RX, TX) apart. The latency is row_latency(RX, TX) to the first
// word of scaled_o, and step_latency(RX, TX, K) to that of columns_o.
module pairbp_gram_schmidt_step #(
    parameter integer RX = 4,  // receive antennas
    parameter integer TX = 4,  // streams
    parameter integer K = 3,  // the layer
    parameter integer NOISE_FLOOR = 18,  // the scaled noise variance is at least 2**-NOISE_FLOOR
    parameter integer GRAM_FORMAT = pairbp_layered_pkg::GRAM_FORMAT,  // the scaled noise, and the products of columns
    parameter integer ROOT_FORMAT = pairbp_layered_pkg::ROOT_FORMAT,  // the mantissa of a reciprocal square root
    // the columns during Gram-Schmidt, and its results
    parameter integer FACTOR_FORMAT = pairbp_layered_pkg::FACTOR_FORMAT
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,  // a pulse, with the first of 2 * (RX + TX) words
    input wire [(K+1)*pairbp_pkg::width(FACTOR_FORMAT)-1:0] columns_i,  // [K+1]: a word of each, in FACTOR_FORMAT
    // In FACTOR_FORMAT: the diagonal of the triangle's row K, the rest of that row, and then the unit column.
    output logic [pairbp_pkg::width(FACTOR_FORMAT)-1:0] scaled_o,
    output logic pivot_valid_o,  // a pulse, with pivot_o, for pairbp_shared_rsqrt
    output logic [pairbp_pkg::width(GRAM_FORMAT)-1:0] pivot_o,  // the squared length of column K, in GRAM_FORMAT
    // what pairbp_shared_rsqrt makes of that, shared_rsqrt_latency(TX) clocks later
    input wire [pairbp_pkg::root_width(ROOT_FORMAT, pairbp_layered_pkg::pivot_floor(NOISE_FLOOR))-1:0] root_i,
    // root_i again, with the diagonal
    output logic [pairbp_pkg::root_width(ROOT_FORMAT, pairbp_layered_pkg::pivot_floor(NOISE_FLOOR))-1:0] root_o,
    output logic valid_o,
    output logic [(K+1)*pairbp_pkg::width(FACTOR_FORMAT)-1:0] columns_o  // as columns_i, with zero for column K
);
  localparam integer W = pairbp_pkg::width(FACTOR_FORMAT), GRAM_W = pairbp_pkg::width(GRAM_FORMAT), REALS = 2 * K + 1;
  localparam integer PIVOT_FLOOR = pairbp_layered_pkg::pivot_floor(NOISE_FLOOR);
  // The row and the column are scaled on one unit, in a format that holds both.
  localparam integer FRAC = pairbp_pkg::max(pairbp_pkg::frac(GRAM_FORMAT), pairbp_pkg::frac(FACTOR_FORMAT));
  localparam integer GRAM_UP = FRAC - pairbp_pkg::frac(GRAM_FORMAT), FACTOR_UP = FRAC - pairbp_pkg::frac(FACTOR_FORMAT);
  localparam integer VALUE_W = pairbp_pkg::max(GRAM_W + GRAM_UP, W + FACTOR_UP);
  // When the row is summed, when it is due at that unit's register, and when it leaves the unit.
  // The column follows it.
  localparam integer SUMMED = pairbp_layered_pkg::products_latency(RX, TX);
  localparam integer ROOTED = SUMMED + pairbp_layered_pkg::shared_rsqrt_latency(TX);
  localparam integer ROW = pairbp_layered_pkg::row_latency(RX, TX);
  localparam integer LATENCY = pairbp_layered_pkg::step_latency(RX, TX, K);
  localparam integer HALF = 2;  // the latency of pairbp_other_half
  genvar m;

  wire [LATENCY:0] taps;
  wire unused_taps = ^taps;
  pairbp_pulse #(.DEPTH(LATENCY)) u_valid (.clk_i, .rst_i, .valid_i, .taps_o(taps));
  assign valid_o = taps[LATENCY], pivot_valid_o = taps[SUMMED];

  wire [GRAM_W-1:0] product, late_product;
  assign pivot_o = product;
  pairbp_column_products #(
      .RX(RX), .TX(TX), .K(K), .GRAM_FORMAT(GRAM_FORMAT), .FACTOR_FORMAT(FACTOR_FORMAT)
  ) u_products (.clk_i, .rst_i, .valid_i, .columns_i, .product_o(product));
  pairbp_long_pipe #(.WIDTH(GRAM_W), .DEPTH(ROOTED - SUMMED), .BLOCK(0)) u_product (
      .clk_i, .rst_i, .data_i(product), .data_o(late_product)
  );

  // The columns start to wait from the registers that u_products has anyway.
  wire [(K+1)*W-1:0] entered, waited;
  pairbp_pipe #(.WIDTH((K + 1) * W), .DEPTH(HALF)) u_enter (.clk_i, .data_i(columns_i), .data_o(entered));
  pairbp_long_pipe #(.WIDTH((K + 1) * W), .DEPTH(ROOTED + REALS - HALF)) u_wait (
      .clk_i, .rst_i, .data_i(entered), .data_o(waited)
  );

  logic is_row_q;
  logic [VALUE_W-1:0] value_q;
  always_ff @(posedge clk_i) begin
    is_row_q <= taps[ROOTED-1+:REALS] != '0;
    value_q <= is_row_q ? VALUE_W'($signed(late_product)) << GRAM_UP : VALUE_W'($signed(waited[K*W+:W])) << FACTOR_UP;
    if (taps[ROOTED]) root_o <= root_i;
  end
  pairbp_scale #(
      .NOISE_FLOOR(PIVOT_FLOOR), .VALUE_FORMAT(pairbp_pkg::exact(VALUE_W, FRAC)), .ROOT_FORMAT(ROOT_FORMAT),
      .FORMAT(FACTOR_FORMAT)
  ) u_scale (.clk_i, .value_i(value_q), .root_i(root_o), .result_o(scaled_o));

  wire part;
  wire [W-1:0] same, other;
  wire unused_in_layer_0 = ^{part, same, other};
  pairbp_other_half #(.WIDTH(W)) u_unit (
      .clk_i, .first_i(taps[ROW+REALS]), .word_i(scaled_o), .part_o(part), .word_o(same), .other_o(other)
  );
  assign columns_o[K*W+:W] = '0;

  generate
    for (m = 0; m < K; m++) begin : g_column
      wire [W-1:0] base;
      logic [W-1:0] in_phase_q, quadrature_q;
      always_ff @(posedge clk_i) begin
        if (taps[ROW+2*m+1]) in_phase_q <= scaled_o;
        if (taps[ROW+2*m+2]) quadrature_q <= scaled_o;
      end
      pairbp_long_pipe #(.WIDTH(W), .DEPTH(ROW - ROOTED + HALF), .BLOCK(0)) u_base (
          .clk_i, .rst_i, .data_i(waited[m*W+:W]), .data_o(base)
      );
      pairbp_mac #(
          .TERMS(1), .SUBTRACT(1), .A_FORMAT(FACTOR_FORMAT), .B_FORMAT(FACTOR_FORMAT), .BASE_FORMAT(FACTOR_FORMAT),
          .FORMAT(FACTOR_FORMAT)
      ) u_update (
          .clk_i, .first_i(1'b1), .part_i(part), .a_i({quadrature_q, in_phase_q}), .b_i({other, same}), .base_i(base),
          .result_o(columns_o[m*W+:W])
      );
    end
  endgenerate
endmodule

`default_nettype wire
