`default_nettype none

// The conjugate of the MMSE filter for the balanced channel, by forward substitution. Row k is the basis's, less the
// triangle's row k times the rows before it, over the diagonal. Latency substitute_latency(RX, TX, CLOCKS).
module pairbp_substitute #(
    parameter integer RX = 4,  // receive antennas
    parameter integer TX = 4,  // streams
    parameter integer NOISE_FLOOR = 18,  // the scaled noise variance is at least 2**-NOISE_FLOOR
    parameter integer CLOCKS = 96,  // the least clocks a channel
    parameter integer READ = CLOCKS,  // clocks for which the results must hold; fewer need fewer registers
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
  localparam integer IN_W = pairbp_pkg::width(FACTOR_FORMAT), W = pairbp_pkg::width(FILTER_FORMAT), ROW_W = RX * 2 * W;
  localparam integer PIVOT_FLOOR = pairbp_layered_pkg::pivot_floor(NOISE_FLOOR);
  localparam integer ROOT_W = pairbp_pkg::root_width(ROOT_FORMAT, PIVOT_FLOOR), SCALE_W = W + ROOT_W;
  localparam integer SCALE_READS = pairbp_plan_pkg::beats(2 * RX, CLOCKS);
  localparam integer LATENCY = pairbp_layered_pkg::substitute_latency(RX, TX, CLOCKS);
  genvar k, m, n;

  wire [TX-1:0] done, due;
  wire [TX*ROW_W-1:0] rows;
  wire unused_bits = ^{due, factor_i};
  assign valid_o = due[0];

  generate
    for (k = 0; k < TX; k++) begin : g_row
      localparam integer START = pairbp_layered_pkg::substitute_latency(RX, k, CLOCKS);
      localparam integer DONE = pairbp_layered_pkg::substitute_latency(RX, k + 1, CLOCKS) - 1;
      localparam integer REDUCED = DONE - pairbp_plan_pkg::fold_latency(2 * RX, CLOCKS, pairbp_plan_pkg::SCALE_LATENCY);
      localparam integer READS = k == 0 ? SCALE_READS : pairbp_plan_pkg::bank_reads(RX, CLOCKS, pairbp_pkg::max(k, 1), 1);
      wire started, reduced, unused_tag;
      wire [RX*2*IN_W-1:0] basis;
      wire [ROOT_W-1:0] pivot;
      wire [ROW_W-1:0] rest;
      wire [2*RX*SCALE_W-1:0] unscaled;
      pairbp_delay #(.WIDTH(RX * 2 * IN_W), .LATENCY(START), .CLOCKS(CLOCKS), .READ(READS)) u_basis (
          .clk_i, .rst_i, .valid_i, .data_i(basis_i[k*RX*2*IN_W+:RX*2*IN_W]), .valid_o(started), .data_o(basis)
      );
      pairbp_delay #(.WIDTH(ROOT_W), .LATENCY(REDUCED), .CLOCKS(CLOCKS), .READ(SCALE_READS)) u_pivot (
          .clk_i, .rst_i, .valid_i, .data_i(pivot_i[k*ROOT_W+:ROOT_W]), .valid_o(reduced), .data_o(pivot)
      );

      if (k == 0) begin : g_first
        wire unused_started = started;
        for (n = 0; n < 2 * RX; n++) begin : g_real
          pairbp_requantise #(.WIDTH(IN_W), .FRAC(pairbp_pkg::frac(FACTOR_FORMAT)), .FORMAT(FILTER_FORMAT)) u_round (
              .value_i(basis[n*IN_W+:IN_W]), .value_o(rest[n*W+:W])
          );
        end
      end else begin : g_later
        // The bank conjugates its first operand. With I and Q exchanged in the others, and in the result, it does not.
        localparam integer ITEM_W = k * 2 * (IN_W + W) + 2 * IN_W;
        wire [k+1:0] unused_valid;
        wire unused_bank_tag;
        wire [k*2*IN_W-1:0] factors;
        wire [k*ROW_W-1:0] earlier;
        wire [RX*ITEM_W-1:0] items;
        wire [ROW_W-1:0] exchanged;
        pairbp_delay #(.WIDTH(k * 2 * IN_W), .LATENCY(START), .CLOCKS(CLOCKS), .READ(READS)) u_factors (
            .clk_i, .rst_i, .valid_i, .data_i(factor_i[k*k*IN_W+:k*2*IN_W]), .valid_o(unused_valid[k]), .data_o(factors)
        );
        for (m = 0; m < k; m++) begin : g_earlier
          localparam integer SINCE = START + 1 - pairbp_layered_pkg::substitute_latency(RX, m + 1, CLOCKS);
          pairbp_delay #(.WIDTH(ROW_W), .LATENCY(SINCE), .CLOCKS(CLOCKS), .READ(READS)) u_row (
              .clk_i, .rst_i, .valid_i(done[m]), .data_i(rows[m*ROW_W+:ROW_W]),
              .valid_o(unused_valid[m]), .data_o(earlier[m*ROW_W+:ROW_W])
          );
        end
        for (n = 0; n < RX; n++) begin : g_antenna
          wire [k*2*W-1:0] taps;
          for (m = 0; m < k; m++) begin : g_term
            assign taps[m*2*W+:2*W] = {earlier[m*ROW_W+2*n*W+:W], earlier[m*ROW_W+(2*n+1)*W+:W]};
          end
          assign items[n*ITEM_W+:ITEM_W] = {basis[2*n*IN_W+:IN_W], basis[(2*n+1)*IN_W+:IN_W], taps, factors};
          assign rest[n*2*W+:2*W] = {exchanged[2*n*W+:W], exchanged[(2*n+1)*W+:W]};
        end
        pairbp_dot_bank #(
            .ITEMS(RX), .CLOCKS(CLOCKS), .TERMS(k), .SUBTRACT(1), .LEAN(1), .READ(SCALE_READS),
            .A_FORMAT(FACTOR_FORMAT), .B_FORMAT(FILTER_FORMAT), .BASE_FORMAT(FACTOR_FORMAT), .FORMAT(FILTER_FORMAT)
        ) u_reduce (
            .clk_i, .rst_i, .valid_i(started), .items_i(items), .tag_i(1'b0),
            .valid_o(unused_valid[k+1]), .results_o(exchanged), .tag_o(unused_bank_tag)
        );
      end

      for (n = 0; n < 2 * RX; n++) begin : g_real
        assign unscaled[n*SCALE_W+:SCALE_W] = {pivot, rest[n*W+:W]};
      end
      pairbp_scale_bank #(
          .ITEMS(2 * RX), .CLOCKS(CLOCKS), .NOISE_FLOOR(PIVOT_FLOOR), .VALUE_FORMAT(FILTER_FORMAT),
          .FORMAT(FILTER_FORMAT), .ROOT_FORMAT(ROOT_FORMAT)
      ) u_scale (
          .clk_i, .rst_i, .valid_i(reduced), .items_i(unscaled), .tag_i(1'b0),
          .valid_o(done[k]), .results_o(rows[k*ROW_W+:ROW_W]), .tag_o(unused_tag)
      );
      pairbp_delay #(.WIDTH(ROW_W), .LATENCY(LATENCY - DONE), .CLOCKS(CLOCKS), .READ(READ)) u_filter (
          .clk_i, .rst_i, .valid_i(done[k]), .data_i(rows[k*ROW_W+:ROW_W]),
          .valid_o(due[k]), .data_o(filter_o[k*ROW_W+:ROW_W])
      );
    end
  endgenerate
endmodule

`default_nettype wire
