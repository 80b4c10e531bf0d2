`default_nettype none

// prior + WEIGHT/8 * sum(message - prior) for each symbol, signed, with 3 more fractional bits than a cost.
// Latency combine_latency(COUNT).
module pairbp_combine #(
    parameter integer BITS = 4,  // bits a symbol
    parameter integer COUNT `ifndef YOSYS = 0 `endif,  // messages to combine
    parameter integer WEIGHT = 6,  // of a message in a belief, in eighths
    parameter integer COST_FORMAT = pairbp_pkg::COST_FORMAT  // squares, priors and messages
) (
    input wire clk_i,
    // [2**BITS] by symbol, in COST_FORMAT
    input wire [pairbp_pkg::costs_width(COST_FORMAT, BITS)-1:0] prior_i,
    // [COUNT][2**BITS] by message and symbol, in COST_FORMAT
    input wire [COUNT*pairbp_pkg::costs_width(COST_FORMAT, BITS)-1:0] messages_i,
    // [2**BITS] by symbol, signed, in eighths of a cost's LSB
    output logic [(pairbp_pkg::belief_width(COST_FORMAT, WEIGHT, COUNT)<<BITS)-1:0] belief_o
);
  generate
    if (COUNT < 1) begin : g_bad
      pairbp_error_unset_or_bad_parameter_of_combine u_error ();
    end
  endgenerate

  localparam integer COST_W = pairbp_pkg::width(COST_FORMAT);
  localparam integer W = pairbp_pkg::belief_width(COST_FORMAT, WEIGHT, COUNT);
  localparam integer SUM_W = COST_W + $clog2(COUNT);
  genvar x, k;

  wire [(COST_W<<BITS)-1:0] prior;
  pairbp_pipe #(.WIDTH(COST_W << BITS), .DEPTH($clog2(COUNT))) u_prior (.clk_i, .data_i(prior_i), .data_o(prior));

  generate
    for (x = 0; x < (1 << BITS); x++) begin : g_symbol
      wire [COUNT*SUM_W-1:0] terms;
      for (k = 0; k < COUNT; k++) begin : g_message
        assign terms[k*SUM_W+:SUM_W] = SUM_W'(messages_i[((k<<BITS)+x)*COST_W+:COST_W]);
      end
      wire [SUM_W-1:0] sum;
      logic [W-1:0] sum_q;
      wire [W-1:0] priors;
      pairbp_tree #(.WIDTH(SUM_W), .COUNT(COUNT)) u_sum (.clk_i, .words_i(terms), .result_o(sum));
      pairbp_times #(.WIDTH(W), .FACTOR(8 - WEIGHT * COUNT)) u_own (
          .clk_i, .value_i(W'(prior[x*COST_W+:COST_W])), .offset_i(W'(0)), .result_o(priors)
      );
      always_ff @(posedge clk_i) sum_q <= W'(sum);
      pairbp_times #(.WIDTH(W), .FACTOR(WEIGHT)) u_total (
          .clk_i, .value_i(sum_q), .offset_i(priors), .result_o(belief_o[x*W+:W])
      );
    end
  endgenerate
endmodule

`default_nettype wire
