`default_nettype none

// A pulse at each latency from 0 to DEPTH clocks. Reset clears the pulses in flight.
module pairbp_pulse #(
    parameter integer DEPTH `ifndef YOSYS = 0 `endif  // the longest delay, 1 or more
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    output logic [DEPTH:0] taps_o  // bit k is valid_i, k clocks later
);
  generate
    if (DEPTH < 1) begin : g_bad
      pairbp_error_unset_or_bad_parameter_of_pulse u_error ();
    end
  endgenerate

  logic [DEPTH:1] taps_q;
  always_ff @(posedge clk_i) taps_q <= rst_i ? '0 : taps_o[DEPTH-1:0];
  assign taps_o = {taps_q, valid_i};
endmodule

`default_nettype wire
