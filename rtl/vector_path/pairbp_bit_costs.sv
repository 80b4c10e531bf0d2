`default_nettype none

// For each bit of the levels' Gray code, the least belief with its label's bit 1, and the least with it 0.
// Latency BITS / 2 - 1.
module pairbp_bit_costs #(
    parameter integer BITS = 8,  // the most bits a symbol
    parameter integer WIDTH = 14  // bits of a belief
) (
    input wire clk_i,
    input wire [(WIDTH<<(BITS/2))-1:0] belief_i,  // by level, signed
    output logic [BITS*WIDTH-1:0] cost_o  // [BITS/2][2] by the code's bit and its value, which is the label's inverse
);
  localparam integer LEVEL_W = BITS / 2, LEVELS = 1 << LEVEL_W;
  genvar k, n;

  // Bit k of the code is the same over aligned runs of 2**k levels, so synthesis shares the trees' first minima.
  generate
    for (k = 0; k < LEVEL_W; k++) begin : g_bit
      wire [LEVELS*WIDTH-1:0] sides;  // the levels with the bit clear, then those with it set
      for (n = 0; n < LEVELS; n++) begin : g_level
        localparam integer GRAY = n ^ (n >> 1), SIDE = (GRAY >> k) & 1;
        localparam integer RANK = ((n >> (k + 1)) << k) + n % (1 << k);  // n without its bit k
        assign sides[(SIDE*LEVELS/2+RANK)*WIDTH+:WIDTH] = belief_i[n*WIDTH+:WIDTH];
      end
      for (n = 0; n < 2; n++) begin : g_side
        pairbp_tree #(.WIDTH(WIDTH), .COUNT(LEVELS / 2), .MINIMUM(1)) u_least (
            .clk_i, .words_i(sides[n*(LEVELS/2)*WIDTH+:(LEVELS/2)*WIDTH]), .result_o(cost_o[(2*k+n)*WIDTH+:WIDTH])
        );
      end
    end
  endgenerate
endmodule

`default_nettype wire
