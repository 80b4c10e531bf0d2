`default_nettype none

// Takes a decided layer out of a later one's errors: error - conj(slope) * point, for COUNT candidates a clock.
//
// An offset d has the odd point 2d + 1, which is a sum of powers of two with the signs of d's digits. So each digit
// adds or subtracts, and none is skipped. Latency DIGITS.
module pairbp_cancel #(
    parameter integer COUNT = 4,  // candidates
    parameter integer DIGITS = 4,  // bits of an offset
    parameter integer SLOPE_W = 16,  // bits of the slope's I and Q
    parameter integer WIDTH = 23  // bits of an error's I and Q; more than SLOPE_W + DIGITS
) (
    input wire clk_i,
    input wire [2*SLOPE_W-1:0] slope_i,  // complex; it comes one clock before the errors
    // [COUNT][2] by axis: d + 2**(DIGITS - 1). The top digit comes with the errors, and the others a clock apart.
    input wire [COUNT*2*DIGITS-1:0] offset_i,
    input wire [COUNT*2*WIDTH-1:0] error_i,  // [COUNT], complex, with the slope's fraction
    output logic [COUNT*2*WIDTH-1:0] error_o  // the same
);
  localparam integer TERM_W = SLOPE_W + 1;
  genvar k, n, axis;

  // Element k + 1 goes into digit k.
  wire [2*TERM_W-1:0] terms[0:DIGITS];  // I - Q of the slope, above I + Q
  wire [WIDTH-1:0] errors[0:(DIGITS+1)*COUNT*2-1];
  wire signed [TERM_W-1:0] slope_in_phase = TERM_W'($signed(slope_i[0+:SLOPE_W]));
  wire signed [TERM_W-1:0] slope_quadrature = TERM_W'($signed(slope_i[SLOPE_W+:SLOPE_W]));
  assign terms[DIGITS] = {slope_in_phase - slope_quadrature, slope_in_phase + slope_quadrature};

  generate
    for (n = 0; n < 2 * COUNT; n++) begin : g_ends
      assign errors[DIGITS*COUNT*2+n] = error_i[n*WIDTH+:WIDTH], error_o[n*WIDTH+:WIDTH] = errors[n];
    end
    for (k = 0; k < DIGITS; k++) begin : g_digit
      logic [2*TERM_W-1:0] terms_q;
      always_ff @(posedge clk_i) terms_q <= terms[k+1];
      assign terms[k] = terms_q;
      for (n = 0; n < COUNT; n++) begin : g_candidate
        wire [1:0] digits = {offset_i[(2*n+1)*DIGITS+k], offset_i[2*n*DIGITS+k]};
        for (axis = 0; axis < 2; axis++) begin : g_axis
          localparam integer AT = (k * COUNT + n) * 2 + axis;
          wire signed [TERM_W-1:0] term = (^digits) ? terms[k][(1-axis)*TERM_W+:TERM_W] : terms[k][axis*TERM_W+:TERM_W];
          wire [WIDTH-1:0] error = errors[AT+2*COUNT];
          wire [WIDTH-k-1:0] moved;
          logic [WIDTH-1:0] error_q;
          pairbp_add #(.WIDTH(WIDTH - k)) u_move (
              .a_i(error[WIDTH-1:k]), .b_i((WIDTH - k)'(term)), .subtract_i(digits[axis]), .sum_o(moved)
          );
          always_ff @(posedge clk_i) begin
            error_q <= error;
            error_q[WIDTH-1:k] <= moved;
          end
          assign errors[AT] = error_q;
        end
      end
    end
  endgenerate
endmodule

`default_nettype wire
