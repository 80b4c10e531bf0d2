`default_nettype none

// A window's message at every level. One outside the window takes the value at its edge. Latency 1.
module pairbp_spread #(
    parameter integer BITS = 8,  // the most bits a symbol
    parameter integer SLOTS = 4,  // levels of an axis in the window
    parameter integer WIDTH = 11  // bits of a value
) (
    input wire clk_i,
    input wire [BITS/2-1:0] first_i,  // the window's lowest level. The window never passes the last level.
    input wire [SLOTS*WIDTH-1:0] message_i,  // [SLOTS]
    output logic [(WIDTH<<(BITS/2))-1:0] message_o  // by level
);
  localparam integer LEVEL_W = BITS / 2, LEVELS = 1 << LEVEL_W;
  genvar k;

  wire unused_when_whole = ^first_i;
  generate
    for (k = 0; k < LEVELS; k++) begin : g_level
      localparam integer LEAST = pairbp_pkg::max(k - (LEVELS - SLOTS), 0), MOST = pairbp_pkg::min(k, SLOTS - 1);
      logic [WIDTH-1:0] value_q;
      always_ff @(posedge clk_i) begin
        value_q <= message_i[LEAST*WIDTH+:WIDTH];
        for (int at = LEAST + 1; at <= MOST; at++)
          if (first_i <= LEVEL_W'(k - at)) value_q <= message_i[at*WIDTH+:WIDTH];
      end
      assign message_o[k*WIDTH+:WIDTH] = value_q;
    end
  endgenerate
endmodule

`default_nettype wire
