`default_nettype none

// The signed product of two words of up to 35 bits. Latency 1.
//
// A word that is too wide for a multiplier's port is cut in two, so that each register follows one multiplier.
// The parts are added after the registers. Both ports have 18 bits, unless PAIRBP_MULTIPLIER_LONG or
// PAIRBP_MULTIPLIER_SHORT is defined as another width. Neither changes a bit of the product.
module pairbp_multiply #(
    parameter integer A_W `ifndef YOSYS = 0 `endif,  // bits of a
    parameter integer B_W = 0  // bits of b
) (
    input wire clk_i,
    input wire [A_W-1:0] a_i,  // signed
    input wire [B_W-1:0] b_i,  // signed
    output logic [A_W+B_W-1:0] product_o  // signed
);
  generate
    if (A_W < 1 || B_W < 1) begin : g_bad
      pairbp_error_unset_or_bad_parameter_of_multiply u_error ();
    end
  endgenerate

`ifdef PAIRBP_MULTIPLIER_LONG
  localparam integer LONG = `PAIRBP_MULTIPLIER_LONG;
`else
  localparam integer LONG = 18;
`endif
`ifdef PAIRBP_MULTIPLIER_SHORT
  localparam integer SHORT = `PAIRBP_MULTIPLIER_SHORT;
`else
  localparam integer SHORT = 18;
`endif
  // The multipliers that it takes each way round.
  localparam integer A_ON_LONG = (A_W > LONG ? 2 : 1) * (B_W > SHORT ? 2 : 1);
  localparam integer B_ON_LONG = (A_W > SHORT ? 2 : 1) * (B_W > LONG ? 2 : 1);
  localparam integer A_PORT = A_ON_LONG <= B_ON_LONG ? LONG : SHORT, B_PORT = LONG + SHORT - A_PORT;
  localparam integer A_LOW = pairbp_pkg::max(A_W - A_PORT, 0), B_LOW = pairbp_pkg::max(B_W - B_PORT, 0), W = A_W + B_W;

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
  wire [W-1:0] outer = (W'(high_q) << (A_LOW + B_LOW)) | W'(low_q);  // these two share no bit
  assign product_o = outer + (W'(a_high_q) << A_LOW) + (W'(b_high_q) << B_LOW);
endmodule

`default_nettype wire
