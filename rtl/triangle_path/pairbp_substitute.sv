`default_nettype none

// The conjugate of the MMSE filter for the balanced channel, by forward substitution. If one unit is too slow for
// CLOCKS, several take the channels in turn. Latency substitute_latency(RX, TX).
module pairbp_substitute #(
    parameter integer RX = 4,  // receive antennas
    parameter integer TX = 4,  // streams
    parameter integer NOISE_FLOOR = 18,  // the scaled noise variance is at least 2**-NOISE_FLOOR
    parameter integer CLOCKS = 96,  // the least clocks a channel
    parameter integer READ = CLOCKS,  // clocks for which the results must hold; fewer need fewer registers
    parameter integer ROOT_FORMAT = pairbp_layered_pkg::ROOT_FORMAT,  // the mantissa of a reciprocal square root
    // the columns during Gram-Schmidt, and its results
    parameter integer FACTOR_FORMAT = pairbp_layered_pkg::FACTOR_FORMAT,
    parameter integer FILTER_FORMAT = pairbp_layered_pkg::FILTER_FORMAT  // the MMSE filter
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [TX*RX*2*pairbp_pkg::width(FACTOR_FORMAT)-1:0] basis_i,  // [TX][RX], complex, in FACTOR_FORMAT
    input wire [TX*TX*pairbp_pkg::width(FACTOR_FORMAT)-1:0] factor_i,  // the triangle, in FACTOR_FORMAT
    // [TX]: 1 over its diagonal, as pairbp_rsqrt gives it
    input wire [TX*pairbp_pkg::root_width(ROOT_FORMAT, pairbp_layered_pkg::pivot_floor(NOISE_FLOOR))-1:0] pivot_i,
    output logic valid_o,
    output logic [TX*RX*2*pairbp_pkg::width(FILTER_FORMAT)-1:0] filter_o  // [TX][RX], complex, in FILTER_FORMAT
);
  localparam integer BASIS_W = TX * RX * 2 * pairbp_pkg::width(FACTOR_FORMAT);
  localparam integer FACTOR_W = TX * TX * pairbp_pkg::width(FACTOR_FORMAT);
  localparam integer PIVOTS_W = TX * pairbp_pkg::root_width(ROOT_FORMAT, pairbp_layered_pkg::pivot_floor(NOISE_FLOOR));
  localparam integer IN_W = PIVOTS_W + FACTOR_W + BASIS_W, OUT_W = TX * RX * 2 * pairbp_pkg::width(FILTER_FORMAT);
  localparam integer BUSY = pairbp_layered_pkg::substitute_unit_latency(RX, TX);
  localparam integer UNITS = pairbp_pkg::ceil_div(BUSY, CLOCKS);
  genvar n;

  wire [UNITS-1:0] start, done;
  wire [UNITS*IN_W-1:0] operands;
  wire [UNITS*OUT_W-1:0] results;

  generate
    if (UNITS == 1) begin : g_single
      assign start = valid_i, operands = {pivot_i, factor_i, basis_i};
      pairbp_delay #(
          .WIDTH(OUT_W), .LATENCY(2), .CLOCKS(CLOCKS - BUSY + pairbp_layered_pkg::SUBSTITUTE_LOOP), .READ(READ)
      ) u_hold (.clk_i, .rst_i, .valid_i(done), .data_i(results), .valid_o, .data_o(filter_o));
    end else begin : g_several
      logic [UNITS-1:0] turn_q, start_q;  // a bit for each unit
      logic [UNITS*IN_W-1:0] operands_q;
      assign start = start_q, operands = operands_q;
      always_ff @(posedge clk_i) begin
        if (rst_i) turn_q <= UNITS'(1);
        else if (valid_i) turn_q <= {turn_q[UNITS-2:0], turn_q[UNITS-1]};
        start_q <= (valid_i && !rst_i) ? turn_q : '0;
        valid_o <= done != '0 && !rst_i;
        for (int unit = 0; unit < UNITS; unit++) begin
          if (valid_i && turn_q[unit]) operands_q[unit*IN_W+:IN_W] <= {pivot_i, factor_i, basis_i};
          if (done[unit]) filter_o <= results[unit*OUT_W+:OUT_W];
        end
      end
    end

    for (n = 0; n < UNITS; n++) begin : g_unit
      pairbp_substitute_unit #(
          .RX(RX), .TX(TX), .NOISE_FLOOR(NOISE_FLOOR), .ROOT_FORMAT(ROOT_FORMAT), .FACTOR_FORMAT(FACTOR_FORMAT),
          .FILTER_FORMAT(FILTER_FORMAT)
      ) u_unit (
          .clk_i, .rst_i, .valid_i(start[n]), .basis_i(operands[n*IN_W+:BASIS_W]),
          .factor_i(operands[n*IN_W+BASIS_W+:FACTOR_W]), .pivot_i(operands[n*IN_W+BASIS_W+FACTOR_W+:PIVOTS_W]),
          .valid_o(done[n]), .filter_o(results[n*OUT_W+:OUT_W])
      );
    end
  endgenerate
endmodule

`default_nettype wire
