`default_nettype none

// The upper triangle of a covariance, with its diagonal loaded, times the power of two that brings that diagonal's
// greatest word to between 1/2 and 1. A negative variance counts as 0.
// Latency clog2(RX) + TO_LOADING + fold_latency(RX * RX, CLOCKS, SHIFT_LATENCY).
module pairbp_load_covariance #(
    parameter integer RX = 4,  // receive antennas
    parameter integer CLOCKS = 96,  // the least clocks a channel
    parameter integer READ = CLOCKS,  // clocks for which the covariance must hold; fewer need fewer registers
    // the scaled covariance, and its elimination
    parameter integer COVARIANCE_FORMAT = pairbp_uplink_pkg::COVARIANCE_FORMAT
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [RX*RX*64-1:0] noise_cov_i,  // R[RX][RX], complex, in signed 32-bit words
    output logic valid_o,
    // [RX][RX+1], complex, in COVARIANCE_FORMAT, as pairbp_factor takes it
    output logic [RX*(RX+1)*2*pairbp_pkg::width(COVARIANCE_FORMAT)-1:0] covariance_o,
    output logic [4:0] shift_o,  // it is R times 2**(this - 32)
    output logic negative_o  // a variance was negative
);
  localparam integer W = pairbp_pkg::width(COVARIANCE_FORMAT), ITEM_W = 1 + 5 + 33;
  localparam integer MEAN_BITS = 7, MEAN_WEIGHT = ((1 << MEAN_BITS) + RX / 2) / RX, MEAN_W = 32 + MEAN_BITS + 1;
  localparam integer TRACE_W = 32 + $clog2(RX), READS = pairbp_plan_pkg::beats(RX * RX, CLOCKS);
  // When the loading is known, then the loaded diagonal, and then the shift.
  localparam integer SHIFT = $clog2(RX) + pairbp_uplink_pkg::TO_LOADING, LOADED = SHIFT - 2, LOADING = LOADED - 1;
  localparam integer SCALING = pairbp_plan_pkg::fold_latency(RX * RX, CLOCKS, pairbp_plan_pkg::SHIFT_LATENCY);
  genvar n, m;

  function automatic [31:0] any_of(input [RX*32-1:0] words);
    integer antenna;
    begin
      any_of = '0;
      for (antenna = 0; antenna < RX; antenna = antenna + 1) any_of = any_of | words[antenna*32+:32];
    end
  endfunction

  function automatic [4:0] leading_zeros(input [31:0] word);
    integer position;
    begin
      leading_zeros = 5'd31;
      for (position = 1; position < 32; position = position + 1) if (word[position]) leading_zeros = 5'(31 - position);
    end
  endfunction

  wire loading_valid, shift_valid;
  wire [2:0] unused_valid;
  wire [RX-1:0] negative;
  wire [RX*32-1:0] variances, late_variances, loaded, late_loaded;
  wire [RX*TRACE_W-1:0] terms, terms_q;
  wire [TRACE_W-1:0] trace;
  wire [MEAN_W-1:0] mean;
  wire [RX*RX*64-1:0] late;
  wire unused_words = ^{late, mean};
  logic loaded_valid_q;
  logic [31:0] loading_q, peak_q;
  logic [RX*32-1:0] loaded_q;
  logic [4:0] shift_q;
  pairbp_pipe #(.WIDTH(RX * TRACE_W), .DEPTH(1)) u_terms (.clk_i, .data_i(terms), .data_o(terms_q));
  pairbp_tree #(.WIDTH(TRACE_W), .COUNT(RX)) u_trace (.clk_i, .words_i(terms_q), .result_o(trace));
  pairbp_times #(.WIDTH(MEAN_W), .FACTOR(MEAN_WEIGHT)) u_mean (
      .clk_i, .value_i(MEAN_W'(trace)), .offset_i(MEAN_W'(0)), .result_o(mean)
  );
  always_ff @(posedge clk_i) begin
    loading_q <= 32'(mean[MEAN_W-1:MEAN_BITS+pairbp_uplink_pkg::LOADING_BITS]) + pairbp_uplink_pkg::LEAST_LOADING;
    loaded_valid_q <= loading_valid && !rst_i;
    loaded_q <= loaded;
    peak_q <= any_of(loaded_q);
    shift_q <= leading_zeros(peak_q);
  end
  pairbp_delay #(.WIDTH(RX * 32), .LATENCY(LOADING), .CLOCKS(CLOCKS), .READ(SHIFT - LOADING + SCALING)) u_variances (
      .clk_i, .rst_i, .valid_i, .data_i(variances), .valid_o(loading_valid), .data_o(late_variances)
  );
  pairbp_delay #(.WIDTH(RX * 32), .LATENCY(SHIFT - LOADED), .CLOCKS(CLOCKS), .READ(READS)) u_loaded (
      .clk_i, .rst_i, .valid_i(loaded_valid_q), .data_i(loaded_q), .valid_o(shift_valid), .data_o(late_loaded)
  );
  pairbp_delay #(.WIDTH(RX * RX * 64), .LATENCY(SHIFT), .CLOCKS(CLOCKS), .READ(READS)) u_rest (
      .clk_i, .rst_i, .valid_i, .data_i(noise_cov_i), .valid_o(unused_valid[0]), .data_o(late)
  );

  // Item [n][m] is the I of that entry, and item [m][n] its Q.
  wire [RX*RX*ITEM_W-1:0] items;
  wire [RX*RX*W-1:0] scaled;
  pairbp_shift_bank #(
      .ITEMS(RX * RX), .CLOCKS(CLOCKS), .WIDTH(33), .FRAC(32), .EXPONENT_W(5), .FORMAT(COVARIANCE_FORMAT), .READ(READ)
  ) u_scale (.clk_i, .rst_i, .valid_i(shift_valid), .items_i(items), .valid_o, .results_o(scaled));
  pairbp_delay #(.WIDTH(5), .LATENCY(SCALING), .CLOCKS(CLOCKS)) u_shift (
      .clk_i, .rst_i, .valid_i(shift_valid), .data_i(shift_q), .valid_o(unused_valid[1]), .data_o(shift_o)
  );
  pairbp_delay #(.WIDTH(1), .LATENCY(SHIFT + SCALING), .CLOCKS(CLOCKS)) u_negative (
      .clk_i, .rst_i, .valid_i, .data_i(negative != '0), .valid_o(unused_valid[2]), .data_o(negative_o)
  );

  generate
    for (n = 0; n < RX; n++) begin : g_row
      wire [31:0] variance = noise_cov_i[(n*RX+n)*64+:32];
      assign negative[n] = variance[31];
      assign variances[n*32+:32] = negative[n] ? '0 : variance;
      assign terms[n*TRACE_W+:TRACE_W] = TRACE_W'(variances[n*32+:32]);
      assign loaded[n*32+:32] = late_variances[n*32+:32] + loading_q;
      for (m = 0; m <= RX; m++) begin : g_column
        localparam integer AT = (n * (RX + 1) + m) * 2 * W, I = n * RX + m, Q = m * RX + n;
        if (m < n || m == RX) begin : g_zero
          assign covariance_o[AT+:2*W] = '0;
        end else if (m == n) begin : g_diagonal
          assign items[I*ITEM_W+:ITEM_W] = {1'b0, shift_q, 1'b0, late_loaded[n*32+:32]};
          assign covariance_o[AT+:2*W] = {W'(0), scaled[I*W+:W]};
        end else begin : g_above
          assign items[I*ITEM_W+:ITEM_W] = {1'b0, shift_q, late[I*64+31], late[I*64+:32]};
          assign items[Q*ITEM_W+:ITEM_W] = {1'b0, shift_q, late[I*64+63], late[I*64+32+:32]};
          assign covariance_o[AT+:2*W] = {scaled[Q*W+:W], scaled[I*W+:W]};
        end
      end
    end
  endgenerate
endmodule

`default_nettype wire
