`default_nettype none

// From a channel's raw words to those that a receiver takes, and to what its vectors need. All are held.
// Latency that of pairbp_whitener, pairbp_whiten and pairbp_gain_control in turn.
module pairbp_white_channel #(
    parameter integer RX = 4,  // receive antennas
    parameter integer TX = 4,  // streams
    parameter integer BITS = 8,  // the most bits a symbol
    parameter integer WHITEN = 1,  // 1 for a covariance, 0 for a variance
    parameter integer CLOCKS = 96,  // the least clocks a channel
    parameter integer READ = CLOCKS,  // clocks for which h_o and bits_o must hold; fewer need fewer registers
    parameter integer WHITENER_READ = CLOCKS,  // the same for whitener_o and singular_o
    parameter integer TAG_W = 1,  // bits of the tag
    // the scaled covariance, and its elimination
    parameter integer COVARIANCE_FORMAT = pairbp_uplink_pkg::COVARIANCE_FORMAT,
    parameter integer WHITENER_FORMAT = pairbp_uplink_pkg::WHITENER_FORMAT,  // the covariance's factor, and its inverse
    parameter integer WHITE_H_FORMAT = pairbp_uplink_pkg::WHITE_H_FORMAT,  // H, whitened and scaled
    parameter integer WHITE_Y_FORMAT = pairbp_uplink_pkg::WHITE_Y_FORMAT,  // y, whitened and scaled
    parameter integer ROOT_FORMAT = pairbp_pkg::RECEIVER_ROOT_FORMAT  // the mantissa of a reciprocal square root
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [RX*TX*32-1:0] h_i,  // H[RX][TX], complex, in 16-bit words
    input wire [pairbp_uplink_pkg::noise_width(RX, WHITEN)-1:0] noise_i,  // R[RX][RX], complex, or a variance
    input wire [TX*8-1:0] bits_i,  // [TX]: bits a symbol. Any value but an even one from 2 to BITS is off.
    input wire [TAG_W-1:0] tag_i,  // any data, carried beside the channel
    output logic valid_o,
    output logic [RX*TX*2*pairbp_pkg::width(WHITE_H_FORMAT)-1:0] h_o,  // [RX][TX], complex, in WHITE_H_FORMAT
    output logic [31:0] noise_var_o,  // in NOISE_FORMAT
    output logic [TX*8-1:0] bits_o,  // bits_i, with 0 for a stream that is off or whose column is now zero
    output logic [RX*RX*pairbp_pkg::width(WHITENER_FORMAT)-1:0] whitener_o,  // by rows, in WHITENER_FORMAT
    output logic [4:0] shift_o,  // these two as pairbp_gain_control gives them
    output logic [4:0] quiet_o,  // unsigned
    output logic clipped_o,  // a word of H is at the rail
    output logic singular_o,  // as pairbp_whitener gives it
    output logic [TAG_W-1:0] tag_o  // tag_i, with its results
);
  localparam integer H_W = RX * TX * 32, WHITE_W = 2 * pairbp_pkg::width(WHITE_H_FORMAT);
  localparam integer WHITENER_W = RX * RX * pairbp_pkg::width(WHITENER_FORMAT), POWER_W = pairbp_uplink_pkg::POWER_W;
  localparam integer WHITENER = WHITEN == 0 ? 1 :
      $clog2(RX) + pairbp_uplink_pkg::TO_LOADING + RX * pairbp_uplink_pkg::root_wait(RX, CLOCKS) +
      pairbp_plan_pkg::fold_latency(RX * RX, CLOCKS, pairbp_plan_pkg::SHIFT_LATENCY) +
      pairbp_plan_pkg::lean_factor_latency(RX, CLOCKS);
  localparam integer PRODUCTS = WHITEN * pairbp_plan_pkg::bank_latency(RX * TX, CLOCKS, RX, 1);
  localparam integer LATENCY = WHITENER + PRODUCTS + pairbp_uplink_pkg::TO_GAIN +
      pairbp_plan_pkg::fold_latency(2 * RX * TX, CLOCKS, pairbp_plan_pkg::SHIFT_LATENCY);
  localparam integer H_READ = WHITEN != 0 ? PRODUCTS : CLOCKS;
  genvar j, n;

  wire whitener_valid, columns_valid, singular, clipped;
  wire [3:0] unused_valid;
  wire [H_W-1:0] h;
  wire [WHITENER_W-1:0] whitener;
  wire [POWER_W-1:0] power, late_power;
  wire [TX*(BITS/2)-1:0] top;
  wire [TX-1:0] given_on, on, late_on;
  wire [TX*8-1:0] bits;
  wire [RX*TX*2*pairbp_uplink_pkg::product_width(WHITEN, WHITENER_FORMAT)-1:0] columns;
  wire unused_levels = ^top;
  pairbp_tops #(.TX(TX), .BITS(BITS)) u_tops (.bits_i, .top_o(top));
  pairbp_at_rail #(.WIDTH(16), .COUNT(RX * TX * 2)) u_clipped (.words_i(h_i), .any_o(clipped));
  pairbp_whitener #(
      .RX(RX), .WHITEN(WHITEN), .CLOCKS(CLOCKS), .COVARIANCE_FORMAT(COVARIANCE_FORMAT),
      .WHITENER_FORMAT(WHITENER_FORMAT), .ROOT_FORMAT(ROOT_FORMAT)
  ) u_whitener (
      .clk_i, .rst_i, .valid_i, .noise_i,
      .valid_o(whitener_valid), .whitener_o(whitener), .power_o(power), .singular_o(singular)
  );
  pairbp_whiten #(
      .RX(RX), .COLUMNS(TX), .WHITEN(WHITEN), .CLOCKS(CLOCKS), .TAG_W(TX + POWER_W), .WHITENER_FORMAT(WHITENER_FORMAT),
      .READ(pairbp_uplink_pkg::TO_GAIN + pairbp_plan_pkg::beats(2 * RX * TX, CLOCKS))
  ) u_whiten (
      .clk_i, .rst_i, .valid_i(whitener_valid), .whitener_i(whitener), .columns_i(h), .tag_i({on, power}),
      .valid_o(columns_valid), .products_o(columns), .tag_o({late_on, late_power})
  );
  pairbp_gain_control #(
      .RX(RX), .TX(TX), .WHITEN(WHITEN), .CLOCKS(CLOCKS), .READ(READ), .WHITENER_FORMAT(WHITENER_FORMAT),
      .WHITE_H_FORMAT(WHITE_H_FORMAT), .WHITE_Y_FORMAT(WHITE_Y_FORMAT)
  ) u_gain_control (.valid_i(columns_valid), .columns_i(columns), .power_i(late_power), .on_i(late_on), .*);

  pairbp_delay #(.WIDTH(TX + H_W), .LATENCY(WHITENER), .CLOCKS(CLOCKS), .READ(H_READ)) u_h (
      .clk_i, .rst_i, .valid_i, .data_i({given_on, h_i}), .valid_o(unused_valid[0]), .data_o({on, h})
  );
  pairbp_delay #(
      .WIDTH(1 + WHITENER_W), .LATENCY(LATENCY - WHITENER), .CLOCKS(CLOCKS), .READ(WHITENER_READ)
  ) u_late_whitener (
      .clk_i, .rst_i, .valid_i(whitener_valid), .data_i({singular, whitener}),
      .valid_o(unused_valid[1]), .data_o({singular_o, whitener_o})
  );
  pairbp_delay #(.WIDTH(TAG_W + TX * 8), .LATENCY(LATENCY), .CLOCKS(CLOCKS)) u_tag (
      .clk_i, .rst_i, .valid_i, .data_i({tag_i, bits_i}), .valid_o(unused_valid[2]), .data_o({tag_o, bits})
  );
  // H is wide, so its flag takes a clock.
  wire [1:0] taps;
  wire unused_tap = taps[0];
  logic clipped_q;
  pairbp_pulse #(.DEPTH(1)) u_valid (.clk_i, .rst_i, .valid_i, .taps_o(taps));
  always_ff @(posedge clk_i) clipped_q <= clipped;
  pairbp_delay #(.WIDTH(1), .LATENCY(LATENCY - 1), .CLOCKS(CLOCKS)) u_late_clipped (
      .clk_i, .rst_i, .valid_i(taps[1]), .data_i(clipped_q), .valid_o(unused_valid[3]), .data_o(clipped_o)
  );

  generate
    for (j = 0; j < TX; j++) begin : g_stream
      wire [RX-1:0] heard;
      for (n = 0; n < RX; n++) begin : g_antenna
        assign heard[n] = h_o[(n*TX+j)*WHITE_W+:WHITE_W] != '0;
      end
      assign given_on[j] = top[j*(BITS/2)];
      assign bits_o[j*8+:8] = heard != '0 ? bits[j*8+:8] : '0;
    end
  endgenerate
endmodule

`default_nettype wire
