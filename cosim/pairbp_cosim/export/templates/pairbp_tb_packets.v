// A receiver's traffic: it drives the channel port, and gathers the input's words into packets.
//
// Channels are numbered through the whole run, and packet n uses channel n. The files' packets go first, in
// order. A later packet has any length, and draws its vectors from one of theirs.
module pairbp_tb_packets #(
    parameter integer WIDTH = 8,
    parameter integer VECTORS = 1,
    parameter integer PACKETS = 1,
    parameter integer KEPT = 1  // more words than can be in flight
) (
    input wire probe,
    input wire clk,
    input wire rst,
    input wire ends,  // the input takes a word with tlast
    output integer packet,  // the number of the packet that the input has reached
    output wire signed [31:0] sent,  // the number of the next channel
    output wire given,
    output wire [WIDTH-1:0] tdata,
    output wire tvalid,
    input wire tready
);
  pairbp_tb_words #(.FILE("detector.last.hex"), .WIDTH(1), .VECTORS(VECTORS)) u_lasts ();
  pairbp_tb_source #(.FILE("detector.channel.hex"), .WIDTH(WIDTH), .VECTORS(PACKETS), .CHANNELS(1)) u_source (
      .probe(probe), .clk(clk), .rst(rst), .sent(sent), .given(given),
      .tdata(tdata), .tvalid(tvalid), .tready(tready), .tlast(), .tuser()
  );

  // What was chosen for each word of the input.
  integer vectors[0:KEPT-1], packets[0:KEPT-1];
  reg lasts[0:KEPT-1];
  integer starts[0:PACKETS];  // the first vector of each of the files' packets

  initial packet = 0;
  always @(posedge probe) packet <= rst ? sent + {31'd0, given} : packet + {31'd0, ends};

  function [31:0] channel_of(input [31:0] number);
    channel_of = number < PACKETS ? number : pairbp_tb.noise(number, 5) % PACKETS;
  endfunction

  task find_packets;
    integer count, k;
    begin
      count = 0;
      starts[0] = 0;
      for (k = 0; k < VECTORS; k = k + 1) begin
        count = count + {31'd0, u_lasts.words[k]};
        if (u_lasts.words[k] && count <= PACKETS) starts[count] = k + 1;
      end
      if (count != PACKETS || !u_lasts.words[VECTORS-1])
        $fatal(1, "FAIL: detector.last.hex does not end %0d packets", PACKETS);
    end
  endtask

  task choose(input integer number);
    integer first, count;
    begin
      first = starts[channel_of(packet)];
      count = starts[channel_of(packet)+1] - first;
      packets[number%KEPT] = packet;
      vectors[number%KEPT] = number < VECTORS ? number : first + pairbp_tb.noise(number, 0) % count;
      if (number < VECTORS) lasts[number%KEPT] = u_lasts.words[number];
      else lasts[number%KEPT] = number + 1 >= pairbp_tb.limit || pairbp_tb.now(pairbp_tb.packet_pace, 6);
    end
  endtask

  // The packet of the oldest word that has not come out. Until its channel is offered, nothing is owed.
  function [31:0] oldest(input integer received);
    oldest = received == pairbp_tb.sent ? packet : packets[received%KEPT];
  endfunction

  // At full rate pairbp_top takes each word on the first clock that its stated timing allows.
  integer given_at[0:KEPT-1], channel_at[0:KEPT-1];
  integer first_word = 0, first_channel = 0, due;
  reg unhindered;
  always @(posedge probe) begin
    if (rst) {first_word, first_channel} = {pairbp_tb.u_sink.owed, sent + {31'd0, given}};
    else if (pairbp_tb.timed && pairbp_tb.test == "full rate") begin
      if (given) begin
        channel_at[sent%KEPT] = pairbp_tb.clock;
        due = sent == first_channel ? pairbp_tb.clock : channel_at[(sent-1)%KEPT] + pairbp_tb.CHANNEL_CLOCKS;
        // It may be held up only by vectors, which one to a packet after a reset do not do.
        unhindered = first_channel > 0 && pairbp_tb.sent < pairbp_tb.limit && pairbp_tb.packet_pace == 1 &&
            pairbp_tb.CLOCKS <= pairbp_tb.CHANNEL_CLOCKS;
        if (pairbp_tb.clock < due || (pairbp_tb.clock > due && unhindered))
          pairbp_tb.fail("a channel is off the stated rate");
      end
      if (pairbp_tb.given) begin
        given_at[pairbp_tb.sent%KEPT] = pairbp_tb.clock;
        due = channel_at[packet%KEPT] + pairbp_tb.CHANNEL_LATENCY;
        if (pairbp_tb.sent > first_word && due < given_at[(pairbp_tb.sent-1)%KEPT] + pairbp_tb.CLOCKS)
          due = given_at[(pairbp_tb.sent-1)%KEPT] + pairbp_tb.CLOCKS;
        if (pairbp_tb.sent == first_word && packet < sent && pairbp_tb.clock != due)
          pairbp_tb.u_report.latency_changed("channel latency", pairbp_tb.CHANNEL_LATENCY,
                                             pairbp_tb.clock - channel_at[packet%KEPT]);
        if (packet >= sent || pairbp_tb.clock != due) pairbp_tb.fail("an input is off the stated rate");
      end
      if (pairbp_tb.taken) pairbp_tb.check_latency(given_at[pairbp_tb.received%KEPT]);
    end
  end
endmodule
