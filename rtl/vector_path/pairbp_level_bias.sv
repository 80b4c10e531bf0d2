`default_nettype none

// A level's prior less its energy, raised by that of the outermost level. Latency 2.
module pairbp_level_bias #(
    parameter integer BITS = 8,  // the most bits a symbol
    parameter integer WIDTH `ifndef YOSYS = 0 `endif,  // bits of the result
    parameter integer COST_FORMAT = pairbp_pkg::RECEIVER_COST_FORMAT,  // costs and messages
    parameter integer LLR_FORMAT = pairbp_pkg::RECEIVER_LLR_FORMAT  // the output, and a receiver's priors
) (
    input wire clk_i,
    input wire [BITS/2-1:0] level_i,  // from 0 to top
    input wire [BITS/2-1:0] top_i,  // the highest level: 1, 3, 7 or 15. 0 counts as 1.
    input wire [BITS*4-1:0] prior_i,  // [BITS/2] by the bit of a level's Gray code, in LLR_FORMAT
    output logic [WIDTH-1:0] bias_o  // signed, with COST_FORMAT's fraction
);
  generate
    if (WIDTH < 1) begin : g_bad
      pairbp_error_unset_or_bad_parameter_of_level_bias u_error ();
    end
  endgenerate

  localparam integer LEVEL_W = BITS / 2, ENERGY_W = pairbp_pkg::frac(COST_FORMAT) + 1;
  localparam integer UP = pairbp_pkg::frac(COST_FORMAT) - pairbp_pkg::frac(LLR_FORMAT);
  genvar m, k;

  // A label's bit is 1 where the code's is 0.
  wire [3:0] ones = ~(4'(level_i) ^ (4'(level_i) >> 1));
  wire [31:0] priors = 32'(prior_i);
  wire signed [7:0] counted[0:3];
  wire [ENERGY_W-1:0] energy[1:LEVEL_W]  /* verilator split_var */;
  wire unused_on = top_i[0];
  logic [ENERGY_W-1:0] energy_q;
  logic signed [8:0] low_q, high_q;
  wire signed [9:0] prior = 10'(low_q) + 10'(high_q);
  always_ff @(posedge clk_i) begin
    energy_q <= energy[LEVEL_W];
    low_q <= 9'(counted[0]) + 9'(counted[1]);
    high_q <= 9'(counted[2]) + 9'(counted[3]);
    bias_o <= (WIDTH'(prior) << UP) + WIDTH'(energy_q);
  end

  assign energy[1] = '0;
  generate
    for (k = 0; k < 4; k++) begin : g_bit
      assign counted[k] = ones[k] ? priors[k*8+:8] : '0;
    end
    for (m = 2; m <= LEVEL_W; m++) begin : g_mode
      wire [ENERGY_W-1:0] each[0:(1<<m)-1];
      for (k = 0; k < (1 << m); k++) begin : g_level
        localparam integer ENERGY = pairbp_pkg::energy(2 * m), BELOW_TOP = 4 * k * ((1 << m) - 1 - k);
        assign each[k] = ENERGY_W'(((BELOW_TOP << pairbp_pkg::frac(COST_FORMAT)) + ENERGY / 2) / ENERGY);
      end
      assign energy[m] = top_i[m-1] ? each[level_i[m-1:0]] : energy[m-1];
    end
  endgenerate
endmodule

`default_nettype wire
