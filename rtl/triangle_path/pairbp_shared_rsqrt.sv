`default_nettype none

// One pairbp_rsqrt for COUNT users, whose pulses may fall anywhere. It visits their last values in turn, without end.
//
// A user's pulses are at least COUNT clocks apart. Latency shared_rsqrt_latency(COUNT). A result stays for one clock.
module pairbp_shared_rsqrt #(
    parameter integer COUNT = 4,  // users; 2 or more
    parameter integer NOISE_FLOOR = 18,  // the scaled noise variance is at least 2**-NOISE_FLOOR
    parameter integer GRAM_FORMAT = pairbp_layered_pkg::GRAM_FORMAT,  // the scaled noise, and the products of columns
    parameter integer ROOT_FORMAT = pairbp_layered_pkg::ROOT_FORMAT  // the mantissa of a reciprocal square root
) (
    input wire clk_i,
    input wire rst_i,
    input wire [COUNT-1:0] valid_i,  // [COUNT] pulses
    input wire [COUNT*pairbp_pkg::width(GRAM_FORMAT)-1:0] value_i,  // [COUNT], each with its pulse, in GRAM_FORMAT
    // [COUNT], as pairbp_rsqrt gives them
    output logic [COUNT*pairbp_pkg::root_width(ROOT_FORMAT, pairbp_layered_pkg::pivot_floor(NOISE_FLOOR))-1:0] root_o
);
  localparam integer W = pairbp_pkg::width(GRAM_FORMAT), PIVOT_FLOOR = pairbp_layered_pkg::pivot_floor(NOISE_FLOOR);
  localparam integer ROOT_W = pairbp_pkg::root_width(ROOT_FORMAT, PIVOT_FLOOR), TURN_W = $clog2(COUNT);
  genvar n;

  logic [TURN_W-1:0] turn_q;
  always_ff @(posedge clk_i) turn_q <= (rst_i || turn_q == TURN_W'(COUNT - 1)) ? '0 : turn_q + 1'b1;

  wire [COUNT*W-1:0] values;
  wire [W-1:0] value;
  wire [ROOT_W-1:0] root;
  pairbp_pick #(.WIDTH(W), .COUNT(COUNT)) u_value (.clk_i, .words_i(values), .index_i(turn_q), .word_o(value));
  pairbp_rsqrt #(.NOISE_FLOOR(PIVOT_FLOOR), .VALUE_FORMAT(GRAM_FORMAT), .ROOT_FORMAT(ROOT_FORMAT)) u_root (
      .clk_i, .value_i(value), .root_o(root)
  );

  generate
    for (n = 0; n < COUNT; n++) begin : g_user
      localparam integer BACK = (n + 1 + pairbp_plan_pkg::RSQRT_LATENCY) % COUNT;  // the turn on which its root is there
      logic [W-1:0] value_q;
      logic [ROOT_W-1:0] root_q;
      always_ff @(posedge clk_i) begin
        if (valid_i[n]) value_q <= value_i[n*W+:W];
        if (turn_q == TURN_W'(BACK)) root_q <= root;
      end
      assign values[n*W+:W] = value_q, root_o[n*ROOT_W+:ROOT_W] = root_q;
    end
  endgenerate
endmodule

`default_nettype wire
