`default_nettype none

// The anchored rule's prior of each node: |r*x - z|**2 - |x|**2 for each symbol, less the minimum.
// Latency fold_latency(TX, CLOCKS, prior_latency(BITS)).
module pairbp_priors #(
    parameter integer TX = 4,  // streams
    parameter integer BITS = 4,  // bits a symbol
    parameter integer CLOCKS = 16,  // clocks a vector
    // r, z and the terms of each edge, in units of sigma
    parameter integer COEFFICIENT_FORMAT = pairbp_pkg::COEFFICIENT_FORMAT,
    parameter integer ERROR_FORMAT = pairbp_pkg::ERROR_FORMAT,  // one axis of s*xj - g*xi - t, in units of sigma
    parameter integer COST_FORMAT = pairbp_pkg::COST_FORMAT,  // squares, priors and messages
    parameter integer TAG_W = 1  // bits of the tag
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    // [TX] by node: r, then complex z, in COEFFICIENT_FORMAT
    input wire [TX*3*pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] anchor_i,
    // any data, carried beside the vector
    input wire [TAG_W-1:0] tag_i,
    output logic valid_o,
    // [TX][2**BITS] by node and symbol, in COST_FORMAT
    output logic [TX*pairbp_pkg::costs_width(COST_FORMAT, BITS)-1:0] prior_o,
    // tag_i, with its results
    output logic [TAG_W-1:0] tag_o
);
  localparam integer IN_W = pairbp_pkg::width(COEFFICIENT_FORMAT), COST_W = pairbp_pkg::width(COST_FORMAT);
  localparam integer COSTS_W = COST_W << BITS;
  localparam integer LANES = pairbp_plan_pkg::lanes(TX, CLOCKS), SUM_W = COST_W + 2;
  localparam integer W = pairbp_pkg::centre_width(COEFFICIENT_FORMAT, BITS);
  localparam integer I_LEVELS = 1 << pairbp_pkg::axis_bits(BITS, 0);
  genvar lane, axis, x;

  wire [LANES*3*IN_W-1:0] anchors;
  wire [LANES*COSTS_W-1:0] priors;
  pairbp_fold #(
      .ITEMS(TX), .CLOCKS(CLOCKS), .UNIT(pairbp_plan_pkg::prior_latency(BITS)),
      .ITEM_W(3 * IN_W), .RESULT_W(COSTS_W), .TAG_W(TAG_W)
  ) u_fold (.items_i(anchor_i), .lanes_o(anchors), .lanes_i(priors), .results_o(prior_o), .*);

  generate
    for (lane = 0; lane < LANES; lane++) begin : g_lane
      wire [W-1:0] scale = W'($signed(anchors[3*lane*IN_W+:IN_W]));
      wire [(I_LEVELS+(1<<BITS)/I_LEVELS)*COST_W-1:0] squares;  // those of I, then those of Q
      for (axis = 0; axis < 2; axis++) begin : g_axis
        localparam integer SQUARES_W = COST_W << pairbp_pkg::axis_bits(BITS, axis);
        wire [W-1:0] centre = W'($signed(anchors[(3*lane+1+axis)*IN_W+:IN_W]));
        pairbp_squares #(
            .BITS(BITS), .AXIS(axis), .ANCHORED(1),
            .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT), .ERROR_FORMAT(ERROR_FORMAT), .COST_FORMAT(COST_FORMAT)
        ) u_squares (.clk_i, .scale_i(scale), .centre_i(centre), .squares_o(squares[axis*I_LEVELS*COST_W+:SQUARES_W]));
      end

      wire [(SUM_W<<BITS)-1:0] costs;
      logic [(SUM_W<<BITS)-1:0] costs_q;
      for (x = 0; x < (1 << BITS); x++) begin : g_symbol
        localparam integer A = pairbp_pkg::axis_label(x, 0), B = I_LEVELS + pairbp_pkg::axis_label(x, 1);
        assign costs[x*SUM_W+:SUM_W] = SUM_W'(squares[A*COST_W+:COST_W]) + SUM_W'(squares[B*COST_W+:COST_W]);
      end
      always_ff @(posedge clk_i) costs_q <= costs;
      pairbp_normalise_costs #(
          .BITS(BITS), .WIDTH(SUM_W), .FRAC(pairbp_pkg::frac(COST_FORMAT)), .COST_FORMAT(COST_FORMAT)
      ) u_normalise (.clk_i, .taps_i((BITS + 2)'(0)), .costs_i(costs_q), .costs_o(priors[lane*COSTS_W+:COSTS_W]));
    end
  endgenerate
endmodule

`default_nettype wire
