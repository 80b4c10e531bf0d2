// Keeps the first fault, and ends the run with it.
//
// A register too many spoils words inside pairbp_top before any reaches its port. So the verdict waits for the
// first output, and a change of latency then comes ahead of the fault that was kept.
module pairbp_tb_report (
    input wire clk
);
  localparam integer LATEST_WORD = 2;  // the clocks for which a wrong word is watched, in case it is only late

  // A simulator may copy a task to each call, so these only take notes, and one process writes the verdict.
  reg [8*100-1:0] fault = 0;
  reg [8*128-1:0] test;
  integer clock;
  task keep(input [8*100-1:0] what);
    if (fault == 0) {fault, test, clock} = {what, pairbp_tb.test, pairbp_tb.clock};
  endtask

  reg [8*32-1:0] stage = 0;
  reg [127:0] model, rtl;  // bit 64 of each is the lowest that differs
  integer vector, place;
  integer late = 0;  // the clocks after which the right word came, if it did
  task wrong_word(input [8*32-1:0] its_stage, input integer its_vector, input integer its_place,
                  input [127:0] in_model, input [127:0] in_rtl);
    begin
      keep("a wrong word");
      {stage, vector, place, model, rtl} = {its_stage, its_vector, its_place, in_model, in_rtl};
    end
  endtask

  reg [8*16-1:0] latency = 0;
  integer stated, seen;
  task latency_changed(input [8*16-1:0] which, input integer in_design, input integer in_rtl);
    if (latency == 0) {latency, stated, seen} = {which, in_design, in_rtl};
  endtask

  reg [8*400-1:0] text;
  integer age = 0;
  always @(posedge clk) begin
    if (fault != 0) age = age + 1;
    if (latency != 0 || (age > LATEST_WORD && (!pairbp_tb.timed || pairbp_tb.latency > 0 || age > pairbp_tb.patience))) begin
      text = "; +ports_only allows any latency";
      if (stage != 0) describe_word;
      else if (fault != 0) $sformat(text, "%0s (%0s, clock %0d)", fault, test, clock);
      if (latency == 0) $fatal(1, "FAIL: %0s", text);
      else begin
        if (fault != 0) $sformat(text, "\n  before that: %0s", text);
        $fatal(1, "FAIL: the %0s has changed: the design has %0d clocks, but the RTL has %0d%0s", latency, stated, seen,
               text);
      end
    end
  end

  // The value that holds bit `place` of the stage's words.
  reg [8*64-1:0] name;
  integer lsb, width, size0, size1, size2, size3;
  reg is_signed;

  // The lowest bit of a signal, the width and sign of its values, and its shape, padded with 0.
  task signal(input [8*64-1:0] its_name, input integer low, input integer bits, input sign,
              input integer a, input integer b, input integer c, input integer d);
    if (place >= low) {name, lsb, width, is_signed, size0, size1, size2, size3} = {its_name, low, bits, sign, a, b, c, d};
  endtask

  task describe_word;
    integer index, inner;
    begin
      case (stage)
@SIGNALS@        default: ;
      endcase
      index = (place - lsb) / width;
      lsb   = lsb + index * width;
      inner = (size1 > 0 ? size1 : 1) * (size2 > 0 ? size2 : 1) * (size3 > 0 ? size3 : 1);
      if (size0 > 0) $sformat(name, "%0s[%0d]", name, index / inner);
      if (size1 > 0) $sformat(name, "%0s[%0d]", name, index / (inner / size1) % size1);
      if (size2 > 0) $sformat(name, "%0s[%0d]", name, index / (inner / size1 / size2) % size2);
      if (size3 > 0) $sformat(name, "%0s[%0d]", name, index % size3);
      $sformat(text, "stage %0s, vector %0d (%0s, clock %0d): %0s is %0s in the model and %0s in the RTL", stage,
               vector, test, clock, name, decimal(model), decimal(rtl));
      if (late > 0 && late <= LATEST_WORD)
        $sformat(text, "%0s\n  the latency of the data has changed: it is right %0d clock(s) after its valid", text, late);
    end
  endtask

  function [8*24-1:0] decimal(input [127:0] bits);
    reg signed [63:0] value;
    reg [8*24-1:0] digits;
    begin
      value = bits[64+lsb-place+:64] << (64 - width);
      if (is_signed) value = value >>> (64 - width);
      else value = value >> (64 - width);
      if (^value === 1'bx) digits = "X";
      else $sformat(digits, "%0d", value);
      decimal = digits;
    end
  endfunction
endmodule
