`default_nettype none

// One axis of a layer: for COUNT candidates a clock, the cheapest of the NEAREST levels to each error, and its cost.
//
// A digit of non-restoring division a clock finds the offset. A digit that would leave the stream's levels is forced.
// The latency is offset_latency(BITS, NEAREST) for offset_o's top digit, and a clock more for each digit below it.
// That of the other outputs is cost_latency(BITS, NEAREST).
module pairbp_decide #(
    parameter integer COUNT = 4,  // candidates
    parameter integer BITS = 8,  // the most bits a symbol
    parameter integer NEAREST = 1,  // levels to try: 1 or 2
    parameter integer KNEE = 4,  // the error from which a cost is linear, in halves of sigma
    parameter integer WIDTH = 23,  // bits of an error, with room for any offset's
    // slopes and centres, in units of sigma
    parameter integer COEFFICIENT_FORMAT = pairbp_layered_pkg::COEFFICIENT_FORMAT,
    // one axis of a layer's error, in units of sigma
    parameter integer ERROR_FORMAT = pairbp_layered_pkg::ERROR_FORMAT,
    // costs, of which it sets only the fraction and the rounding
    parameter integer COST_FORMAT = pairbp_layered_pkg::COST_FORMAT,
    parameter integer LLR_FORMAT = pairbp_layered_pkg::LLR_FORMAT  // the output, and a receiver's priors
) (
    input wire clk_i,
    // half the error from one level to the next; unsigned
    input wire [pairbp_pkg::width(COEFFICIENT_FORMAT)-2:0] step_i,
    input wire [BITS/2-1:0] top_i,  // the highest level; 0 counts as 1
    input wire [BITS/2-1:0] nearest_i,  // the level that offsets are from
    input wire [BITS*4-1:0] prior_i,  // [BITS/2] by the bit of a level's Gray code, in LLR_FORMAT
    // [COUNT], signed, with COEFFICIENT_FORMAT's fraction: the error at offset 0, plus the step if NEAREST is 1
    input wire [COUNT*WIDTH-1:0] error_i,
    output logic [COUNT*pairbp_layered_pkg::offset_bits(BITS)-1:0] offset_o,  // [COUNT]: d + 2**(offset_bits - 1)
    output logic [COUNT*(BITS/2)-1:0] level_o,  // [COUNT]
    // [COUNT], signed, with COST_FORMAT's fraction
    output logic [COUNT*pairbp_pkg::own_width(BITS, KNEE, ERROR_FORMAT, COST_FORMAT, LLR_FORMAT)-1:0] cost_o
);
  localparam integer LEVEL_W = BITS / 2, DIGITS = pairbp_layered_pkg::offset_bits(BITS);
  localparam integer STEP_W = pairbp_pkg::width(COEFFICIENT_FORMAT) - 1;
  localparam integer KNEE_W = pairbp_pkg::knee_width(ERROR_FORMAT, COST_FORMAT, KNEE);
  localparam integer W = pairbp_pkg::own_width(BITS, KNEE, ERROR_FORMAT, COST_FORMAT, LLR_FORMAT);
  localparam integer HALF = 1 << (DIGITS - 1), MOST = (1 << DIGITS) - NEAREST, SHARED_W = 2 * DIGITS + STEP_W;
  genvar k, n, side;

  // The least and the greatest offset, below their top digits. Of two levels, they bound the lower.
  wire signed [6:0] below = 7'(HALF) - 7'(nearest_i);
  wire signed [6:0] above = below + 7'({top_i | LEVEL_W'(1)}) - 7'(NEAREST - 1);
  wire [DIGITS-2:0] lowest = below < 0 ? '0 : below[DIGITS-2:0];
  wire [DIGITS-2:0] highest = above > 7'(MOST) ? (DIGITS - 1)'(MOST) : above[DIGITS-2:0];

  // The top digits are needed at once, and take no adder: `nearest` is never above `top`.
  wire starts_high = nearest_i == '0, may_go_high = NEAREST == 1 || nearest_i != (top_i | LEVEL_W'(1));

  // Element k is what the candidates share once the digits from k up are known.
  wire [SHARED_W-1:0] shared[0:DIGITS];
  wire [LEVEL_W-1:0] top, nearest;
  wire [BITS*4-1:0] prior;
  wire [WIDTH-1:0] step = WIDTH'(shared[0][0+:STEP_W]);
  wire unused_bounds = ^{shared[0], step};
  assign shared[DIGITS] = {may_go_high, highest, starts_high, lowest, step_i};
  pairbp_pipe #(.WIDTH(BITS * 5), .DEPTH(DIGITS + NEAREST - 1)) u_stream (
      .clk_i, .data_i({prior_i, top_i, nearest_i}), .data_o({prior, top, nearest})
  );

  generate
    for (k = 0; k < DIGITS; k++) begin : g_shared
      logic [SHARED_W-1:0] shared_q;
      always_ff @(posedge clk_i) shared_q <= shared[k+1];
      assign shared[k] = shared_q;
    end

    for (n = 0; n < COUNT; n++) begin : g_candidate
      wire [WIDTH-1:0] rest[0:DIGITS];
      wire [DIGITS-1:0] offset[0:DIGITS];
      wire [1:0] bound[0:DIGITS];  // whether the digits so far are those of the highest offset, and of the lowest
      wire unused_last_bound = ^bound[0];
      assign rest[DIGITS] = error_i[n*WIDTH+:WIDTH], offset[DIGITS] = '0, bound[DIGITS] = 2'b11;
      for (k = 0; k < DIGITS; k++) begin : g_digit
        wire low = shared[k+1][STEP_W+k], high = shared[k+1][STEP_W+DIGITS+k];
        wire digit = (!rest[k+1][WIDTH-1] || (bound[k+1][0] && low)) && !(bound[k+1][1] && !high);
        wire [WIDTH-k-1:0] moved;
        logic [WIDTH-1:0] rest_q;
        logic [DIGITS-1:0] offset_q;
        logic [1:0] bound_q;
        pairbp_add #(.WIDTH(WIDTH - k)) u_move (
            .a_i(rest[k+1][WIDTH-1:k]), .b_i((WIDTH - k)'(shared[k+1][0+:STEP_W])), .subtract_i(digit), .sum_o(moved)
        );
        always_ff @(posedge clk_i) begin
          {rest_q, offset_q} <= {rest[k+1], offset[k+1]};
          rest_q[WIDTH-1:k] <= moved;
          offset_q[k] <= digit;
          bound_q <= bound[k+1] & {digit == high, digit == low};
        end
        assign rest[k] = rest_q, offset[k] = offset_q, bound[k] = bound_q;
      end

      // With two levels, the rest is measured from midway between them.
      wire [NEAREST*W-1:0] costs;
      wire [DIGITS-1:0] lower;
      wire [LEVEL_W-1:0] level = nearest + LEVEL_W'(5'(lower) - 5'(HALF));
      pairbp_pipe #(.WIDTH(DIGITS), .DEPTH(NEAREST - 1)) u_lower (.clk_i, .data_i(offset[0]), .data_o(lower));
      for (side = 0; side < NEAREST; side++) begin : g_level
        wire [WIDTH-1:0] error;
        wire [KNEE_W-1:0] cost;
        wire [W-1:0] bias;
        logic [W-1:0] cost_q;
        pairbp_pipe #(.WIDTH(WIDTH), .DEPTH(NEAREST - 1)) u_error (
            .clk_i, .data_i(NEAREST == 1 ? rest[0] : side == 0 ? rest[0] + step : rest[0] - step), .data_o(error)
        );
        pairbp_knee #(.WIDTH(WIDTH), .KNEE(KNEE), .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT), .ERROR_FORMAT(ERROR_FORMAT),
            .COST_FORMAT(COST_FORMAT)) u_knee (.clk_i, .error_i(error), .cost_o(cost));
        pairbp_level_bias #(.BITS(BITS), .WIDTH(W), .COST_FORMAT(COST_FORMAT), .LLR_FORMAT(LLR_FORMAT)) u_level_bias (
            .clk_i, .level_i(level + LEVEL_W'(side)), .top_i(top), .prior_i(prior), .bias_o(bias)
        );
        always_ff @(posedge clk_i) cost_q <= W'(cost) + bias;
        assign costs[side*W+:W] = cost_q;
      end

      wire [LEVEL_W-1:0] late_level;
      pairbp_pipe #(.WIDTH(LEVEL_W), .DEPTH(3)) u_level (.clk_i, .data_i(level), .data_o(late_level));
      if (NEAREST == 1) begin : g_only
        assign level_o[n*LEVEL_W+:LEVEL_W] = late_level, cost_o[n*W+:W] = costs;
        for (k = 0; k < DIGITS; k++) begin : g_digit
          assign offset_o[n*DIGITS+k] = offset[k][k];
        end
      end else begin : g_cheaper
        wire [DIGITS-1:0] late_lower;
        wire upper = $signed(costs[W+:W]) < $signed(costs[0+:W]);
        logic [DIGITS+LEVEL_W+W-1:0] chosen_q;
        pairbp_pipe #(.WIDTH(DIGITS), .DEPTH(3)) u_offset (.clk_i, .data_i(lower), .data_o(late_lower));
        always_ff @(posedge clk_i)
          chosen_q <= {late_lower + DIGITS'(upper), late_level + LEVEL_W'(upper), upper ? costs[W+:W] : costs[0+:W]};
        assign {level_o[n*LEVEL_W+:LEVEL_W], cost_o[n*W+:W]} = chosen_q[0+:LEVEL_W+W];
        for (k = 0; k < DIGITS; k++) begin : g_digit
          pairbp_pipe #(.WIDTH(1), .DEPTH(DIGITS - 1 - k)) u_digit (
              .clk_i, .data_i(chosen_q[LEVEL_W+W+k]), .data_o(offset_o[n*DIGITS+k])
          );
        end
      end
    end
  endgenerate
endmodule

`default_nettype wire
