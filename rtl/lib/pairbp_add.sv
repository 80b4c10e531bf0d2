`default_nettype none

// a + b or a - b, modulo 2**WIDTH, on one carry chain. Latency 0.
module pairbp_add #(
    parameter integer WIDTH `ifndef YOSYS = 0 `endif  // bits of each operand and of the result
) (
    input wire [WIDTH-1:0] a_i,  // two's complement
    input wire [WIDTH-1:0] b_i,  // two's complement
    input wire subtract_i,  // 1 for a - b
    output logic [WIDTH-1:0] sum_o  // two's complement
);
  generate
    if (WIDTH < 1) begin : g_bad
      pairbp_error_unset_or_bad_parameter_of_add u_error ();
    end
  endgenerate

  wire unused_carry_in;
  assign {sum_o, unused_carry_in} = {a_i, 1'b1} + {b_i ^ {WIDTH{subtract_i}}, subtract_i};
endmodule

`default_nettype wire
