`default_nettype none

// Keeps a word for each channel, in a ring of PLACES. Words are written in turn, and read from any place.
// Latency WRITE_LATENCY to written_o, and READ_LATENCY for a read.
//
// A word takes BEATS words of the RAM. So the RAM is narrow and deep, and fills its blocks.
module pairbp_store #(
    parameter integer WIDTH = 36,  // bits of a word
    parameter integer PLACES = 4  // words; 2 or more
) (
    input wire clk_i,
    input wire rst_i,
    input wire write_i,  // a pulse; pulses are at least BEATS clocks apart
    input wire [WIDTH-1:0] data_i,  // held for BEATS clocks
    output logic written_o,  // a pulse, after which that word may be read
    input wire read_i,  // a pulse; pulses are at least BEATS clocks apart
    input wire [$clog2(PLACES)-1:0] place_i,  // unsigned, below PLACES; read with the pulse
    output logic valid_o,
    output logic [WIDTH-1:0] data_o  // held until the next read's pulse
);
  localparam integer BEATS = pairbp_uplink_pkg::BEATS, BEAT_W = pairbp_pkg::ceil_div(WIDTH, BEATS);
  localparam integer DEPTH = PLACES * BEATS;
  localparam integer ADDRESS_W = $clog2(PLACES) + $clog2(BEATS), READ = pairbp_uplink_pkg::READ_LATENCY;

  wire [BEATS:0] writing;
  wire [READ:0] reading;
  wire [BEAT_W-1:0] written, word;
  wire [BEATS*BEAT_W-1:0] words;
  wire unused_bits = ^{reading, words};
  logic writing_q, reading_q;
  logic [ADDRESS_W-1:0] write_q, read_q;
  pairbp_pulse #(.DEPTH(BEATS)) u_writing (.clk_i, .rst_i, .valid_i(write_i), .taps_o(writing));
  pairbp_pulse #(.DEPTH(READ)) u_reading (.clk_i, .rst_i, .valid_i(read_i), .taps_o(reading));
  assign written_o = writing[BEATS], valid_o = reading[READ], data_o = words[WIDTH-1:0];

  pairbp_serialise #(.WIDTH(BEAT_W), .BEATS(BEATS)) u_serialise (
      .clk_i, .rst_i, .valid_i(write_i), .words_i((BEATS * BEAT_W)'(data_i)), .beat_o(written)
  );
  pairbp_banks #(.WIDTH(BEAT_W), .DEPTH(DEPTH)) u_banks (
      .clk_i, .write_i(writing_q), .write_address_i(write_q), .data_i(written),
      .read_i(reading_q), .read_address_i(read_q), .data_o(word)
  );
  pairbp_gather #(.WIDTH(BEAT_W), .COUNT(BEATS), .TURNS(BEATS), .STRIDE(1)) u_gather (
      .clk_i, .taps_i(reading[READ-1-:BEATS]), .word_i(word), .words_o(words)
  );

  always_ff @(posedge clk_i) begin
    {writing_q, reading_q} <= rst_i ? '0 : {writing[BEATS-1:0] != '0, reading[BEATS-1:0] != '0};
    if (rst_i || (writing_q && write_q == ADDRESS_W'(DEPTH - 1))) write_q <= '0;
    else if (writing_q) write_q <= write_q + 1'b1;
    read_q <= read_i ? ADDRESS_W'(place_i) << $clog2(BEATS) : read_q + 1'b1;
  end
endmodule

`default_nettype wire
