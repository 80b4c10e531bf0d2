// A scoreboard for the ports of pairbp_top, or of any module that must give the same words. It needs no UVM.
//
// Call a `write_` function for each transfer, `reset` on each reset, and `finish` at the end of the test.
// To send its faults to UVM, extend it and let `report` call `uvm_error.
package pairbp_scoreboard_pkg;
  import pairbp_dpi_pkg::*;

  class pairbp_scoreboard;
    int unsigned checked = 0;  // outputs
    int unsigned errors = 0;

    local bit [S_DATA_W-1:0] inputs[$];
    local logic [64:0] sidebands[$];
@IF_SHARES_CHANNEL@
    local bit [CHANNEL_W-1:0] channels[$];
@END@

    virtual function void report(string message);
      $error("pairbp_scoreboard: %s", message);
    endfunction

@IF_SHARES_CHANNEL@
    // A transfer on s_axis_channel. It may come before or after the vectors of its packet.
    function void write_channel(logic [CHANNEL_W-1:0] tdata);
      if ($isunknown(tdata)) fail("a channel has X or Z bits");
      channels.push_back(tdata);
    endfunction

@END@
    // A transfer on s_axis. The sidebands that are given here must be given to `write_output` too.
    function void write_input(logic [S_DATA_W-1:0] tdata, logic tlast@NO_TLAST@, logic [63:0] tuser = '0);
      if ($isunknown({tdata, tlast})) fail("an input has X or Z bits");
      inputs.push_back(tdata);
      sidebands.push_back({tlast, tuser});
    endfunction

    // A transfer on m_axis, which must answer the oldest input.
    function void write_output(logic [M_DATA_W-1:0] tdata, logic tlast@NO_TLAST@, logic [63:0] tuser = '0);
      bit [S_DATA_W-1:0] data;
      logic [64:0] sent;
      if (inputs.size() == 0) begin
        fail("an output with no input");
        return;
      end
@IF_SHARES_CHANNEL@
      if (channels.size() == 0) begin
        fail("an output before its channel");
        return;
      end
@END@
      data = inputs.pop_front();
      sent = sidebands.pop_front();
@IF_SHARES_CHANNEL@
      compare(pairbp_expected(channels[0], data), tdata);
      if (sent[64] === 1'b1) channels.delete(0);
@ELSE@
      compare(pairbp_expected(data), tdata);
@END@
      if ({tlast, tuser} !== sent)
        fail($sformatf("output %0d: tlast or tuser came out other than they went in", checked));
      checked++;
    endfunction

    // Forgets all that is in flight.
    function void reset();
      inputs.delete();
      sidebands.delete();
@IF_SHARES_CHANNEL@
      channels.delete();
@END@
    endfunction

    // Whether the test has passed. One that checked nothing has not.
    function bit finish();
      if (inputs.size() != 0) fail($sformatf("%0d inputs have no output", inputs.size()));
      else if (checked == 0) fail("no output was checked");
      return errors == 0;
    endfunction

    local function void compare(bit [M_DATA_W-1:0] expected, logic [M_DATA_W-1:0] got);
      if (got === expected) return;
      for (int k = 0; k < TX * BITS; k++) begin
        if (got[k*@LLR_W@+:@LLR_W@] !== expected[k*@LLR_W@+:@LLR_W@]) begin
          fail($sformatf("output %0d, stream %0d, bit %0d: the LLR is %0d in the model and %0d in the design", checked,
                         k / BITS, k % BITS, $signed(expected[k*@LLR_W@+:@LLR_W@]), $signed(got[k*@LLR_W@+:@LLR_W@])));
          return;
        end
      end
      fail($sformatf("output %0d: its padding is not zero", checked));
    endfunction

    local function void fail(string message);
      errors++;
      report(message);
    endfunction
  endclass
endpackage
