`default_nettype none

// For each level of one axis, (scale*level - centre)**2 as a cost: the error is rounded to ERROR_FORMAT
// and squared by a table. When ANCHORED, the table also takes off the level's share of |x|**2.
// Latency SQUARES_LATENCY.
module pairbp_squares #(
    parameter integer BITS = 4,  // bits a symbol
    parameter integer AXIS = 0,  // 0 for I, 1 for Q
    parameter integer ANCHORED = 1,  // 1 for the anchored rule, 0 for the paper's
    // r, z and the terms of each edge, in units of sigma
    parameter integer COEFFICIENT_FORMAT = pairbp_pkg::COEFFICIENT_FORMAT,
    parameter integer ERROR_FORMAT = pairbp_pkg::ERROR_FORMAT,  // one axis of s*xj - g*xi - t, in units of sigma
    parameter integer COST_FORMAT = pairbp_pkg::COST_FORMAT  // squares, priors and messages
) (
    input wire clk_i,
    // s or r: signed, with COEFFICIENT_FORMAT's fraction
    input wire [pairbp_pkg::centre_width(COEFFICIENT_FORMAT, BITS)-1:0] scale_i,
    // this axis of g*xi + t, or of z: signed, with the same fraction
    input wire [pairbp_pkg::centre_width(COEFFICIENT_FORMAT, BITS)-1:0] centre_i,
    // [levels] by the axis's label, in COST_FORMAT
    output logic [(pairbp_pkg::width(COST_FORMAT)<<pairbp_pkg::axis_bits(BITS, AXIS))-1:0] squares_o
);
  localparam integer AXIS_BITS = pairbp_pkg::axis_bits(BITS, AXIS);
  localparam integer W = pairbp_pkg::centre_width(COEFFICIENT_FORMAT, BITS), COST_W = pairbp_pkg::width(COST_FORMAT);
  localparam integer FRAC = pairbp_pkg::frac(COEFFICIENT_FORMAT);
  localparam integer ERROR_W = pairbp_pkg::width(ERROR_FORMAT), ERROR_FRAC = pairbp_pkg::frac(ERROR_FORMAT);
  localparam integer TOP = (1 << AXIS_BITS) - 1, ENERGY = pairbp_pkg::energy(BITS);
  // Half an LSB is added to scale*level, which all the centres share, so that each error needs only a floor.
  localparam integer EARLY = pairbp_pkg::rounding(ERROR_FORMAT) == pairbp_pkg::HALF_UP ? 1 : 0;
  localparam integer HALF = (EARLY << (FRAC - ERROR_FRAC)) / 2;
  localparam integer LATE = EARLY != 0 ? pairbp_pkg::FLOOR : pairbp_pkg::rounding(ERROR_FORMAT);
  localparam integer LATE_FORMAT = pairbp_pkg::format(1, ERROR_W, ERROR_FRAC, LATE, pairbp_pkg::overflow(ERROR_FORMAT));
  genvar label, k;

  logic [W-1:0] centre_q;
  always_ff @(posedge clk_i) centre_q <= centre_i;

  generate
    for (label = 0; label <= TOP; label++) begin : g_level
      localparam integer LEVEL = pairbp_pkg::level(AXIS_BITS, label);
      localparam integer BELOW_TOP = ANCHORED * (TOP * TOP - LEVEL * LEVEL);
      localparam integer BIAS = ((BELOW_TOP << (2 * ERROR_FRAC)) + ENERGY / 2) / ENERGY;
      localparam [12*512-1:0] TABLE = pairbp_pkg::square_table(ERROR_FORMAT, COST_FORMAT, BIAS);

      wire [W-1:0] point;
      wire [ERROR_W-1:0] error;
      wire [COST_W-1:0] square;
      logic [W-1:0] difference_q;
      logic [ERROR_W-1:0] error_q;
      logic [COST_W-1:0] square_q;
      pairbp_times #(.WIDTH(W), .FACTOR(LEVEL)) u_point (
          .clk_i, .value_i(scale_i), .offset_i(W'(HALF)), .result_o(point)
      );
      pairbp_requantise #(.WIDTH(W), .FRAC(FRAC), .FORMAT(LATE_FORMAT)) u_error (
          .value_i(difference_q), .value_o(error)
      );
      for (k = 0; k < COST_W; k++) begin : g_bit
        wire [(1<<ERROR_W)-1:0] plane = TABLE[k<<ERROR_W+:1<<ERROR_W];
        assign square[k] = plane[error_q];
      end
      always_ff @(posedge clk_i) begin
        difference_q <= point - centre_q;
        error_q <= error;
        square_q <= square;
      end
      assign squares_o[label*COST_W+:COST_W] = square_q;
    end
  endgenerate
endmodule

`default_nettype wire
