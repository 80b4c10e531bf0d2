`default_nettype none

// Belief propagation with per-axis messages, on the ring or on the array, with held inputs and outputs.
//
// Each step has its own elements, and no vector ever meets another, so vectors may come at any spacing of
// CLOCKS or more. Operands wait in delay lines until their step wants them. Latency window_graph_latency(...).
module pairbp_window_graph #(
    parameter integer TX = 4,  // streams
    parameter integer BITS = 8,  // the most bits a symbol
    parameter integer BP = 3,  // 3 for the ring, 2 for the array
    parameter integer ITERATIONS = 1,  // times that each message is updated
    parameter integer WEIGHT = 6,  // of a message, in eighths
    parameter integer SERIAL = 1,  // 1 for the serial schedule, 0 for flooding; the ring only
    parameter integer WINDOW = 4,  // the most levels of an axis that a message covers
    parameter integer KNEE = 4,  // the error from which a cost is linear, in halves of sigma
    parameter integer SOFT_INPUT = 0,  // 1 if vectors come with priors
    parameter integer CLOCKS = 4,  // the least clocks a vector
    // r, z and the terms of each edge, in units of sigma
    parameter integer COEFFICIENT_FORMAT = pairbp_pkg::RECEIVER_COEFFICIENT_FORMAT,
    // one axis of s*xj - g*xi - t, in units of sigma
    parameter integer ERROR_FORMAT = pairbp_pkg::RECEIVER_ERROR_FORMAT,
    parameter integer COST_FORMAT = pairbp_pkg::RECEIVER_COST_FORMAT,  // costs and messages
    parameter integer LLR_FORMAT = pairbp_pkg::RECEIVER_LLR_FORMAT  // the output, and a receiver's priors
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    // [TX] by node: r, then the complex offset, in COEFFICIENT_FORMAT
    input wire [TX*3*pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] anchor_i,
    // [edges]: s, then complex g and t, as pairbp_edge_coefficients gives them
    input wire [pairbp_plan_pkg::edges(BP, TX)*5*pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] edge_i,
    input wire [TX*3*BITS-1:0] place_i,  // [TX][2] by node and axis: top, nearest and first
    input wire [TX*BITS*8-1:0] prior_i,  // by node, as pairbp_places gives them
    output logic valid_o,
    // [edges][2][slots]: the last message on each edge, in COST_FORMAT
    output logic [pairbp_plan_pkg::edges(BP, TX)*2*pairbp_plan_pkg::slots(BITS, WINDOW)*
        pairbp_pkg::width(COST_FORMAT)-1:0] message_o
);
  localparam integer LEVEL_W = BITS / 2, PLACE_W = 3 * LEVEL_W, SLOTS = pairbp_plan_pkg::slots(BITS, WINDOW);
  localparam integer C_W = pairbp_pkg::width(COEFFICIENT_FORMAT), COST_W = pairbp_pkg::width(COST_FORMAT);
  localparam integer PRIOR_W = BITS * 8;
  localparam integer ORIGIN_W = 2 * pairbp_pkg::origin_width(BITS, WINDOW, COEFFICIENT_FORMAT);
  localparam integer OWN_W = 2 * SLOTS * pairbp_pkg::own_width(BITS, KNEE, ERROR_FORMAT, COST_FORMAT, LLR_FORMAT);
  localparam integer EDGES = pairbp_plan_pkg::edges(BP, TX), FEEDS = pairbp_plan_pkg::feeds(BP, TX);
  localparam integer MESSAGE_W = 2 * SLOTS * COST_W, SUM_W = COST_W + $clog2(FEEDS);
  // A serial lap is TX steps of two edges, one each way round. Flooding updates every edge in one step.
  localparam integer LAP = (BP == 3 && SERIAL != 0) ? TX : 1, STEPS = ITERATIONS * LAP, COUNT = EDGES / LAP;

  localparam integer INCOMING = pairbp_plan_pkg::incoming_delay(BITS);
  localparam integer OWN_DELAY = 5;  // clocks from an element's incoming messages to its own costs
  localparam integer STEP = pairbp_plan_pkg::window_step_latency(COUNT, BITS, WINDOW, CLOCKS);
  localparam integer PERIOD = STEP + $clog2(FEEDS) - INCOMING;  // so each step's messages come just in time
  localparam integer ORIGINS = pairbp_plan_pkg::fold_latency(EDGES, CLOCKS, pairbp_plan_pkg::ORIGIN_LATENCY);
  localparam integer OWNS = pairbp_plan_pkg::fold_latency(2 * TX, CLOCKS, pairbp_plan_pkg::OWN_COSTS_LATENCY);
  localparam integer ITEM_W = PRIOR_W / 2 + PLACE_W + 2 * C_W, LANES = pairbp_plan_pkg::lanes(2 * TX, CLOCKS);
  genvar e, axis, lane, step, slot, word, feed;

  // An edge costs the source's levels given the target, so it has the terms of its reverse.
  wire origins_valid;
  wire [EDGES*5*C_W-1:0] reversed;
  wire [EDGES*ORIGIN_W-1:0] origin;
  pairbp_origins #(.TX(TX), .BITS(BITS), .BP(BP), .WINDOW(WINDOW), .CLOCKS(CLOCKS),
      .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT)) u_origins (
      .edge_i(reversed), .valid_o(origins_valid), .origin_o(origin), .*
  );

  wire own_valid, unused_tag;
  wire [2*TX*ITEM_W-1:0] items;
  wire [LANES*ITEM_W-1:0] operands;
  wire [LANES*OWN_W/2-1:0] lane_own;
  wire [TX*OWN_W-1:0] own;
  pairbp_fold #(
      .ITEMS(2 * TX), .CLOCKS(CLOCKS), .UNIT(pairbp_plan_pkg::OWN_COSTS_LATENCY), .ITEM_W(ITEM_W), .RESULT_W(OWN_W / 2)
  ) u_own (
      .clk_i, .rst_i, .valid_i, .items_i(items), .tag_i(1'b0), .lanes_o(operands), .lanes_i(lane_own),
      .valid_o(own_valid), .results_o(own), .tag_o(unused_tag)
  );

  wire valid[0:STEPS-1];
  wire [COUNT*MESSAGE_W-1:0] message[0:STEPS-1];
  assign valid_o = valid[STEPS-1];

  generate
    for (e = 0; e < EDGES; e++) begin : g_edge
      assign reversed[e*5*C_W+:5*C_W] = edge_i[pairbp_plan_pkg::reverse(BP, TX, e)*5*C_W+:5*C_W];
    end
    for (axis = 0; axis < 2 * TX; axis++) begin : g_axis
      assign items[axis*ITEM_W+:ITEM_W] = {
        prior_i[axis*PRIOR_W/2+:PRIOR_W/2], place_i[axis*PLACE_W+:PLACE_W],
        anchor_i[(axis/2*3+1+axis%2)*C_W+:C_W], anchor_i[axis/2*3*C_W+:C_W]
      };
    end
    for (lane = 0; lane < LANES; lane++) begin : g_lane
      wire [PRIOR_W/2-1:0] prior;
      wire [LEVEL_W-1:0] first, nearest, top;
      wire [C_W-1:0] offset, r;
      assign {prior, first, nearest, top, offset, r} = operands[lane*ITEM_W+:ITEM_W];
      pairbp_own_costs #(.BITS(BITS), .COUNT(SLOTS), .KNEE(KNEE), .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT),
          .ERROR_FORMAT(ERROR_FORMAT), .COST_FORMAT(COST_FORMAT), .LLR_FORMAT(LLR_FORMAT)) u_own_costs (
          .clk_i, .r_i(r), .offset_i(offset), .top_i(top), .nearest_i(nearest), .start_i(first), .prior_i(prior),
          .own_o(lane_own[lane*OWN_W/2+:OWN_W/2])
      );
    end

    for (step = 0; step < STEPS; step++) begin : g_step
      localparam integer START = ORIGINS + step * PERIOD;
      wire start;
      wire [2:0] unused_valid;
      wire [COUNT*3*C_W-1:0] terms, late_terms;
      wire [COUNT*PLACE_W-1:0] sources, late_sources;
      wire [COUNT*ORIGIN_W-1:0] origins, late_origins;
      wire [COUNT*PRIOR_W-1:0] priors, late_priors;
      wire [COUNT*OWN_W-1:0] owns, late_owns;
      wire [COUNT*2*SLOTS*SUM_W-1:0] incoming;

      for (slot = 0; slot < COUNT; slot++) begin : g_slot
        localparam integer E = slot * LAP + step % LAP, SOURCE = pairbp_plan_pkg::source(BP, TX, E);
        localparam integer TARGET = pairbp_plan_pkg::target(BP, TX, E), AT = SOURCE * 2 * PLACE_W;
        assign terms[slot*3*C_W+:3*C_W] = reversed[E*5*C_W+:3*C_W];
        assign sources[slot*PLACE_W+:PLACE_W] =
            {place_i[AT+5*LEVEL_W+:LEVEL_W], place_i[AT+2*LEVEL_W+:LEVEL_W], place_i[AT+:LEVEL_W]};
        assign origins[slot*ORIGIN_W+:ORIGIN_W] = origin[E*ORIGIN_W+:ORIGIN_W];
        assign priors[slot*PRIOR_W+:PRIOR_W] = prior_i[SOURCE*PRIOR_W+:PRIOR_W];
        assign owns[slot*OWN_W+:OWN_W] = own[TARGET*OWN_W+:OWN_W];

        if (step == 0 || (BP == 2 && TX == 2)) begin : g_silent
          assign incoming[slot*2*SLOTS*SUM_W+:2*SLOTS*SUM_W] = '0;
        end else begin : g_incoming
          for (word = 0; word < 2 * SLOTS; word++) begin : g_word
            wire [FEEDS*SUM_W-1:0] messages;
            for (feed = 0; feed < FEEDS; feed++) begin : g_feed
              localparam integer FROM = BP == 2 ? pairbp_plan_pkg::edge_into(BP, TX, SOURCE, TARGET, feed) :
                  E / TX * TX + (E + TX - 1) % TX;
              assign messages[feed*SUM_W+:SUM_W] = SUM_W'(message[step-1][FROM/LAP*MESSAGE_W+word*COST_W+:COST_W]);
            end
            pairbp_tree #(.WIDTH(SUM_W), .COUNT(FEEDS)) u_sum (
                .clk_i, .words_i(messages), .result_o(incoming[(slot*2*SLOTS+word)*SUM_W+:SUM_W])
            );
          end
        end
      end

      pairbp_line #(.WIDTH(COUNT * (PLACE_W + 3 * C_W)), .LATENCY(START), .CLOCKS(CLOCKS)) u_terms_line (
          .clk_i, .rst_i, .valid_i, .data_i({sources, terms}), .valid_o(start), .data_o({late_sources, late_terms})
      );
      pairbp_line #(.WIDTH(COUNT * ORIGIN_W), .LATENCY(START - ORIGINS), .CLOCKS(CLOCKS)) u_origins_line (
          .clk_i, .rst_i, .valid_i(origins_valid), .data_i(origins), .valid_o(unused_valid[0]), .data_o(late_origins)
      );
      pairbp_line #(
          .WIDTH(COUNT * PRIOR_W), .LATENCY(START + INCOMING), .CLOCKS(CLOCKS), .PRESENT(SOFT_INPUT)
      ) u_priors_line (
          .clk_i, .rst_i, .valid_i, .data_i(priors), .valid_o(unused_valid[1]), .data_o(late_priors)
      );
      pairbp_line #(.WIDTH(COUNT * OWN_W), .LATENCY(START + INCOMING + OWN_DELAY - OWNS), .CLOCKS(CLOCKS)) u_owns_line (
          .clk_i, .rst_i, .valid_i(own_valid), .data_i(owns), .valid_o(unused_valid[2]), .data_o(late_owns)
      );
      pairbp_window_step #(
          .COUNT(COUNT), .BITS(BITS), .WINDOW(WINDOW), .KNEE(KNEE), .WEIGHT(WEIGHT), .FEEDS(FEEDS), .CLOCKS(CLOCKS),
          .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT), .ERROR_FORMAT(ERROR_FORMAT), .COST_FORMAT(COST_FORMAT),
          .LLR_FORMAT(LLR_FORMAT)
      ) u_step (
          .clk_i, .rst_i, .valid_i(start), .edge_i(late_terms), .origin_i(late_origins), .source_i(late_sources),
          .incoming_i(incoming), .prior_i(late_priors), .own_i(late_owns), .valid_o(valid[step]),
          .message_o(message[step])
      );

      if (step >= STEPS - LAP) begin : g_last_lap
        wire [COUNT*MESSAGE_W-1:0] kept;
        wire unused_kept;
        pairbp_line #(.WIDTH(COUNT * MESSAGE_W), .LATENCY((STEPS - 1 - step) * PERIOD), .CLOCKS(CLOCKS)) u_kept_line (
            .clk_i, .rst_i, .valid_i(valid[step]), .data_i(message[step]), .valid_o(unused_kept), .data_o(kept)
        );
        for (slot = 0; slot < COUNT; slot++) begin : g_slot
          assign message_o[(slot*LAP+step%LAP)*MESSAGE_W+:MESSAGE_W] = kept[slot*MESSAGE_W+:MESSAGE_W];
        end
      end
    end
  endgenerate
endmodule

`default_nettype wire
