`default_nettype none

// The extrinsic LLRs of one axis of one node, from its belief in every level. They are symmetric about zero.
// Latency axis_llrs_latency(BITS).
module pairbp_axis_llrs #(
    parameter integer BITS = 8,  // the most bits a symbol
    parameter integer COUNT = 2,  // messages into the node
    parameter integer LLR_SCALE = 16,  // the LLRs' gain, in sixteenths
    parameter integer WINDOW = 4,  // the most levels of an axis that a message covers
    parameter integer KNEE = 4,  // the error from which a cost is linear, in halves of sigma
    // r, z and the terms of each edge, in units of sigma
    parameter integer COEFFICIENT_FORMAT = pairbp_pkg::RECEIVER_COEFFICIENT_FORMAT,
    // one axis of s*xj - g*xi - t, in units of sigma
    parameter integer ERROR_FORMAT = pairbp_pkg::RECEIVER_ERROR_FORMAT,
    parameter integer COST_FORMAT = pairbp_pkg::RECEIVER_COST_FORMAT,  // costs and messages
    parameter integer LLR_FORMAT = pairbp_pkg::RECEIVER_LLR_FORMAT  // the output, and a receiver's priors
) (
    input wire clk_i,
    input wire [pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] r_i,  // a lattice unit over sigma, in COEFFICIENT_FORMAT
    input wire [pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] offset_i,  // of the estimate from `nearest`, the same
    input wire [3*(BITS/2)-1:0] place_i,  // top, nearest and first
    input wire [BITS*4-1:0] prior_i,  // [BITS/2] by the bit of a level's Gray code, in LLR_FORMAT
    // [slots][COUNT], in COST_FORMAT
    input wire [pairbp_plan_pkg::slots(BITS, WINDOW)*COUNT*pairbp_pkg::width(COST_FORMAT)-1:0] messages_i,
    output logic [BITS*4-1:0] llr_o  // [BITS/2] by the label's bit, in LLR_FORMAT; 0 for a bit that it lacks
);
  localparam integer LEVEL_W = BITS / 2, LEVELS = 1 << LEVEL_W, SLOTS = pairbp_plan_pkg::slots(BITS, WINDOW);
  localparam integer COST_W = pairbp_pkg::width(COST_FORMAT), SUM_W = COST_W + $clog2(COUNT);
  localparam integer OWN_W = pairbp_pkg::own_width(BITS, KNEE, ERROR_FORMAT, COST_FORMAT, LLR_FORMAT);
  localparam integer W = $clog2((1 << (OWN_W - 1)) + COUNT * ((1 << COST_W) - 1)) + 1;
  localparam integer SCALED_W = W + 2 + $clog2(LLR_SCALE), OWN = pairbp_plan_pkg::OWN_COSTS_LATENCY;
  // Icarus 11 shifts by the wrong count if these calls stand in the process that uses it.
  localparam integer UP = pairbp_pkg::frac(COST_FORMAT) - pairbp_pkg::frac(LLR_FORMAT);
  genvar slot, n, k;

  wire [LEVELS*OWN_W-1:0] own;
  wire [LEVEL_W-1:0] first, top;
  wire [BITS*4-1:0] prior, by_code;
  pairbp_own_costs #(.BITS(BITS), .COUNT(LEVELS), .KNEE(KNEE), .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT),
      .ERROR_FORMAT(ERROR_FORMAT), .COST_FORMAT(COST_FORMAT), .LLR_FORMAT(LLR_FORMAT)) u_own_costs (
      .clk_i, .r_i, .offset_i, .top_i(place_i[0+:LEVEL_W]), .nearest_i(place_i[LEVEL_W+:LEVEL_W]),
      .start_i(LEVEL_W'(0)), .prior_i, .own_o(own)
  );
  pairbp_pipe #(.WIDTH(LEVEL_W), .DEPTH(OWN - 1)) u_first (
      .clk_i, .data_i(place_i[2*LEVEL_W+:LEVEL_W]), .data_o(first)
  );
  pairbp_pipe #(.WIDTH(BITS * 4), .DEPTH(OWN + LEVEL_W + 1)) u_prior (.clk_i, .data_i(prior_i), .data_o(prior));
  pairbp_pipe #(.WIDTH(LEVEL_W), .DEPTH(OWN + LEVEL_W + 4)) u_top (.clk_i, .data_i(place_i[0+:LEVEL_W]), .data_o(top));

  always_ff @(posedge clk_i) begin
    llr_o <= '0;
    for (int count = 1; count <= LEVEL_W; count++)
      for (int label = 0; label < LEVEL_W; label++)
        if (label < count && top[count-1]) llr_o[label*8+:8] <= by_code[((count-1-label+LEVEL_W)%LEVEL_W)*8+:8];
  end

  wire [SLOTS*SUM_W-1:0] sums, incoming;
  wire [LEVELS*W-1:0] belief;
  pairbp_pipe #(.WIDTH(SLOTS * SUM_W), .DEPTH(OWN - 1 - $clog2(COUNT))) u_incoming (
      .clk_i, .data_i(sums), .data_o(incoming)
  );

  generate
    for (slot = 0; slot < SLOTS; slot++) begin : g_slot
      wire [COUNT*SUM_W-1:0] each;
      for (n = 0; n < COUNT; n++) begin : g_message
        assign each[n*SUM_W+:SUM_W] = SUM_W'(messages_i[(slot*COUNT+n)*COST_W+:COST_W]);
      end
      pairbp_tree #(.WIDTH(SUM_W), .COUNT(COUNT)) u_sum (.clk_i, .words_i(each), .result_o(sums[slot*SUM_W+:SUM_W]));
    end

    // A level outside the window takes the value at its edge. The window never passes the last level.
    for (k = 0; k < LEVELS; k++) begin : g_level
      localparam integer LEAST = pairbp_pkg::max(k - (LEVELS - SLOTS), 0), MOST = pairbp_pkg::min(k, SLOTS - 1);
      wire signed [OWN_W-1:0] own_here = own[k*OWN_W+:OWN_W];
      logic [SUM_W-1:0] incoming_q;
      logic [W-1:0] belief_q;
      always_ff @(posedge clk_i) begin
        incoming_q <= incoming[LEAST*SUM_W+:SUM_W];
        for (int at = LEAST + 1; at <= MOST; at++)
          if (first <= LEVEL_W'(k - at)) incoming_q <= incoming[at*SUM_W+:SUM_W];
        belief_q <= W'(own_here) + W'(incoming_q);
      end
      assign belief[k*W+:W] = belief_q;
    end

    // Bit k of the code is the same over aligned runs of 2**k levels, so synthesis shares the trees' first minima.
    for (k = 0; k < LEVEL_W; k++) begin : g_bit
      wire [LEVELS*W-1:0] sides;  // the levels with the bit clear, then those with it set
      wire signed [W-1:0] one, zero;
      wire signed [7:0] own_prior = prior[k*8+:8];
      wire [SCALED_W-1:0] scaled;
      wire [7:0] rounded;
      logic signed [W:0] gap_q;
      logic signed [W+1:0] extrinsic_q;
      logic [7:0] llr_q;
      for (n = 0; n < LEVELS; n++) begin : g_level
        localparam integer GRAY = n ^ (n >> 1), SIDE = (GRAY >> k) & 1;
        localparam integer RANK = ((n >> (k + 1)) << k) + n % (1 << k);  // n without its bit k
        assign sides[(SIDE*LEVELS/2+RANK)*W+:W] = belief[n*W+:W];
      end
      pairbp_tree #(.WIDTH(W), .COUNT(LEVELS / 2), .MINIMUM(1)) u_one (
          .clk_i, .words_i(sides[0+:LEVELS/2*W]), .result_o(one)
      );
      pairbp_tree #(.WIDTH(W), .COUNT(LEVELS / 2), .MINIMUM(1)) u_zero (
          .clk_i, .words_i(sides[LEVELS/2*W+:LEVELS/2*W]), .result_o(zero)
      );
      pairbp_times #(.WIDTH(SCALED_W), .FACTOR(LLR_SCALE)) u_scale (
          .clk_i, .value_i(SCALED_W'(extrinsic_q)), .offset_i(SCALED_W'(0)), .result_o(scaled)
      );
      pairbp_requantise #(.WIDTH(SCALED_W), .FRAC(pairbp_pkg::frac(COST_FORMAT) + 4), .FORMAT(LLR_FORMAT)) u_round (
          .value_i(scaled), .value_o(rounded)
      );
      always_ff @(posedge clk_i) begin
        gap_q <= (W + 1)'(one) - (W + 1)'(zero);
        extrinsic_q <= (W + 2)'(gap_q) - ((W + 2)'(own_prior) << UP);
        llr_q <= rounded | 8'(rounded == 8'h80);
      end
      assign by_code[k*8+:8] = llr_q;
    end
  endgenerate
endmodule

`default_nettype wire
