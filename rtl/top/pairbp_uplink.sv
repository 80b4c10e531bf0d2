`default_nettype none

// The detector for a base station, on three AXI4-Stream ports: frames of raw channels in, packets of raw vectors in,
// and each vector's LLRs, SINRs, symbols and flags out.
//
// A packet uses the frame that has its number, and its kth vector uses channel k mod n of that frame's n. Latency
// LATENCY + 3 for a vector, which is accepted no sooner than CHANNEL_LATENCY + 5 clocks after its frame's last channel.
// pairbp_pkg says how a format is written and how arrays are packed. docs/uplink-rtl.md has the rest.
module pairbp_uplink #(
    parameter integer RX = 4,  // receive antennas
    parameter integer TX = 4,  // streams
    parameter integer BITS = 8,  // the most bits a symbol
    parameter integer BP = 3,  // 3 for the ring, 2 for the array, 0 for the layered search
    parameter integer ITERATIONS = 1,  // times that each message is updated
    parameter integer WEIGHT = 6,  // of a message, in eighths
    parameter integer LLR_SCALE = 16,  // the LLRs' fixed gain, in sixteenths
    parameter integer SERIAL = 1,  // 1 for the serial schedule, 0 for flooding; the ring only
    parameter integer BEST_ORDER = 1,  // 1 makes correlated streams neighbours, 0 keeps their order; the ring only
    parameter integer WINDOW = 4,  // the most levels of an axis that a message or a root covers
    parameter integer KNEE = 4,  // the error from which a cost is linear, in halves of sigma
    parameter integer NEAREST = 1,  // levels of an axis that a layer tries; the layered search only
    parameter integer SOFT_INPUT = 0,  // 1 if vectors come with priors
    parameter integer NOISE_FLOOR = BP == 0 ? 18 : 15,  // the scaled noise variance is at least 2**-NOISE_FLOOR
    parameter integer CLOCKS = BP == 0 ? 8 : 4,  // the least clocks a vector
    parameter integer CHANNEL_CLOCKS = BP == 0 ? 96 : 48,  // the least clocks a channel
    parameter integer STORE = 612,  // the most channels in a frame
    parameter integer WHITEN = 1,  // 1 if a channel comes with a covariance, 0 with a variance
    parameter integer SYMBOLS = 1,  // 1 if the output has the symbols
    parameter integer USER_W = 1,  // bits of tuser
    parameter integer ROOT_FORMAT = pairbp_pkg::RECEIVER_ROOT_FORMAT,  // the mantissa of a reciprocal square root
    // r, z and the edge terms before their last scaling
    parameter integer NODE_FORMAT =
        BP == 0 ? pairbp_layered_pkg::NODE_FORMAT : pairbp_pkg::RECEIVER_NODE_FORMAT,
    parameter integer LLR_FORMAT = pairbp_uplink_pkg::LLR_FORMAT,  // the output, and the priors
    // the MMSE filter, and the unit and balanced columns
    parameter integer FILTER_FORMAT =
        BP == 0 ? pairbp_layered_pkg::FILTER_FORMAT : pairbp_pkg::RECEIVER_FILTER_FORMAT,
    // the filter's output and a lattice step, in y's unit
    parameter integer ESTIMATE_FORMAT = pairbp_uplink_pkg::ESTIMATE_FORMAT,
    parameter integer TRIANGLE_FORMAT = pairbp_layered_pkg::TRIANGLE_FORMAT,  // each root's triangle, as it is stored
    // the scaled covariance, and its elimination
    parameter integer COVARIANCE_FORMAT = pairbp_uplink_pkg::COVARIANCE_FORMAT,
    parameter integer WHITENER_FORMAT = pairbp_uplink_pkg::WHITENER_FORMAT,  // the covariance's factor, and its inverse
    parameter integer WHITE_H_FORMAT = pairbp_uplink_pkg::WHITE_H_FORMAT,  // H, whitened and scaled
    parameter integer WHITE_Y_FORMAT = pairbp_uplink_pkg::WHITE_Y_FORMAT,  // y, whitened and scaled
    parameter integer GAP_FORMAT = pairbp_uplink_pkg::GAP_FORMAT,  // an LLR before its gain
    parameter integer SINR_FORMAT = pairbp_uplink_pkg::SINR_FORMAT,  // the output SINR, as a ratio of powers
    parameter integer SYMBOL_FORMAT = pairbp_uplink_pkg::SYMBOL_FORMAT,  // the output symbols
    // the scaled Gram matrix, and its elimination
    parameter integer GRAM_FORMAT =
        BP == 0 ? pairbp_layered_pkg::GRAM_FORMAT : pairbp_pkg::RECEIVER_GRAM_FORMAT,
    // the Cholesky factor and its inverse
    parameter integer FACTOR_FORMAT =
        BP == 0 ? pairbp_layered_pkg::FACTOR_FORMAT : pairbp_pkg::RECEIVER_FACTOR_FORMAT,
    parameter integer VARIANCE_FORMAT = pairbp_pkg::RECEIVER_VARIANCE_FORMAT,  // squared column lengths
    // correlations and spacings
    parameter integer CORRELATION_FORMAT =
        BP == 0 ? pairbp_layered_pkg::CORRELATION_FORMAT : pairbp_pkg::RECEIVER_CORRELATION_FORMAT,
    parameter integer RESIDUAL_FORMAT = pairbp_pkg::RECEIVER_RESIDUAL_FORMAT,  // 1 - |c|**2
    parameter integer SCORE_FORMAT = pairbp_pkg::RECEIVER_SCORE_FORMAT,  // the ring order's scores
    // r, z and the terms of each edge, in units of sigma
    parameter integer COEFFICIENT_FORMAT =
        BP == 0 ? pairbp_uplink_pkg::COEFFICIENT_FORMAT : pairbp_pkg::RECEIVER_COEFFICIENT_FORMAT,
    // one axis of s*xj - g*xi - t, in units of sigma
    parameter integer ERROR_FORMAT =
        BP == 0 ? pairbp_layered_pkg::ERROR_FORMAT : pairbp_pkg::RECEIVER_ERROR_FORMAT,
    parameter integer COST_FORMAT = pairbp_pkg::RECEIVER_COST_FORMAT,  // costs and messages
    parameter integer RATIO_FORMAT = pairbp_uplink_pkg::RATIO_FORMAT,  // a lattice step over sigma, for the report
    parameter integer REACH_FORMAT = pairbp_uplink_pkg::REACH_FORMAT  // a stream's levels over its own sigma
) (
    input wire clk,
    input wire rst,  // synchronous, active high; one clock is enough

    // Complex H[RX][TX] in 16-bit words; complex R[RX][RX], or a variance, in 32-bit words; a byte for each stream's
    // bits a symbol; the LLRs' gain in 16 bits, 12 of them fractional; and a byte for the frame's number.
    input wire [RX*TX*32+pairbp_uplink_pkg::noise_width(RX, WHITEN)+TX*8+24-1:0] s_axis_channel_tdata,
    input wire s_axis_channel_tvalid,
    output logic s_axis_channel_tready,
    input wire s_axis_channel_tlast,  // the last channel of its frame

    // Complex y[RX] in 16-bit words; with SOFT_INPUT, a byte for each prior [TX][BITS]; and the frame's number.
    input wire [RX*32+SOFT_INPUT*TX*BITS*8+8-1:0] s_axis_tdata,
    input wire s_axis_tvalid,
    output logic s_axis_tready,  // it waits for tvalid, since the frame's number decides
    input wire s_axis_tlast,  // the last vector of its packet; carried to the result
    input wire [USER_W-1:0] s_axis_tuser,  // carried to the result, and otherwise unused

    // LLRs [TX][BITS], SINRs [TX], with SYMBOLS complex symbols [TX], and a byte of flags. Each word fills whole bytes.
    output logic [TX*(BITS*8+pairbp_pkg::whole_bytes(pairbp_pkg::width(SINR_FORMAT))+
        SYMBOLS*2*pairbp_pkg::whole_bytes(pairbp_pkg::width(SYMBOL_FORMAT)))+8-1:0] m_axis_tdata,
    output logic m_axis_tvalid,
    input wire m_axis_tready,
    output logic m_axis_tlast,  // the s_axis_tlast that came with this result's input
    output logic [USER_W-1:0] m_axis_tuser  // the s_axis_tuser that came with this result's input
);
  localparam integer STREAMS = pairbp_pkg::max(TX, 2);  // a single stream has a second, which is off
  localparam integer H_W = RX * TX * 32, NOISE_W = pairbp_uplink_pkg::noise_width(RX, WHITEN), LLRS = TX * BITS;
  localparam integer CHANNEL_W = H_W + NOISE_W + TX * 8 + 16, Y_W = RX * 32, IN_W = Y_W + SOFT_INPUT * LLRS * 8;
  localparam integer WHITENER_W = RX * RX * pairbp_pkg::width(WHITENER_FORMAT);
  localparam integer ENTRY_W = 2 * pairbp_pkg::width(WHITE_H_FORMAT);
  localparam integer STEP_W = pairbp_pkg::width(ESTIMATE_FORMAT), NODE_W = pairbp_pkg::width(NODE_FORMAT);
  localparam integer GAP_W = pairbp_pkg::width(GAP_FORMAT), LLR_W = pairbp_pkg::width(LLR_FORMAT);
  localparam integer SINR_W = pairbp_pkg::width(SINR_FORMAT), SYMBOL_W = pairbp_pkg::width(SYMBOL_FORMAT);
  localparam integer SINR_BYTES_W = pairbp_pkg::whole_bytes(SINR_W), SYMBOL_BYTES_W = pairbp_pkg::whole_bytes(SYMBOL_W);
  localparam integer RESULTS_W = LLRS * 8 + TX * (SINR_BYTES_W + SYMBOLS * 2 * SYMBOL_BYTES_W);
  localparam integer DIAGONAL_W = BP == 0 ? pairbp_pkg::max(pairbp_pkg::width(TRIANGLE_FORMAT) - 1, 2) : 2;
  localparam integer DIAGONAL_FORMAT =
      pairbp_pkg::format(0, DIAGONAL_W, BP == 0 ? pairbp_pkg::frac(TRIANGLE_FORMAT) : 0, 0, 0);
  // Rounding may cause errors where a stream's levels span less. The search is limited by y, and BP by its filter.
  localparam integer SPAN_OCTAVES =
      pairbp_pkg::min(pairbp_pkg::frac(WHITE_Y_FORMAT) - 1, BP == 0 ? 32 : pairbp_pkg::frac(FILTER_FORMAT) - 7);
  localparam integer LEAST_SPAN =
      1 << pairbp_pkg::max(pairbp_pkg::frac(ESTIMATE_FORMAT) - pairbp_pkg::max(SPAN_OCTAVES, 0), 0);
  genvar n;

  generate
    if (BP == 0) begin : g_limits
      pairbp_layered_uplink_limits #(
          .RX(RX), .TX(TX), .BITS(BITS), .BP(BP), .LLR_SCALE(LLR_SCALE), .WINDOW(WINDOW), .KNEE(KNEE),
          .SOFT_INPUT(SOFT_INPUT), .STORE(STORE), .WHITEN(WHITEN), .SYMBOLS(SYMBOLS), .NOISE_FLOOR(NOISE_FLOOR),
          .CLOCKS(CLOCKS), .CHANNEL_CLOCKS(CHANNEL_CLOCKS), .USER_W(USER_W), .NEAREST(NEAREST),
          .ROOT_FORMAT(ROOT_FORMAT), .NODE_FORMAT(NODE_FORMAT), .LLR_FORMAT(LLR_FORMAT), .FILTER_FORMAT(FILTER_FORMAT),
          .ESTIMATE_FORMAT(ESTIMATE_FORMAT), .TRIANGLE_FORMAT(TRIANGLE_FORMAT), .COVARIANCE_FORMAT(COVARIANCE_FORMAT),
          .WHITENER_FORMAT(WHITENER_FORMAT), .WHITE_H_FORMAT(WHITE_H_FORMAT), .WHITE_Y_FORMAT(WHITE_Y_FORMAT),
          .GAP_FORMAT(GAP_FORMAT), .SINR_FORMAT(SINR_FORMAT), .SYMBOL_FORMAT(SYMBOL_FORMAT), .GRAM_FORMAT(GRAM_FORMAT),
          .FACTOR_FORMAT(FACTOR_FORMAT), .CORRELATION_FORMAT(CORRELATION_FORMAT),
          .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT), .ERROR_FORMAT(ERROR_FORMAT), .COST_FORMAT(COST_FORMAT),
          .RATIO_FORMAT(RATIO_FORMAT), .REACH_FORMAT(REACH_FORMAT)
      ) u_limits ();
    end else begin : g_limits
      pairbp_uplink_limits #(
          .RX(RX), .TX(TX), .BITS(BITS), .BP(BP), .LLR_SCALE(LLR_SCALE), .WINDOW(WINDOW), .KNEE(KNEE),
          .SOFT_INPUT(SOFT_INPUT), .STORE(STORE), .WHITEN(WHITEN), .SYMBOLS(SYMBOLS), .NOISE_FLOOR(NOISE_FLOOR),
          .CLOCKS(CLOCKS), .CHANNEL_CLOCKS(CHANNEL_CLOCKS), .USER_W(USER_W), .ITERATIONS(ITERATIONS), .WEIGHT(WEIGHT),
          .SERIAL(SERIAL), .BEST_ORDER(BEST_ORDER), .ROOT_FORMAT(ROOT_FORMAT), .NODE_FORMAT(NODE_FORMAT),
          .LLR_FORMAT(LLR_FORMAT), .FILTER_FORMAT(FILTER_FORMAT), .ESTIMATE_FORMAT(ESTIMATE_FORMAT),
          .COVARIANCE_FORMAT(COVARIANCE_FORMAT), .WHITENER_FORMAT(WHITENER_FORMAT), .WHITE_H_FORMAT(WHITE_H_FORMAT),
          .WHITE_Y_FORMAT(WHITE_Y_FORMAT), .GAP_FORMAT(GAP_FORMAT), .SINR_FORMAT(SINR_FORMAT),
          .SYMBOL_FORMAT(SYMBOL_FORMAT), .GRAM_FORMAT(GRAM_FORMAT), .FACTOR_FORMAT(FACTOR_FORMAT),
          .VARIANCE_FORMAT(VARIANCE_FORMAT), .CORRELATION_FORMAT(CORRELATION_FORMAT), .RESIDUAL_FORMAT(RESIDUAL_FORMAT),
          .SCORE_FORMAT(SCORE_FORMAT), .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT), .ERROR_FORMAT(ERROR_FORMAT),
          .COST_FORMAT(COST_FORMAT), .RATIO_FORMAT(RATIO_FORMAT), .REACH_FORMAT(REACH_FORMAT)
      ) u_limits ();
    end

    if (CLOCKS < pairbp_plan_pkg::slots(BITS, WINDOW)) begin : g_bad_clocks
      pairbp_error_CLOCKS_must_cover_the_WINDOW u_error ();
    end else if (CHANNEL_CLOCKS < CLOCKS) begin : g_bad_channel_clocks
      pairbp_error_CHANNEL_CLOCKS_must_be_at_least_CLOCKS u_error ();
    end else if (BP == 0 && CHANNEL_CLOCKS < pairbp_layered_pkg::root_clocks(RX, STREAMS)) begin : g_short_chain
      pairbp_error_CHANNEL_CLOCKS_must_cover_a_root u_error ();
    end else if (pairbp_uplink_pkg::uplink_can_plan(RX, TX, BITS, BP, ITERATIONS, CLOCKS, WINDOW, CHANNEL_CLOCKS) +
                 pairbp_uplink_pkg::layered_uplink_can_plan(RX, TX, BITS, BP, CLOCKS, WINDOW, CHANNEL_CLOCKS) != 0)
    begin : g_body
      // From a channel to its place in the stores, which have spare places for those on their way.
      localparam integer WHITENER = WHITEN == 0 ? 1 :
          $clog2(RX) + pairbp_uplink_pkg::TO_LOADING + RX * pairbp_uplink_pkg::root_wait(RX, CHANNEL_CLOCKS) +
          pairbp_plan_pkg::fold_latency(RX * RX, CHANNEL_CLOCKS, pairbp_plan_pkg::SHIFT_LATENCY) +
          pairbp_plan_pkg::lean_factor_latency(RX, CHANNEL_CLOCKS);
      localparam integer CHANNEL_LATENCY = WHITENER + pairbp_uplink_pkg::TO_GAIN +
          WHITEN * pairbp_plan_pkg::bank_latency(RX * TX, CHANNEL_CLOCKS, RX, 1) +
          pairbp_plan_pkg::fold_latency(2 * RX * TX, CHANNEL_CLOCKS, pairbp_plan_pkg::SHIFT_LATENCY) +
          (BP == 0 ? pairbp_layered_pkg::triangle_path_latency(RX, STREAMS, CHANNEL_CLOCKS) :
              pairbp_plan_pkg::channel_path_latency(BP, RX, STREAMS, BEST_ORDER, CHANNEL_CLOCKS)) +
          pairbp_uplink_pkg::WRITE_LATENCY;
      localparam integer SPARE = CHANNEL_LATENCY / CHANNEL_CLOCKS + 4, PLACES = 2 * STORE + SPARE;
      // When each of a vector's results is valid.
      localparam integer READ = pairbp_uplink_pkg::READ_LATENCY;
      localparam integer WHITE = READ + WHITEN * pairbp_plan_pkg::bank_latency(RX, CLOCKS, RX, 1) +
          pairbp_plan_pkg::fold_latency(2 * RX, CLOCKS, pairbp_plan_pkg::SHIFT_LATENCY);
      localparam integer EQUALISED = WHITE + pairbp_plan_pkg::equalise_latency(RX, STREAMS, BITS, CLOCKS);
      localparam integer GAPS = BP == 0 ?
          EQUALISED + pairbp_layered_pkg::search_latency(STREAMS, BITS, pairbp_plan_pkg::slots(BITS, WINDOW), NEAREST,
          CLOCKS) :
          WHITE + pairbp_plan_pkg::vector_path_latency(BP, RX, STREAMS, BITS, ITERATIONS, SERIAL, WINDOW, CLOCKS);
      localparam integer SCALED = GAPS + pairbp_plan_pkg::fold_latency(LLRS, CLOCKS, pairbp_plan_pkg::SCALE_LATENCY);
      localparam integer REPORTED =
          EQUALISED + pairbp_plan_pkg::fold_latency(2 * TX, CLOCKS, pairbp_uplink_pkg::axis_report_latency(SYMBOLS));
      localparam integer LATENCY = pairbp_pkg::max(SCALED, REPORTED) + 1;

      // ---- The ports -----------------------------------------------------------------------------

      wire clk_i = clk, rst_i = rst;
      wire channel_valid, stored, allow, in_valid, out_valid, last, late_last;
      wire [8:0] unused_valid;
      wire [CHANNEL_W-1:0] channel;
      wire [IN_W-1:0] in;
      wire [USER_W-1:0] user, late_user;
      wire [$clog2(PLACES)-1:0] place, late_place;
      wire [4:0] framing, late_framing;
      wire [2:0] faults;
      wire [RESULTS_W-1:0] results;
      wire no_channel = late_framing[0];
      pairbp_frames #(.STORE(STORE), .SPARE(SPARE), .CHANNEL_W(CHANNEL_W), .CLOCKS(CHANNEL_CLOCKS)) u_frames (
          .clk_i, .rst_i, .channel_data_i(s_axis_channel_tdata), .channel_last_i(s_axis_channel_tlast),
          .channel_valid_i(s_axis_channel_tvalid), .channel_ready_o(s_axis_channel_tready),
          .valid_o(channel_valid), .channel_o(channel), .stored_i(stored),
          .number_i(s_axis_tdata[IN_W+:8]), .last_i(s_axis_tlast), .offered_i(s_axis_tvalid), .ready_i(s_axis_tready),
          .allow_o(allow), .place_o(place), .flags_o(framing)
      );
      pairbp_paced_queue #(
          .IN_W(1 + USER_W + IN_W), .OUT_W(1 + USER_W + 8 + RESULTS_W), .CLOCKS(CLOCKS), .LATENCY(LATENCY)
      ) u_vectors (
          .clk_i, .rst_i, .allow_i(allow), .s_data_i({s_axis_tlast, s_axis_tuser, s_axis_tdata[IN_W-1:0]}),
          .s_valid_i(s_axis_tvalid), .s_ready_o(s_axis_tready), .m_data_o({m_axis_tlast, m_axis_tuser, m_axis_tdata}),
          .m_valid_o(m_axis_tvalid), .m_ready_i(m_axis_tready), .valid_o(in_valid), .data_o({last, user, in}),
          .valid_i(out_valid), .data_i({late_last, late_user, late_framing, faults,
              no_channel ? RESULTS_W'(0) : results})
      );

      // ---- Each channel --------------------------------------------------------------------------

      wire white_channel_valid, made_clipped, made_singular;
      wire [RX*TX*ENTRY_W-1:0] white_h;
      wire [RX*STREAMS*ENTRY_W-1:0] streams_h;
      wire [31:0] white_noise;
      wire [TX*8-1:0] white_bits;
      wire [WHITENER_W-1:0] made_whitener;
      wire [4:0] made_shift, made_quiet;
      wire [15:0] made_gain;
      pairbp_white_channel #(
          .RX(RX), .TX(TX), .BITS(BITS), .WHITEN(WHITEN), .CLOCKS(CHANNEL_CLOCKS), .TAG_W(16),
          .READ(BP == 0 ? pairbp_layered_pkg::balance_reads(RX, STREAMS, CHANNEL_CLOCKS) : CHANNEL_CLOCKS),
          .WHITENER_READ(pairbp_uplink_pkg::BEATS), .ROOT_FORMAT(ROOT_FORMAT),
          .COVARIANCE_FORMAT(COVARIANCE_FORMAT), .WHITENER_FORMAT(WHITENER_FORMAT), .WHITE_H_FORMAT(WHITE_H_FORMAT),
          .WHITE_Y_FORMAT(WHITE_Y_FORMAT)
      ) u_white_channel (
          .clk_i, .rst_i, .valid_i(channel_valid), .h_i(channel[0+:H_W]), .noise_i(channel[H_W+:NOISE_W]),
          .bits_i(channel[H_W+NOISE_W+:TX*8]), .tag_i(channel[CHANNEL_W-1-:16]), .valid_o(white_channel_valid),
          .h_o(white_h), .noise_var_o(white_noise), .bits_o(white_bits), .whitener_o(made_whitener),
          .shift_o(made_shift), .quiet_o(made_quiet), .clipped_o(made_clipped), .singular_o(made_singular),
          .tag_o(made_gain)
      );
      for (n = 0; n < RX; n++) begin : g_antenna
        assign streams_h[n*STREAMS*ENTRY_W+:STREAMS*ENTRY_W] = (STREAMS * ENTRY_W)'(white_h[n*TX*ENTRY_W+:TX*ENTRY_W]);
      end

      // A vector needs its whitener well before the rest of its channel, so that has a store of its own.
      localparam integer FRONT_W = 28 + WHITEN * WHITENER_W;
      wire read_valid, h_clipped, singular;
      wire [FRONT_W-1:0] front;
      wire [WHITENER_W-1:0] whitener;
      wire [4:0] white_shift, early_quiet;
      wire [15:0] early_gain;
      pairbp_store #(.WIDTH(FRONT_W), .PLACES(PLACES)) u_store (
          .clk_i, .rst_i, .write_i(white_channel_valid), .written_o(unused_valid[0]),
          .data_i(FRONT_W'({made_whitener, made_gain, made_quiet, made_shift, made_singular, made_clipped})),
          .read_i(in_valid), .place_i(place), .valid_o(read_valid), .data_o(front)
      );
      assign {whitener, early_gain, early_quiet, white_shift, singular, h_clipped} = (WHITENER_W + 28)'(front);

      // ---- Each vector ---------------------------------------------------------------------------

      wire white_valid, place_valid, equalised, gap_valid, llr_valid, report_valid;
      wire [Y_W-1:0] y;
      wire [RX*2*pairbp_pkg::width(WHITE_Y_FORMAT)-1:0] white_y;
      wire [LLRS*8-1:0] prior, white_prior;
      pairbp_white_vector #(.RX(RX), .TX(TX), .WHITEN(WHITEN), .CLOCKS(CLOCKS), .WHITENER_FORMAT(WHITENER_FORMAT),
          .WHITE_Y_FORMAT(WHITE_Y_FORMAT)) u_white_vector (
          .clk_i, .rst_i, .valid_i(read_valid), .y_i(y), .whitener_i(whitener), .shift_i(white_shift),
          .valid_o(white_valid), .y_o(white_y)
      );

      wire [STREAMS*STEP_W-1:0] step;
      wire [5+pairbp_pkg::width(ROOT_FORMAT)-1:0] root;
      wire [STREAMS*(BITS/2)-1:0] top;
      wire [STREAMS*DIAGONAL_W-1:0] diagonal;
      wire [STREAMS*BITS-1:0] nearest;
      wire [STREAMS*2*NODE_W-1:0] offset;
      wire [STREAMS*BITS*GAP_W-1:0] gap;
      wire unused_second_stream = ^{step, top, diagonal, nearest, offset, gap};
      pairbp_stored_detector #(
          .RX(RX), .TX(STREAMS), .BITS(BITS), .BP(BP), .ITERATIONS(ITERATIONS), .WEIGHT(WEIGHT), .LLR_SCALE(LLR_SCALE),
          .SERIAL(SERIAL), .BEST_ORDER(BEST_ORDER), .WINDOW(WINDOW), .KNEE(KNEE), .NEAREST(NEAREST),
          .SOFT_INPUT(SOFT_INPUT), .NOISE_FLOOR(NOISE_FLOOR), .CLOCKS(CLOCKS), .CHANNEL_CLOCKS(CHANNEL_CLOCKS),
          .PLACES(PLACES), .DIAGONAL_W(DIAGONAL_W), .H_FORMAT(WHITE_H_FORMAT), .Y_FORMAT(WHITE_Y_FORMAT),
          .NOISE_VAR_FORMAT(pairbp_uplink_pkg::NOISE_FORMAT), .LLR_FORMAT(GAP_FORMAT), .GRAM_FORMAT(GRAM_FORMAT),
          .ROOT_FORMAT(ROOT_FORMAT), .FACTOR_FORMAT(FACTOR_FORMAT), .VARIANCE_FORMAT(VARIANCE_FORMAT),
          .CORRELATION_FORMAT(CORRELATION_FORMAT), .NODE_FORMAT(NODE_FORMAT), .RESIDUAL_FORMAT(RESIDUAL_FORMAT),
          .SCORE_FORMAT(SCORE_FORMAT), .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT), .ERROR_FORMAT(ERROR_FORMAT),
          .COST_FORMAT(COST_FORMAT), .FILTER_FORMAT(FILTER_FORMAT), .ESTIMATE_FORMAT(ESTIMATE_FORMAT),
          .TRIANGLE_FORMAT(TRIANGLE_FORMAT)
      ) u_detector (
          .clk_i, .rst_i, .channel_i(white_channel_valid), .h_i(streams_h), .noise_var_i(white_noise),
          .bits_i((STREAMS * 8)'(white_bits)), .stored_o(stored), .read_i(place_valid), .place_i(late_place),
          .y_i(white_y), .prior_i((STREAMS * BITS * 8)'(white_prior)), .report_o(equalised), .step_o(step),
          .root_o(root), .top_o(top), .diagonal_o(diagonal), .nearest_o(nearest), .offset_o(offset),
          .valid_o(gap_valid), .llr_o(gap)
      );

      wire is_weak, misfit, late_weak, late_misfit;
      wire [4:0] quiet;
      wire [15:0] gain;
      wire [TX*SINR_W-1:0] sinr, late_sinr;
      wire [TX*2*SYMBOL_W-1:0] symbol, late_symbol;
      wire [LLRS*LLR_W-1:0] llr, late_llr;
      pairbp_report #(
          .RX(RX), .TX(TX), .BITS(BITS), .SYMBOLS(SYMBOLS), .CLOCKS(CLOCKS), .LEAST_SPAN(LEAST_SPAN),
          .DIAGONAL_FORMAT(DIAGONAL_FORMAT), .ROOT_FORMAT(ROOT_FORMAT), .NODE_FORMAT(NODE_FORMAT),
          .ESTIMATE_FORMAT(ESTIMATE_FORMAT), .WHITE_H_FORMAT(WHITE_H_FORMAT), .SINR_FORMAT(SINR_FORMAT),
          .SYMBOL_FORMAT(SYMBOL_FORMAT), .RATIO_FORMAT(RATIO_FORMAT), .REACH_FORMAT(REACH_FORMAT)
      ) u_report (
          .clk_i, .rst_i, .valid_i(equalised), .step_i(step[0+:TX*STEP_W]), .root_i(root), .top_i(top[0+:TX*(BITS/2)]),
          .diagonal_i(diagonal[0+:TX*DIAGONAL_W]), .quiet_i(quiet), .nearest_i(nearest[0+:TX*BITS]),
          .offset_i(offset[0+:TX*2*NODE_W]), .valid_o(report_valid), .sinr_o(sinr), .symbol_o(symbol),
          .weak_o(is_weak), .misfit_o(misfit)
      );
      pairbp_llr_gain #(
          .COUNT(LLRS), .CLOCKS(CLOCKS), .READ(LATENCY - SCALED + 1), .LLR_FORMAT(LLR_FORMAT), .GAP_FORMAT(GAP_FORMAT)
      ) u_llr_gain (
          .clk_i, .rst_i, .valid_i(gap_valid), .gap_i(gap[0+:LLRS*GAP_W]), .gain_i(gain), .valid_o(llr_valid),
          .llr_o(llr)
      );

      // ---- What waits meanwhile ------------------------------------------------------------------

      wire y_clipped, late_y_clipped, late_h_clipped, late_singular, white_clipped, late_white_clipped;
      pairbp_at_rail #(.WIDTH(16), .COUNT(2 * RX)) u_y_clipped (.words_i(in[0+:Y_W]), .any_o(y_clipped));
      pairbp_at_rail #(.WIDTH(pairbp_pkg::width(WHITE_Y_FORMAT)), .COUNT(2 * RX), .SYMMETRIC(1)) u_white_clipped (
          .words_i(white_y), .any_o(white_clipped)
      );
      pairbp_delay #(.WIDTH(Y_W), .LATENCY(READ), .CLOCKS(CLOCKS)) u_y (
          .clk_i, .rst_i, .valid_i(in_valid), .data_i(in[0+:Y_W]), .valid_o(unused_valid[1]), .data_o(y)
      );
      pairbp_delay #(.WIDTH($clog2(PLACES)), .LATENCY(WHITE - READ), .CLOCKS(CLOCKS)) u_place (
          .clk_i, .rst_i, .valid_i(in_valid), .data_i(place), .valid_o(place_valid), .data_o(late_place)
      );
      pairbp_line #(.WIDTH(LLRS * 8), .LATENCY(WHITE), .CLOCKS(CLOCKS), .PRESENT(SOFT_INPUT)) u_prior (
          .clk_i, .rst_i, .valid_i(in_valid), .data_i((LLRS * 8)'({(LLRS * 8)'(0), in} >> Y_W)),
          .valid_o(unused_valid[2]), .data_o(prior)
      );
      pairbp_delay #(.WIDTH(5), .LATENCY(EQUALISED - READ), .CLOCKS(CLOCKS)) u_quiet (
          .clk_i, .rst_i, .valid_i(read_valid), .data_i(early_quiet), .valid_o(unused_valid[3]), .data_o(quiet)
      );
      pairbp_delay #(.WIDTH(16), .LATENCY(GAPS - READ), .CLOCKS(CLOCKS)) u_gain (
          .clk_i, .rst_i, .valid_i(read_valid), .data_i(early_gain), .valid_o(unused_valid[4]), .data_o(gain)
      );
      pairbp_delay #(.WIDTH(USER_W + 7), .LATENCY(LATENCY), .CLOCKS(CLOCKS), .READ(1)) u_sidebands (
          .clk_i, .rst_i, .valid_i(in_valid), .data_i({last, user, framing, y_clipped}),
          .valid_o(out_valid), .data_o({late_last, late_user, late_framing, late_y_clipped})
      );
      pairbp_delay #(.WIDTH(2), .LATENCY(LATENCY - READ), .CLOCKS(CLOCKS), .READ(1)) u_channel_flags (
          .clk_i, .rst_i, .valid_i(read_valid), .data_i({singular, h_clipped}),
          .valid_o(unused_valid[5]), .data_o({late_singular, late_h_clipped})
      );
      pairbp_delay #(.WIDTH(1), .LATENCY(LATENCY - WHITE), .CLOCKS(CLOCKS), .READ(1)) u_white_flag (
          .clk_i, .rst_i, .valid_i(white_valid), .data_i(white_clipped),
          .valid_o(unused_valid[6]), .data_o(late_white_clipped)
      );
      pairbp_delay #(
          .WIDTH(2 + TX * (2 * SYMBOL_W + SINR_W)), .LATENCY(LATENCY - REPORTED), .CLOCKS(CLOCKS), .READ(1)
      ) u_late_report (
          .clk_i, .rst_i, .valid_i(report_valid), .data_i({misfit, is_weak, symbol, sinr}),
          .valid_o(unused_valid[7]), .data_o({late_misfit, late_weak, late_symbol, late_sinr})
      );
      pairbp_delay #(.WIDTH(LLRS * LLR_W), .LATENCY(LATENCY - SCALED), .CLOCKS(CLOCKS), .READ(1)) u_late_llr (
          .clk_i, .rst_i, .valid_i(llr_valid), .data_i(llr), .valid_o(unused_valid[8]), .data_o(late_llr)
      );

      // ---- Words that change their width ---------------------------------------------------------

      wire out_of_range = late_singular || late_white_clipped || late_weak;
      wire unused_symbols = ^late_symbol;
      assign faults = no_channel ? 3'(late_y_clipped) : {late_misfit, out_of_range, late_y_clipped || late_h_clipped};
      for (n = 0; n < LLRS; n++) begin : g_llr
        // A prior stays a byte, and takes the gaps' fraction.
        pairbp_requantise #(
            .WIDTH(8), .FRAC(0), .FORMAT(pairbp_pkg::exact(8,
                pairbp_pkg::frac(GAP_FORMAT) - pairbp_pkg::frac(LLR_FORMAT)))
        ) u_prior (.value_i(prior[n*8+:8]), .value_o(white_prior[n*8+:8]));
        assign results[n*8+:8] = 8'($signed(late_llr[n*LLR_W+:LLR_W]));
      end
      for (n = 0; n < TX; n++) begin : g_sinr
        assign results[LLRS*8+n*SINR_BYTES_W+:SINR_BYTES_W] = SINR_BYTES_W'(late_sinr[n*SINR_W+:SINR_W]);
      end
      for (n = 0; n < SYMBOLS * 2 * TX; n++) begin : g_symbol
        assign results[LLRS*8+TX*SINR_BYTES_W+n*SYMBOL_BYTES_W+:SYMBOL_BYTES_W] =
            SYMBOL_BYTES_W'($signed(late_symbol[n*SYMBOL_W+:SYMBOL_W]));
      end
    end
  endgenerate
endmodule

`default_nettype wire
