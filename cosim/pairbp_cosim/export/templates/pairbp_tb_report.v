// Keeps the first fault, and ends the run with it.
//
// A register too many spoils words inside pairbp_top before any reaches its port. So the verdict waits for the
// first output, and a change of latency then comes ahead of the fault that was kept.
module pairbp_tb_report (
    input wire clk
);
  localparam integer LATEST_WORD = 2;  // the clocks for which a wrong word is watched, in case it is only late

  reg [8*400-1:0] fault = 0;
  integer age = 0;
  always @(posedge clk) begin
    if (fault != 0) age <= age + 1;
    if (age > LATEST_WORD && (!pairbp_tb.timed || pairbp_tb.latency > 0 || age > pairbp_tb.patience))
      $fatal(1, "FAIL: %0s", fault);
  end

  task keep(input [8*200-1:0] what);
    if (fault == 0) $sformat(fault, "%0s (%0s, clock %0d)", what, pairbp_tb.test, pairbp_tb.clock);
  endtask

  task latency_changed(input [8*16-1:0] which, input integer stated, input integer seen);
    reg [8*120-1:0] change;
    begin
      $sformat(change, "the %0s has changed: the design has %0d clocks, but the RTL has %0d", which, stated, seen);
      if (fault == 0) $fatal(1, "FAIL: %0s. Run with +ports_only to allow any latency.", change);
      else $fatal(1, "FAIL: %0s\n  before that: %0s", change, fault);
    end
  endtask

  task word_is_late(input integer clocks);
    $sformat(fault, "%0s\n  the latency of the data has changed: it is right %0d clock(s) after its valid", fault, clocks);
  endtask

  // The value that holds one bit of a stage's words, as `locate` leaves it.
  reg [8*64-1:0] name;
  integer lsb, width;
  reg is_signed;

  // Each signal has its lowest bit, the width of a value, whether it is signed, and its shape, padded with 0.
  task locate(input [8*32-1:0] stage, input integer place);
    begin
      name = "the padding";
      {lsb, width, is_signed} = {place, 32'd1, 1'b0};
      case (stage)
@SIGNALS@        default: ;
      endcase
    end
  endtask

  task signal(input integer place, input [8*64-1:0] its_name, input integer low, input integer bits, input sign,
              input integer a, input integer b, input integer c, input integer d);
    integer index, inner;
    begin
      index = (place - low) / bits;
      inner = (b > 0 ? b : 1) * (c > 0 ? c : 1) * (d > 0 ? d : 1);
      if (place >= low && index < (a > 0 ? a : 1) * inner) begin
        {name, lsb, width, is_signed} = {its_name, low + index * bits, bits, sign};
        if (a > 0) $sformat(name, "%0s[%0d]", name, index / inner);
        if (b > 0) $sformat(name, "%0s[%0d]", name, index / (inner / b) % b);
        if (c > 0) $sformat(name, "%0s[%0d]", name, index / (inner / b / c) % c);
        if (d > 0) $sformat(name, "%0s[%0d]", name, index % d);
      end
    end
  endtask

  // Of the located value, which is in the low bits of `word`.
  function [8*24-1:0] decimal(input [63:0] word);
    reg signed [63:0] value;
    reg [8*24-1:0] text;
    begin
      value = word << (64 - width);
      value = is_signed ? value >>> (64 - width) : value >> (64 - width);
      if (^value === 1'bx) text = "X";
      else $sformat(text, "%0d", value);
      decimal = text;
    end
  endfunction

  task wrong_value(input [8*32-1:0] stage, input integer vector, input [63:0] model, input [63:0] rtl);
    $sformat(fault, "stage %0s, vector %0d (%0s, clock %0d): %0s is %0s in the model and %0s in the RTL", stage,
             vector, pairbp_tb.test, pairbp_tb.clock, name, decimal(model), decimal(rtl));
  endtask
endmodule
