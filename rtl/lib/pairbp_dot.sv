`default_nettype none

// The complex sum of conj(a)*b over TERMS terms, or with SUBTRACT, base less that sum, in FORMAT.
// Latency dot_latency(TERMS).
module pairbp_dot #(
    parameter integer TERMS `ifndef YOSYS = 0 `endif,  // products in a sum
    parameter integer SUBTRACT = 0,  // 1 for base less the sum, 0 for the sum alone
    parameter integer A_FORMAT = 0,  // of a's I and Q
    parameter integer B_FORMAT = 0,  // of b's I and Q
    parameter integer BASE_FORMAT = 0,  // of base's I and Q
    parameter integer FORMAT = 0  // of the result's I and Q
) (
    input wire clk_i,
    input wire [TERMS*2*pairbp_pkg::width(A_FORMAT)-1:0] a_i,  // a[TERMS], complex, in A_FORMAT
    input wire [TERMS*2*pairbp_pkg::width(B_FORMAT)-1:0] b_i,  // b[TERMS], complex, in B_FORMAT
    input wire [2*pairbp_pkg::width(BASE_FORMAT)-1:0] base_i,  // complex, in BASE_FORMAT; ignored unless SUBTRACT
    output logic [2*pairbp_pkg::width(FORMAT)-1:0] result_o  // complex, in FORMAT
);
  generate
    if (TERMS < 1 || A_FORMAT == 0 || B_FORMAT == 0 || BASE_FORMAT == 0 || FORMAT == 0) begin : g_bad
      pairbp_error_unset_or_bad_parameter_of_dot u_error ();
    end
  endgenerate

  localparam integer A_W = pairbp_pkg::width(A_FORMAT), B_W = pairbp_pkg::width(B_FORMAT);
  localparam integer BASE_W = pairbp_pkg::width(BASE_FORMAT), OUT_W = pairbp_pkg::width(FORMAT);
  localparam integer SUM_W = A_W + B_W + 1 + $clog2(TERMS);
  localparam integer SUM_FRAC = pairbp_pkg::frac(A_FORMAT) + pairbp_pkg::frac(B_FORMAT);
  localparam integer BASE_FRAC = SUBTRACT != 0 ? pairbp_pkg::frac(BASE_FORMAT) : SUM_FRAC;
  localparam integer FRAC = pairbp_pkg::max(SUM_FRAC, BASE_FRAC);
  localparam integer TOTAL_W = pairbp_pkg::max(SUM_W - SUM_FRAC, BASE_W - BASE_FRAC) + FRAC + 1;
  genvar part, t;

  generate
    for (part = 0; part < 2; part++) begin : g_part
      wire [TERMS*SUM_W-1:0] terms;
      for (t = 0; t < TERMS; t++) begin : g_term
        // I is ai*bi + aq*bq, and Q is ai*bq - aq*bi.
        logic signed [A_W+B_W-1:0] first_q, second_q;
        logic signed [SUM_W-1:0] term_q;
        always_ff @(posedge clk_i) begin
          first_q  <= $signed(a_i[2*t*A_W+:A_W]) * $signed(b_i[(2*t+part)*B_W+:B_W]);
          second_q <= $signed(a_i[(2*t+1)*A_W+:A_W]) * $signed(b_i[(2*t+1-part)*B_W+:B_W]);
          term_q   <= part == 0 ? SUM_W'(first_q) + SUM_W'(second_q) : SUM_W'(first_q) - SUM_W'(second_q);
        end
        assign terms[t*SUM_W+:SUM_W] = term_q;
      end

      wire signed [SUM_W-1:0] sum;
      wire signed [BASE_W-1:0] base;
      logic signed [TOTAL_W-1:0] total_q;
      wire [OUT_W-1:0] rounded;
      logic [OUT_W-1:0] result_q;
      pairbp_tree #(.WIDTH(SUM_W), .COUNT(TERMS)) u_sum (.clk_i, .words_i(terms), .result_o(sum));
      pairbp_pipe #(.WIDTH(BASE_W), .DEPTH(2 + $clog2(TERMS))) u_base (
          .clk_i, .data_i(base_i[part*BASE_W+:BASE_W]), .data_o(base)
      );
      pairbp_requantise #(.WIDTH(TOTAL_W), .FRAC(FRAC), .FORMAT(FORMAT)) u_round (.value_i(total_q), .value_o(rounded));
      always_ff @(posedge clk_i) begin
        if (SUBTRACT != 0) total_q <= (TOTAL_W'(base) <<< (FRAC - BASE_FRAC)) - (TOTAL_W'(sum) <<< (FRAC - SUM_FRAC));
        else total_q <= TOTAL_W'(sum);
        result_q <= rounded;
      end
      assign result_o[part*OUT_W+:OUT_W] = result_q;
    end
  endgenerate
endmodule

`default_nettype wire
