`default_nettype none

// The product of each column's conjugate with column K, from columns that come a word a clock, I and then Q.
//
// The results leave a word a clock too: column K's own, which is real, and then each earlier column's I and Q.
// Latency products_latency(RX, TX) to the first. Pulses are at least root_clocks(RX, TX) apart.
module pairbp_column_products #(
    parameter integer RX = 4,  // receive antennas
    parameter integer TX = 4,  // streams
    parameter integer K = 3,  // the layer
    parameter integer GRAM_FORMAT = pairbp_layered_pkg::GRAM_FORMAT,  // the scaled noise, and the products of columns
    // the columns during Gram-Schmidt, and its results
    parameter integer FACTOR_FORMAT = pairbp_layered_pkg::FACTOR_FORMAT
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,  // a pulse, with the first of 2 * (RX + TX) words
    input wire [(K+1)*pairbp_pkg::width(FACTOR_FORMAT)-1:0] columns_i,  // [K+1]: a word of each, in FACTOR_FORMAT
    output logic [pairbp_pkg::width(GRAM_FORMAT)-1:0] product_o  // in GRAM_FORMAT
);
  localparam integer W = pairbp_pkg::width(FACTOR_FORMAT), WORDS = 2 * (RX + TX), REALS = 2 * K + 1;
  localparam integer SUM_W = 2 * W + $clog2(WORDS);
  localparam integer FIRST = 3, SUMMED = FIRST + WORDS;  // when the first product is there, and the sums
  genvar n;

  wire [SUMMED:0] taps;
  wire part;
  wire [W-1:0] same, other;
  wire [(K+1)*W-1:0] columns;
  logic adding_q, part_q;
  wire unused_bits = ^{taps, other, part_q};
  pairbp_pulse #(.DEPTH(SUMMED)) u_valid (.clk_i, .rst_i, .valid_i, .taps_o(taps));
  pairbp_other_half #(.WIDTH(W)) u_other_half (
      .clk_i, .first_i(valid_i), .word_i(columns_i[K*W+:W]), .part_o(part), .word_o(same), .other_o(other)
  );
  pairbp_pipe #(.WIDTH((K + 1) * W), .DEPTH(2)) u_columns (.clk_i, .data_i(columns_i), .data_o(columns));
  always_ff @(posedge clk_i) begin
    adding_q <= taps[FIRST-1] || (adding_q && !taps[SUMMED-1]);
    part_q <= part;
  end

  wire [REALS*SUM_W-1:0] sums;
  wire [SUM_W-1:0] sum;
  wire [pairbp_pkg::width(GRAM_FORMAT)-1:0] rounded;
  pairbp_serialise #(.WIDTH(SUM_W), .BEATS(REALS)) u_serialise (
      .clk_i, .rst_i, .valid_i(taps[SUMMED]), .words_i(sums), .beat_o(sum)
  );
  pairbp_requantise #(.WIDTH(SUM_W), .FRAC(2 * pairbp_pkg::frac(FACTOR_FORMAT)), .FORMAT(GRAM_FORMAT)) u_round (
      .value_i(sum), .value_o(rounded)
  );
  always_ff @(posedge clk_i) product_o <= rounded;

  // I is the sum of ai*bi + aq*bq, and Q that of ai*bq - aq*bi.
  generate
    for (n = 0; n < REALS; n++) begin : g_real
      localparam integer COLUMN = n == 0 ? K : (n - 1) / 2;
      localparam [0:0] IS_Q = n > 0 && n % 2 == 0;
      wire signed [2*W-1:0] product;
      wire [SUM_W-1:0] added;
      logic [SUM_W-1:0] sum_q;
      pairbp_multiply #(.A_W(W), .B_W(W)) u_multiply (
          .clk_i, .a_i(columns[COLUMN*W+:W]), .b_i(IS_Q ? other : same), .product_o(product)
      );
      pairbp_add #(.WIDTH(SUM_W)) u_add (
          .a_i(sum_q), .b_i(SUM_W'(product)), .subtract_i(IS_Q && part_q), .sum_o(added)
      );
      always_ff @(posedge clk_i) begin
        if (taps[FIRST-1]) sum_q <= '0;
        else if (adding_q) sum_q <= added;
      end
      assign sums[n*SUM_W+:SUM_W] = sum_q;
    end
  endgenerate
endmodule

`default_nettype wire
