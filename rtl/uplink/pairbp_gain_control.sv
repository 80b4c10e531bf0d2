`default_nettype none

// The greatest power of two that leaves y room for the streams and for 4 sigma, with H and the noise variance at that
// gain. Latency TO_GAIN + fold_latency(2 * RX * TX, CLOCKS, SHIFT_LATENCY).
module pairbp_gain_control #(
    parameter integer RX = 4,  // receive antennas
    parameter integer TX = 4,  // streams
    parameter integer WHITEN = 1,  // 0 for a design that has no whitener
    parameter integer CLOCKS = 96,  // the least clocks a channel
    parameter integer READ = CLOCKS,  // clocks for which h_o must hold; fewer need fewer registers
    parameter integer WHITENER_FORMAT = pairbp_uplink_pkg::WHITENER_FORMAT,  // the covariance's factor, and its inverse
    parameter integer WHITE_H_FORMAT = pairbp_uplink_pkg::WHITE_H_FORMAT,  // H, whitened and scaled
    parameter integer WHITE_Y_FORMAT = pairbp_uplink_pkg::WHITE_Y_FORMAT  // y, whitened and scaled
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    // [RX][TX], complex, as pairbp_whiten gives them
    input wire [RX*TX*2*pairbp_uplink_pkg::product_width(WHITEN, WHITENER_FORMAT)-1:0] columns_i,
    input wire [pairbp_uplink_pkg::POWER_W-1:0] power_i,  // their noise variance, as pairbp_whitener gives it
    input wire [TX-1:0] on_i,  // [TX]: the column of a stream that is off counts as zero
    output logic valid_o,
    output logic [RX*TX*2*pairbp_pkg::width(WHITE_H_FORMAT)-1:0] h_o,  // [RX][TX], complex, in WHITE_H_FORMAT
    output logic [31:0] noise_var_o,  // in NOISE_FORMAT, and never under the noise of rounding y
    output logic [4:0] shift_o,  // the gain is 2**(this - least_gain(TX))
    output logic [4:0] quiet_o  // sigma lies this many octaves below 1, or up to one more
);
  localparam integer W = pairbp_uplink_pkg::product_width(WHITEN, WHITENER_FORMAT);
  localparam integer POWER_W = pairbp_uplink_pkg::POWER_W;
  localparam integer REALS = RX * TX * 2, ITEM_W = 1 + 5 + W, LEAST_GAIN = pairbp_uplink_pkg::least_gain(TX);
  localparam integer SIGMA_FRAC = 15 + WHITEN * pairbp_uplink_pkg::WHITENER_OCTAVES;
  localparam integer NOISE_DROP = 2 * (SIGMA_FRAC + LEAST_GAIN) - 32, TO_GAIN = pairbp_uplink_pkg::TO_GAIN;
  localparam integer SCALING = pairbp_plan_pkg::fold_latency(REALS, CLOCKS, pairbp_plan_pkg::SHIFT_LATENCY);
  localparam [31:0] LEAST_NOISE = 32'd1 << pairbp_pkg::max(31 - 2 * pairbp_pkg::frac(WHITE_Y_FORMAT), 0);
  localparam integer MOST_WORDS = pairbp_pkg::max(2 * RX, TX);
  genvar j, n;

  function automatic [W-2:0] any_of(input [MOST_WORDS*(W-1)-1:0] words);
    integer word;
    begin
      any_of = '0;
      for (word = 0; word < MOST_WORDS; word = word + 1) any_of = any_of | words[word*(W-1)+:W-1];
    end
  endfunction

  // The shift that each would allow by itself.
  function automatic [4:0] room_for_columns(input [W-2:0] peak);
    integer position;
    begin
      room_for_columns = 5'(W > 32 ? 31 : W - 1);
      for (position = 0; position < W - 1; position = position + 1)
        if (peak[position] && W - 2 - position < 32) room_for_columns = 5'(W - 2 - position);
    end
  endfunction

  function automatic [4:0] room_for_noise(input [POWER_W-1:0] power);
    integer position;
    begin
      room_for_noise = '0;
      for (position = 0; position < POWER_W; position = position + 1)
        if (power[position]) room_for_noise = 5'(LEAST_GAIN + SIGMA_FRAC - 3 - position / 2);
    end
  endfunction

  // Four clocks: the peak of each column, that of all, the room that it leaves, and the shift.
  wire [TX*(W-1)-1:0] column_peaks;
  wire [4:0] noise_room;
  logic [TX*(W-1)-1:0] column_peaks_q;
  logic [W-2:0] peak_q;
  logic [4:0] room_q, shift_q, quiet_q;
  wire faint;  // the rounding of the input words rivals the noise
  pairbp_pipe #(.WIDTH(6), .DEPTH(TO_GAIN - 1)) u_noise_room (
      .clk_i, .data_i({power_i <= POWER_W'(pairbp_uplink_pkg::FAINT_POWER), room_for_noise(power_i)}),
      .data_o({faint, noise_room})
  );
  always_ff @(posedge clk_i) begin
    column_peaks_q <= column_peaks;
    peak_q <= any_of((MOST_WORDS * (W - 1))'(column_peaks_q));
    room_q <= room_for_columns(peak_q);
    shift_q <= room_q < noise_room ? room_q : noise_room;
    quiet_q <= faint ? '1 : (room_q < noise_room ? noise_room - room_q : '0) + 5'd2;
  end

  wire shift_valid;
  wire [2:0] unused_valid;
  wire [REALS*W-1:0] columns;
  wire [REALS*ITEM_W-1:0] items;
  wire [POWER_W-1:0] power;
  wire [TX-1:0] on;
  pairbp_delay #(
      .WIDTH(REALS * W), .LATENCY(TO_GAIN), .CLOCKS(CLOCKS), .READ(pairbp_plan_pkg::beats(REALS, CLOCKS))
  ) u_columns (.clk_i, .rst_i, .valid_i, .data_i(columns_i), .valid_o(shift_valid), .data_o(columns));
  pairbp_delay #(.WIDTH(TX + POWER_W), .LATENCY(TO_GAIN), .CLOCKS(CLOCKS)) u_power (
      .clk_i, .rst_i, .valid_i, .data_i({on_i, power_i}), .valid_o(unused_valid[0]), .data_o({on, power})
  );
  pairbp_shift_bank #(
      .ITEMS(REALS), .CLOCKS(CLOCKS), .WIDTH(W), .EXPONENT_W(5), .FORMAT(WHITE_H_FORMAT), .READ(READ),
      .FRAC(pairbp_uplink_pkg::product_frac(WHITEN, WHITENER_FORMAT) + LEAST_GAIN)
  ) u_scale (.clk_i, .rst_i, .valid_i(shift_valid), .items_i(items), .valid_o, .results_o(h_o));

  // The gain leaves the variance below 1/16, so no bit is shifted out.
  logic noise_valid_q;
  logic [31:0] noise_q;
  wire [NOISE_DROP+31:0] scaled_power = (NOISE_DROP + 32)'(power) << {shift_q, 1'b0};
  wire unused_fraction = ^scaled_power;
  always_ff @(posedge clk_i) begin
    noise_valid_q <= shift_valid && !rst_i;
    noise_q <= scaled_power[NOISE_DROP+:32];
  end
  pairbp_delay #(.WIDTH(32), .LATENCY(SCALING - 1), .CLOCKS(CLOCKS)) u_noise (
      .clk_i, .rst_i, .valid_i(noise_valid_q), .data_i(noise_q < LEAST_NOISE ? LEAST_NOISE : noise_q),
      .valid_o(unused_valid[1]), .data_o(noise_var_o)
  );
  pairbp_delay #(.WIDTH(10), .LATENCY(SCALING), .CLOCKS(CLOCKS)) u_shift (
      .clk_i, .rst_i, .valid_i(shift_valid), .data_i({quiet_q, shift_q}),
      .valid_o(unused_valid[2]), .data_o({quiet_o, shift_o})
  );

  generate
    for (j = 0; j < TX; j++) begin : g_stream
      wire [2*RX*(W-1)-1:0] sizes;
      for (n = 0; n < 2 * RX; n++) begin : g_real
        localparam integer AT = ((n / 2) * TX + j) * 2 + n % 2;
        assign sizes[n*(W-1)+:W-1] = columns_i[AT*W+:W-1] ^ {(W - 1) {columns_i[AT*W+W-1]}};
        assign items[AT*ITEM_W+:ITEM_W] = {!on[j], shift_q, columns[AT*W+:W]};
      end
      assign column_peaks[j*(W-1)+:W-1] = on_i[j] ? any_of((MOST_WORDS * (W - 1))'(sizes)) : '0;
    end
  endgenerate
endmodule

`default_nettype wire
