`default_nettype none

// The level nearest to value/step, and what is left of the value, by a bit of non-restoring division a clock.
// Level k lies at 2k - top, and the higher of two equally near ones is taken. Latency BITS / 2.
module pairbp_slicer #(
    parameter integer BITS = 8,  // the most bits a symbol
    parameter integer WIDTH `ifndef YOSYS = 0 `endif,  // bits of the value; at least STEP_W + BITS / 2
    parameter integer STEP_W = 0  // bits of the step
) (
    input wire clk_i,
    input wire [WIDTH-1:0] value_i,  // signed
    input wire [STEP_W-1:0] step_i,  // unsigned, with the value's fraction
    input wire [BITS/2-1:0] top_i,  // the highest level: 1, 3, 7 or 15. 0 counts as 1.
    output logic [BITS/2-1:0] nearest_o,  // from 0 to top
    output logic [WIDTH-1:0] rest_o,  // value - step * (2 * nearest - top)
    output logic [STEP_W-1:0] step_o,  // step_i, with its results
    output logic [BITS/2-1:0] top_o  // the same, with its low bit set
);
  generate
    if (WIDTH < STEP_W + BITS / 2 || STEP_W < 1) begin : g_bad
      pairbp_error_unset_or_bad_parameter_of_slicer u_error ();
    end
  endgenerate

  localparam integer LEVEL_W = BITS / 2;
  genvar k;

  // Element k is the state once the bits from k up are known.
  wire [WIDTH-1:0] rest[0:LEVEL_W];
  wire [STEP_W-1:0] step[0:LEVEL_W];
  wire [LEVEL_W-1:0] top[0:LEVEL_W], nearest[0:LEVEL_W];
  assign rest[LEVEL_W] = value_i, step[LEVEL_W] = step_i, top[LEVEL_W] = top_i | LEVEL_W'(1), nearest[LEVEL_W] = '0;
  assign rest_o = rest[0], step_o = step[0], top_o = top[0], nearest_o = nearest[0];

  generate
    for (k = 0; k < LEVEL_W; k++) begin : g_bit
      wire used = top[k+1][k], above = !rest[k+1][WIDTH-1];
      wire [WIDTH-k-1:0] moved;
      logic [WIDTH-1:0] rest_q;
      logic [STEP_W-1:0] step_q;
      logic [LEVEL_W-1:0] top_q, nearest_q;
      pairbp_add #(.WIDTH(WIDTH - k)) u_move (
          .a_i(rest[k+1][WIDTH-1:k]), .b_i(used ? (WIDTH - k)'(step[k+1]) : '0), .subtract_i(above), .sum_o(moved)
      );
      always_ff @(posedge clk_i) begin
        {rest_q, step_q, top_q, nearest_q} <= {rest[k+1], step[k+1], top[k+1], nearest[k+1]};
        rest_q[WIDTH-1:k] <= moved;
        nearest_q[k] <= used && above;
      end
      assign rest[k] = rest_q, step[k] = step_q, top[k] = top_q, nearest[k] = nearest_q;
    end
  endgenerate
endmodule

`default_nettype wire
