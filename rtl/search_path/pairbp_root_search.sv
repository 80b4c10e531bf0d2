`default_nettype none

// Searches every root's window, on as few units as CLOCKS allows.
// Latency root_search_latency(TX, BITS, slots, NEAREST, CLOCKS).
module pairbp_root_search #(
    parameter integer TX = 4,  // streams
    parameter integer BITS = 8,  // the most bits a symbol
    parameter integer SLOTS = 4,  // levels of an axis in the window
    parameter integer NEAREST = 1,  // levels that a layer tries: 1 or 2
    parameter integer KNEE = 4,  // the error from which a cost is linear, in halves of sigma
    parameter integer SOFT_INPUT = 0,  // 1 if the priors count
    parameter integer CLOCKS = 8,  // the least clocks a vector; SLOTS or more
    parameter integer TOTAL_W = 15,  // bits of a candidate's cost: total_width(...)
    // slopes and centres, in units of sigma
    parameter integer COEFFICIENT_FORMAT = pairbp_layered_pkg::COEFFICIENT_FORMAT,
    // one axis of a layer's error, in units of sigma
    parameter integer ERROR_FORMAT = pairbp_layered_pkg::ERROR_FORMAT,
    // costs, of which it sets only the fraction and the rounding
    parameter integer COST_FORMAT = pairbp_layered_pkg::COST_FORMAT,
    parameter integer LLR_FORMAT = pairbp_layered_pkg::LLR_FORMAT  // the output, and a receiver's priors
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [TX*TX*TX*pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] slope_i,  // a triangle by root, in COEFFICIENT_FORMAT
    input wire [TX*TX*2*pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] centre_i,  // [TX][TX] by root and layer, complex, the same
    input wire [TX*3*BITS-1:0] place_i,  // [TX][2] by stream and axis: top, nearest and first
    input wire [TX*BITS*8-1:0] prior_i,  // by stream, as pairbp_places gives them
    output logic valid_o,
    output logic [TX*2*SLOTS*TOTAL_W-1:0] message_o,  // these three [TX] by root, as pairbp_root_unit gives them
    output logic [TX*SLOTS*TOTAL_W-1:0] offer_o,  // [TX][SLOTS]
    output logic [TX*SLOTS*(TX-1)*BITS-1:0] choice_o  // [TX][SLOTS][TX-1][2]
);
  localparam integer SLOPES_W = TX * TX * pairbp_pkg::width(COEFFICIENT_FORMAT), CENTRES_W = TX * 2 * pairbp_pkg::width(COEFFICIENT_FORMAT);
  localparam integer PLACES_W = TX * 3 * BITS, PRIORS_W = TX * BITS * 8;
  localparam integer OFFERS_W = SLOTS * TOTAL_W, CHOICES_W = SLOTS * (TX - 1) * BITS;
  localparam integer ITEM_W = PRIORS_W + PLACES_W + CENTRES_W + SLOPES_W, RESULT_W = CHOICES_W + 3 * OFFERS_W;
  localparam integer LANES = pairbp_plan_pkg::lanes(TX, CLOCKS / SLOTS);
  genvar root, lane;

  wire start;
  wire [2*PLACES_W-1:0] places = {2{place_i}};
  wire [2*PRIORS_W-1:0] priors = {2{prior_i}};
  wire unused_wrap = ^{places, priors};
  wire [TX*ITEM_W-1:0] items;
  wire [TX*RESULT_W-1:0] results;
  wire [LANES*ITEM_W-1:0] operands;
  wire [LANES*RESULT_W-1:0] lane_results;
  pairbp_relay #(
      .ITEMS(TX), .CLOCKS(CLOCKS), .STRIDE(SLOTS), .UNIT(pairbp_layered_pkg::root_unit_latency(TX, BITS, SLOTS, NEAREST)),
      .ITEM_W(ITEM_W), .RESULT_W(RESULT_W)
  ) u_relay (
      .clk_i, .rst_i, .valid_i, .items_i(items), .start_o(start), .lanes_o(operands), .lanes_i(lane_results),
      .valid_o, .results_o(results)
  );

  generate
    for (root = 0; root < TX; root++) begin : g_root
      assign items[root*ITEM_W+:ITEM_W] = {
        priors[root*BITS*8+:PRIORS_W], places[root*3*BITS+:PLACES_W], centre_i[root*CENTRES_W+:CENTRES_W],
        slope_i[root*SLOPES_W+:SLOPES_W]
      };
      assign {
        choice_o[root*CHOICES_W+:CHOICES_W], offer_o[root*OFFERS_W+:OFFERS_W], message_o[root*2*OFFERS_W+:2*OFFERS_W]
      } = results[root*RESULT_W+:RESULT_W];
    end

    for (lane = 0; lane < LANES; lane++) begin : g_lane
      wire [SLOPES_W-1:0] slope;
      wire [CENTRES_W-1:0] centre;
      wire [PLACES_W-1:0] place;
      wire [PRIORS_W-1:0] prior;
      wire [2*OFFERS_W-1:0] message;
      wire [OFFERS_W-1:0] offer;
      wire [CHOICES_W-1:0] choice;
      assign {prior, place, centre, slope} = operands[lane*ITEM_W+:ITEM_W];
      assign lane_results[lane*RESULT_W+:RESULT_W] = {choice, offer, message};
      pairbp_root_unit #(
          .TX(TX), .BITS(BITS), .SLOTS(SLOTS), .NEAREST(NEAREST), .KNEE(KNEE), .SOFT_INPUT(SOFT_INPUT), .TOTAL_W(TOTAL_W),
          .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT), .ERROR_FORMAT(ERROR_FORMAT), .COST_FORMAT(COST_FORMAT),
          .LLR_FORMAT(LLR_FORMAT)
      ) u_root_unit (
          .clk_i, .rst_i, .valid_i(start), .slope_i(slope), .centre_i(centre), .place_i(place), .prior_i(prior),
          .message_o(message), .offer_o(offer), .choice_o(choice)
      );
    end
  endgenerate
endmodule

`default_nettype wire
