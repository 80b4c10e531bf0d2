// pairbp_add as Yosys's own cell. Yosys infers no adder that subtracts on demand, though a carry chain has one.
module pairbp_add #(
    parameter integer WIDTH = 8
) (
    input wire [WIDTH-1:0] a_i,
    input wire [WIDTH-1:0] b_i,
    input wire subtract_i,
    output wire [WIDTH-1:0] sum_o
);
  wire [WIDTH-1:0] unused_x, unused_carries;
  \$alu #(.A_SIGNED(0), .B_SIGNED(0), .A_WIDTH(WIDTH), .B_WIDTH(WIDTH), .Y_WIDTH(WIDTH)) u_alu (
      .A(a_i), .B(b_i), .BI(subtract_i), .CI(subtract_i), .Y(sum_o), .X(unused_x), .CO(unused_carries)
  );
endmodule
