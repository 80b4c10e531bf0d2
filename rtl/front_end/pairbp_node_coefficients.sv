`default_nettype none

// r, then z, of each stream's MMSE cost |r*x - z|**2: its spacing and its estimate,
// times 2**HEADROOM / sqrt(noise). Latency fold_latency(3 * TX, CLOCKS, SCALE_LATENCY).
module pairbp_node_coefficients #(
    parameter integer TX = 4,  // streams
    parameter integer HEADROOM = 2,  // H'y is carried this many bits smaller than H'H
    parameter integer NOISE_FLOOR = 14,  // the scaled noise variance is at least 2**-NOISE_FLOOR
    parameter integer CLOCKS = 16,  // clocks a vector
    parameter integer ROOT_FORMAT = pairbp_pkg::ROOT_FORMAT,  // the mantissa of a reciprocal square root
    parameter integer CORRELATION_FORMAT = pairbp_pkg::CORRELATION_FORMAT,  // correlations, estimates and spacings
    parameter integer NODE_FORMAT = pairbp_pkg::NODE_FORMAT,  // r, z and the edge terms before their last scaling
    parameter integer TAG_W = 1  // bits of the tag
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    // [TX] lattice steps over the columns' lengths, in CORRELATION_FORMAT
    input wire [TX*pairbp_pkg::width(CORRELATION_FORMAT)-1:0] spacing_i,
    // [TX] estimates, complex, in CORRELATION_FORMAT
    input wire [TX*2*pairbp_pkg::width(CORRELATION_FORMAT)-1:0] estimate_i,
    // 1/sqrt(noise), as a root
    input wire [pairbp_pkg::root_width(ROOT_FORMAT, NOISE_FLOOR)-1:0] noise_root_i,
    // any data, carried beside the vector
    input wire [TAG_W-1:0] tag_i,
    output logic valid_o,
    // [TX] by stream: r, then complex z, in NODE_FORMAT
    output logic [TX*3*pairbp_pkg::width(NODE_FORMAT)-1:0] node_o,
    // tag_i, with its results
    output logic [TAG_W-1:0] tag_o
);
  localparam integer W = pairbp_pkg::width(CORRELATION_FORMAT);
  localparam integer ROOT_W = pairbp_pkg::root_width(ROOT_FORMAT, NOISE_FLOOR);
  localparam integer NODE_W = 3 * (W + ROOT_W);
  genvar j;

  wire [TX*NODE_W-1:0] items;
  generate
    for (j = 0; j < TX; j++) begin : g_stream
      assign items[j*NODE_W+:NODE_W] = {
        noise_root_i, estimate_i[(2*j+1)*W+:W], noise_root_i, estimate_i[2*j*W+:W], noise_root_i, spacing_i[j*W+:W]
      };
    end
  endgenerate

  pairbp_scale_bank #(
      .ITEMS(3 * TX), .CLOCKS(CLOCKS), .NOISE_FLOOR(NOISE_FLOOR), .OFFSET(HEADROOM), .TAG_W(TAG_W),
      .VALUE_FORMAT(CORRELATION_FORMAT), .ROOT_FORMAT(ROOT_FORMAT), .FORMAT(NODE_FORMAT)
  ) u_bank (.items_i(items), .results_o(node_o), .*);
endmodule

`default_nettype wire
