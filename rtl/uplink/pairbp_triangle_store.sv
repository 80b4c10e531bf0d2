`default_nettype none

// Keeps each channel's triangles, in a ring of PLACES. They come and go a root at a time, and so need no registers.
//
// Each group of pairbp_root_search has a RAM, whose word is a triangle. The latency of a read is LATENCY and then
// that root's turn_time(...), and the triangle stays for two clocks.
module pairbp_triangle_store #(
    parameter integer TX = 4,  // streams
    parameter integer SLOTS = 4,  // levels of an axis in the window
    parameter integer CLOCKS = 8,  // the least clocks a vector; SLOTS or more
    parameter integer PLACES = 4,  // channels; 2 or more
    parameter integer LATENCY = 4,  // from read_i to the first turn; 4 or more
    parameter integer TRIANGLE_FORMAT = pairbp_layered_pkg::TRIANGLE_FORMAT  // each root's triangle, as it is stored
) (
    input wire clk_i,
    input wire rst_i,
    input wire [TX-1:0] coming_i,  // these two as pairbp_triangles gives them
    input wire [TX*TX*pairbp_pkg::width(TRIANGLE_FORMAT)-1:0] passing_i,  // in TRIANGLE_FORMAT
    input wire read_i,  // a pulse
    input wire [$clog2(PLACES)-1:0] place_i,  // unsigned, below PLACES; held
    output logic [TX*TX*TX*pairbp_pkg::width(TRIANGLE_FORMAT)-1:0] triangle_o  // [TX] by root, each only at its turn
);
  localparam integer W = pairbp_pkg::width(TRIANGLE_FORMAT), TRIANGLE_W = TX * TX * W, PLACE_W = $clog2(PLACES);
  localparam integer MOST_ROOTS = pairbp_layered_pkg::group_roots(TX, SLOTS, CLOCKS);
  localparam integer READ = 3;  // a clock for the address, and pairbp_banks's two
  genvar first, k, n;

  // A diagonal is never negative, so its sign is not stored.
  wire [TRIANGLE_W-TX-1:0] bits;

  logic [PLACE_W-1:0] written_q;
  always_ff @(posedge clk_i) begin
    if (rst_i) written_q <= PLACE_W'(PLACES - 1);
    else if (coming_i[0]) written_q <= written_q == PLACE_W'(PLACES - 1) ? '0 : written_q + 1'b1;
  end

  wire due;
  wire [PLACE_W-1:0] place;
  wire [CLOCKS:0] taps;
  wire unused_bits = ^{taps, passing_i};
  pairbp_delay #(.WIDTH(PLACE_W), .LATENCY(LATENCY - READ), .CLOCKS(CLOCKS)) u_place (
      .clk_i, .rst_i, .valid_i(read_i), .data_i(place_i), .valid_o(due), .data_o(place)
  );
  pairbp_pulse #(.DEPTH(CLOCKS)) u_due (.clk_i, .rst_i, .valid_i(due), .taps_o(taps));

  generate
    for (k = 0; k < TX; k++) begin : g_row
      assign bits[k*k*W-k+:(2*k+1)*W-1] = passing_i[k*k*W+:(2*k+1)*W-1];
    end

    for (first = 0; first < TX; first = first + MOST_ROOTS) begin : g_group
      localparam integer ROOTS = pairbp_pkg::min(TX - first, MOST_ROOTS), INDEX_W = pairbp_pkg::index_width(ROOTS);
      wire [ROOTS-1:0] coming = coming_i[first+:ROOTS];
      wire [ROOTS-1:0] turns;
      wire [TRIANGLE_W-TX-1:0] word;
      wire [TRIANGLE_W-1:0] triangle;
      logic writing_q, reading_q;
      logic [INDEX_W-1:0] write_q, read_q;
      logic [PLACE_W-1:0] place_q;
      always_ff @(posedge clk_i) begin
        {writing_q, reading_q, place_q} <= {coming != '0, turns != '0, place};
        {write_q, read_q} <= '0;
        for (int root = 1; root < ROOTS; root++) begin
          if (coming[root]) write_q <= INDEX_W'(root);
          if (turns[root]) read_q <= INDEX_W'(root);
        end
      end
      pairbp_banks #(.WIDTH(TRIANGLE_W - TX), .DEPTH(PLACES << INDEX_W)) u_banks (
          .clk_i, .write_i(writing_q), .write_address_i({written_q, write_q}), .data_i(bits),
          .read_i(reading_q), .read_address_i({place_q, read_q}), .data_o(word)
      );
      for (k = 0; k < TX; k++) begin : g_row
        assign triangle[k*k*W+:(2*k+1)*W] = {1'b0, word[k*k*W-k+:(2*k+1)*W-1]};
      end
      for (n = 0; n < ROOTS; n++) begin : g_root
        localparam integer TURN = pairbp_layered_pkg::turn_time(n, ROOTS, TX, SLOTS, CLOCKS);
        assign turns[n] = taps[TURN], triangle_o[(first+n)*TRIANGLE_W+:TRIANGLE_W] = triangle;
      end
    end
  endgenerate
endmodule

`default_nettype wire
