`default_nettype none

// The antennas' rows of each unit column, less its overlaps with the later columns, which rounding left in it.
// Latency reorthogonalise_latency(RX, TX, CLOCKS).
module pairbp_reorthogonalise #(
    parameter integer RX = 4,  // receive antennas
    parameter integer TX = 4,  // streams
    parameter integer CLOCKS = 96,  // the least clocks a channel
    // the columns during Gram-Schmidt, and its results
    parameter integer FACTOR_FORMAT = pairbp_layered_pkg::FACTOR_FORMAT,
    // the unit columns' overlaps, and a lattice unit
    parameter integer CORRELATION_FORMAT = pairbp_layered_pkg::CORRELATION_FORMAT
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    // [TX][RX+TX], complex, in FACTOR_FORMAT. The last k rows of column k are zero.
    input wire [TX*(RX+TX)*2*pairbp_pkg::width(FACTOR_FORMAT)-1:0] unit_i,
    output logic valid_o,
    output logic [TX*RX*2*pairbp_pkg::width(FACTOR_FORMAT)-1:0] basis_o  // [TX][RX], complex, in FACTOR_FORMAT
);
  localparam integer W = 2 * pairbp_pkg::width(FACTOR_FORMAT), OVERLAP_W = 2 * pairbp_pkg::width(CORRELATION_FORMAT);
  localparam integer ROWS = RX + TX, PAIRS = pairbp_plan_pkg::pairs(TX), LATER = TX - 1;
  localparam integer DOT_W = 2 * (ROWS - 1) * W + 4, ITEM_W = LATER * (OVERLAP_W + W) + W;
  genvar k, m, n;

  wire measured;
  wire [TX*ROWS*W-1:0] unit = unit_i;  // a copy, which Icarus slices far faster than a port
  wire unused_last_row = ^unit;
  wire [PAIRS*DOT_W-1:0] dots;
  wire [PAIRS*OVERLAP_W-1:0] overlap;
  wire [TX*RX*W-1:0] antennas, late;
  wire [LATER*RX*ITEM_W-1:0] items;
  pairbp_dot_bank #(
      .ITEMS(PAIRS), .CLOCKS(CLOCKS), .TERMS(ROWS - 1), .TAG_W(TX * RX * W), .LEAN(1),
      .A_FORMAT(FACTOR_FORMAT), .B_FORMAT(FACTOR_FORMAT), .FORMAT(CORRELATION_FORMAT)
  ) u_overlaps (
      .clk_i, .rst_i, .valid_i, .items_i(dots), .tag_i(antennas), .valid_o(measured), .results_o(overlap), .tag_o(late)
  );
  pairbp_dot_bank #(
      .ITEMS(LATER * RX), .CLOCKS(CLOCKS), .TERMS(LATER), .SUBTRACT(1), .TAG_W(RX * W), .LEAN(1),
      .A_FORMAT(CORRELATION_FORMAT), .B_FORMAT(FACTOR_FORMAT), .BASE_FORMAT(FACTOR_FORMAT), .FORMAT(FACTOR_FORMAT)
  ) u_correct (
      .clk_i, .rst_i, .valid_i(measured), .items_i(items), .tag_i(late[LATER*RX*W+:RX*W]),
      .valid_o, .results_o(basis_o[0+:LATER*RX*W]), .tag_o(basis_o[LATER*RX*W+:RX*W])
  );

  generate
    for (k = 0; k < TX; k++) begin : g_column
      assign antennas[k*RX*W+:RX*W] = unit[k*ROWS*W+:RX*W];
    end
    for (k = 0; k < LATER; k++) begin : g_earlier
      wire [LATER*OVERLAP_W-1:0] overlaps;
      for (m = 1; m < TX; m++) begin : g_later
        localparam integer PAIR = pairbp_plan_pkg::pairs(m) + k;
        if (m > k) begin : g_pair
          assign dots[PAIR*DOT_W+:DOT_W] = {4'd0, unit[m*ROWS*W+:(ROWS-1)*W], unit[k*ROWS*W+:(ROWS-1)*W]};
          assign overlaps[(m-1)*OVERLAP_W+:OVERLAP_W] = overlap[PAIR*OVERLAP_W+:OVERLAP_W];
        end else begin : g_none
          assign overlaps[(m-1)*OVERLAP_W+:OVERLAP_W] = '0;
        end
      end
      for (n = 0; n < RX; n++) begin : g_antenna
        wire [LATER*W-1:0] others;
        for (m = 1; m < TX; m++) begin : g_later
          assign others[(m-1)*W+:W] = late[(m*RX+n)*W+:W];
        end
        assign items[(k*RX+n)*ITEM_W+:ITEM_W] = {late[(k*RX+n)*W+:W], others, overlaps};
      end
    end
  endgenerate
endmodule

`default_nettype wire
