`default_nettype none

// The errors on one layer of each row of a root's window, a row a clock, from that of its first candidate.
// Latency ROW_ERRORS to the first row.
module pairbp_row_errors #(
    parameter integer SLOTS = 4,  // levels of an axis in the window
    parameter integer SLOPE_W = 16,  // bits of the slope's I and Q
    parameter integer WIDTH = 23  // bits of an error's I and Q
) (
    input wire clk_i,
    input wire valid_i,
    input wire [2*WIDTH-1:0] corner_i,  // complex, with the pulse
    input wire [2*SLOPE_W-1:0] slope_i,  // the root's on this layer, complex; held for SLOTS clocks from the next clock
    output logic [SLOTS*2*WIDTH-1:0] error_o  // [SLOTS] by column, complex
);
  genvar axis, column;

  // A row further on is one level higher in I, and a column further on is one level higher in Q.
  generate
    for (axis = 0; axis < 2; axis++) begin : g_axis
      wire [WIDTH-1:0] down = WIDTH'($signed(slope_i[axis*SLOPE_W+:SLOPE_W])) << 1;
      wire [WIDTH-1:0] across = WIDTH'($signed(slope_i[(1-axis)*SLOPE_W+:SLOPE_W]));
      logic [WIDTH-1:0] row_q;
      always_ff @(posedge clk_i)
        row_q <= valid_i ? corner_i[axis*WIDTH+:WIDTH] : (axis == 0 ? row_q - down : row_q + down);
      for (column = 0; column < SLOTS; column++) begin : g_column
        pairbp_times #(.WIDTH(WIDTH), .FACTOR(-2 * column)) u_times (
            .clk_i, .value_i(across), .offset_i(row_q), .result_o(error_o[(2*column+axis)*WIDTH+:WIDTH])
        );
      end
    end
  endgenerate
endmodule

`default_nettype wire
