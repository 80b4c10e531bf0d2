`default_nettype none

// pairbp_dot_bank on pairbp_mac units, for CLOCKS of 2 * TERMS or more. It needs far fewer multipliers.
// Latency bank_latency(ITEMS, CLOCKS, TERMS, 1).
module pairbp_mac_bank #(
    parameter integer ITEMS `ifndef YOSYS = 0 `endif,  // dot products at a time
    parameter integer CLOCKS = 0,  // the least clocks from one set of items to the next
    parameter integer TERMS = 0,  // products in a sum
    parameter integer SUBTRACT = 0,  // 1 for base less the sum, 0 for the sum alone
    parameter integer A_FORMAT = 0,  // of a's I and Q
    parameter integer B_FORMAT = 0,  // of b's I and Q
    parameter integer BASE_FORMAT = pairbp_pkg::exact(2, 0),  // of base's I and Q
    parameter integer FORMAT = 0,  // of the result's I and Q
    parameter integer TAG_W = 1,  // bits of the tag
    parameter integer READ = CLOCKS  // clocks for which the results must hold; fewer need fewer registers
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    // [ITEMS]: a[TERMS], b[TERMS] and base, all complex, each in its format
    input wire [ITEMS*pairbp_pkg::dot_item_width(TERMS, A_FORMAT, B_FORMAT, BASE_FORMAT)-1:0] items_i,
    input wire [TAG_W-1:0] tag_i,  // any data, carried beside the items
    output logic valid_o,
    output logic [ITEMS*2*pairbp_pkg::width(FORMAT)-1:0] results_o,  // [ITEMS], complex, in FORMAT
    output logic [TAG_W-1:0] tag_o  // tag_i, with its results
);
  generate
    if (ITEMS < 1 || CLOCKS < 2 * TERMS || TERMS < 1 || A_FORMAT == 0 || B_FORMAT == 0 || FORMAT == 0) begin : g_bad
      pairbp_error_unset_or_bad_parameter_of_mac_bank u_error ();
    end
  endgenerate

  localparam integer A_W = 2 * pairbp_pkg::width(A_FORMAT), B_W = 2 * pairbp_pkg::width(B_FORMAT);
  localparam integer BASE_W = pairbp_pkg::width(BASE_FORMAT), OUT_W = pairbp_pkg::width(FORMAT);
  localparam integer ITEM_W = pairbp_pkg::dot_item_width(TERMS, A_FORMAT, B_FORMAT, BASE_FORMAT);
  localparam integer EACH = pairbp_plan_pkg::mac_items(ITEMS, CLOCKS, TERMS);  // items on a unit
  localparam integer LATENCY = pairbp_plan_pkg::bank_latency(ITEMS, CLOCKS, TERMS, 1);
  localparam integer TERM_W = pairbp_pkg::index_width(TERMS), SUM_W = pairbp_pkg::index_width(EACH) + 1;
  // A clock to pick each term and one to register it, then pairbp_mac's latency from the last.
  localparam integer MAC_LATENCY = 5, FIRST_RESULT = (TERMS - 1) + 2 + MAC_LATENCY;
  genvar lane, n, term;

  wire [ITEMS*ITEM_W-1:0] items = items_i;  // a copy, which Icarus slices far faster than a port
  logic [LATENCY-1:0] valid;
  wire unused_taps = ^valid;
  pairbp_pulse #(.DEPTH(LATENCY - 1)) u_valid (.clk_i, .rst_i, .valid_i, .taps_o(valid));
  pairbp_delay #(.WIDTH(TAG_W), .LATENCY(LATENCY), .CLOCKS(CLOCKS)) u_tag (
      .clk_i, .rst_i, .valid_i, .data_i(tag_i), .valid_o, .data_o(tag_o)
  );

  // All units follow one count, so those with an operand in common share its multiplexer.
  logic [TERM_W-1:0] term_q;
  logic [SUM_W-1:0] sum_q;  // the item, above its part
  logic busy_q, swap_q, part_q;
  wire running = valid_i || busy_q, last_term = term_q == TERM_W'(TERMS - 1);
  wire last = last_term && sum_q == SUM_W'(2 * EACH - 1);
  wire first;
  pairbp_pipe #(.WIDTH(1), .DEPTH(2)) u_first (.clk_i, .data_i(term_q == '0), .data_o(first));
  always_ff @(posedge clk_i) begin
    if (rst_i || last) {busy_q, sum_q, term_q} <= '0;
    else if (running) {busy_q, sum_q, term_q} <= {1'b1, sum_q + SUM_W'(last_term), last_term ? '0 : term_q + 1'b1};
    swap_q <= sum_q[0];
    part_q <= swap_q;
  end

  generate
    for (lane = 0; lane * EACH < ITEMS; lane++) begin : g_lane
      localparam integer COUNT = pairbp_pkg::min(ITEMS - lane * EACH, EACH), SLOTS = 1 << TERM_W;
      localparam integer INDEX_W = pairbp_pkg::index_width(COUNT * SLOTS);
      wire [COUNT*SLOTS*(A_W+B_W)-1:0] operands;
      wire [COUNT*2*BASE_W-1:0] bases;
      for (n = 0; n < COUNT; n++) begin : g_item
        localparam integer AT = (lane * EACH + n) * ITEM_W;
        assign bases[n*2*BASE_W+:2*BASE_W] = items[AT+TERMS*(A_W+B_W)+:2*BASE_W];
        for (term = 0; term < SLOTS; term++) begin : g_term
          localparam integer USED = term < TERMS ? term : term - SLOTS / 2;  // a repeat needs no multiplexer
          assign operands[(n*SLOTS+term)*(A_W+B_W)+:A_W+B_W] =
              {items[AT+TERMS*A_W+USED*B_W+:B_W], items[AT+USED*A_W+:A_W]};
        end
      end

      wire [A_W-1:0] a;
      wire [B_W-1:0] b;
      wire [BASE_W-1:0] base;
      wire [OUT_W-1:0] result;
      logic [A_W-1:0] a_q;
      logic [B_W-1:0] b_q;
      logic [BASE_W-1:0] base_q;
      pairbp_pick #(.WIDTH(A_W + B_W), .COUNT(COUNT * SLOTS)) u_operands (
          .clk_i, .words_i(operands), .index_i(INDEX_W'({sum_q[SUM_W-1:1], term_q})), .word_o({b, a})
      );
      pairbp_pick #(.WIDTH(BASE_W), .COUNT(2 * COUNT)) u_base (
          .clk_i, .words_i(bases), .index_i(sum_q[$clog2(COUNT):0]), .word_o(base)
      );
      always_ff @(posedge clk_i) {base_q, a_q, b_q} <= {base, a, swap_q ? {b[0+:B_W/2], b[B_W/2+:B_W/2]} : b};
      pairbp_mac #(
          .TERMS(TERMS), .SUBTRACT(SUBTRACT),
          .A_FORMAT(A_FORMAT), .B_FORMAT(B_FORMAT), .BASE_FORMAT(BASE_FORMAT), .FORMAT(FORMAT)
      ) u_mac (.clk_i, .first_i(first), .part_i(part_q), .a_i(a_q), .b_i(b_q), .base_i(base_q), .result_o(result));
      pairbp_gather #(
          .WIDTH(OUT_W), .COUNT(2 * COUNT), .TURNS(2 * EACH), .STRIDE(TERMS), .SLACK(CLOCKS - READ)
      ) u_gather (
          .clk_i, .taps_i(valid[LATENCY-1:FIRST_RESULT]), .word_i(result),
          .words_o(results_o[lane*EACH*2*OUT_W+:COUNT*2*OUT_W])
      );
    end
  endgenerate

`ifdef PAIRBP_ASSERT
  pairbp_check_held #(.WIDTH(ITEMS * ITEM_W), .CLOCKS(CLOCKS), .READ(2 * EACH * TERMS)) u_check (.data_i(items), .*);
`endif
endmodule

`default_nettype wire
