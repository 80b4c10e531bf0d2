`default_nettype none

// A plain delay, with no reset. Latency DEPTH, and a DEPTH of 0 is a wire.
module pairbp_pipe #(
    parameter integer WIDTH `ifndef YOSYS = 0 `endif,  // bits of a word
    parameter integer DEPTH = -1  // registers in a row
) (
    input wire clk_i,
    input wire [WIDTH-1:0] data_i,  // any word, new on every clock
    output logic [WIDTH-1:0] data_o  // data_i, DEPTH clocks later
);
  generate
    if (WIDTH < 1 || DEPTH < 0) begin : g_bad
      pairbp_error_unset_or_bad_parameter_of_pipe u_error ();
    end
  endgenerate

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
