`default_nettype none

// Each root's triangle, by Gram-Schmidt on the balanced channel over its sigmas. As few chains of steps as CLOCKS
// allows take the roots in turn. The latency of root 0's results, from which the filter is made, is
// triangles_latency(RX, TX). triangle_o comes WAIT clocks after those.
module pairbp_triangles #(
    parameter integer RX = 4,  // receive antennas
    parameter integer TX = 4,  // streams
    parameter integer NOISE_FLOOR = 18,  // the scaled noise variance is at least 2**-NOISE_FLOOR
    parameter integer CLOCKS = 96,  // the least clocks a channel; root_clocks(RX, TX) or more
    parameter integer WAIT = pairbp_layered_pkg::later_roots(RX, TX, CLOCKS),  // it must be at least this
    parameter integer READ = CLOCKS,  // clocks for which triangle_o must hold; fewer need fewer registers
    parameter integer UNIT_READ = CLOCKS,  // the same for unit_o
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
    output logic [TX*TX*TX*pairbp_pkg::width(TRIANGLE_FORMAT)-1:0] triangle_o,  // [TX] by root, in TRIANGLE_FORMAT
    // The same triangles as they are made, one at a time, so that a store needs no registers for them.
    output logic [TX-1:0] coming_o,  // [TX] pulses, each a clock before its root's triangle; root 0 is first
    output logic [TX*TX*pairbp_pkg::width(TRIANGLE_FORMAT)-1:0] passing_o  // that triangle, for one clock
);
  localparam integer W = pairbp_pkg::width(FACTOR_FORMAT), OUT_W = pairbp_pkg::width(TRIANGLE_FORMAT);
  localparam integer ROOT_W = pairbp_pkg::root_width(ROOT_FORMAT, pairbp_layered_pkg::pivot_floor(NOISE_FLOOR));
  localparam integer GRAM_W = pairbp_pkg::width(GRAM_FORMAT);
  localparam integer WORDS = 2 * (RX + TX), PERIOD = pairbp_layered_pkg::root_clocks(RX, TX), LONGEST = 2 * TX - 1;
  localparam integer TURNS = pairbp_plan_pkg::beats(TX, CLOCKS / PERIOD), CHAINS = pairbp_pkg::ceil_div(TX, TURNS);
  // When the first turn's rows start: all in step with layer 0's, and again after they have waited.
  localparam integer ALIGNED = pairbp_layered_pkg::row_time(RX, TX, 0), LATENCY = ALIGNED + WORDS;
  localparam integer LAST = LATENCY + WAIT - 1;
  localparam integer DUE = LAST - pairbp_layered_pkg::later_roots(RX, TX, CLOCKS) - LONGEST;
  genvar chain, k, n;

  wire [LAST+CHAINS:0] taps;
  wire [TURNS-1:0] turns;
  wire [LONGEST-1:0] words;  // bit n is high with word n of each row that is due
  wire unused_taps = ^taps;
  pairbp_pulse #(.DEPTH(LAST + CHAINS)) u_valid (.clk_i, .rst_i, .valid_i, .taps_o(taps));
  pairbp_pulse #(.DEPTH(LONGEST - 1)) u_words (.clk_i, .rst_i, .valid_i(turns != '0), .taps_o(words));
  assign valid_o = taps[LATENCY];

  wire started;
  wire [CHAINS*TX*W-1:0] first;
  wire [CHAINS*TX*OUT_W-1:0] rounded, due;
  pairbp_ring_columns #(.RX(RX), .TX(TX), .TURNS(TURNS), .WIDTH(W)) u_ring_columns (
      .clk_i, .rst_i, .valid_i, .balanced_i, .deviation_i, .valid_o(started), .columns_o(first)
  );
  pairbp_long_pipe #(.WIDTH(CHAINS * TX * OUT_W), .DEPTH(DUE - ALIGNED)) u_wait (
      .clk_i, .rst_i, .data_i(rounded), .data_o(due)
  );

  // After each turn the chains pass their triangles on, a clock apart.
  wire [CHAINS*TX*TX*OUT_W-1:0] made;
  logic [pairbp_pkg::index_width(CHAINS)-1:0] chain_q;
  always_ff @(posedge clk_i) chain_q <= (CHAINS == 1 || coming_o[TURNS-1:0] != '0) ? '0 : chain_q + 1'b1;
  pairbp_choose #(.WIDTH(TX * TX * OUT_W), .COUNT(CHAINS)) u_passing (
      .words_i(made), .index_i(chain_q), .word_o(passing_o)
  );

  generate
    for (n = 0; n < TURNS; n++) begin : g_turn
      assign turns[n] = taps[DUE+n*PERIOD];
    end
    for (n = 0; n < TX; n++) begin : g_coming
      assign coming_o[n] = taps[DUE+LONGEST+(n%TURNS)*PERIOD+n/TURNS-1];
    end
    for (chain = 0; chain < CHAINS; chain++) begin : g_chain
      localparam integer ROOTS = pairbp_pkg::min(TX - chain * TURNS, TURNS);
      // Element k + 1 goes into layer k's step.
      wire valid[0:TX];
      wire [TX*W-1:0] columns[0:TX];
      wire unused_end = ^{valid[0], columns[0]};
      assign valid[TX] = started, columns[TX] = first[chain*TX*W+:TX*W];

      wire [TX-1:0] pivots_valid;
      wire [TX*GRAM_W-1:0] pivots;
      wire [TX*ROOT_W-1:0] roots;
      pairbp_shared_rsqrt #(
          .COUNT(TX), .NOISE_FLOOR(pairbp_layered_pkg::pivot_floor(NOISE_FLOOR)), .VALUE_FORMAT(GRAM_FORMAT),
          .ROOT_FORMAT(ROOT_FORMAT)
      ) u_rsqrt (.clk_i, .rst_i, .valid_i(pivots_valid), .value_i(pivots), .root_o(roots));

      for (k = 0; k < TX; k++) begin : g_layer
        localparam integer REALS = 2 * k + 1, ROW = pairbp_layered_pkg::row_time(RX, TX, k);
        localparam integer AT = (chain * TX + k) * OUT_W;
        wire [(k+1)*W-1:0] updated;
        wire [W-1:0] scaled, aligned;
        wire [ROOT_W-1:0] root;
        wire unused_bits = ^{columns[k+1], root};
        pairbp_gram_schmidt_step #(
            .RX(RX), .TX(TX), .K(k), .NOISE_FLOOR(NOISE_FLOOR), .GRAM_FORMAT(GRAM_FORMAT), .ROOT_FORMAT(ROOT_FORMAT),
            .FACTOR_FORMAT(FACTOR_FORMAT)
        ) u_step (
            .clk_i, .rst_i, .valid_i(valid[k+1]), .columns_i(columns[k+1][0+:(k+1)*W]), .scaled_o(scaled),
            .pivot_valid_o(pivots_valid[k]), .pivot_o(pivots[k*GRAM_W+:GRAM_W]), .root_i(roots[k*ROOT_W+:ROOT_W]),
            .root_o(root), .valid_o(valid[k]), .columns_o(updated)
        );
        assign columns[k] = (TX * W)'(updated);
        pairbp_long_pipe #(.WIDTH(W), .DEPTH(ALIGNED - ROW)) u_align (
            .clk_i, .rst_i, .data_i(scaled), .data_o(aligned)
        );
        pairbp_requantise #(.WIDTH(W), .FRAC(pairbp_pkg::frac(FACTOR_FORMAT)), .FORMAT(TRIANGLE_FORMAT)) u_round (
            .value_i(aligned), .value_o(rounded[AT+:OUT_W])
        );

        // A row comes with its diagonal first, and is kept with it last.
        wire [REALS*OUT_W-1:0] row, kept;
        wire [ROOTS*REALS*OUT_W-1:0] by_root;
        assign kept = (REALS * OUT_W)'({row, row} >> OUT_W), made[(chain*TX*TX+k*k)*OUT_W+:REALS*OUT_W] = kept;
        pairbp_gather #(.WIDTH(OUT_W), .COUNT(REALS), .TURNS(LONGEST), .STRIDE(1), .SLACK(LONGEST)) u_row (
            .clk_i, .taps_i(words), .word_i(due[AT+:OUT_W]), .words_o(row)
        );
        pairbp_gather #(
            .WIDTH(REALS * OUT_W), .COUNT(ROOTS), .TURNS(TURNS), .STRIDE(PERIOD), .SLACK(CLOCKS - READ)
        ) u_roots (.clk_i, .taps_i(taps[LAST:DUE+LONGEST]), .word_i(kept), .words_o(by_root));
        for (n = 0; n < ROOTS; n++) begin : g_root
          localparam integer WORD = (chain * TURNS + n) * TX * TX + k * k;
          assign triangle_o[WORD*OUT_W+:REALS*OUT_W] = by_root[n*REALS*OUT_W+:REALS*OUT_W];
        end

        if (chain == 0) begin : g_root_0
          localparam integer LIVE = WORDS - REALS;  // the unit column is zero below its sigma
          wire [REALS*W-1:0] factor;
          wire [LIVE*W-1:0] unit;
          wire unused_valid;
          logic [ROOT_W-1:0] root_q;
          always_ff @(posedge clk_i) if (taps[ROW]) root_q <= root;
          pairbp_delay #(.WIDTH(ROOT_W), .LATENCY(LATENCY - ROW - 1), .CLOCKS(CLOCKS)) u_pivot (
              .clk_i, .rst_i, .valid_i(taps[ROW+1]), .data_i(root_q),
              .valid_o(unused_valid), .data_o(pivot_o[k*ROOT_W+:ROOT_W])
          );
          pairbp_gather #(.WIDTH(W), .COUNT(REALS), .TURNS(WORDS), .STRIDE(1)) u_factor (
              .clk_i, .taps_i(taps[ALIGNED+:WORDS]), .word_i(aligned), .words_o(factor)
          );
          pairbp_gather #(.WIDTH(W), .COUNT(LIVE), .TURNS(LIVE), .STRIDE(1), .SLACK(CLOCKS - UNIT_READ)) u_unit (
              .clk_i, .taps_i(taps[ALIGNED+REALS+:LIVE]), .word_i(aligned), .words_o(unit)
          );
          assign factor_o[k*k*W+:REALS*W] = (REALS * W)'({factor, factor} >> W);
          assign unit_o[k*WORDS*W+:WORDS*W] = (WORDS * W)'(unit);
        end
      end
    end
  endgenerate
endmodule

`default_nettype wire
