`default_nettype none

// One real part of pairbp_dot's sum, from a term a clock. It has two multipliers.
// Latency MAC_LATENCY from the last term.
module pairbp_mac #(
    parameter integer TERMS `ifndef YOSYS = 0 `endif,  // the most products in a sum
    parameter integer SUBTRACT = 0,  // 1 for base less the sum, 0 for the sum alone
    parameter integer A_FORMAT = 0,  // of a's I and Q
    parameter integer B_FORMAT = 0,  // of b's I and Q
    parameter integer BASE_FORMAT = 0,  // of base
    parameter integer FORMAT = 0  // of the result
) (
    input wire clk_i,
    input wire first_i,  // this term starts a sum
    input wire part_i,  // 0 for ai*bi + aq*bq, and 1 for ai*bi - aq*bq, which is Q if b's halves are swapped
    input wire [2*pairbp_pkg::width(A_FORMAT)-1:0] a_i,  // complex, in A_FORMAT
    input wire [2*pairbp_pkg::width(B_FORMAT)-1:0] b_i,  // complex, in B_FORMAT
    input wire [pairbp_pkg::width(BASE_FORMAT)-1:0] base_i,  // in BASE_FORMAT; it is read with the first term
    output logic [pairbp_pkg::width(FORMAT)-1:0] result_o  // in FORMAT
);
  generate
    if (TERMS < 1 || A_FORMAT == 0 || B_FORMAT == 0 || BASE_FORMAT == 0 || FORMAT == 0) begin : g_bad
      pairbp_error_unset_or_bad_parameter_of_mac u_error ();
    end
  endgenerate

  localparam integer A_W = pairbp_pkg::width(A_FORMAT), B_W = pairbp_pkg::width(B_FORMAT);
  localparam integer BASE_W = pairbp_pkg::width(BASE_FORMAT), TERM_W = A_W + B_W + 1;
  localparam integer TERM_FRAC = pairbp_pkg::frac(A_FORMAT) + pairbp_pkg::frac(B_FORMAT);
  localparam integer BASE_FRAC = SUBTRACT != 0 ? pairbp_pkg::frac(BASE_FORMAT) : TERM_FRAC;
  localparam integer FRAC = pairbp_pkg::max(TERM_FRAC, BASE_FRAC);
  localparam integer TOTAL_W = pairbp_pkg::max(TERM_W + $clog2(TERMS) - TERM_FRAC, BASE_W - BASE_FRAC) + FRAC + 1;

  wire [A_W+B_W-1:0] along_i, along_q;
  wire first, part;
  wire signed [BASE_W-1:0] base;
  pairbp_multiply #(.A_W(A_W), .B_W(B_W)) u_i (.clk_i, .a_i(a_i[0+:A_W]), .b_i(b_i[0+:B_W]), .product_o(along_i));
  pairbp_multiply #(.A_W(A_W), .B_W(B_W)) u_q (.clk_i, .a_i(a_i[A_W+:A_W]), .b_i(b_i[B_W+:B_W]), .product_o(along_q));
  pairbp_pipe #(.WIDTH(1), .DEPTH(2)) u_part (.clk_i, .data_i(part_i), .data_o(part));
  pairbp_pipe #(.WIDTH(1 + BASE_W), .DEPTH(3)) u_first (.clk_i, .data_i({first_i, base_i}), .data_o({first, base}));

  logic signed [A_W+B_W-1:0] along_i_q, along_q_q;
  logic signed [TERM_W-1:0] term_q;
  logic signed [TOTAL_W-1:0] total_q;
  wire [TERM_W-1:0] term;
  wire [TOTAL_W-1:0] start = SUBTRACT != 0 ? TOTAL_W'(base) << (FRAC - BASE_FRAC) : '0;
  wire [TOTAL_W-1:0] so_far = (first || TERMS == 1) ? start : total_q;
  wire [TOTAL_W-1:0] added = TOTAL_W'(term_q) << (FRAC - TERM_FRAC);
  wire [pairbp_pkg::width(FORMAT)-1:0] rounded;
  pairbp_add #(.WIDTH(TERM_W)) u_term (
      .a_i(TERM_W'(along_i_q)), .b_i(TERM_W'(along_q_q)), .subtract_i(part), .sum_o(term)
  );
  pairbp_requantise #(.WIDTH(TOTAL_W), .FRAC(FRAC), .FORMAT(FORMAT)) u_round (.value_i(total_q), .value_o(rounded));
  always_ff @(posedge clk_i) begin
    along_i_q <= along_i;
    along_q_q <= along_q;
    term_q <= term;
    total_q <= SUBTRACT != 0 ? so_far - added : so_far + added;
    result_o <= rounded;
  end
endmodule

`default_nettype wire
