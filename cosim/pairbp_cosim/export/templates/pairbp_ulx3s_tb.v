// Watches the board's lights. Its stand-in for the PLL passes the clock through, and locks after a while.
module pairbp_ulx3s_tb;
  reg clk = 0;
  always #1 clk = !clk;
  wire [7:0] led;
  pairbp_ulx3s u_board (.clk_25mhz(clk), .fire(1'b0), .led(led));

  always @(posedge clk) begin
    if (led[7] && led[0]) $fatal(1, "FAIL: the red light is on");
    if (led[7] && led[2]) begin
      $display("PASS: the green light is on");
      $finish;
    end
  end
endmodule

module EHXPLLL #(
    parameter CLKI_DIV = 1, CLKFB_DIV = 1, CLKOP_DIV = 1, CLKOP_CPHASE = 0, FEEDBK_PATH = ""
) (
    input wire CLKI, CLKFB, RST, STDBY,
    output wire CLKOP,
    output reg LOCK = 0
);
  assign CLKOP = CLKI;
  initial #20 LOCK = 1;
endmodule
