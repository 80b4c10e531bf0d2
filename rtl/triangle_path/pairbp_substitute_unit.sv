`default_nettype none

// Forward substitution for one channel at a time, a term a clock. Row k of the filter's conjugate is the basis's, less
// the triangle's row k times the rows before it, over the diagonal.
//
// Latency substitute_unit_latency(RX, TX). The inputs are held for as long, and pulses are at least that far apart.
// The result stays until SUBSTITUTE_LOOP clocks after the next pulse.
module pairbp_substitute_unit #(
    parameter integer RX = 4,  // receive antennas
    parameter integer TX = 4,  // streams
    parameter integer NOISE_FLOOR = 18,  // the scaled noise variance is at least 2**-NOISE_FLOOR
    parameter integer ROOT_FORMAT = pairbp_layered_pkg::ROOT_FORMAT,  // the mantissa of a reciprocal square root
    // the columns during Gram-Schmidt, and its results
    parameter integer FACTOR_FORMAT = pairbp_layered_pkg::FACTOR_FORMAT,
    parameter integer FILTER_FORMAT = pairbp_layered_pkg::FILTER_FORMAT  // the MMSE filter
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [TX*RX*2*pairbp_pkg::width(FACTOR_FORMAT)-1:0] basis_i,  // [TX][RX], complex, in FACTOR_FORMAT
    input wire [TX*TX*pairbp_pkg::width(FACTOR_FORMAT)-1:0] factor_i,  // the triangle, in FACTOR_FORMAT
    // [TX]: 1 over its diagonal, as pairbp_rsqrt gives it
    input wire [TX*pairbp_pkg::root_width(ROOT_FORMAT, pairbp_layered_pkg::pivot_floor(NOISE_FLOOR))-1:0] pivot_i,
    output logic valid_o,
    output logic [TX*RX*2*pairbp_pkg::width(FILTER_FORMAT)-1:0] filter_o  // [TX][RX], complex, in FILTER_FORMAT
);
  localparam integer IN_W = pairbp_pkg::width(FACTOR_FORMAT), W = pairbp_pkg::width(FILTER_FORMAT);
  localparam integer PIVOT_FLOOR = pairbp_layered_pkg::pivot_floor(NOISE_FLOOR);
  localparam integer ROOT_W = pairbp_pkg::root_width(ROOT_FORMAT, PIVOT_FLOOR);
  localparam integer ROW_W = $clog2(TX), REAL_W = pairbp_pkg::index_width(RX) + 1;
  localparam integer LATENCY = pairbp_layered_pkg::substitute_unit_latency(RX, TX);
  // From a word's last term to its sum, and to the word itself.
  localparam integer LOOP = pairbp_layered_pkg::SUBSTITUTE_LOOP, SUMMED = LOOP - pairbp_plan_pkg::SCALE_LATENCY;
  genvar k, n;

  wire [LATENCY:0] taps;
  wire [TX-1:0] starts;
  wire unused_bits = ^{taps, factor_i};
  pairbp_pulse #(.DEPTH(LATENCY)) u_valid (.clk_i, .rst_i, .valid_i, .taps_o(taps));
  assign valid_o = taps[LATENCY];

  // Row 0 has one term, which is zero.
  logic [ROW_W-1:0] row_q, term_q;
  logic [REAL_W-1:0] real_q;  // the antenna, above its part
  logic busy_q;
  wire last_term = row_q == '0 || term_q == row_q - 1'b1;
  always_ff @(posedge clk_i) begin
    if (starts != '0) begin
      {busy_q, real_q, term_q} <= {1'b1, REAL_W'(0), ROW_W'(0)};
      row_q <= valid_i ? '0 : row_q + 1'b1;
    end else if (last_term) begin
      {real_q, term_q} <= {real_q + 1'b1, ROW_W'(0)};
      if (real_q == REAL_W'(2 * RX - 1)) busy_q <= 1'b0;
    end else begin
      term_q <= term_q + 1'b1;
    end
    if (rst_i) busy_q <= 1'b0;
  end

  wire [((TX*2*IN_W)<<ROW_W)-1:0] factors;
  wire [((TX*IN_W)<<REAL_W)-1:0] bases;
  wire [2*IN_W-1:0] factor;
  wire [IN_W-1:0] base;
  pairbp_pick #(.WIDTH(2 * IN_W), .COUNT(TX << ROW_W)) u_factor (
      .clk_i, .words_i(factors), .index_i({row_q, term_q}), .word_o(factor)
  );
  pairbp_pick #(.WIDTH(IN_W), .COUNT(TX << REAL_W)) u_base (
      .clk_i, .words_i(bases), .index_i({row_q, real_q}), .word_o(base)
  );

  // pairbp_mac conjugates its first operand. With the other part asked of it, it does not.
  wire first, part;
  wire [2*W-1:0] earlier;
  wire [W-1:0] rest, word;
  logic swap_q, in_row_0_q;
  logic [2*IN_W-1:0] factor_q;
  logic [2*W-1:0] earlier_q;
  logic [IN_W-1:0] base_q;
  always_ff @(posedge clk_i) begin
    {swap_q, in_row_0_q} <= {real_q[0], row_q == '0};
    {factor_q, base_q} <= {factor, base};
    earlier_q <= in_row_0_q ? '0 : (swap_q ? {earlier[0+:W], earlier[W+:W]} : earlier);
  end
  pairbp_pipe #(.WIDTH(2), .DEPTH(2)) u_first (.clk_i, .data_i({term_q == '0, !real_q[0]}), .data_o({first, part}));
  pairbp_mac #(
      .TERMS(TX - 1), .SUBTRACT(1), .A_FORMAT(FACTOR_FORMAT), .B_FORMAT(FILTER_FORMAT), .BASE_FORMAT(FACTOR_FORMAT),
      .FORMAT(FILTER_FORMAT)
  ) u_reduce (
      .clk_i, .first_i(first), .part_i(part), .a_i(factor_q), .b_i(earlier_q), .base_i(base_q), .result_o(rest)
  );

  wire write;
  wire [ROW_W-1:0] summed_row, written_row;
  wire [REAL_W-1:0] written_real;
  wire [ROOT_W-1:0] pivot;
  pairbp_pipe #(.WIDTH(ROW_W), .DEPTH(SUMMED - 1)) u_summed (.clk_i, .data_i(row_q), .data_o(summed_row));
  pairbp_pick #(.WIDTH(ROOT_W), .COUNT(TX)) u_pivot (.clk_i, .words_i(pivot_i), .index_i(summed_row), .word_o(pivot));
  pairbp_scale #(
      .NOISE_FLOOR(PIVOT_FLOOR), .VALUE_FORMAT(FILTER_FORMAT), .ROOT_FORMAT(ROOT_FORMAT), .FORMAT(FILTER_FORMAT)
  ) u_scale (.clk_i, .value_i(rest), .root_i(pivot), .result_o(word));
  pairbp_pipe #(.WIDTH(1 + ROW_W + REAL_W), .DEPTH(LOOP)) u_written (
      .clk_i, .data_i({busy_q && last_term, row_q, real_q}), .data_o({write, written_row, written_real})
  );

  generate
    for (n = 0; n < 2; n++) begin : g_part
      pairbp_ram #(.WIDTH(W), .ADDRESS_W(ROW_W + REAL_W - 1)) u_rows (
          .clk_i, .write_i(write && written_real[0] == 1'(n)), .data_i(word),
          .write_address_i({written_row, written_real[REAL_W-1:1]}),
          .read_i(1'b1), .read_address_i({term_q, real_q[REAL_W-1:1]}), .data_o(earlier[n*W+:W])
      );
    end

    for (k = 0; k < TX; k++) begin : g_row
      localparam integer TERMS = pairbp_pkg::max(k, 1), START = pairbp_layered_pkg::filter_row_time(RX, k);
      assign starts[k] = taps[START];
      // A place that is never picked repeats another, and so needs no multiplexer.
      for (n = 0; n < (1 << ROW_W); n++) begin : g_term
        localparam integer AT = TERMS * TERMS + 2 * (n % TERMS);
        assign factors[((k<<ROW_W)+n)*2*IN_W+:2*IN_W] = factor_i[AT*IN_W+:2*IN_W];
      end
      for (n = 0; n < (1 << REAL_W); n++) begin : g_real
        assign bases[((k<<REAL_W)+n)*IN_W+:IN_W] = basis_i[(k*2*RX+n%(2*RX))*IN_W+:IN_W];
      end
      pairbp_gather #(.WIDTH(W), .COUNT(2 * RX), .TURNS(2 * RX), .STRIDE(TERMS), .SLACK(LATENCY)) u_gather (
          .clk_i, .taps_i(taps[START+TERMS+LOOP+:(2*RX-1)*TERMS+1]), .word_i(word), .words_o(filter_o[k*2*RX*W+:2*RX*W])
      );
    end
  endgenerate
endmodule

`default_nettype wire
