`default_nettype none

// From the costs of a window's candidates on the later layers, a row a clock: each row's best, and each column's.
// Latency $clog2(SLOTS) + SLOTS + 2 from the first row. The results stay for one clock.
module pairbp_row_minima #(
    parameter integer SLOTS = 4,  // levels of an axis in the window
    parameter integer OWN_W = 12,  // bits of a level's own cost
    parameter integer WIDTH = 15,  // bits of a total; more than OWN_W
    parameter integer CHOICE_W = 24  // bits that say which levels a candidate chose
) (
    input wire clk_i,
    input wire first_i,  // a pulse, with the first row
    input wire [SLOTS*WIDTH-1:0] cost_i,  // [SLOTS] by column, signed
    input wire [SLOTS*CHOICE_W-1:0] choice_i,  // [SLOTS] by column
    // The root's own costs, signed, of this row and of each column. The greatest word marks a level that it lacks.
    input wire [OWN_W-1:0] row_own_i,
    input wire [SLOTS*OWN_W-1:0] column_own_i,  // [SLOTS]
    // [2][SLOTS]: the least total of each row, then of each column, less its own cost; signed
    output logic [2*SLOTS*WIDTH-1:0] message_o,
    output logic [SLOTS*WIDTH-1:0] offer_o,  // [SLOTS]: each row's least total, or for a lacked row the greatest word
    output logic [SLOTS*CHOICE_W-1:0] choice_o  // [SLOTS]: that candidate's. The lowest column wins a tie.
);
  localparam integer INDEX_W = $clog2(SLOTS), ENTRY_W = WIDTH + INDEX_W + CHOICE_W;
  genvar column;

  function automatic [WIDTH-1:0] with_own(input [WIDTH-1:0] cost, input [OWN_W-1:0] level_own);
    with_own =
        level_own == {1'b0, {(OWN_W - 1) {1'b1}}} ? {1'b0, {(WIDTH - 1) {1'b1}}} : cost + WIDTH'($signed(level_own));
  endfunction

  wire [SLOTS*ENTRY_W-1:0] entries;
  wire [SLOTS*WIDTH-1:0] columns;
  wire [WIDTH-1:0] least;
  wire [INDEX_W-1:0] unused_column;
  wire [CHOICE_W-1:0] choice;
  wire [OWN_W-1:0] row_own;
  logic first_q;
  logic [WIDTH-1:0] message_q, offer_q;
  logic [CHOICE_W-1:0] choice_q;
  pairbp_tree #(.WIDTH(ENTRY_W), .COUNT(SLOTS), .MINIMUM(1)) u_row (
      .clk_i, .words_i(entries), .result_o({least, unused_column, choice})
  );
  pairbp_pipe #(.WIDTH(OWN_W), .DEPTH(1 + INDEX_W)) u_row_own (.clk_i, .data_i(row_own_i), .data_o(row_own));
  pairbp_pipe #(.WIDTH(SLOTS * WIDTH), .DEPTH(INDEX_W + 1)) u_columns (
      .clk_i, .data_i(columns), .data_o(message_o[SLOTS*WIDTH+:SLOTS*WIDTH])
  );

  // Each row's results push the earlier rows' down.
  logic [SLOTS*WIDTH-1:0] rows_q;
  assign message_o[0+:SLOTS*WIDTH] = rows_q;
  always_ff @(posedge clk_i) begin
    first_q <= first_i;
    {message_q, offer_q, choice_q} <= {least, with_own(least, row_own), choice};
    rows_q <= {message_q, rows_q[SLOTS*WIDTH-1:WIDTH]};
    offer_o <= {offer_q, offer_o[SLOTS*WIDTH-1:WIDTH]};
    choice_o <= {choice_q, choice_o[SLOTS*CHOICE_W-1:CHOICE_W]};
  end

  generate
    for (column = 0; column < SLOTS; column++) begin : g_column
      logic [ENTRY_W-1:0] entry_q;
      logic signed [WIDTH-1:0] down_q, least_q;
      always_ff @(posedge clk_i) begin
        entry_q <= {
          with_own(cost_i[column*WIDTH+:WIDTH], column_own_i[column*OWN_W+:OWN_W]), INDEX_W'(column),
          choice_i[column*CHOICE_W+:CHOICE_W]
        };
        down_q <= with_own(cost_i[column*WIDTH+:WIDTH], row_own_i);
        if (first_q || down_q < least_q) least_q <= down_q;
      end
      assign entries[column*ENTRY_W+:ENTRY_W] = entry_q, columns[column*WIDTH+:WIDTH] = least_q;
    end
  endgenerate
endmodule

`default_nettype wire
