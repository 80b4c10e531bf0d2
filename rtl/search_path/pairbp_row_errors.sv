`default_nettype none

// The errors on layer K of each row of a root's window, a row a clock, before any other layer is decided.
//
// pairbp_cancel and pairbp_decide work with odd points, which lie one unit above their offsets. So each error starts
// raised by that unit times every slope that will be taken off it. Latency layer_time(1, ...) to the first row.
module pairbp_row_errors #(
    parameter integer TX = 4,  // streams
    parameter integer K = 3,  // the layer, from 1
    parameter integer SLOTS = 4,  // levels of an axis in the window
    parameter integer NEAREST = 1,  // levels that a layer tries: 1 or 2
    parameter integer WIDTH = 23,  // bits of an error's I and Q
    // slopes and centres, in units of sigma
    parameter integer COEFFICIENT_FORMAT = pairbp_layered_pkg::COEFFICIENT_FORMAT
) (
    input wire clk_i,
    // Row K of the slopes, in COEFFICIENT_FORMAT. It and the next input stay for SLOTS clocks.
    input wire [(2*K+1)*pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] slope_i,
    input wire [2*pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] centre_i,  // complex, in COEFFICIENT_FORMAT
    // [2] by axis: the offset of each row's first candidate, as pairbp_cancel takes it. It comes $clog2(TX) + 2 later.
    input wire [2*($clog2(SLOTS)+1)-1:0] offset_i,
    output logic [SLOTS*2*WIDTH-1:0] error_o  // [SLOTS] by column, complex, with COEFFICIENT_FORMAT's fraction
);
  localparam integer C_W = pairbp_pkg::width(COEFFICIENT_FORMAT), DIGITS = $clog2(SLOTS) + 1, SUMMED = $clog2(TX);
  localparam integer SUM_W = C_W + SUMMED;
  genvar m, axis, column;

  wire [TX*SUM_W-1:0] in_phase, quadrature;
  wire signed [SUM_W-1:0] in_phase_sum, quadrature_sum;
  wire [2*C_W-1:0] centre, root_slope, late_slope;
  wire [2*WIDTH-1:0] raised, row;
  wire unused_diagonal = ^slope_i;
  pairbp_tree #(.WIDTH(SUM_W), .COUNT(TX)) u_in_phase (.clk_i, .words_i(in_phase), .result_o(in_phase_sum));
  pairbp_tree #(.WIDTH(SUM_W), .COUNT(TX)) u_quadrature (.clk_i, .words_i(quadrature), .result_o(quadrature_sum));
  pairbp_pipe #(.WIDTH(4 * C_W), .DEPTH(SUMMED + 1)) u_terms (
      .clk_i, .data_i({slope_i[0+:2*C_W], centre_i}), .data_o({root_slope, centre})
  );
  pairbp_cancel #(.COUNT(1), .DIGITS(DIGITS), .SLOPE_W(C_W), .WIDTH(WIDTH)) u_cancel (
      .clk_i, .slope_i(root_slope), .offset_i, .error_i(raised), .error_o(row)
  );
  pairbp_pipe #(.WIDTH(2 * C_W), .DEPTH(DIGITS + 1)) u_late_slope (.clk_i, .data_i(root_slope), .data_o(late_slope));

  generate
    for (m = 0; m < TX; m++) begin : g_term
      localparam integer AT = 2 * pairbp_pkg::min(m, K) * C_W;
      wire [2*C_W-1:0] slope = (2 * C_W)'(slope_i >> AT);
      assign in_phase[m*SUM_W+:SUM_W] = (m < K || (m == K && NEAREST == 1)) ? SUM_W'($signed(slope[0+:C_W])) : '0;
      assign quadrature[m*SUM_W+:SUM_W] = m < K ? SUM_W'($signed(slope[C_W+:C_W])) : '0;
    end
    for (axis = 0; axis < 2; axis++) begin : g_axis
      logic signed [SUM_W:0] unit_q;
      logic [WIDTH-1:0] raised_q;
      always_ff @(posedge clk_i) begin
        unit_q <= axis == 0 ? in_phase_sum + quadrature_sum : in_phase_sum - quadrature_sum;
        raised_q <= WIDTH'($signed(centre[axis*C_W+:C_W])) + WIDTH'(unit_q);
      end
      assign raised[axis*WIDTH+:WIDTH] = raised_q;
      // A column further on is one level higher in Q.
      for (column = 0; column < SLOTS; column++) begin : g_column
        pairbp_times #(.WIDTH(WIDTH), .FACTOR(-2 * column)) u_times (
            .clk_i, .value_i(WIDTH'($signed(late_slope[(1-axis)*C_W+:C_W]))), .offset_i(row[axis*WIDTH+:WIDTH]),
            .result_o(error_o[(2*column+axis)*WIDTH+:WIDTH])
        );
      end
    end
  endgenerate
endmodule

`default_nettype wire
