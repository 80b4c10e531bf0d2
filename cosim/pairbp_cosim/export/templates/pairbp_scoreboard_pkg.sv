// A scoreboard for the ports of pairbp_top, or of any module that must give the same words. It needs no UVM.
//
// Call a `write_` function for each transfer, `reset` on each reset, and `finish` at the end of the test.
// To send its faults to UVM, extend it and let `report` call `uvm_error.
package pairbp_scoreboard_pkg;
  import pairbp_dpi_pkg::*;

@IF_HAS_FRAMES@
  // Which channel each vector gets, whatever the tlasts and the frame numbers on the two input ports.
  class pairbp_framing;
    typedef bit [CHANNEL_W-1:0] channel_t;
    typedef enum {NO_DOUBT, DOUBTED_A_PACKET, DOUBTED_A_FRAME} doubt_t;
    localparam int STORE = @STORE@, NEAR = 3, NONE = -1;
    localparam bit [7:0] NO_CHANNEL = 8, LONG_FRAME = 16, SHORT_PACKET = 32, FRAME_CUT = 64, PACKET_CUT = 128;

    local channel_t channels[$], in_use[$];
    local bit lasts[$], frame_cut, packet_cut;
    local int packet = NONE, matched = NONE, vectors;
    local doubt_t doubt = NO_DOUBT;

    function void write_channel(channel_t tdata, bit tlast);
      channels.push_back(tdata);
      lasts.push_back(tlast);
    endfunction

    // Gives m_axis_tdata for the next vector. It returns 0 if that vector should still be waiting for a frame.
    function bit answer(bit [S_DATA_W-1:0] data, bit tlast, output bit [M_DATA_W-1:0] result);
      int number = int'(data[S_DATA_W-1-:8]), count;
      bit [7:0] flags = 0;
      result = '0;
      if (packet != NONE && packet != number) {packet, packet_cut} = {NONE, 1'b1};
      if (packet == NONE) begin
        if (!start(number)) return 0;
      end
      count = in_use.size();
      if (packet_cut) flags |= PACKET_CUT;
      if (count != 0 && frame_cut) flags |= FRAME_CUT;
      if (count > STORE) flags |= LONG_FRAME;
      if (count == 0 || count > STORE) begin
        result = pairbp_expected('0, data) & (M_DATA_W'(1) << (M_DATA_W - 8));  // the flag `clipped`
        flags |= NO_CHANNEL;
      end else begin
        result = pairbp_expected(in_use[vectors%count], data);
        vectors++;
        if (tlast && vectors % count != 0) flags |= SHORT_PACKET;
      end
      result[M_DATA_W-1-:8] |= flags;
      {packet, packet_cut} = {tlast ? NONE : number, 1'b0};
      return 1;
    endfunction

    local function int number_of(int place);
      channel_t channel = channels[place];
      return int'(channel[CHANNEL_W-1-:8]);
    endfunction

    local function bit is_near(int difference);
      return int'(byte'(difference)) inside {[-NEAR : NEAR]};
    endfunction

    // The channels of the oldest frame, or 0 if it is not complete.
    local function int oldest();
      foreach (channels[k]) begin
        if (number_of(k) != number_of(0)) return k;
        if (lasts[k]) return k + 1;
      end
      return 0;
    endfunction

    // Drops the frames that a new packet has passed.
    local function bit start(int number);
      in_use.delete();
      vectors = 0;
      for (int count = oldest(); count != 0; count = oldest()) begin
        int ahead = int'(byte'(number_of(0) - number));
        if (ahead == 0) begin
          matched = number;
          doubt = NO_DOUBT;
          frame_cut = !lasts[count-1];
          for (int k = 0; k < count; k++) in_use.push_back(channels[k]);
        end else if (!is_near(ahead) && doubt != DOUBTED_A_FRAME) begin
          if (doubt == NO_DOUBT && !(matched != NONE && is_near(number - matched))) begin
            doubt = DOUBTED_A_PACKET;
            return 1;
          end
          doubt = DOUBTED_A_FRAME;
        end else if (ahead > 0) return 1;
        repeat (count) begin
          channels.delete(0);
          lasts.delete(0);
        end
        if (ahead == 0) return 1;
      end
      return 0;
    endfunction
  endclass

@END@
  class pairbp_scoreboard;
    int unsigned checked = 0;  // outputs
    int unsigned errors = 0;

    local bit [S_DATA_W-1:0] inputs[$];
    local logic [64:0] sidebands[$];
@IF_HAS_FRAMES@
    local pairbp_framing framing = new;
@ELSE@
@IF_SHARES_CHANNEL@
    local bit [CHANNEL_W-1:0] channels[$];
@END@
@END@

    virtual function void report(string message);
      $error("pairbp_scoreboard: %s", message);
    endfunction

@IF_SHARES_CHANNEL@
    // A transfer on s_axis_channel. It may come before or after the vectors of its packet.
@IF_HAS_FRAMES@
    function void write_channel(logic [CHANNEL_W-1:0] tdata, logic tlast);
      if ($isunknown({tdata, tlast})) fail("a channel has X or Z bits");
      framing.write_channel(tdata, tlast);
@ELSE@
    function void write_channel(logic [CHANNEL_W-1:0] tdata);
      if ($isunknown(tdata)) fail("a channel has X or Z bits");
      channels.push_back(tdata);
@END@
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
      bit [M_DATA_W-1:0] expected;
      logic [64:0] sent;
      if (inputs.size() == 0) begin
        fail("an output with no input");
        return;
      end
      data = inputs[0];
      sent = sidebands[0];
@IF_SHARES_CHANNEL@
@IF_HAS_FRAMES@
      if (!framing.answer(data, sent[64], expected)) begin
@ELSE@
      if (channels.size() == 0) begin
@END@
        fail("an output before its channel");
        return;
      end
@IF_HAS_FRAMES@
@ELSE@
      expected = pairbp_expected(channels[0], data);
      if (sent[64] === 1'b1) channels.delete(0);
@END@
@ELSE@
      expected = pairbp_expected(data);
@END@
      inputs.delete(0);
      sidebands.delete(0);
      compare(expected, tdata);
      if ({tlast, tuser} !== sent)
        fail($sformatf("output %0d: tlast or tuser came out other than they went in", checked));
      checked++;
    endfunction

    // Forgets all that is in flight.
    function void reset();
      inputs.delete();
      sidebands.delete();
@IF_HAS_FRAMES@
      framing = new;
@ELSE@
@IF_SHARES_CHANNEL@
      channels.delete();
@END@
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
@IF_HAS_FRAMES@
      fail($sformatf("output %0d: above its LLRs, it is %h in the model and %h in the design", checked,
                     expected[M_DATA_W-1:TX*BITS*8], got[M_DATA_W-1:TX*BITS*8]));
@ELSE@
      fail($sformatf("output %0d: its padding is not zero", checked));
@END@
    endfunction

    local function void fail(string message);
      errors++;
      report(message);
    endfunction
  endclass
endpackage
