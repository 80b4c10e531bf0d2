`default_nettype none

// The errors of the first candidate of a root's window on the later layers, before any of those is decided.
//
// pairbp_cancel and pairbp_decide work with odd points, which lie one unit above their offsets. So each error starts
// raised by that unit times every slope that they will take off it. Latency corner_latency(TX, SLOTS). The results
// stay for one clock.
module pairbp_corner_errors #(
    parameter integer TX = 4,  // streams
    parameter integer SLOTS = 4,  // levels of an axis in the window
    parameter integer NEAREST = 1,  // levels that a layer tries: 1 or 2
    parameter integer WIDTH = 23,  // bits of an error's I and Q
    // slopes and centres, in units of sigma
    parameter integer COEFFICIENT_FORMAT = pairbp_layered_pkg::COEFFICIENT_FORMAT
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,  // pulses are at least two clocks apart
    input wire [2*$clog2(SLOTS)-1:0] below_i,  // [2] by axis, with the pulse: the root's nearest level less its first
    // These two come a clock later, as pairbp_layer_terms gives them.
    input wire [TX*TX*pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] slope_i,
    input wire [TX*pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] centre_i,  // I, and then Q
    output logic [(TX-1)*2*WIDTH-1:0] error_o  // [TX-1] from layer 1, complex, with COEFFICIENT_FORMAT's fraction
);
  localparam integer C_W = pairbp_pkg::width(COEFFICIENT_FORMAT), DIGITS = $clog2(SLOTS);
  localparam integer COUNT = DIGITS + TX - 1, SUMMED = 1 + $clog2(COUNT);
  genvar k, part, n;

  wire [SUMMED+1:0] taps;
  wire unused_root = ^{taps, slope_i, centre_i};
  pairbp_pulse #(.DEPTH(SUMMED + 1)) u_valid (.clk_i, .rst_i, .valid_i, .taps_o(taps));

  // I takes the slopes' I and Q with the distances in this order. Q takes them with the distances exchanged.
  logic [2*DIGITS-1:0] below_q;
  always_ff @(posedge clk_i) below_q <= valid_i ? below_i : {below_q[0+:DIGITS], below_q[DIGITS+:DIGITS]};

  generate
    for (k = 1; k < TX; k++) begin : g_layer
      localparam integer SUM_W = C_W + $clog2(k + 2 * (SLOTS - 1)) + 1;
      wire [2*SUM_W-1:0] sums;
      for (part = 0; part < 2; part++) begin : g_part
        wire signed [C_W-1:0] root_slope = slope_i[(k*k+part)*C_W+:C_W];
        wire [COUNT*SUM_W-1:0] terms;
        for (n = 0; n < COUNT; n++) begin : g_term
          localparam integer LAYER = n - DIGITS + 1;
          if (n < DIGITS) begin : g_root
            assign terms[n*SUM_W+:SUM_W] = below_q[part*DIGITS+n] ? SUM_W'(root_slope) << (n + 1) : '0;
          end else if (LAYER < k || (LAYER == k && part == 0 && NEAREST == 1)) begin : g_raise
            assign terms[n*SUM_W+:SUM_W] = SUM_W'($signed(slope_i[(k*k+2*LAYER+part)*C_W+:C_W]));
          end else begin : g_none
            assign terms[n*SUM_W+:SUM_W] = '0;
          end
        end
        pairbp_tree #(.WIDTH(SUM_W), .COUNT(COUNT)) u_sum (.clk_i, .words_i(terms), .result_o(sums[part*SUM_W+:SUM_W]));
      end

      wire signed [C_W-1:0] centre;
      wire [SUM_W-1:0] moved;
      logic signed [SUM_W-1:0] moved_q;
      logic [WIDTH-1:0] error_q, in_phase_q;
      pairbp_add #(.WIDTH(SUM_W)) u_move (
          .a_i(sums[0+:SUM_W]), .b_i(sums[SUM_W+:SUM_W]), .subtract_i(taps[SUMMED+1]), .sum_o(moved)
      );
      pairbp_pipe #(.WIDTH(C_W), .DEPTH(SUMMED)) u_centre (.clk_i, .data_i(centre_i[k*C_W+:C_W]), .data_o(centre));
      always_ff @(posedge clk_i) begin
        moved_q <= moved;
        error_q <= WIDTH'(centre) + WIDTH'(moved_q);
        in_phase_q <= error_q;
      end
      assign error_o[(k-1)*2*WIDTH+:2*WIDTH] = {error_q, in_phase_q};
    end
  endgenerate
endmodule

`default_nettype wire
