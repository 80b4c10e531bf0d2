`default_nettype none

// offset + FACTOR * value, modulo 2**WIDTH, by shifts and adds. |FACTOR| is below 256. Latency 1.
module pairbp_times #(
    parameter integer WIDTH `ifndef YOSYS = 0 `endif,  // bits of each operand and of the result
    parameter integer FACTOR = 1  // a constant integer, of either sign
) (
    input wire clk_i,
    input wire [WIDTH-1:0] value_i,  // two's complement
    input wire [WIDTH-1:0] offset_i,  // two's complement, with value_i's fraction
    output logic [WIDTH-1:0] result_o  // two's complement, with value_i's fraction
);
  generate
    if (WIDTH < 1 || FACTOR < -255 || FACTOR > 255) begin : g_bad
      pairbp_error_unset_or_bad_parameter_of_times u_error ();
    end
  endgenerate

  genvar k;

  // The canonical signed digits of the factor: 7 is 8 - 1, so it takes one subtraction.
  localparam integer MAGNITUDE = FACTOR < 0 ? -FACTOR : FACTOR;
  localparam integer PLUS = ((3 * MAGNITUDE) & ~MAGNITUDE) >> 1, MINUS = (~(3 * MAGNITUDE) & MAGNITUDE) >> 1;
  localparam [8:0] ADD = 9'(FACTOR < 0 ? MINUS : PLUS), SUBTRACT = 9'(FACTOR < 0 ? PLUS : MINUS);

  wire [WIDTH-1:0] sum[0:9]  /* verilator split_var */;
  wire unused_value = ^value_i;  // when FACTOR is 0
  assign sum[0] = offset_i;
  generate
    for (k = 0; k < 9; k++) begin : g_digit
      if (ADD[k]) begin : g_add
        assign sum[k+1] = sum[k] + (value_i << k);
      end else if (SUBTRACT[k]) begin : g_subtract
        assign sum[k+1] = sum[k] - (value_i << k);
      end else begin : g_skip
        assign sum[k+1] = sum[k];
      end
    end
  endgenerate
  always_ff @(posedge clk_i) result_o <= sum[9];
endmodule

`default_nettype wire
