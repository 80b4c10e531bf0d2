`default_nettype none

// Every result in pairbp_processing_element, read as an integer, equals its expression in exact arithmetic.
//
// Each checker is bound into every instance of its part, so it sees the widths and the operands that the
// element really gives that part. There is no assumption and no initial value. So a check of clock N from
// a free state is a check of every clock from N on.

module times_exact #(parameter int WIDTH = 1, FACTOR = 1) (
    input wire clk_i,
    input wire signed [WIDTH-1:0] value_i, offset_i, result_o
);
  logic signed [WIDTH-1:0] value, offset;
  always_ff @(posedge clk_i) {value, offset} <= {value_i, offset_i};
  always_comb product : assert (int'(result_o) == int'(offset) + FACTOR * int'(value));
endmodule

bind pairbp_times times_exact #(WIDTH, FACTOR) exact (clk_i, value_i, offset_i, result_o);

module combine_exact #(parameter int BITS = 1, COUNT = 1, WEIGHT = 1, COST_W = 1, W = 1) (
    input wire clk_i,
    input wire [(COST_W<<BITS)-1:0] prior_i,
    input wire [COUNT*(COST_W<<BITS)-1:0] messages_i,
    input wire [(W<<BITS)-1:0] belief_o
);
  wire [(1<<BITS)-1:0][COST_W-1:0] prior;
  wire [COUNT-1:0][(1<<BITS)-1:0][COST_W-1:0] messages;
  earlier #(((COUNT + 1) * COST_W) << BITS, pairbp_plan_pkg::combine_latency(COUNT)) inputs (
      .clk_i, .now({prior_i, messages_i}), .then({prior, messages})
  );
  for (genvar x = 0; x < (1 << BITS); x++) begin : g_symbol
    int sum;
    always_comb begin
      sum = 0;
      for (int k = 0; k < COUNT; k++) sum += int'(messages[k][x]);
      belief : assert (int'($signed(belief_o[x*W+:W])) == (8 - WEIGHT * COUNT) * int'(prior[x]) + WEIGHT * sum);
    end
  end
endmodule

bind pairbp_combine combine_exact #(BITS, COUNT, WEIGHT, COST_W, W) exact (clk_i, prior_i, messages_i, belief_o);

// It follows one message from its first beat to its last result, if the taps show no other too near it.
module normalise_costs_exact #(parameter int BITS = 1, WIDTH = 1, FRAC = 0, COST_FORMAT = 0, BEATS = 1, CLOCKS = 1) (
    input wire clk_i,
    input wire [BITS+BEATS:0] taps_i,
    input wire [(1<<BITS)-1:0][WIDTH-1:0] costs_i,
    input wire [WIDTH-1:0] floor,
    input wire [(1<<BITS)-1:0][pairbp_pkg::width(COST_FORMAT)-1:0] costs_o
);
  localparam int WAIT = BITS + (BEATS > 1 ? BEATS : 0), NOW = WAIT + BEATS + 1, SPACING = BEATS * CLOCKS;

  // By the clock, from the first beat's.
  logic [NOW-1:0][BITS+BEATS:0] taps;
  logic [NOW-1:0][(1<<BITS)-1:0][WIDTH-1:0] costs;
  logic [NOW-1:0][WIDTH-1:0] floors;
  logic [NOW-1:0][$bits(costs_o)-1:0] outputs;
  wire [NOW:0][(1<<BITS)-1:0][pairbp_pkg::width(COST_FORMAT)-1:0] results = {costs_o, outputs};
  always_ff @(posedge clk_i) begin
    taps <= {taps_i, taps[NOW-1:1]};
    costs <= {costs_i, costs[NOW-1:1]};
    floors <= {floor, floors[NOW-1:1]};
    outputs <= {costs_o, outputs[NOW-1:1]};
  end

  logic alone;
  always_comb begin
    alone = 1;
    for (int clock = 0; clock < NOW; clock++)
      for (int k = 0; k <= BITS + BEATS; k++)
        if (SPACING > 1 && clock - k < SPACING && k - clock < SPACING) alone &= taps[clock][k] == (clock == k);
  end

  wire signed [WIDTH-1:0] base = floors[WAIT];
  wire [(BEATS<<BITS)-1:0] is_least;
  for (genvar n = 0; n < (BEATS << BITS); n++) begin : g_symbol
    localparam int BEAT = n >> BITS, X = n % (1 << BITS);
    wire signed [WIDTH-1:0] cost = costs[BEAT][X];
    assign is_least[n] = cost == base;
    always_comb begin
      if (alone) begin
        none_below_least : assert (cost >= base);
        normalised : assert (int'(results[WAIT+2+BEAT][X]) ==
                             exact_pkg::quantise(int'(cost) - int'(base), FRAC, COST_FORMAT));
      end
    end
  end
  always_comb if (alone) one_is_least : assert (is_least != '0);
endmodule

bind pairbp_normalise_costs normalise_costs_exact #(BITS, WIDTH, FRAC, COST_FORMAT, BEATS, CLOCKS) exact (
    clk_i, taps_i, costs_i, floor, costs_o
);

module squares_exact #(
    parameter int BITS = 1, AXIS_BITS = 1, ANCHORED = 1, W = 1, FRAC = 0, HALF = 0, ERROR_FORMAT = 0, COST_FORMAT = 0
) (
    input wire clk_i,
    input wire [W-1:0] scale_i, centre_i,
    input wire [(1<<AXIS_BITS)-1:0][pairbp_pkg::width(COST_FORMAT)-1:0] squares_o
);
  localparam int TOP = (1 << AXIS_BITS) - 1, ENERGY = pairbp_pkg::energy(BITS);
  localparam int ERROR_W = pairbp_pkg::width(ERROR_FORMAT), SQUARE_FRAC = 2 * pairbp_pkg::frac(ERROR_FORMAT);

  wire signed [W-1:0] scale, centre;
  earlier #(W, 1) scales (.clk_i, .now(scale_i), .then(scale));
  earlier #(W, 2) centres (.clk_i, .now(centre_i), .then(centre));
  for (genvar label = 0; label <= TOP; label++) begin : g_check
    localparam int LEVEL = pairbp_pkg::level(AXIS_BITS, label);
    localparam int BIAS = (((ANCHORED * (TOP * TOP - LEVEL * LEVEL)) << SQUARE_FRAC) + ENERGY / 2) / ENERGY;
    wire signed [W-1:0] point = g_level[label].point, gap = g_level[label].difference_q, last_point;
    wire signed [ERROR_W-1:0] error = g_level[label].error, squared;
    earlier #(W, 1) points (.clk_i, .now(point), .then(last_point));
    earlier #(ERROR_W, 2) errors (.clk_i, .now(error), .then(squared));
    always_comb begin
      // Together the first three say that the error is LEVEL * scale - centre, quantised, whatever HALF is.
      scaled : assert (int'(point) == HALF + LEVEL * int'(scale));
      difference : assert (int'(gap) == int'(last_point) - int'(centre));
      rounded : assert (int'(error) == exact_pkg::quantise(int'(gap) - HALF, FRAC, ERROR_FORMAT));
      square : assert (int'(squares_o[label]) ==
                       exact_pkg::quantise(int'(squared) * int'(squared) + BIAS, SQUARE_FRAC, COST_FORMAT));
    end
  end
endmodule

bind pairbp_squares squares_exact #(BITS, AXIS_BITS, ANCHORED, W, FRAC, HALF, ERROR_FORMAT, COST_FORMAT) exact (
    clk_i, scale_i, centre_i, squares_o
);

module min_sum_exact #(parameter int BITS = 1, LANES = 1, IN_W = 1, W = 1, COST_W = 1, SUM_W = 1) (
    input wire clk_i,
    input wire [4:0][IN_W-1:0] edge_i,
    input wire [(1<<BITS)-1:0][SUM_W-1:0] costs_o
);
  for (genvar k = 0; k < 5; k++) begin : g_widened
    always_comb coefficient : assert (int'($signed(u_min_sum.term[k])) == int'($signed(edge_i[k])));
  end
  for (genvar x = 0; x < (1 << BITS); x++) begin : g_best
    always_comb not_negative : assert ($signed(costs_o[x]) >= 0);
  end

  for (genvar lane = 0; lane < LANES; lane++) begin : g_source
    wire [3:0][W-1:0] parts = g_lane[lane].item[4*W-1:0];
    for (genvar axis = 0; axis < 2; axis++) begin : g_centre
      wire signed [W-1:0] from_a = parts[2*axis], from_b = parts[2*axis+1];
      always_comb centre : assert (int'($signed(g_lane[lane].g_axis[axis].centre)) == int'(from_a) + int'(from_b));
    end

    wire [(1<<pairbp_pkg::axis_bits(BITS, 0))-1:0][COST_W-1:0] along_i;
    wire [(1<<pairbp_pkg::axis_bits(BITS, 1))-1:0][COST_W-1:0] along_q;
    wire [COST_W-1:0] incoming;
    earlier #($bits({along_i, along_q, incoming}), 1) operands (
        .clk_i,
        .now({g_lane[lane].g_axis[0].squares, g_lane[lane].g_axis[1].squares, g_lane[lane].incoming}),
        .then({along_i, along_q, incoming})
    );
    for (genvar x = 0; x < (1 << BITS); x++) begin : g_total
      localparam int A = pairbp_pkg::axis_label(x, 0), B = pairbp_pkg::axis_label(x, 1);
      wire signed [SUM_W-1:0] sum = g_target[x].sums[lane*SUM_W+:SUM_W];
      always_comb three_costs : assert (int'(sum) == int'(along_i[A]) + int'(incoming) + int'(along_q[B]));
    end
  end
endmodule

bind pairbp_min_sum min_sum_exact #(BITS, LANES, IN_W, W, COST_W, SUM_W) exact (clk_i, edge_i, costs_o);
