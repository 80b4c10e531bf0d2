`default_nettype none

// The self-test on a ULX3S 85F, at 50 MHz. LED 0, a red one, means that it failed, and LED 2, a green one, that it passed.
// LED 7 shows that the PLL has locked. The button FIRE1 runs the test again.
module pairbp_ulx3s (
    input  wire       clk_25mhz,
    input  wire       fire,
    output wire [7:0] led
);
  wire clk, locked, passed, failed;
  (* FREQUENCY_PIN_CLKI = "25", FREQUENCY_PIN_CLKOP = "50", ICP_CURRENT = "12", LPF_RESISTOR = "8" *)
  (* MFG_ENABLE_FILTEROPAMP = "1", MFG_GMCREF_SEL = "2" *)
  EHXPLLL #(
      .CLKI_DIV(1), .CLKFB_DIV(2), .CLKOP_DIV(12), .CLKOP_CPHASE(5), .FEEDBK_PATH("CLKOP")  // the VCO is at 600 MHz
  ) u_pll (
      .CLKI(clk_25mhz), .CLKFB(clk), .CLKOP(clk), .LOCK(locked), .RST(1'b0), .STDBY(1'b0)
  );

  reg [2:0] running = 0;  // it also brings the lock and the button into the clock's domain
  always @(posedge clk) running <= {running[1:0], locked && !fire};

  pairbp_self_test u_test (.clk(clk), .rst(!running[2]), .passed(passed), .failed(failed));
  assign led = {locked, 4'b0, passed, 1'b0, failed};
endmodule

`default_nettype wire
