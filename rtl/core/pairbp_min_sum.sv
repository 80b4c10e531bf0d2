`default_nettype none

// For each target symbol xj, the least over source symbols xi of |s*xj - g*xi - t|**2 + incoming(xi).
//
// The edge is held for CLOCKS clocks, and the source symbols are spread over as many beats of those as divides
// them. They are dealt out by I label and then Q label, a run to each lane, so that a lane changes one axis if it can.
// The result is good for one clock, min_sum_latency(BITS, CLOCKS) after valid_i.
module pairbp_min_sum #(
    parameter integer BITS = 4,  // bits a symbol
    parameter integer ANCHORED = 1,  // 1 also takes off the target's |xj|**2, as pairbp_squares does
    parameter integer CLOCKS `ifndef YOSYS = 0 `endif,  // clocks for which the inputs are held
    // r, z and the terms of each edge, in units of sigma
    parameter integer COEFFICIENT_FORMAT = pairbp_pkg::COEFFICIENT_FORMAT,
    parameter integer ERROR_FORMAT = pairbp_pkg::ERROR_FORMAT,  // one axis of s*xj - g*xi - t, in units of sigma
    parameter integer COST_FORMAT = pairbp_pkg::COST_FORMAT  // squares, priors and messages
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    // s, then complex g and t, in COEFFICIENT_FORMAT
    input wire [5*pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] edge_i,
    // [lanes] the costs of a beat's source symbols, in COST_FORMAT; the first come SQUARES_LATENCY + 2 after valid_i
    input wire [pairbp_pkg::costs_width(COST_FORMAT, BITS)/pairbp_plan_pkg::share(1<<BITS, CLOCKS)-1:0] incoming_i,
    // [2**BITS] by the target's symbol: a cost with two more integer bits, and a sign that is zero
    output logic [((pairbp_pkg::width(COST_FORMAT)+3)<<BITS)-1:0] costs_o
);
  generate
    if (CLOCKS < 1) begin : g_bad
      pairbp_error_unset_or_bad_parameter_of_min_sum u_error ();
    end
  endgenerate

  localparam integer IN_W = pairbp_pkg::width(COEFFICIENT_FORMAT), COST_W = pairbp_pkg::width(COST_FORMAT);
  localparam integer SUM_W = COST_W + 3;  // three costs and a sign
  localparam integer SYMBOLS = 1 << BITS, BEATS = pairbp_plan_pkg::share(SYMBOLS, CLOCKS), LANES = SYMBOLS / BEATS;
  localparam integer W = pairbp_pkg::centre_width(COEFFICIENT_FORMAT, BITS), ITEM_W = 4 * W;
  localparam integer I_BITS = pairbp_pkg::axis_bits(BITS, 0), Q_BITS = pairbp_pkg::axis_bits(BITS, 1);
  // When the first beat's costs arrive.
  localparam integer FIRST = pairbp_plan_pkg::min_sum_latency(BITS, CLOCKS) - BEATS;
  genvar k, part, label, lane, x, axis;

  wire [W-1:0] term[0:4];  // s, g and t
  generate
    for (k = 0; k < 5; k++) begin : g_term
      assign term[k] = W'($signed(edge_i[k*IN_W+:IN_W]));
    end
  endgenerate

  // With xi = a + jb, the centre g*xi + t is (t + g*a) + j*g*b.
  wire [W-1:0] from_a[0:(2<<I_BITS)-1], from_b[0:(2<<Q_BITS)-1];
  generate
    for (part = 0; part < 2; part++) begin : g_part
      for (label = 0; label < (1 << I_BITS); label++) begin : g_a
        pairbp_times #(.WIDTH(W), .FACTOR(pairbp_pkg::level(I_BITS, label))) u_times (
            .clk_i, .value_i(term[1+part]), .offset_i(term[3+part]), .result_o(from_a[2*label+part])
        );
      end
      for (label = 0; label < (1 << Q_BITS); label++) begin : g_b
        pairbp_times #(.WIDTH(W), .FACTOR((2 * part - 1) * pairbp_pkg::level(Q_BITS, label))) u_times (
            .clk_i, .value_i(term[2-part]), .offset_i(W'(0)), .result_o(from_b[2*label+part])
        );
      end
    end
  endgenerate

  wire [FIRST:0] valid;
  wire [W-1:0] scale;
  wire unused_taps = ^valid;
  pairbp_pulse #(.DEPTH(FIRST)) u_valid (.clk_i, .rst_i, .valid_i, .taps_o(valid));
  pairbp_pipe #(.WIDTH(W), .DEPTH(2)) u_scale (.clk_i, .data_i(term[0]), .data_o(scale));

  wire [COST_W:0] with_i[0:(LANES<<I_BITS)-1];
  wire [COST_W-1:0] with_q[0:(LANES<<Q_BITS)-1];
  generate
    for (lane = 0; lane < LANES; lane++) begin : g_lane
      wire [BEATS*ITEM_W-1:0] items;
      for (k = 0; k < BEATS; k++) begin : g_beat
        localparam integer A = (lane * BEATS + k) >> Q_BITS, B = (lane * BEATS + k) % (1 << Q_BITS);
        assign items[k*ITEM_W+:ITEM_W] = {from_b[2*B+1], from_a[2*A+1], from_b[2*B], from_a[2*A]};
      end

      wire [ITEM_W-1:0] item;
      wire [COST_W-1:0] incoming = incoming_i[lane*COST_W+:COST_W];
      pairbp_serialise #(.WIDTH(ITEM_W), .BEATS(BEATS)) u_source (
          .clk_i, .rst_i, .valid_i(valid[1]), .words_i(items), .beat_o(item)
      );

      for (axis = 0; axis < 2; axis++) begin : g_axis
        localparam integer LEVELS = 1 << pairbp_pkg::axis_bits(BITS, axis);
        wire [W-1:0] centre = item[2*axis*W+:W] + item[(2*axis+1)*W+:W];
        wire [LEVELS*COST_W-1:0] squares;
        pairbp_squares #(
            .BITS(BITS), .AXIS(axis), .ANCHORED(ANCHORED),
            .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT), .ERROR_FORMAT(ERROR_FORMAT), .COST_FORMAT(COST_FORMAT)
        ) u_squares (.clk_i, .scale_i(scale), .centre_i(centre), .squares_o(squares));
        for (label = 0; label < LEVELS; label++) begin : g_level
          if (axis == 0) begin : g_i
            logic [COST_W:0] cost_q;
            always_ff @(posedge clk_i) cost_q <= {1'b0, squares[label*COST_W+:COST_W]} + {1'b0, incoming};
            assign with_i[lane*LEVELS+label] = cost_q;
          end else begin : g_q
            logic [COST_W-1:0] cost_q;
            always_ff @(posedge clk_i) cost_q <= squares[label*COST_W+:COST_W];
            assign with_q[lane*LEVELS+label] = cost_q;
          end
        end
      end
    end

    for (x = 0; x < SYMBOLS; x++) begin : g_target
      localparam integer A = pairbp_pkg::axis_label(x, 0), B = pairbp_pkg::axis_label(x, 1);
      wire [LANES*SUM_W-1:0] sums;
      logic [LANES*SUM_W-1:0] sums_q;
      wire [SUM_W-1:0] least;
      logic [SUM_W-1:0] best_q;
      for (lane = 0; lane < LANES; lane++) begin : g_sum
        assign sums[lane*SUM_W+:SUM_W] = SUM_W'(with_i[(lane<<I_BITS)+A]) + SUM_W'(with_q[(lane<<Q_BITS)+B]);
      end
      pairbp_tree #(.WIDTH(SUM_W), .COUNT(LANES), .MINIMUM(1)) u_least (.clk_i, .words_i(sums_q), .result_o(least));
      always_ff @(posedge clk_i) begin
        sums_q <= sums;
        if (BEATS == 1 || valid[FIRST] || least < best_q) best_q <= least;
      end
      assign costs_o[x*SUM_W+:SUM_W] = best_q;
    end
  endgenerate
endmodule

`default_nettype wire
