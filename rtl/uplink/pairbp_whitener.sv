`default_nettype none

// The matrix that whitens the noise, and the power of the noise that it leaves. Without WHITEN it loads a variance.
// Latency that of pairbp_load_covariance and pairbp_factor, or without WHITEN 1.
module pairbp_whitener #(
    parameter integer RX = 4,  // receive antennas
    parameter integer WHITEN = 1,  // 1 for a covariance, 0 for a variance
    parameter integer CLOCKS = 96,  // the least clocks a channel
    // the scaled covariance, and its elimination
    parameter integer COVARIANCE_FORMAT = pairbp_uplink_pkg::COVARIANCE_FORMAT,
    parameter integer WHITENER_FORMAT = pairbp_uplink_pkg::WHITENER_FORMAT,  // the covariance's factor, and its inverse
    parameter integer ROOT_FORMAT = pairbp_pkg::RECEIVER_ROOT_FORMAT  // the mantissa of a reciprocal square root
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [pairbp_uplink_pkg::noise_width(RX, WHITEN)-1:0] noise_i,  // R[RX][RX], complex, or a variance
    output logic valid_o,
    output logic [RX*RX*pairbp_pkg::width(WHITENER_FORMAT)-1:0] whitener_o,  // by rows, in WHITENER_FORMAT
    output logic [pairbp_uplink_pkg::POWER_W-1:0] power_o,  // unsigned, in the square of a whitened word's unit
    output logic singular_o  // a variance is negative, or a pivot is mostly loading
);
  localparam integer W = pairbp_pkg::width(WHITENER_FORMAT), POWER_W = pairbp_uplink_pkg::POWER_W;
  // A diagonal word that reaches this has a pivot under 2**-13.5.
  localparam integer NEARLY_SINGULAR = 181 << (pairbp_pkg::frac(WHITENER_FORMAT) - pairbp_uplink_pkg::WHITENER_OCTAVES);
  genvar n;

  generate
    if (WHITEN != 0) begin : g_covariance
      localparam integer ROOT_WAIT = pairbp_uplink_pkg::root_wait(RX, CLOCKS);
      wire loaded_valid, early_negative, negative;
      wire [RX*(RX+1)*2*pairbp_pkg::width(COVARIANCE_FORMAT)-1:0] covariance;
      wire [RX*(RX+1)*2*W-1:0] factor;
      wire [4:0] early_shift, shift;
      wire [RX-1:0] small_pivot;
      wire unused_factor = ^factor;
      pairbp_load_covariance #(
          .RX(RX), .CLOCKS(CLOCKS), .READ(pairbp_plan_pkg::factor_step_reads(RX, CLOCKS) + ROOT_WAIT),
          .COVARIANCE_FORMAT(COVARIANCE_FORMAT)
      ) u_load_covariance (
          .clk_i, .rst_i, .valid_i, .noise_cov_i(noise_i),
          .valid_o(loaded_valid), .covariance_o(covariance), .shift_o(early_shift), .negative_o(early_negative)
      );
      pairbp_factor #(
          .TX(RX), .NOISE_FLOOR(2 * pairbp_uplink_pkg::WHITENER_OCTAVES), .CLOCKS(CLOCKS), .TAG_W(6), .SOLVE(0),
          .LEAN(1), .ROOT_WAIT(ROOT_WAIT), .GRAM_FORMAT(COVARIANCE_FORMAT), .ROOT_FORMAT(ROOT_FORMAT),
          .FACTOR_FORMAT(WHITENER_FORMAT)
      ) u_inverse (
          .clk_i, .rst_i, .valid_i(loaded_valid), .gram_i(covariance), .tag_i({early_negative, early_shift}),
          .valid_o, .factor_o(factor), .tag_o({negative, shift})
      );
      assign power_o = (POWER_W'(1) << 32) >> shift;
      assign singular_o = negative || small_pivot != '0;
      for (n = 0; n < RX; n++) begin : g_row
        assign whitener_o[n*n*W+:(2*n+1)*W] = factor[n*(RX+1)*2*W+:(2*n+1)*W];
        assign small_pivot[n] = whitener_o[(n*n+2*n)*W+:W] >= W'(NEARLY_SINGULAR);
      end
    end else begin : g_variance
      wire unused_formats = ^{COVARIANCE_FORMAT, ROOT_FORMAT, CLOCKS, NEARLY_SINGULAR};
      assign whitener_o = '0;
      always_ff @(posedge clk_i) begin
        valid_o <= valid_i && !rst_i;
        power_o <= (noise_i[31] ? '0 : POWER_W'(noise_i)) + POWER_W'(pairbp_uplink_pkg::LEAST_LOADING);
        singular_o <= noise_i[31];
      end
    end
  endgenerate
endmodule

`default_nettype wire
