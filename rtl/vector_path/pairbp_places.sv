`default_nettype none

// Puts what is known of each stream in the order of the nodes, and its priors in that of a Gray code's bits.
// Bit b of an axis's label is the inverse of bit b, from the top, of its level's Gray code. Latency 1.
module pairbp_places #(
    parameter integer TX = 4,  // streams
    parameter integer BITS = 8  // the most bits a symbol
) (
    input wire clk_i,
    input wire [TX*$clog2(TX)-1:0] order_i,  // [TX] by node: the index of its stream
    input wire [TX*(BITS/2)-1:0] top_i,  // [TX]: the highest level of an axis; 0 for a stream that is off
    input wire [TX*BITS-1:0] nearest_i,  // [TX][2] levels
    input wire [TX*BITS-1:0] first_i,  // [TX][2]: the lowest level of the window
    input wire [TX*BITS*8-1:0] prior_i,  // [TX][BITS] by stream and bit, in LLR_FORMAT
    output logic [TX*3*BITS-1:0] place_o,  // [TX][2] by node and axis: top, nearest and first
    output logic [TX*BITS*8-1:0] prior_o  // [TX][2][BITS/2] by node, axis and the code's bit; 0 for a bit that it lacks
);
  localparam integer LEVEL_W = BITS / 2, INDEX_W = $clog2(TX), PLACE_W = 3 * LEVEL_W, W = BITS * 8 + 2 * PLACE_W;
  genvar j, axis;

  function automatic [LEVEL_W*8-1:0] by_code(input [BITS*8-1:0] labelled, input [LEVEL_W-1:0] top, input integer part);
    integer count, position;
    begin
      by_code = '0;
      for (count = 1; count <= LEVEL_W; count = count + 1)
        for (position = 0; position < count; position = position + 1)
          if (top[count-1]) by_code[position*8+:8] = labelled[(2*(count-1-position)+part)*8+:8];
    end
  endfunction

  wire [TX*W-1:0] streams;
  generate
    for (j = 0; j < TX; j++) begin : g_stream
      wire [LEVEL_W-1:0] stream_top = top_i[j*LEVEL_W+:LEVEL_W];
      for (axis = 0; axis < 2; axis++) begin : g_axis
        localparam integer AT = (2 * j + axis) * LEVEL_W;
        assign streams[j*W+axis*PLACE_W+:PLACE_W] = {first_i[AT+:LEVEL_W], nearest_i[AT+:LEVEL_W], stream_top};
        assign streams[j*W+2*PLACE_W+axis*LEVEL_W*8+:LEVEL_W*8] = by_code(prior_i[j*BITS*8+:BITS*8], stream_top, axis);
      end
      pairbp_pick #(.WIDTH(W), .COUNT(TX)) u_node (
          .clk_i, .words_i(streams), .index_i(order_i[j*INDEX_W+:INDEX_W]),
          .word_o({prior_o[j*BITS*8+:BITS*8], place_o[j*2*PLACE_W+:2*PLACE_W]})
      );
    end
  endgenerate
endmodule

`default_nettype wire
