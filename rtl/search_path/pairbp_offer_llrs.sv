`default_nettype none

// Every stream's LLRs, from its own window and from the rows of the other roots. A stream that is off offers nothing.
// Latency fold_latency(2 * TX, CLOCKS, axis_offers_latency(BITS, (TX - 1) * SLOTS)).
module pairbp_offer_llrs #(
    parameter integer TX = 4,  // streams
    parameter integer BITS = 8,  // the most bits a symbol
    parameter integer SLOTS = 4,  // levels of an axis in the window
    parameter integer LLR_SCALE = 16,  // the LLRs' gain, in sixteenths
    parameter integer KNEE = 4,  // the error from which a cost is linear, in halves of sigma
    parameter integer CLOCKS = 8,  // the least clocks a vector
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
    // [TX] by root: its first slope, then its first centre, in COEFFICIENT_FORMAT
    input wire [TX*3*pairbp_pkg::width(COEFFICIENT_FORMAT)-1:0] anchor_i,
    input wire [TX*3*BITS-1:0] place_i,  // [TX][2] by stream and axis: top, nearest and first
    input wire [TX*BITS*8-1:0] prior_i,  // by stream, as pairbp_places gives them
    input wire [TX*2*SLOTS*TOTAL_W-1:0] message_i,  // these three as pairbp_root_search gives them
    input wire [TX*SLOTS*TOTAL_W-1:0] offer_i,  // [TX][SLOTS]
    input wire [TX*SLOTS*(TX-1)*BITS-1:0] choice_i,  // [TX][SLOTS][TX-1][2]
    output logic valid_o,
    output logic [TX*BITS*pairbp_pkg::width(LLR_FORMAT)-1:0] llr_o  // [TX][BITS] by stream and bit, in LLR_FORMAT
);
  localparam integer LEVEL_W = BITS / 2, PLACE_W = 3 * LEVEL_W, C_W = pairbp_pkg::width(COEFFICIENT_FORMAT);
  localparam integer PRIOR_W = BITS * 4, LLR_W = pairbp_pkg::width(LLR_FORMAT), LLRS_W = LEVEL_W * LLR_W;
  localparam integer COUNT = (TX - 1) * SLOTS, OFFER_W = LEVEL_W + TOTAL_W, MESSAGE_W = SLOTS * TOTAL_W;
  localparam integer ITEM_W = COUNT * OFFER_W + MESSAGE_W + PRIOR_W + PLACE_W + 2 * C_W;
  localparam integer LANES = pairbp_plan_pkg::lanes(2 * TX, CLOCKS);
  genvar axis, n, lane;

  wire unused_tag;
  wire [TX*MESSAGE_W-1:0] rows;
  wire [2*TX*ITEM_W-1:0] items;
  wire [LANES*ITEM_W-1:0] operands;
  wire [LANES*LLRS_W-1:0] lane_llrs;
  wire [2*TX*LLRS_W-1:0] by_axis;
  pairbp_fold #(
      .ITEMS(2 * TX), .CLOCKS(CLOCKS), .UNIT(pairbp_layered_pkg::axis_offers_latency(BITS, COUNT)),
      .ITEM_W(ITEM_W), .RESULT_W(LLRS_W)
  ) u_fold (
      .clk_i, .rst_i, .valid_i, .items_i(items), .tag_i(1'b0), .lanes_o(operands), .lanes_i(lane_llrs),
      .valid_o, .results_o(by_axis), .tag_o(unused_tag)
  );

  generate
    for (n = 0; n < TX * SLOTS; n++) begin : g_row
      wire on = place_i[(n/SLOTS)*2*PLACE_W];
      assign rows[n*TOTAL_W+:TOTAL_W] = on ? offer_i[n*TOTAL_W+:TOTAL_W] : {1'b0, {(TOTAL_W - 1) {1'b1}}};
    end

    for (axis = 0; axis < 2 * TX; axis++) begin : g_axis
      localparam integer STREAM = axis / 2;
      wire [COUNT*OFFER_W-1:0] offers;
      // The roots stay in their own order, so that each offer's place has only two to choose from.
      for (n = 0; n < COUNT; n++) begin : g_offer
        localparam integer ROOT = n / SLOTS + (n / SLOTS >= STREAM ? 1 : 0), ROW = ROOT * SLOTS + n % SLOTS;
        localparam integer LAYER = (STREAM + TX - ROOT) % TX;
        assign offers[n*OFFER_W+:OFFER_W] =
            {choice_i[((ROW*(TX-1)+LAYER-1)*2+axis%2)*LEVEL_W+:LEVEL_W], rows[ROW*TOTAL_W+:TOTAL_W]};
      end
      assign items[axis*ITEM_W+:ITEM_W] = {
        offers, message_i[axis*MESSAGE_W+:MESSAGE_W], prior_i[axis*PRIOR_W+:PRIOR_W], place_i[axis*PLACE_W+:PLACE_W],
        anchor_i[(STREAM*3+1+axis%2)*C_W+:C_W], anchor_i[STREAM*3*C_W+:C_W]
      };
      for (n = 0; n < LEVEL_W; n++) begin : g_bit
        assign llr_o[(STREAM*BITS+2*n+axis%2)*LLR_W+:LLR_W] = by_axis[(axis*LEVEL_W+n)*LLR_W+:LLR_W];
      end
    end

    for (lane = 0; lane < LANES; lane++) begin : g_lane
      wire [COUNT*OFFER_W-1:0] offers;
      wire [MESSAGE_W-1:0] message;
      wire [PRIOR_W-1:0] prior;
      wire [PLACE_W-1:0] place;
      wire [C_W-1:0] offset, r;
      assign {offers, message, prior, place, offset, r} = operands[lane*ITEM_W+:ITEM_W];
      pairbp_axis_offers #(
          .BITS(BITS), .SLOTS(SLOTS), .COUNT(COUNT), .LLR_SCALE(LLR_SCALE), .KNEE(KNEE), .TOTAL_W(TOTAL_W),
          .COEFFICIENT_FORMAT(COEFFICIENT_FORMAT), .ERROR_FORMAT(ERROR_FORMAT), .COST_FORMAT(COST_FORMAT),
          .LLR_FORMAT(LLR_FORMAT)
      ) u_axis_offers (
          .clk_i, .r_i(r), .offset_i(offset), .place_i(place), .prior_i(prior), .message_i(message), .offer_i(offers),
          .llr_o(lane_llrs[lane*LLRS_W+:LLRS_W])
      );
    end
  endgenerate
endmodule

`default_nettype wire
