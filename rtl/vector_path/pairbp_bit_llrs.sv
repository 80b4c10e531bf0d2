`default_nettype none

// The extrinsic LLRs of one axis, from the two costs of each bit. They are symmetric about zero. Latency 5.
module pairbp_bit_llrs #(
    parameter integer BITS = 8,  // the most bits a symbol
    parameter integer WIDTH = 14,  // bits of a cost
    parameter integer LLR_SCALE = 16,  // the LLRs' gain, in sixteenths
    parameter integer COST_FORMAT = pairbp_pkg::RECEIVER_COST_FORMAT,  // costs and messages
    parameter integer LLR_FORMAT = pairbp_pkg::RECEIVER_LLR_FORMAT  // the output, and a receiver's priors
) (
    input wire clk_i,
    input wire [BITS*WIDTH-1:0] cost_i,  // as pairbp_bit_costs gives them, with COST_FORMAT's fraction
    input wire [BITS/2-1:0] top_i,  // the highest level; 0 for a stream that is off
    input wire [BITS*4-1:0] prior_i,  // [BITS/2] bytes, by the bit of a level's Gray code, with LLR_FORMAT's fraction
    // [BITS/2] by the label's bit, in LLR_FORMAT; 0 for a bit that it lacks
    output logic [(BITS/2)*pairbp_pkg::width(LLR_FORMAT)-1:0] llr_o
);
  localparam integer LEVEL_W = BITS / 2, SCALED_W = WIDTH + 2 + $clog2(LLR_SCALE);
  localparam integer LLR_W = pairbp_pkg::width(LLR_FORMAT);
  localparam [LLR_W-1:0] LOWEST = LLR_W'(1) << (LLR_W - 1);
  // Icarus 11 shifts by the wrong count if these calls stand in the process that uses it.
  localparam integer UP = pairbp_pkg::frac(COST_FORMAT) - pairbp_pkg::frac(LLR_FORMAT);
  genvar k;

  wire [LEVEL_W-1:0] top;
  wire [BITS*4-1:0] prior;
  wire [LEVEL_W*LLR_W-1:0] by_code;
  pairbp_pipe #(.WIDTH(BITS * 4), .DEPTH(1)) u_prior (.clk_i, .data_i(prior_i), .data_o(prior));
  pairbp_pipe #(.WIDTH(LEVEL_W), .DEPTH(4)) u_top (.clk_i, .data_i(top_i), .data_o(top));

  always_ff @(posedge clk_i) begin
    llr_o <= '0;
    for (int count = 1; count <= LEVEL_W; count++)
      for (int label = 0; label < LEVEL_W; label++)
        if (label < count && top[count-1])
          llr_o[label*LLR_W+:LLR_W] <= by_code[((count-1-label+LEVEL_W)%LEVEL_W)*LLR_W+:LLR_W];
  end

  generate
    for (k = 0; k < LEVEL_W; k++) begin : g_bit
      wire signed [WIDTH-1:0] one = cost_i[2*k*WIDTH+:WIDTH], zero = cost_i[(2*k+1)*WIDTH+:WIDTH];
      wire signed [7:0] own_prior = prior[k*8+:8];
      wire [SCALED_W-1:0] scaled;
      wire [LLR_W-1:0] rounded;
      logic signed [WIDTH:0] gap_q;
      logic signed [WIDTH+1:0] extrinsic_q;
      logic [LLR_W-1:0] llr_q;
      pairbp_times #(.WIDTH(SCALED_W), .FACTOR(LLR_SCALE)) u_scale (
          .clk_i, .value_i(SCALED_W'(extrinsic_q)), .offset_i(SCALED_W'(0)), .result_o(scaled)
      );
      pairbp_requantise #(.WIDTH(SCALED_W), .FRAC(pairbp_pkg::frac(COST_FORMAT) + 4), .FORMAT(LLR_FORMAT)) u_round (
          .value_i(scaled), .value_o(rounded)
      );
      always_ff @(posedge clk_i) begin
        gap_q <= (WIDTH + 1)'(one) - (WIDTH + 1)'(zero);
        extrinsic_q <= (WIDTH + 2)'(gap_q) - ((WIDTH + 2)'(own_prior) << UP);
        llr_q <= rounded | LLR_W'(rounded == LOWEST);
      end
      assign by_code[k*LLR_W+:LLR_W] = llr_q;
    end
  endgenerate
endmodule

`default_nettype wire
