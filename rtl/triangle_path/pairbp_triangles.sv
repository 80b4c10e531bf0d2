`default_nettype none

// Each root's triangle, by Gram-Schmidt on the balanced channel over its sigmas. One chain of steps takes the roots
// in turn. The latency of root 0's results, from which the filter is made, is triangles_latency(RX, TX, CLOCKS).
// triangle_o comes WAIT clocks after those.
module pairbp_triangles #(
    parameter integer RX = 4,  // receive antennas
    parameter integer TX = 4,  // streams
    parameter integer NOISE_FLOOR = 18,  // the scaled noise variance is at least 2**-NOISE_FLOOR
    parameter integer CLOCKS = 96,  // the least clocks a channel; TX or more
    parameter integer WAIT = (TX - 1) * (CLOCKS / TX),  // it must be at least this, to let the last root finish
    parameter integer READ = CLOCKS,  // clocks for which triangle_o must hold; fewer need fewer registers
    parameter integer ROOT_FORMAT = pairbp_layered_pkg::ROOT_FORMAT,  // the mantissa of a reciprocal square root
    // the columns during Gram-Schmidt, and its results
    parameter integer FACTOR_FORMAT = pairbp_layered_pkg::FACTOR_FORMAT,
    parameter integer TRIANGLE_FORMAT = pairbp_layered_pkg::TRIANGLE_FORMAT,  // each root's triangle, as it is stored
    parameter integer GRAM_FORMAT = pairbp_layered_pkg::GRAM_FORMAT  // the scaled noise, and the products of columns
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [RX*TX*2*pairbp_pkg::width(FACTOR_FORMAT)-1:0] balanced_i,  // [RX][TX], complex, in FACTOR_FORMAT
    input wire [TX*pairbp_pkg::width(FACTOR_FORMAT)-1:0] deviation_i,  // [TX], in FACTOR_FORMAT
    output logic valid_o,
    output logic [TX*(RX+TX)*2*pairbp_pkg::width(FACTOR_FORMAT)-1:0] unit_o,  // [TX][RX+TX], complex, in FACTOR_FORMAT
    output logic [TX*TX*pairbp_pkg::width(FACTOR_FORMAT)-1:0] factor_o,  // root 0's triangle, in FACTOR_FORMAT
    // [TX]: 1 over its diagonal, as pairbp_rsqrt gives it
    output logic [TX*pairbp_pkg::root_width(ROOT_FORMAT, pairbp_layered_pkg::pivot_floor(NOISE_FLOOR))-1:0] pivot_o,
    output logic [TX*TX*TX*pairbp_pkg::width(TRIANGLE_FORMAT)-1:0] triangle_o  // [TX] by root, in TRIANGLE_FORMAT
);
  localparam integer W = pairbp_pkg::width(FACTOR_FORMAT), OUT_W = pairbp_pkg::width(TRIANGLE_FORMAT);
  localparam integer ROWS = RX + TX, COLUMN_W = ROWS * 2 * W, STREAM_W = (2 * RX + 1) * W, STRIDE = CLOCKS / TX;
  localparam integer ROOT_W = pairbp_pkg::root_width(ROOT_FORMAT, pairbp_layered_pkg::pivot_floor(NOISE_FLOOR));
  localparam integer LATENCY = pairbp_layered_pkg::triangles_latency(RX, TX, CLOCKS), TURNS = (TX - 1) * STRIDE;
  localparam integer GATHER = LATENCY + WAIT - 1 - TURNS;  // when root 0's triangle is due
  genvar k, n;

  wire [LATENCY+WAIT-1:0] taps;
  wire unused_taps = ^taps;
  pairbp_pulse #(.DEPTH(LATENCY + WAIT - 1)) u_valid (.clk_i, .rst_i, .valid_i, .taps_o(taps));

  // The streams move down one place for each root.
  wire [TX-1:0] turns;
  wire [TX*STREAM_W-1:0] streams;
  logic [TX*STREAM_W-1:0] streams_q;
  logic started_q;
  always_ff @(posedge clk_i) begin
    if (turns != '0) streams_q <= valid_i ? streams : {streams_q[0+:STREAM_W], streams_q[TX*STREAM_W-1:STREAM_W]};
    started_q <= turns != '0 && !rst_i;
  end

  // Element k + 1 goes into layer k's step.
  wire valid[0:TX];
  wire [TX*COLUMN_W-1:0] columns[0:TX];
  wire [TX*COLUMN_W-1:0] first;
  wire [TX-1:0] kept_valid;
  wire unused_end = ^{valid[0], columns[0], kept_valid};
  assign valid[TX] = started_q, columns[TX] = first, valid_o = kept_valid[0];

  generate
    for (k = 0; k < TX; k++) begin : g_layer
      localparam integer REALS = 2 * k + 1, DONE = 1 + pairbp_layered_pkg::row_time(RX, TX, k, STRIDE);
      localparam integer KEPT_W = ROOT_W + REALS * W + (ROWS - k) * 2 * W - W;
      assign turns[k] = taps[k*STRIDE];
      assign streams[k*STREAM_W+2*RX*W+:W] = deviation_i[k*W+:W];
      for (n = 0; n < RX; n++) begin : g_antenna
        assign streams[k*STREAM_W+n*2*W+:2*W] = balanced_i[(n*TX+k)*2*W+:2*W];
      end
      assign first[k*COLUMN_W+:COLUMN_W] = COLUMN_W'(streams_q[k*STREAM_W+:2*RX*W]) |
                                           (COLUMN_W'(streams_q[k*STREAM_W+2*RX*W+:W]) << ((ROWS - 1 - k) * 2 * W));

      wire row_valid;
      wire [REALS*W-1:0] row;
      wire [COLUMN_W-1:0] unit;
      wire [ROOT_W-1:0] root;
      pairbp_gram_schmidt_step #(.RX(RX), .TX(TX), .K(k), .NOISE_FLOOR(NOISE_FLOOR), .CLOCKS(STRIDE),
          .GRAM_FORMAT(GRAM_FORMAT), .ROOT_FORMAT(ROOT_FORMAT), .FACTOR_FORMAT(FACTOR_FORMAT)) u_step (
          .clk_i, .rst_i, .valid_i(valid[k+1]), .columns_i(columns[k+1]), .row_valid_o(row_valid), .row_o(row),
          .unit_o(unit), .root_o(root), .valid_o(valid[k]), .columns_o(columns[k])
      );

      // Root 0's results are kept for the whole channel. The column's zeros are not.
      logic [KEPT_W-1:0] kept_q;
      wire [KEPT_W-1:0] kept;
      wire unused_zeros = ^unit;
      always_ff @(posedge clk_i) if (taps[DONE]) kept_q <= KEPT_W'({unit, row, root});
      assign {unit_o[k*COLUMN_W+:COLUMN_W], factor_o[k*k*W+:REALS*W], pivot_o[k*ROOT_W+:ROOT_W]} =
          (COLUMN_W + REALS * W + ROOT_W)'(kept);
      if (k == 0) begin : g_last
        assign kept_valid[k] = taps[LATENCY], kept = kept_q;
      end else begin : g_early
        pairbp_delay #(.WIDTH(KEPT_W), .LATENCY(LATENCY - DONE - 1), .CLOCKS(CLOCKS)) u_kept (
            .clk_i, .rst_i, .valid_i(taps[DONE+1]), .data_i(kept_q), .valid_o(kept_valid[k]), .data_o(kept)
        );
      end

      // Each root's row waits alone, so that the wait is one row wide and not TX.
      wire [REALS*OUT_W-1:0] rounded, due;
      wire [TX*REALS*OUT_W-1:0] by_root;
      wire unused_valid;
      logic [REALS*OUT_W-1:0] rounded_q;
      logic rounded_valid_q;
      always_ff @(posedge clk_i) begin
        if (row_valid) rounded_q <= rounded;
        rounded_valid_q <= row_valid && !rst_i;
      end
      for (n = 0; n < REALS; n++) begin : g_real
        pairbp_requantise #(.WIDTH(W), .FRAC(pairbp_pkg::frac(FACTOR_FORMAT)), .FORMAT(TRIANGLE_FORMAT)) u_round (
            .value_i(row[n*W+:W]), .value_o(rounded[n*OUT_W+:OUT_W])
        );
      end
      pairbp_line #(.WIDTH(REALS * OUT_W), .LATENCY(GATHER - DONE - 1), .CLOCKS(STRIDE)) u_row_line (
          .clk_i, .rst_i, .valid_i(rounded_valid_q), .data_i(rounded_q), .valid_o(unused_valid), .data_o(due)
      );
      pairbp_gather #(
          .WIDTH(REALS * OUT_W), .COUNT(TX), .TURNS(TX), .STRIDE(STRIDE), .SLACK(CLOCKS - READ)
      ) u_roots (.clk_i, .taps_i(taps[GATHER+:TURNS+1]), .word_i(due), .words_o(by_root));
      for (n = 0; n < TX; n++) begin : g_root
        assign triangle_o[(n*TX*TX+k*k)*OUT_W+:REALS*OUT_W] = by_root[n*REALS*OUT_W+:REALS*OUT_W];
      end
    end
  endgenerate
endmodule

`default_nettype wire
