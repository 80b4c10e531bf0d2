`default_nettype none

// The upper triangle of D(H'H + noise*I)D, where D gives each column the power of two that brings its
// diagonal entry to between 1/4 and 1. A stream that is off has a zero column. The noise is held above
// 2**-NOISE_FLOOR at the scale of the weakest stream. Latency balanced_gram_latency(RX, TX, CLOCKS).
module pairbp_balanced_gram #(
    parameter integer RX = 4,  // receive antennas
    parameter integer TX = 4,  // streams
    parameter integer NOISE_FLOOR = 15,  // the scaled noise variance is at least 2**-NOISE_FLOOR
    parameter integer CLOCKS = 48,  // the least clocks a channel
    parameter integer H_FORMAT = pairbp_pkg::RECEIVER_H_FORMAT,  // the input H
    parameter integer NOISE_VAR_FORMAT = pairbp_pkg::RECEIVER_NOISE_VAR_FORMAT,  // the input sigma**2
    parameter integer GRAM_FORMAT = pairbp_pkg::RECEIVER_GRAM_FORMAT,  // the scaled Gram matrix, and its elimination
    parameter integer READ = CLOCKS  // clocks for which the results must hold; fewer need fewer registers
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [RX*TX*2*pairbp_pkg::width(H_FORMAT)-1:0] h_i,  // H[RX][TX], complex, in H_FORMAT
    input wire [pairbp_pkg::width(NOISE_VAR_FORMAT)-1:0] noise_var_i,  // in NOISE_VAR_FORMAT
    input wire [TX-1:0] on_i,  // [TX]: 0 for a stream that is off
    output logic valid_o,
    // [TX][TX+1], complex, in GRAM_FORMAT; zero below the diagonal and in the last column
    output logic [TX*(TX+1)*2*pairbp_pkg::width(GRAM_FORMAT)-1:0] gram_o,
    output logic [pairbp_pkg::width(GRAM_FORMAT)-1:0] noise_o,  // at the weakest stream's scale, in GRAM_FORMAT
    output logic [(TX+1)*4-1:0] shift_o  // [TX] shifts of 0 to 15 bits, then the greatest of them
);
  localparam integer H_W = pairbp_pkg::width(H_FORMAT), NOISE_W = pairbp_pkg::width(NOISE_VAR_FORMAT);
  localparam integer W = pairbp_pkg::width(GRAM_FORMAT);
  localparam integer ENTRIES = pairbp_plan_pkg::pairs(TX) + TX, COLUMN_W = RX * 2 * H_W;
  localparam integer SUM_W = 2 * H_W + 1 + $clog2(RX), PRODUCT_W = 2 * COLUMN_W + 4;
  // Left shifts that put both kinds of term on one binary point. Their sum always fits PEAK_W unsigned bits.
  localparam integer FRAC = pairbp_pkg::max(2 * pairbp_pkg::frac(H_FORMAT), pairbp_pkg::frac(NOISE_VAR_FORMAT));
  localparam integer HH_SHIFT = FRAC - 2 * pairbp_pkg::frac(H_FORMAT);
  localparam integer NOISE_SHIFT = FRAC - pairbp_pkg::frac(NOISE_VAR_FORMAT);
  localparam integer PEAK_W = FRAC + 2 * pairbp_pkg::column_bits(RX, H_FORMAT, NOISE_VAR_FORMAT);
  localparam integer REALS = TX * TX + 1;  // no Q on the diagonal; the noise is last
  localparam integer LANES = pairbp_plan_pkg::lanes(REALS, CLOCKS), ITEM_W = 6 + PEAK_W + SUM_W;
  // A clock each: a column's power, its shift, the greatest shift, the floor, and the noise above it.
  localparam integer COLUMN_SHIFTS_LATENCY = 5, SHIFT_READY = 2, WEAKEST_READY = 3, FLOOR_READY = 4;
  localparam [PEAK_W-1:0] BELOW_FLOOR = (PEAK_W'(1) << (PEAK_W - NOISE_FLOOR)) - 1'b1;  // with no shift
  genvar i, j, n, part, lane;

  function automatic [3:0] leading_zero_pairs(input [PEAK_W-1:0] power);
    integer position;
    begin
      leading_zero_pairs = 4'd15;
      for (position = 0; position < PEAK_W; position = position + 1)
        if (power[position] && position > PEAK_W - 31) leading_zero_pairs = 4'((PEAK_W - 1 - position) / 2);
    end
  endfunction

  function automatic [3:0] greatest(input [TX*4-1:0] each);
    integer value, stream;
    begin
      greatest = '0;
      for (value = 1; value < 16; value = value + 1)
        for (stream = 0; stream < TX; stream = stream + 1) if (each[stream*4+:4] == 4'(value)) greatest = 4'(value);
    end
  endfunction

  wire summed, measured;
  wire [COLUMN_W-1:0] column[0:TX-1];
  wire [ENTRIES*PRODUCT_W-1:0] products;
  wire [ENTRIES*2*SUM_W-1:0] sums, late_sums;
  wire [NOISE_W-1:0] noise_var, waiting_noise_var;
  wire [TX-1:0] on, late_on;
  pairbp_dot_bank #(
      .ITEMS(ENTRIES), .CLOCKS(CLOCKS), .TERMS(RX), .TAG_W(TX + NOISE_W), .LEAN(1),
      .A_FORMAT(pairbp_pkg::exact(H_W, 0)), .B_FORMAT(pairbp_pkg::exact(H_W, 0)), .FORMAT(pairbp_pkg::exact(SUM_W, 0)),
      .READ(COLUMN_SHIFTS_LATENCY + pairbp_plan_pkg::fold_latency(REALS, CLOCKS, 1 + pairbp_plan_pkg::SHIFT_LATENCY))
  ) u_sums (
      .clk_i, .rst_i, .valid_i, .items_i(products), .tag_i({on_i, noise_var_i}),
      .valid_o(summed), .results_o(sums), .tag_o({on, noise_var})
  );
  pairbp_delay #(
      .WIDTH(TX + ENTRIES * 2 * SUM_W), .LATENCY(COLUMN_SHIFTS_LATENCY), .CLOCKS(CLOCKS),
      .READ(pairbp_plan_pkg::beats(REALS, CLOCKS))
  ) u_wait (
      .clk_i, .rst_i, .valid_i(summed), .data_i({on, sums}), .valid_o(measured), .data_o({late_on, late_sums})
  );

  wire [TX*4-1:0] shifts, late_shifts;
  wire [3:0] weakest;
  wire unused_valid;
  logic [3:0] weakest_q;
  logic [PEAK_W-1:0] floor_q, noise_q;  // floor_q masks the bits below the floor
  wire [PEAK_W-1:0] noise = PEAK_W'(waiting_noise_var) << NOISE_SHIFT;
  wire [PEAK_W-1:0] least_noise = floor_q ^ {floor_q[PEAK_W-2:0], 1'b1};  // the mask plus one, with no carry chain
  pairbp_delay #(.WIDTH(NOISE_W), .LATENCY(FLOOR_READY), .CLOCKS(CLOCKS)) u_noise (
      .clk_i, .rst_i, .valid_i(summed), .data_i(noise_var), .valid_o(unused_valid), .data_o(waiting_noise_var)
  );
  pairbp_pipe #(.WIDTH(TX * 4), .DEPTH(COLUMN_SHIFTS_LATENCY - SHIFT_READY)) u_shifts (
      .clk_i, .data_i(shifts), .data_o(late_shifts)
  );
  pairbp_pipe #(.WIDTH(4), .DEPTH(COLUMN_SHIFTS_LATENCY - WEAKEST_READY)) u_weakest (
      .clk_i, .data_i(weakest_q), .data_o(weakest)
  );
  always_ff @(posedge clk_i) begin
    weakest_q <= greatest(shifts);
    floor_q <= BELOW_FLOOR >> {weakest_q, 1'b0};
    noise_q <= (noise & ~floor_q) != '0 ? noise : least_noise;
  end

  // An item is whether its sum counts, an exponent, the noise to add, and the sum.
  wire [REALS*ITEM_W-1:0] items;
  wire [LANES*ITEM_W-1:0] operands;
  wire [LANES*W-1:0] shifted;
  wire [REALS*W-1:0] reals;
  assign items[(REALS-1)*ITEM_W+:ITEM_W] = {1'b0, weakest, 1'b0, noise_q, SUM_W'(0)};
  assign noise_o = reals[(REALS-1)*W+:W];
  pairbp_fold #(
      .ITEMS(REALS), .CLOCKS(CLOCKS), .UNIT(1 + pairbp_plan_pkg::SHIFT_LATENCY), .ITEM_W(ITEM_W), .RESULT_W(W),
      .TAG_W((TX + 1) * 4), .READ(READ)
  ) u_fold (
      .clk_i, .rst_i, .valid_i(measured), .items_i(items), .tag_i({weakest, late_shifts}),
      .lanes_o(operands), .lanes_i(shifted), .valid_o, .results_o(reals), .tag_o(shift_o)
  );

  generate
    for (lane = 0; lane < LANES; lane++) begin : g_lane
      wire counts;
      wire [4:0] exponent;
      wire [PEAK_W-1:0] added;
      wire signed [SUM_W-1:0] sum;
      logic [PEAK_W+1:0] entry_q;
      logic [4:0] exponent_q;
      assign {counts, exponent, added, sum} = operands[lane*ITEM_W+:ITEM_W];
      always_ff @(posedge clk_i) begin
        entry_q <= (counts ? (PEAK_W + 2)'(sum) << HH_SHIFT : '0) + {2'b0, added};
        exponent_q <= exponent;
      end
      pairbp_shift #(.WIDTH(PEAK_W + 2), .FRAC(PEAK_W), .EXPONENT_W(5), .FORMAT(GRAM_FORMAT)) u_shift (
          .clk_i, .value_i(entry_q), .exponent_i(exponent_q), .result_o(shifted[lane*W+:W])
      );
    end

    for (i = 0; i < TX; i++) begin : g_row
      wire [COLUMN_W-1:0] gathered;
      assign column[i] = gathered;
      for (n = 0; n < RX; n++) begin : g_antenna
        assign gathered[n*2*H_W+:2*H_W] = h_i[(n*TX+i)*2*H_W+:2*H_W];
      end

      for (j = 0; j <= TX; j++) begin : g_column
        localparam integer AT = (i * (TX + 1) + j) * 2 * W;
        localparam integer ENTRY = i * TX - pairbp_plan_pkg::pairs(i) + j - i;
        localparam integer REAL = 2 * ENTRY - i - (j > i ? 1 : 0);
        if (j < i || j == TX) begin : g_zero
          assign gram_o[AT+:2*W] = '0;
        end else begin : g_upper
          wire [4:0] exponent = 5'(late_shifts[i*4+:4]) + 5'(late_shifts[j*4+:4]);
          assign products[ENTRY*PRODUCT_W+:PRODUCT_W] = {4'd0, column[j], column[i]};
          assign gram_o[AT+:2*W] = i == j ? {W'(0), reals[REAL*W+:W]} : reals[REAL*W+:2*W];
          for (part = 0; part < (i == j ? 1 : 2); part++) begin : g_part
            assign items[(REAL+part)*ITEM_W+:ITEM_W] =
                {late_on[i] && late_on[j], exponent, i == j ? noise_q : '0, late_sums[(2*ENTRY+part)*SUM_W+:SUM_W]};
          end
          if (i == j) begin : g_diagonal
            logic [PEAK_W-1:0] power_q;
            logic [3:0] shift_q;
            logic on_q;
            wire unused_q = ^late_sums[(2*ENTRY+1)*SUM_W+:SUM_W];
            always_ff @(posedge clk_i) begin
              power_q <= (PEAK_W'(sums[2*ENTRY*SUM_W+:SUM_W]) << HH_SHIFT) + (PEAK_W'(noise_var) << NOISE_SHIFT);
              on_q <= on[i];
              shift_q <= on_q ? leading_zero_pairs(power_q) : '0;
            end
            assign shifts[i*4+:4] = shift_q;
          end
        end
      end
    end
  endgenerate
endmodule

`default_nettype wire
