`default_nettype none

// 2**BITS signed costs with FRAC fractional bits, less their minimum, in COST_FORMAT.
// Latency normalise_costs_latency(BITS).
module pairbp_normalise_costs #(
    parameter integer BITS = 2,  // bits a symbol
    parameter integer WIDTH = 10,  // bits of an input cost, with its sign
    parameter integer FRAC = 5,  // its fractional bits
    parameter integer COST_FORMAT = pairbp_pkg::COST_FORMAT  // squares, priors and messages
) (
    input wire clk_i,
    // [2**BITS] by symbol, signed, with FRAC fractional bits
    input wire [(WIDTH<<BITS)-1:0] costs_i,
    // [2**BITS] by symbol, in COST_FORMAT, with a minimum of zero
    output logic [pairbp_pkg::costs_width(COST_FORMAT, BITS)-1:0] costs_o
);
  localparam integer COST_W = pairbp_pkg::width(COST_FORMAT);
  genvar x;

  wire [WIDTH-1:0] least;
  wire [(WIDTH<<BITS)-1:0] costs;
  wire [(COST_W<<BITS)-1:0] rounded;
  pairbp_tree #(.WIDTH(WIDTH), .COUNT(1 << BITS), .MINIMUM(1)) u_least (.clk_i, .words_i(costs_i), .result_o(least));
  pairbp_pipe #(.WIDTH(WIDTH << BITS), .DEPTH(BITS)) u_costs (.clk_i, .data_i(costs_i), .data_o(costs));

  generate
    for (x = 0; x < 1 << BITS; x++) begin : g_symbol
      logic [WIDTH-1:0] excess_q;  // unsigned
      always_ff @(posedge clk_i) excess_q <= costs[x*WIDTH+:WIDTH] - least;
      pairbp_requantise #(.WIDTH(WIDTH + 1), .FRAC(FRAC), .FORMAT(COST_FORMAT)) u_round (
          .value_i({1'b0, excess_q}), .value_o(rounded[x*COST_W+:COST_W])
      );
    end
  endgenerate
  always_ff @(posedge clk_i) costs_o <= rounded;
endmodule

`default_nettype wire
