`default_nettype none

// Each stream's highest level, from its bits a symbol. Latency 0.
module pairbp_tops #(
    parameter integer TX = 4,  // streams
    parameter integer BITS = 8  // the most bits a symbol
) (
    input wire [TX*8-1:0] bits_i,  // [TX]: bits a symbol. Any value but an even one from 2 to BITS is off.
    output logic [TX*(BITS/2)-1:0] top_o  // [TX]: the highest level of an axis; 0 for a stream that is off
);
  localparam integer LEVEL_W = BITS / 2;
  genvar j;

  function automatic [LEVEL_W-1:0] top_of(input [7:0] count);
    integer half;
    begin
      top_of = '0;
      for (half = 1; half <= LEVEL_W; half = half + 1) if (count == 8'(2 * half)) top_of = LEVEL_W'((1 << half) - 1);
    end
  endfunction

  generate
    for (j = 0; j < TX; j++) begin : g_stream
      assign top_o[j*LEVEL_W+:LEVEL_W] = top_of(bits_i[j*8+:8]);
    end
  endgenerate
endmodule

`default_nettype wire
