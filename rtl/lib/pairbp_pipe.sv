`default_nettype none

// A plain delay, with no reset. Latency DEPTH, and a DEPTH of 0 is a wire.
module pairbp_pipe #(
    parameter integer WIDTH = 8,  // bits of a word
    parameter integer DEPTH = 2  // registers in a row
) (
    input wire clk_i,
    input wire [WIDTH-1:0] data_i,  // any word, new on every clock
    output logic [WIDTH-1:0] data_o  // data_i, DEPTH clocks later
);
  genvar k;

  generate
    if (DEPTH == 0) begin : g_wire
      wire unused_clk = clk_i;
      assign data_o = data_i;
    end else begin : g_registers
      wire [WIDTH-1:0] tap[0:DEPTH];
      assign tap[0] = data_i;
      for (k = 0; k < DEPTH; k++) begin : g_stage
        logic [WIDTH-1:0] data_q;
        always_ff @(posedge clk_i) data_q <= tap[k];
        assign tap[k+1] = data_q;
      end
      assign data_o = tap[DEPTH];
    end
  endgenerate
endmodule

`default_nettype wire
