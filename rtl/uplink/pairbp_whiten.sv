`default_nettype none

// The whitener times each of COLUMNS columns, exactly. Without WHITEN, it only widens their words.
// Latency bank_latency(RX * COLUMNS, CLOCKS, RX, 1), or without WHITEN 0.
module pairbp_whiten #(
    parameter integer RX = 4,  // receive antennas
    parameter integer COLUMNS = 1,  // of H or of y
    parameter integer WHITEN = 1,  // 0 for a design that has no whitener
    parameter integer CLOCKS = 8,  // the least clocks from one set of columns to the next
    parameter integer READ = CLOCKS,  // clocks for which the products must hold; fewer need fewer registers
    parameter integer TAG_W = 1,  // bits of the tag
    parameter integer WHITENER_FORMAT = pairbp_uplink_pkg::WHITENER_FORMAT  // the covariance's factor, and its inverse
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [RX*RX*pairbp_pkg::width(WHITENER_FORMAT)-1:0] whitener_i,  // by rows, in WHITENER_FORMAT
    input wire [RX*COLUMNS*32-1:0] columns_i,  // [RX][COLUMNS], complex, in 16-bit words
    input wire [TAG_W-1:0] tag_i,  // any data, carried beside the columns
    output logic valid_o,
    // [RX][COLUMNS], complex, with product_frac(...) fractional bits
    output logic [RX*COLUMNS*2*pairbp_uplink_pkg::product_width(WHITEN, WHITENER_FORMAT)-1:0] products_o,
    output logic [TAG_W-1:0] tag_o  // tag_i, with its results
);
  localparam integer W = pairbp_pkg::width(WHITENER_FORMAT), ITEMS = RX * COLUMNS;
  localparam integer OUT_W = pairbp_uplink_pkg::product_width(WHITEN, WHITENER_FORMAT);
  localparam integer ROW_W = RX * 2 * W, ITEM_W = ROW_W + RX * 32 + 4;
  genvar n, m;

  generate
    if (WHITEN != 0) begin : g_product
      // The bank conjugates its first operand. With I and Q exchanged in the second, and in the result, it does not.
      wire [ITEMS*ITEM_W-1:0] items;
      wire [ITEMS*2*OUT_W-1:0] exchanged;
      pairbp_dot_bank #(
          .ITEMS(ITEMS), .CLOCKS(CLOCKS), .TERMS(RX), .LEAN(1), .TAG_W(TAG_W), .A_FORMAT(WHITENER_FORMAT),
          .B_FORMAT(pairbp_pkg::exact(16, 15)), .READ(READ),
          .FORMAT(pairbp_pkg::exact(OUT_W, pairbp_uplink_pkg::product_frac(WHITEN, WHITENER_FORMAT)))
      ) u_products (.items_i(items), .results_o(exchanged), .*);
      for (n = 0; n < ITEMS; n++) begin : g_item
        localparam integer ROW = n / COLUMNS;
        wire [RX*32-1:0] column;
        for (m = 0; m < RX; m++) begin : g_term
          localparam integer AT = (m * COLUMNS + n % COLUMNS) * 32;
          assign column[m*32+:32] = {columns_i[AT+:16], columns_i[AT+16+:16]};
        end
        assign items[n*ITEM_W+:ITEM_W] = {4'd0, column, ROW_W'(whitener_i[ROW*ROW*W+:(2*ROW+1)*W])};
        assign products_o[n*2*OUT_W+:2*OUT_W] = {exchanged[2*n*OUT_W+:OUT_W], exchanged[(2*n+1)*OUT_W+:OUT_W]};
      end
    end else begin : g_wider
      wire unused_inputs = ^{clk_i, rst_i, whitener_i, CLOCKS, READ, ITEM_W};
      assign valid_o = valid_i, tag_o = tag_i;
      for (n = 0; n < 2 * ITEMS; n++) begin : g_real
        assign products_o[n*OUT_W+:OUT_W] = OUT_W'($signed(columns_i[n*16+:16]));
      end
    end
  endgenerate
endmodule

`default_nettype wire
