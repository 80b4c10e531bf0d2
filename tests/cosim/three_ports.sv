// A receiver's handshakes round a sum of a channel and a vector. It is right, and keeps the timing that
// test_three_ports.py states. Each macro below plants one fault, or chooses another habit that AXI allows.
module three_ports (
    input wire clk, rst,
    input wire [15:0] s_axis_channel_tdata, s_axis_tdata,
    input wire s_axis_channel_tvalid, s_axis_tvalid, s_axis_tlast, s_axis_tuser, m_axis_tready,
    output wire s_axis_channel_tready, s_axis_tready, m_axis_tvalid, m_axis_tlast, m_axis_tuser,
    output wire [15:0] m_axis_tdata
);
  localparam integer CLOCKS = 2, CHANNEL_CLOCKS = 5, DEPTH = 4, CHANNEL_DEPTH = 8, PLACES = 6, CHANNEL_PLACES = 4;
  `define IS(name) (`HABIT == name)

  reg [15:0] channels[0:CHANNEL_PLACES-1];
  reg [17:0] results[0:PLACES-1];
  reg [CHANNEL_DEPTH-1:0] channel_valid;
  reg [DEPTH-1:0] valid;
  reg [1:0] ended;
  reg powered = 0;
  integer given, ready, retired, accepted, finished, sent, rest, channel_rest, length, phase;

  wire in_place = `IS("works from the channel on offer");
  wire has_channel = in_place ? s_axis_channel_tvalid : ready > retired || `IS("reuses a channel") && retired > 0 && given == retired;
  wire channel_room = given - retired < CHANNEL_PLACES + `IS("takes a channel too many");
  wire take = s_axis_tvalid && s_axis_tready, give = s_axis_channel_tvalid && s_axis_channel_tready;
  wire leaves = m_axis_tvalid && m_axis_tready;
  wire ends = take && (s_axis_tlast || `IS("ends a long packet") && length == 127) ||
      `IS("reads tlast when idle") && length > 0 && !s_axis_tvalid && s_axis_tlast === 1;
  wire [15:0] channel = in_place ? s_axis_channel_tdata : channels[(ready > retired ? retired : retired - 1) % CHANNEL_PLACES];
  assign s_axis_channel_tready = in_place ? ends : channel_rest == 0 && channel_room && (!`IS("has a grid for channels") || phase % CHANNEL_CLOCKS == 0);
  assign s_axis_tready = has_channel && rest == 0 && accepted - sent < PLACES + `IS("takes a vector too many") &&
      (!`IS("has a grid for vectors") || phase % CLOCKS == 0);
  assign m_axis_tvalid = finished > sent;
  assign {m_axis_tlast, m_axis_tuser, m_axis_tdata} = results[sent%PLACES];

  always @(posedge clk) begin
    {channel_valid, valid} <= {channel_valid[CHANNEL_DEPTH-2:0], give, valid[DEPTH-2:0], take};
    if (give || `IS("writes a channel that it refuses") && s_axis_channel_tvalid && !channel_room) channels[given%CHANNEL_PLACES] <= s_axis_channel_tdata;
    if (`IS("reads a channel when idle") && channel_valid[0] && !s_axis_channel_tvalid && s_axis_channel_tdata[0] === 1) channels[(given-1)%CHANNEL_PLACES][0] <= 1;
    if (take) results[accepted%PLACES] <= {s_axis_tlast, s_axis_tuser, channel + s_axis_tdata};
    rest <= take ? CLOCKS - 1 : rest - (rest > 0);
    channel_rest <= give ? CHANNEL_CLOCKS - 1 : channel_rest - (channel_rest > 0);
    length <= ends ? 0 : length + take;
    given <= given + give;
    ready <= ready + channel_valid[CHANNEL_DEPTH-1];
    retired <= retired + ends;
    accepted <= accepted + take;
    finished <= finished + valid[DEPTH-1];
    sent <= sent + leaves;
    ended <= {ended[0], ends};
    phase <= phase + 1;
    powered <= 1;

    // The faults of reset spare the first one, or X would find them for nothing.
    if (rst) begin
      {given, ready, retired, accepted, finished, sent, rest, length, phase} <= '0;
      {channel_valid, valid} <= '0;
      channel_rest <= 1;
      if (powered && `IS("keeps a channel's valid bit")) channel_valid[6] <= channel_valid[5];
      if (powered && `IS("keeps a vector's valid bit")) valid[2] <= valid[1];
      if (powered && `IS("keeps a packet open") && length > 0) retired <= -1;
      if (powered && `IS("keeps tready")) channel_rest <= channel_rest;
      if (powered && `IS("keeps its channels after tlast") && ended[1] && ready > retired) {given, ready, retired} <= {given, ready, retired};
      if (powered && `IS("keeps a result as one leaves") && leaves && finished - sent == PLACES) {accepted, finished} <= {2{32'd1}};
      if (powered && `IS("keeps the channel that fills its queue") && give && given - retired == CHANNEL_PLACES - 1) {given, ready} <= {2{32'd1}};
      if (powered && `IS("keeps a lone vector") && valid == 2 && accepted == sent + 1 && length > 0) {accepted, finished} <= {2{32'd1}};
    end
  end
endmodule
