// A user's receiver for the exported bench: a pipeline and a queue of channels, ahead of stand_in.sv.
// It is right, unless a plusarg plants a fault here or in stand_in.
module receiver_stand_in #(
    parameter integer CHANNEL_W = 8, IN_W = 8, OUT_W = 8, VECTORS = 1
) (
    input wire aclk, aresetn,
    input wire [CHANNEL_W-1:0] s00_channel_tdata,
    input wire s00_channel_tvalid,
    output wire s00_channel_tready,
    input wire [IN_W-1:0] s00_tdata,
    input wire [IN_W/8-1:0] s00_tkeep,
    input wire s00_tvalid, s00_tlast, s00_tuser,
    output wire s00_tready,
    output wire [OUT_W-1:0] m00_tdata,
    output wire m00_tvalid, m00_tlast, m00_tuser,
    input wire m00_tready
);
  localparam integer DEPTH = 9, PERIOD = 7, PLACES = 12;

  reg [8*32-1:0] fault;
  integer unreset_stage;
  initial begin
    if (!$value$plusargs("fault=%s", fault)) fault = "none";
    if (!$value$plusargs("unreset_channel_stage=%d", unreset_stage)) unreset_stage = -1;
  end

  reg [CHANNEL_W-1:0] pipe[0:DEPTH-1], queue[0:PLACES-1], current;
  reg [DEPTH-1:0] valid;
  reg [IN_W+1:0] held;
  reg holding, in_packet, ended, powered = 0;
  integer phase, accepted, finished, retired, length, resets = 0;

  // It takes one vector ahead of its channel. With +fault=lazy, which is no fault, it takes no channel early.
  wire no_room = accepted - retired >= PLACES + (fault == "channels_overflow" ? 1 : 0);
  wire wanted = fault != "lazy" || holding && accepted == retired;
  assign s00_channel_tready = fault == "channel_tready_floats" ? 1'bz :
      phase == 0 && !no_room && wanted && fault != "channel_never_ready";
  wire accept = s00_channel_tready && (s00_channel_tvalid || fault == "ignores_channel_tvalid");
  wire has_channel = finished != retired || fault == "no_wait_after_a_reset" && retired == 0 && resets > 1 ||
      fault == "no_wait_after_a_packet" && retired > 0 && !s00_channel_tvalid && accepted == retired;
  wire ready;
  wire offered = holding && (has_channel || in_packet), moves = offered && ready;
  wire ends = held[1] || fault == "a_channel_a_vector" || fault == "packets_are_short" && length == 255;
  wire retire = moves && ends || fault == "idle_tlast_ends_a_packet" && !s00_tvalid && s00_tlast === 1 && has_channel ||
      fault == "stalled_tlast_ends_a_packet" && holding && held[1] && has_channel && m00_tvalid && !m00_tready;
  assign s00_tready = !holding;

  stand_in #(CHANNEL_W + IN_W, OUT_W, VECTORS) u_vectors (
      .s00_tdata({in_packet ? current : queue[retired%PLACES], held[IN_W+1:2]}), .s00_tkeep({(CHANNEL_W + IN_W) / 8{1'b1}}),
      .s00_tvalid(offered),
      .s00_tlast(held[1]), .s00_tuser(held[0]), .s00_tready(ready), .*
  );

  always @(posedge aclk) begin
    phase <= (phase + 1) % PERIOD;
    valid <= {valid[DEPTH-2:0], accept};
    for (int k = 1; k < DEPTH; k++) pipe[k] <= pipe[k-1];
    if (accept) pipe[0] <= s00_channel_tdata;
    if (valid[DEPTH-1] || fault == "channel_overwritten" && finished - retired == PLACES)
      queue[finished%PLACES] <= pipe[DEPTH-1];
    if (accept) accepted <= accepted + 1;
    if (valid[DEPTH-1]) finished <= finished + 1;
    if (retire) retired <= retired + 1;
    if (!holding) {holding, held} <= {s00_tvalid && &s00_tkeep, s00_tdata, s00_tlast, s00_tuser};
    if (moves) {holding, length} <= {1'b0, ends ? 32'd0 : length + 32'd1};
    if (moves && !in_packet) {current, in_packet} <= {queue[retired%PLACES], 1'b1};
    if (retire) in_packet <= 0;
    ended <= s00_tvalid && s00_tready && s00_tlast;
    powered <= 1;

    if (!aresetn) begin
      {phase, length, holding} <= '0;
      resets <= resets + 1;
      if (!(powered && fault == "packet_not_reset")) in_packet <= 0;
      if (!(powered && fault == "channels_not_reset")) {accepted, finished, retired} <= '0;
      if (powered && fault == "keeps_channels_after_tlast" && ended && finished > retired && !m00_tvalid)
        {accepted, finished, retired} <= {accepted, finished, retired};
      valid <= powered && unreset_stage >= 0 ? {valid[DEPTH-2:0], accept} & DEPTH'(1) << unreset_stage : '0;
    end
  end
endmodule
