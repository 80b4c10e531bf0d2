// A four-way multiplexer in one ECP5 slice. Left to itself, Yosys spends three or four LUTs on it.
module \$_MUX4_ (
    input wire A, B, C, D, S, T,
    output wire Y
);
  wire low, high;
  LUT4 #(.INIT(16'hCACA)) u_low (.A(A), .B(B), .C(S), .D(1'b0), .Z(low));
  LUT4 #(.INIT(16'hCACA)) u_high (.A(C), .B(D), .C(S), .D(1'b0), .Z(high));
  PFUMX u_choose (.ALUT(high), .BLUT(low), .C0(T), .Z(Y));
endmodule
