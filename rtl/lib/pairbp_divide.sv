`default_nettype none

// An unsigned quotient, rounded down. It is all ones where it does not fit, as when the divisor is 0.
// Latency QUOTIENT_W + 1.
module pairbp_divide #(
    parameter integer DIVIDEND_W `ifndef YOSYS = 0 `endif,  // bits of the dividend
    parameter integer DIVISOR_W = 0,  // bits of the divisor
    parameter integer QUOTIENT_W = 0  // bits of the quotient; 2 or more
) (
    input wire clk_i,
    input wire [DIVIDEND_W-1:0] dividend_i,  // unsigned, new on every clock
    input wire [DIVISOR_W-1:0] divisor_i,  // the same
    output logic [QUOTIENT_W-1:0] quotient_o  // unsigned
);
  generate
    if (DIVIDEND_W < 1 || DIVISOR_W < 1 || QUOTIENT_W < 2) begin : g_bad
      pairbp_error_unset_or_bad_parameter_of_divide u_error ();
    end
  endgenerate

  localparam integer HIGH_W = pairbp_pkg::max(DIVIDEND_W - QUOTIENT_W, DIVISOR_W);
  genvar k;

  // Each step shifts a bit of the dividend out of `digits`, and a bit of the quotient in. A rest that has gone negative
  // is not restored: the next step adds the divisor.
  wire [DIVISOR_W:0] rest[0:QUOTIENT_W];
  wire [DIVISOR_W-1:0] divisor[0:QUOTIENT_W];
  wire [QUOTIENT_W-1:0] digits[0:QUOTIENT_W];
  wire [HIGH_W-1:0] high;
  wire [QUOTIENT_W-1:0] low;
  wire too_large;
  wire unused_remainder = ^{rest[QUOTIENT_W], divisor[QUOTIENT_W]};
  assign {high, low} = (HIGH_W + QUOTIENT_W)'(dividend_i);
  pairbp_pipe #(.WIDTH(2 * DIVISOR_W + 1 + QUOTIENT_W), .DEPTH(1)) u_operands (
      .clk_i, .data_i({divisor_i, 1'b0, high[DIVISOR_W-1:0], low}), .data_o({divisor[0], rest[0], digits[0]})
  );
  pairbp_pipe #(.WIDTH(1), .DEPTH(QUOTIENT_W + 1)) u_too_large (
      .clk_i, .data_i(high >= HIGH_W'(divisor_i)), .data_o(too_large)
  );
  assign quotient_o = too_large ? '1 : digits[QUOTIENT_W];

  generate
    for (k = 0; k < QUOTIENT_W; k++) begin : g_step
      wire [DIVISOR_W:0] moved;
      logic [DIVISOR_W:0] rest_q;
      logic [DIVISOR_W-1:0] divisor_q;
      logic [QUOTIENT_W-1:0] digits_q;
      pairbp_add #(.WIDTH(DIVISOR_W + 1)) u_move (
          .a_i({rest[k][DIVISOR_W-1:0], digits[k][QUOTIENT_W-1]}), .b_i({1'b0, divisor[k]}),
          .subtract_i(!rest[k][DIVISOR_W]), .sum_o(moved)
      );
      always_ff @(posedge clk_i) begin
        rest_q <= moved;
        digits_q <= {digits[k][QUOTIENT_W-2:0], !moved[DIVISOR_W]};
        divisor_q <= divisor[k];
      end
      assign rest[k+1] = rest_q, digits[k+1] = digits_q, divisor[k+1] = divisor_q;
    end
  endgenerate
endmodule

`default_nettype wire
