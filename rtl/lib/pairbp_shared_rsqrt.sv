`default_nettype none

// One pairbp_rsqrt for COUNT users, whose pulses may fall anywhere. It visits their last values in turn, without end.
//
// A user's pulses are at least COUNT clocks apart. Latency COUNT + RSQRT_LATENCY + 2. A result stays until
// RSQRT_LATENCY + 3 clocks after its user's next pulse.
module pairbp_shared_rsqrt #(
    parameter integer COUNT `ifndef YOSYS = 0 `endif,  // users; 2 or more
    parameter integer NOISE_FLOOR = 14,  // values are raised to 4**-octaves(NOISE_FLOOR)
    parameter integer VALUE_FORMAT = 0,  // of a value
    parameter integer ROOT_FORMAT = pairbp_pkg::ROOT_FORMAT  // the mantissa of a reciprocal square root
) (
    input wire clk_i,
    input wire rst_i,
    input wire [COUNT-1:0] valid_i,  // [COUNT] pulses
    input wire [COUNT*pairbp_pkg::width(VALUE_FORMAT)-1:0] value_i,  // [COUNT], each with its pulse, in VALUE_FORMAT
    // [COUNT], as pairbp_rsqrt gives them
    output logic [COUNT*pairbp_pkg::root_width(ROOT_FORMAT, NOISE_FLOOR)-1:0] root_o
);
  generate
    if (COUNT < 2 || VALUE_FORMAT == 0) begin : g_bad
      pairbp_error_unset_or_bad_parameter_of_shared_rsqrt u_error ();
    end
  endgenerate

  localparam integer W = pairbp_pkg::width(VALUE_FORMAT);
  localparam integer ROOT_W = pairbp_pkg::root_width(ROOT_FORMAT, NOISE_FLOOR), TURN_W = $clog2(COUNT);
  genvar n;

  logic [TURN_W-1:0] turn_q;
  always_ff @(posedge clk_i) turn_q <= (rst_i || turn_q == TURN_W'(COUNT - 1)) ? '0 : turn_q + 1'b1;

  wire [COUNT*W-1:0] values;
  wire [W-1:0] value;
  wire [ROOT_W-1:0] root;
  pairbp_pick #(.WIDTH(W), .COUNT(COUNT)) u_value (.clk_i, .words_i(values), .index_i(turn_q), .word_o(value));
  pairbp_rsqrt #(.NOISE_FLOOR(NOISE_FLOOR), .VALUE_FORMAT(VALUE_FORMAT), .ROOT_FORMAT(ROOT_FORMAT)) u_root (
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
