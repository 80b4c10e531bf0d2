`default_nettype none

// y, through its channel's whitener and gain. All words are held.
// Latency that of pairbp_whiten, and fold_latency(2 * RX, CLOCKS, SHIFT_LATENCY).
module pairbp_white_vector #(
    parameter integer RX = 4,  // receive antennas
    parameter integer TX = 4,  // streams
    parameter integer WHITEN = 1,  // 0 for a design that has no whitener
    parameter integer CLOCKS = 8,  // the least clocks a vector
    parameter integer WHITENER_FORMAT = pairbp_uplink_pkg::WHITENER_FORMAT,  // the covariance's factor, and its inverse
    parameter integer WHITE_Y_FORMAT = pairbp_uplink_pkg::WHITE_Y_FORMAT  // y, whitened and scaled
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [RX*32-1:0] y_i,  // y[RX], complex, in 16-bit words
    input wire [RX*RX*pairbp_pkg::width(WHITENER_FORMAT)-1:0] whitener_i,  // by rows, in WHITENER_FORMAT
    input wire [4:0] shift_i,  // as pairbp_gain_control gives it
    output logic valid_o,
    output logic [RX*2*pairbp_pkg::width(WHITE_Y_FORMAT)-1:0] y_o  // [RX], complex, in WHITE_Y_FORMAT
);
  localparam integer W = pairbp_uplink_pkg::product_width(WHITEN, WHITENER_FORMAT), ITEM_W = 1 + 5 + W;
  genvar n;

  wire column_valid;
  wire [4:0] shift;
  wire [2*RX*W-1:0] column;
  wire [2*RX*ITEM_W-1:0] items;
  pairbp_whiten #(
      .RX(RX), .COLUMNS(1), .WHITEN(WHITEN), .CLOCKS(CLOCKS), .TAG_W(5), .WHITENER_FORMAT(WHITENER_FORMAT)
  ) u_whiten (
      .clk_i, .rst_i, .valid_i, .whitener_i, .columns_i(y_i), .tag_i(shift_i),
      .valid_o(column_valid), .products_o(column), .tag_o(shift)
  );
  pairbp_shift_bank #(
      .ITEMS(2 * RX), .CLOCKS(CLOCKS), .WIDTH(W), .EXPONENT_W(5), .FORMAT(WHITE_Y_FORMAT),
      .FRAC(pairbp_uplink_pkg::product_frac(WHITEN, WHITENER_FORMAT) + pairbp_uplink_pkg::least_gain(TX))
  ) u_scale (.clk_i, .rst_i, .valid_i(column_valid), .items_i(items), .valid_o, .results_o(y_o));

  generate
    for (n = 0; n < 2 * RX; n++) begin : g_real
      assign items[n*ITEM_W+:ITEM_W] = {1'b0, shift, column[n*W+:W]};
    end
  endgenerate
endmodule

`default_nettype wire
