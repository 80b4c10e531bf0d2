`default_nettype none

// r, then z, of each stream's MMSE cost |r*x - z|**2: its spacing and its estimate,
// times 2**HEADROOM / sqrt(noise).
module pairbp_node_coefficients #(
    parameter integer TX = 4,
    parameter integer HEADROOM = 2,
    parameter integer NOISE_FLOOR = 14,
    parameter integer CLOCKS = 16,
    parameter integer ROOT_FORMAT = pairbp_pkg::ROOT_FORMAT,
    parameter integer CORRELATION_FORMAT = pairbp_pkg::CORRELATION_FORMAT,
    parameter integer NODE_FORMAT = pairbp_pkg::NODE_FORMAT,
    parameter integer TAG_W = 1,
    localparam integer W = pairbp_pkg::width(CORRELATION_FORMAT),
    localparam integer ROOT_W = pairbp_pkg::root_width(ROOT_FORMAT, NOISE_FLOOR)
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [TX*W-1:0] spacing_i,
    input wire [TX*2*W-1:0] estimate_i,
    input wire [ROOT_W-1:0] noise_root_i,
    input wire [TAG_W-1:0] tag_i,
    output logic valid_o,
    output logic [TX*3*pairbp_pkg::width(NODE_FORMAT)-1:0] node_o,
    output logic [TAG_W-1:0] tag_o
);
  localparam integer NODE_W = 3 * (W + ROOT_W);

  wire [TX*NODE_W-1:0] items;
  for (genvar j = 0; j < TX; j++) begin : g_stream
    assign items[j*NODE_W+:NODE_W] = {
      noise_root_i, estimate_i[(2*j+1)*W+:W], noise_root_i, estimate_i[2*j*W+:W], noise_root_i, spacing_i[j*W+:W]
    };
  end

  pairbp_scale_bank #(
      .ITEMS(3 * TX), .CLOCKS(CLOCKS), .NOISE_FLOOR(NOISE_FLOOR), .OFFSET(HEADROOM), .TAG_W(TAG_W),
      .VALUE_FORMAT(CORRELATION_FORMAT), .ROOT_FORMAT(ROOT_FORMAT), .FORMAT(NODE_FORMAT)
  ) u_bank (.items_i(items), .results_o(node_o), .*);
endmodule

`default_nettype wire
