`default_nettype none

// The filter that gives each stream's estimate from y: balanced = HD, projection = inv(R') * balanced', and
// the conjugate of U' * projection. Latency mmse_filter_latency(RX, TX, CLOCKS).
//
// Each input is read when its stage starts, so that no stage has to carry the later ones' operands.
module pairbp_mmse_filter #(
    parameter integer RX = 4,  // receive antennas
    parameter integer TX = 4,  // streams
    parameter integer NOISE_FLOOR = 15,  // the scaled noise variance is at least 2**-NOISE_FLOOR
    parameter integer CLOCKS = 48,  // the least clocks a channel
    parameter integer H_FORMAT = pairbp_pkg::RECEIVER_H_FORMAT,  // the input H
    parameter integer NOISE_VAR_FORMAT = pairbp_pkg::RECEIVER_NOISE_VAR_FORMAT,  // the input sigma**2
    parameter integer FACTOR_FORMAT = pairbp_pkg::RECEIVER_FACTOR_FORMAT,  // the Cholesky factor and its inverse
    // the MMSE filter, and the unit and balanced columns
    parameter integer FILTER_FORMAT = pairbp_pkg::RECEIVER_FILTER_FORMAT,
    parameter integer READ = CLOCKS  // clocks for which the results must hold; fewer need fewer registers
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [RX*TX*2*pairbp_pkg::width(H_FORMAT)-1:0] h_i,  // H[RX][TX], complex, in H_FORMAT
    input wire [TX*4-1:0] shift_i,  // [TX]: each column's shift
    input wire [TX-1:0] on_i,  // [TX]: 0 for a stream that is off
    // W's lower triangle by rows, with no Q on the diagonal, in FACTOR_FORMAT. It comes balance_latency later.
    input wire [TX*TX*pairbp_pkg::width(FACTOR_FORMAT)-1:0] inverse_i,
    // U's, in FILTER_FORMAT. It comes a bank_latency after W's.
    input wire [TX*TX*pairbp_pkg::width(FILTER_FORMAT)-1:0] unit_i,
    output logic valid_o,
    output logic [TX*RX*2*pairbp_pkg::width(FILTER_FORMAT)-1:0] filter_o  // [TX][RX], complex, in FILTER_FORMAT
);
  localparam integer H_W = pairbp_pkg::width(H_FORMAT), FACTOR_W = pairbp_pkg::width(FACTOR_FORMAT);
  localparam integer W = pairbp_pkg::width(FILTER_FORMAT);
  localparam integer REALS = RX * TX * 2, LANES = pairbp_plan_pkg::lanes(REALS, CLOCKS), ITEM_W = 5 + H_W;
  localparam integer H_FRAC = pairbp_pkg::frac(H_FORMAT) + pairbp_pkg::column_bits(RX, H_FORMAT, NOISE_VAR_FORMAT);
  localparam integer INVERSE_FORMAT =
      pairbp_pkg::exact(FACTOR_W, pairbp_pkg::frac(FACTOR_FORMAT) - pairbp_pkg::octaves(NOISE_FLOOR));
  localparam integer FIRST_W = TX * 2 * (W + FACTOR_W) + 4, SECOND_W = TX * 4 * W + 4;
  localparam integer BANK_READS = pairbp_plan_pkg::bank_reads(RX * TX, CLOCKS, TX, 1);
  genvar k, n, j, lane;

  wire shifted, projected;
  wire [2:0] unused_tags;
  wire [REALS*ITEM_W-1:0] items;
  wire [LANES*ITEM_W-1:0] operands;
  wire [LANES*W-1:0] lane_results;
  wire [REALS*W-1:0] balanced, projection;
  wire [RX*TX*FIRST_W-1:0] first;
  wire [RX*TX*SECOND_W-1:0] second;
  pairbp_fold #(
      .ITEMS(REALS), .CLOCKS(CLOCKS), .UNIT(pairbp_plan_pkg::SHIFT_LATENCY), .ITEM_W(ITEM_W), .RESULT_W(W),
      .READ(BANK_READS)
  ) u_balance (
      .clk_i, .rst_i, .valid_i, .items_i(items), .tag_i(1'b0), .lanes_o(operands), .lanes_i(lane_results),
      .valid_o(shifted), .results_o(balanced), .tag_o(unused_tags[0])
  );
  pairbp_dot_bank #(
      .ITEMS(RX * TX), .CLOCKS(CLOCKS), .TERMS(TX), .LEAN(1), .READ(BANK_READS),
      .A_FORMAT(FILTER_FORMAT), .B_FORMAT(INVERSE_FORMAT), .FORMAT(FILTER_FORMAT)
  ) u_project (
      .clk_i, .rst_i, .valid_i(shifted), .items_i(first), .tag_i(1'b0),
      .valid_o(projected), .results_o(projection), .tag_o(unused_tags[1])
  );
  pairbp_dot_bank #(
      .ITEMS(RX * TX), .CLOCKS(CLOCKS), .TERMS(TX), .LEAN(1), .READ(READ),
      .A_FORMAT(FILTER_FORMAT), .B_FORMAT(FILTER_FORMAT), .FORMAT(FILTER_FORMAT)
  ) u_filter (
      .clk_i, .rst_i, .valid_i(projected), .items_i(second), .tag_i(1'b0),
      .valid_o, .results_o(filter_o), .tag_o(unused_tags[2])
  );

  generate
    for (n = 0; n < REALS; n++) begin : g_real
      assign items[n*ITEM_W+:ITEM_W] = {on_i[(n/2)%TX], shift_i[((n/2)%TX)*4+:4], h_i[n*H_W+:H_W]};
    end
    for (lane = 0; lane < LANES; lane++) begin : g_lane
      wire [ITEM_W-1:0] item = operands[lane*ITEM_W+:ITEM_W];
      pairbp_shift #(.WIDTH(H_W), .FRAC(H_FRAC), .EXPONENT_W(4), .FORMAT(FILTER_FORMAT)) u_shift (
          .clk_i, .value_i(item[H_W+4] ? item[0+:H_W] : '0), .exponent_i(item[H_W+:4]),
          .result_o(lane_results[lane*W+:W])
      );
    end

    for (k = 0; k < TX; k++) begin : g_stream
      wire [TX*2*FACTOR_W-1:0] row = (TX * 2 * FACTOR_W)'(inverse_i[k*k*FACTOR_W+:(2*k+1)*FACTOR_W]);
      wire [TX*2*W-1:0] column;
      for (j = 0; j < TX; j++) begin : g_term
        localparam integer REALS_HERE = j == k ? 1 : 2;
        if (j < k) begin : g_zero
          assign column[j*2*W+:2*W] = '0;
        end else begin : g_live
          assign column[j*2*W+:2*W] = (2 * W)'(unit_i[(j*j+2*k)*W+:REALS_HERE*W]);
        end
      end
      for (n = 0; n < RX; n++) begin : g_antenna
        wire [TX*2*W-1:0] projections;
        for (j = 0; j < TX; j++) begin : g_term
          assign projections[j*2*W+:2*W] = projection[(j*RX+n)*2*W+:2*W];
        end
        assign first[(k*RX+n)*FIRST_W+:FIRST_W] = {4'd0, row, balanced[n*TX*2*W+:TX*2*W]};
        assign second[(k*RX+n)*SECOND_W+:SECOND_W] = {4'd0, column, projections};
      end
    end
  endgenerate
endmodule

`default_nettype wire
