`default_nettype none

// Takes the COUNT costs of one axis, one a clock, and gives WEIGHT times each above their minimum.
// Latency 2 * COUNT + 3 from the first.
module pairbp_weigh #(
    parameter integer WIDTH `ifndef YOSYS = 0 `endif,  // bits of a cost
    parameter integer COUNT = 0,  // costs
    parameter integer WEIGHT = 6,  // of a message, in eighths
    parameter integer COST_FORMAT = pairbp_pkg::RECEIVER_COST_FORMAT  // costs and messages
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [WIDTH-1:0] cost_i,  // signed, with COST_FORMAT's fraction; the first comes with valid_i
    output logic [COUNT*pairbp_pkg::width(COST_FORMAT)-1:0] message_o  // [COUNT], held, in COST_FORMAT
);
  generate
    if (WIDTH < 1 || COUNT < 2) begin : g_bad
      pairbp_error_unset_or_bad_parameter_of_weigh u_error ();
    end
  endgenerate

  localparam integer W = pairbp_pkg::width(COST_FORMAT), WEIGHTED_W = WIDTH + $clog2(WEIGHT) + 1;

  logic [2*COUNT+2:0] valid;
  logic signed [WIDTH-1:0] least_q, floor_q;
  logic [WIDTH-1:0] above_q;
  wire [WIDTH-1:0] cost;
  wire [WEIGHTED_W-1:0] weighted;
  wire [W-1:0] rounded;
  wire unused_taps = ^valid;
  pairbp_pulse #(.DEPTH(2 * COUNT + 2)) u_valid (.clk_i, .rst_i, .valid_i, .taps_o(valid));
  pairbp_pipe #(.WIDTH(WIDTH), .DEPTH(COUNT + 1)) u_wait (.clk_i, .data_i(cost_i), .data_o(cost));
  always_ff @(posedge clk_i) begin
    if (valid_i || $signed(cost_i) < least_q) least_q <= cost_i;
    if (valid[COUNT]) floor_q <= least_q;
    above_q <= cost - floor_q;
  end
  pairbp_times #(.WIDTH(WEIGHTED_W), .FACTOR(WEIGHT)) u_weight (
      .clk_i, .value_i(WEIGHTED_W'(above_q)), .offset_i(WEIGHTED_W'(0)), .result_o(weighted)
  );
  pairbp_requantise #(.WIDTH(WEIGHTED_W), .FRAC(pairbp_pkg::frac(COST_FORMAT) + 3), .FORMAT(COST_FORMAT)) u_round (
      .value_i(weighted), .value_o(rounded)
  );

  logic [(COUNT-1)*W-1:0] earlier_q;
  wire [COUNT*W-1:0] all = {rounded, earlier_q};
  always_ff @(posedge clk_i) begin
    earlier_q <= all[COUNT*W-1:W];
    if (valid[2*COUNT+2]) message_o <= all;
  end

`ifdef PAIRBP_ASSERT
  pairbp_check_held #(.WIDTH(WIDTH), .CLOCKS(COUNT), .READ(1)) u_check (.data_i(cost_i), .*);
`endif
endmodule

`default_nettype wire
