`default_nettype none

// The cost of an error: its square up to the knee, and a straight line from there. Latency 2.
//
// The error is cut to ERROR_FORMAT and taken at the middle of that step, so its magnitude needs no adder.
// Every cost is raised by the knee's square. That changes no LLR, and the line then passes through zero.
module pairbp_knee #(
    parameter integer WIDTH `ifndef YOSYS = 0 `endif,  // bits of the error
    parameter integer KNEE = 4,  // the error from which a cost is linear, in halves of sigma
    // r, z and the terms of each edge, in units of sigma
    parameter integer COEFFICIENT_FORMAT = pairbp_pkg::RECEIVER_COEFFICIENT_FORMAT,
    // one axis of s*xj - g*xi - t, in units of sigma
    parameter integer ERROR_FORMAT = pairbp_pkg::RECEIVER_ERROR_FORMAT,
    parameter integer COST_FORMAT = pairbp_pkg::RECEIVER_COST_FORMAT  // costs and messages
) (
    input wire clk_i,
    input wire [WIDTH-1:0] error_i,  // signed, with COEFFICIENT_FORMAT's fraction
    // unsigned, with COST_FORMAT's fraction
    output logic [pairbp_pkg::knee_width(ERROR_FORMAT, COST_FORMAT, KNEE)-1:0] cost_o
);
  generate
    if (WIDTH < 1) begin : g_bad
      pairbp_error_unset_or_bad_parameter_of_knee u_error ();
    end
  endgenerate

  localparam integer FRAC = pairbp_pkg::frac(ERROR_FORMAT), SIZE_W = pairbp_pkg::width(ERROR_FORMAT) - 1;
  localparam integer W = pairbp_pkg::knee_width(ERROR_FORMAT, COST_FORMAT, KNEE), LINE_W = SIZE_W + 7;
  localparam integer BELOW = pairbp_pkg::min(KNEE << (FRAC - 1), 1 << SIZE_W);  // the sizes below the knee
  localparam integer INDEX_W = pairbp_pkg::index_width(BELOW);
  localparam integer LINE_FORMAT =
      pairbp_pkg::format(0, W, pairbp_pkg::frac(COST_FORMAT), pairbp_pkg::rounding(COST_FORMAT), pairbp_pkg::WRAP);
  localparam [4:0] SLOPE = 5'(KNEE);
  genvar n;

  wire [WIDTH+SIZE_W-1:0] size =
      {SIZE_W'(0), error_i ^ {WIDTH{error_i[WIDTH-1]}}} >> (pairbp_pkg::frac(COEFFICIENT_FORMAT) - FRAC);
  logic [SIZE_W-1:0] size_q;
  logic [LINE_W-1:0] line;
  wire [W-1:0] straight, square[0:(1<<INDEX_W)-1];
  always_comb begin
    line = '0;
    for (int digit = 0; digit < 5; digit++) if (SLOPE[digit]) line = line + (LINE_W'({size_q, 1'b1}) << digit);
  end
  pairbp_requantise #(.WIDTH(LINE_W), .FRAC(FRAC + 1), .FORMAT(LINE_FORMAT)) u_round (
      .value_i(line), .value_o(straight)
  );
  always_ff @(posedge clk_i) begin
    size_q <= (size >> SIZE_W) != '0 ? '1 : size[SIZE_W-1:0];
    cost_o <= (size_q >> INDEX_W) == '0 ? square[size_q[INDEX_W-1:0]] : straight;
  end

  generate
    for (n = 0; n < (1 << INDEX_W); n++) begin : g_size
      localparam integer COST = pairbp_pkg::knee_cost(n, ERROR_FORMAT, COST_FORMAT, KNEE);
      assign square[n] = W'(COST);
    end
  endgenerate
endmodule

`default_nettype wire
