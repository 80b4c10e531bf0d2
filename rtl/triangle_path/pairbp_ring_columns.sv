`default_nettype none

// Plays out the columns of the balanced channel over its sigmas, in each root's order, as pairbp_gram_schmidt_step
// takes them. Chain c gets the roots from c * TURNS on, root_clocks(RX, TX) apart. Latency RING_COLUMNS to the first.
module pairbp_ring_columns #(
    parameter integer RX = 4,  // receive antennas
    parameter integer TX = 4,  // streams
    parameter integer TURNS = 4,  // roots on a chain
    parameter integer WIDTH = 18  // bits of a word
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [RX*TX*2*WIDTH-1:0] balanced_i,  // [RX][TX], complex; held until the last root has had its clocks
    input wire [TX*WIDTH-1:0] deviation_i,  // [TX] sigmas, held as long
    output logic valid_o,  // a pulse, with the first word of each turn
    output logic [pairbp_pkg::ceil_div(TX, TURNS)*TX*WIDTH-1:0] columns_o  // [chains][TX] by layer: a word a clock
);
  localparam integer PERIOD = pairbp_layered_pkg::root_clocks(RX, TX), WORDS = 2 * (RX + TX), ROW_W = TX * WIDTH;
  localparam integer TURN_W = pairbp_pkg::index_width(TURNS), LATENCY = pairbp_layered_pkg::RING_COLUMNS;
  genvar n, j, chain, k;

  wire [(TURNS-1)*PERIOD+1:0] taps;
  wire [TURNS-1:0] turns;
  wire [WORDS:0] words;  // bit n is high n clocks into a turn
  wire unused_taps = ^{taps, words};
  pairbp_pulse #(.DEPTH((TURNS - 1) * PERIOD + 1)) u_valid (.clk_i, .rst_i, .valid_i, .taps_o(taps));
  pairbp_pulse #(.DEPTH(WORDS)) u_words (.clk_i, .rst_i, .valid_i(turns != '0), .taps_o(words));
  assign valid_o = words[LATENCY];

  logic [TURN_W-1:0] turn_q;
  logic is_antenna_q;
  always_ff @(posedge clk_i) begin
    turn_q <= valid_i ? '0 : turn_q + TURN_W'(words[0]);
    is_antenna_q <= words[LATENCY-2+:2*RX] != '0;
  end

  wire [2*RX*ROW_W-1:0] rows;
  wire [ROW_W-1:0] row;
  pairbp_serialise #(.WIDTH(ROW_W), .BEATS(2 * RX)) u_rows (
      .clk_i, .rst_i, .valid_i(words[0]), .words_i(rows), .beat_o(row)
  );

  generate
    for (n = 0; n < TURNS; n++) begin : g_turn
      assign turns[n] = taps[n*PERIOD];
    end
    for (n = 0; n < 2 * RX; n++) begin : g_row
      for (j = 0; j < TX; j++) begin : g_stream
        assign rows[n*ROW_W+j*WIDTH+:WIDTH] = balanced_i[(((n/2)*TX+j)*2+n%2)*WIDTH+:WIDTH];
      end
    end
    for (chain = 0; chain * TURNS < TX; chain++) begin : g_chain
      for (k = 0; k < TX; k++) begin : g_layer
        localparam integer SIGMA = WORDS - 2 * (k + 1);  // its place in the column
        wire [TURNS*2*WIDTH-1:0] streams;
        wire [WIDTH-1:0] sigma, entry;
        logic [WIDTH-1:0] word_q;
        for (n = 0; n < TURNS; n++) begin : g_turn
          localparam integer STREAM = (chain * TURNS + n + k) % TX;
          assign streams[n*2*WIDTH+:2*WIDTH] = {deviation_i[STREAM*WIDTH+:WIDTH], row[STREAM*WIDTH+:WIDTH]};
        end
        pairbp_pick #(.WIDTH(2 * WIDTH), .COUNT(TURNS)) u_stream (
            .clk_i, .words_i(streams), .index_i(turn_q), .word_o({sigma, entry})
        );
        always_ff @(posedge clk_i) word_q <= is_antenna_q ? entry : (words[SIGMA+LATENCY-1] ? sigma : '0);
        assign columns_o[(chain*TX+k)*WIDTH+:WIDTH] = word_q;
      end
    end
  endgenerate
endmodule

`default_nettype wire
