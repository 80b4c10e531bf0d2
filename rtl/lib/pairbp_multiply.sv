`default_nettype none

// The signed product of two words of up to 35 bits. Latency 1.
//
// A word of over 18 bits is cut in two, so that each register follows one 18 by 18 multiplier. The parts
// are added after the registers.
module pairbp_multiply #(
    parameter integer A_W = 24,  // bits of a
    parameter integer B_W = 20  // bits of b
) (
    input wire clk_i,
    input wire [A_W-1:0] a_i,  // signed
    input wire [B_W-1:0] b_i,  // signed
    output logic [A_W+B_W-1:0] product_o  // signed
);
  localparam integer A_LOW = pairbp_pkg::max(A_W - 18, 0), B_LOW = pairbp_pkg::max(B_W - 18, 0), W = A_W + B_W;

  wire signed [A_W-A_LOW-1:0] a_high = a_i[A_W-1:A_LOW];
  wire signed [B_W-B_LOW-1:0] b_high = b_i[B_W-1:B_LOW];
  wire signed [A_LOW:0] a_low = a_i[A_LOW:0] & ~((A_LOW + 1)'(1) << A_LOW);
  wire signed [B_LOW:0] b_low = b_i[B_LOW:0] & ~((B_LOW + 1)'(1) << B_LOW);

  logic signed [W-A_LOW-B_LOW-1:0] high_q;
  logic signed [W-A_LOW-1:0] a_high_q;
  logic signed [W-B_LOW-1:0] b_high_q;
  logic [A_LOW+B_LOW:0] low_q;
  always_ff @(posedge clk_i) begin
    high_q <= a_high * b_high;
    a_high_q <= a_high * b_low;
    b_high_q <= a_low * b_high;
    low_q <= a_low * b_low;
  end
  assign product_o = (W'(high_q) << A_LOW + B_LOW | W'(low_q)) + (W'(a_high_q) << A_LOW) + (W'(b_high_q) << B_LOW);
endmodule

`default_nettype wire
