// The layered search's default formats, widths and latencies, as functions evaluated at elaboration.
//
// Layer k of a root is stream root + k, round the ring. A triangle is packed by rows: row k starts at word k * k,
// and has a complex word for each earlier layer, and then its real diagonal.
package pairbp_layered_pkg;

  // make tables writes: layered formats
  /* verilator lint_off UNUSEDPARAM */
  localparam integer H_FORMAT = 1101615;  // s16/15 half_up saturate
  localparam integer Y_FORMAT = 1101614;  // s16/14 half_up saturate
  localparam integer NOISE_VAR_FORMAT = 103232;  // u32/32 half_up saturate
  localparam integer GRAM_FORMAT = 1102827;  // s28/27 half_up saturate
  localparam integer ROOT_FORMAT = 101716;  // u17/16 half_up saturate
  localparam integer FACTOR_FORMAT = 1101817;  // s18/17 half_up saturate
  localparam integer TRIANGLE_FORMAT = 1001615;  // s16/15 floor saturate
  localparam integer FILTER_FORMAT = 1102715;  // s27/15 half_up saturate
  localparam integer CORRELATION_FORMAT = 1101817;  // s18/17 half_up saturate
  localparam integer ESTIMATE_FORMAT = 1102217;  // s22/17 half_up saturate
  localparam integer NODE_FORMAT = 1101806;  // s18/6 half_up saturate
  localparam integer COEFFICIENT_FORMAT = 1101605;  // s16/5 half_up saturate
  localparam integer ERROR_FORMAT = 1001004;  // s10/4 floor saturate
  localparam integer COST_FORMAT = 1003;  // u10/3 floor saturate
  localparam integer LLR_FORMAT = 1100803;  // s8/3 half_up saturate
  /* verilator lint_on UNUSEDPARAM */
  // end of what it writes

  // make tables writes: layered can_plan
  function automatic integer layered_can_plan(input integer rx, input integer tx, input integer bits, input integer bp,
                                              input integer clocks, input integer window, input integer channel_clocks);
    layered_can_plan = (rx >= 1 && rx <= 16 && tx >= 2 && tx <= 8 && bits >= 2 && bits <= 8 && bp >= 0 && bp <= 0 &&
                        clocks >= 3 && clocks <= 1024 && window >= 2 && window <= 16 && channel_clocks >= 2 &&
                        channel_clocks <= 1024) ? 1 : 0;
  endfunction
  // end of what it writes

  // ---- As in pairbp_plan_pkg, because Icarus 11 cannot call across packages ---------------------

  function automatic integer later(input integer a, input integer b);
    later = a > b ? a : b;
  endfunction

  function automatic integer depth(input integer count);
    begin
      depth = 0;
      while ((1 << depth) < count) depth = depth + 1;
    end
  endfunction

  function automatic integer beats(input integer items, input integer clocks);
    integer lanes;
    begin
      lanes = (items + clocks - 1) / clocks;
      beats = (items + lanes - 1) / lanes;
    end
  endfunction

  function automatic integer fold(input integer items, input integer clocks, input integer unit);
    fold = unit + beats(items, clocks) + 1;
  endfunction

  function automatic integer bank(input integer items, input integer clocks, input integer terms);
    integer each;
    begin
      each = 1 << later(depth(clocks / (2 * terms) + 1) - 1, 0);
      if (clocks < 2 * terms) bank = fold(items, clocks, 4 + depth(terms));
      else bank = (items < each ? items : each) * 2 * terms + 7;
    end
  endfunction

  localparam integer SHIFT = 2, SCALE = 3, RSQRT = 7, OWN_COSTS = 7;

  // ---- Each channel -----------------------------------------------------------------------------

  // A pivot may lie this far below the floor on the noise, which is at the weakest stream's scale.
  function automatic integer pivot_floor(input integer noise_floor);
    pivot_floor = noise_floor + 4;
  endfunction

  // From the columns' powers to their shifts, and from those to sigma.
  localparam integer TO_SHIFTS = 3, TO_SIGMA = SHIFT + 1 + RSQRT + SCALE;

  function automatic integer balance_latency(input integer rx, input integer tx, input integer clocks);
    balance_latency = bank(tx, clocks, rx) + TO_SHIFTS +
                      later(fold(2 * rx * tx, clocks, SHIFT), TO_SIGMA + fold(tx, clocks, SHIFT));
  endfunction

  // From the start of layer k's step to its row of the triangle.
  function automatic integer row_latency(input integer rx, input integer tx, input integer k, input integer clocks);
    row_latency = bank(k + 1, clocks, rx + tx - k) + RSQRT + fold(2 * (rx + tx), clocks, SCALE);
  endfunction

  // From the start of the last layer's step, which is the first, to layer k's row.
  function automatic integer row_time(input integer rx, input integer tx, input integer k, input integer clocks);
    integer layer;
    begin
      row_time = row_latency(rx, tx, k, clocks);
      for (layer = k + 1; layer < tx; layer = layer + 1)
        row_time = row_time + row_latency(rx, tx, layer, clocks) + bank(layer * (rx + tx - layer), clocks, 1);
    end
  endfunction

  function automatic integer triangles_latency(input integer rx, input integer tx, input integer clocks);
    triangles_latency = row_time(rx, tx, 0, clocks / tx) + 2;
  endfunction

  function automatic integer reorthogonalise_latency(input integer rx, input integer tx, input integer clocks);
    reorthogonalise_latency = bank(tx * (tx - 1) / 2, clocks, rx + tx - 1) + bank((tx - 1) * rx, clocks, tx - 1);
  endfunction

  // When the first `rows` rows of the filter are done, with a clock to spare after each.
  function automatic integer substitute_latency(input integer rx, input integer rows, input integer clocks);
    integer k;
    begin
      substitute_latency = 1 + rows * (fold(2 * rx, clocks, SCALE) + 1);
      for (k = 1; k < rows; k = k + 1) substitute_latency = substitute_latency + bank(rx, clocks, k);
    end
  endfunction

  // After root 0's triangle come the filter, and the other roots.
  function automatic integer triangle_path_latency(input integer rx, input integer tx, input integer clocks);
    triangle_path_latency =
        balance_latency(rx, tx, clocks) + triangles_latency(rx, tx, clocks) +
        later(reorthogonalise_latency(rx, tx, clocks) + substitute_latency(rx, tx, clocks), (tx - 1) * (clocks / tx));
  endfunction

  // ---- Each vector ------------------------------------------------------------------------------

  // Bits of a layer's offset from its nearest level. An offset d travels as d + 2**(bits - 1).
  function automatic integer offset_bits(input integer bits);
    offset_bits = bits < 6 ? bits / 2 + 1 : 4;
  endfunction

  // Bits that hold layer k's error exactly, for any offsets, given those of a slope.
  function automatic integer error_width(input integer k, input integer bits, input integer slots,
                                         input integer slope_width);
    error_width = slope_width + depth(4 * slots + (2 * k - 1) * (1 << offset_bits(bits)));
  endfunction

  // Bits of a candidate's cost, given the bound on one level's. The greatest word marks no candidate.
  function automatic integer total_width(input integer tx, input integer own_bound);
    total_width = depth(2 * tx * own_bound + 1) + 1;
  endfunction

  function automatic integer layer_terms_latency(input integer tx, input integer clocks);
    integer k;
    begin
      layer_terms_latency = fold(tx * tx * tx, clocks, SCALE);
      for (k = 1; k <= tx; k = k + 1) layer_terms_latency = later(layer_terms_latency, bank(tx, clocks, k));
    end
  endfunction

  // The latencies of pairbp_decide's offset and of its cost.
  function automatic integer offset_latency(input integer bits, input integer nearest);
    offset_latency = offset_bits(bits) + (nearest > 1 ? 5 : 0);
  endfunction

  function automatic integer cost_latency(input integer bits, input integer nearest);
    cost_latency = offset_bits(bits) + (nearest > 1 ? 5 : 3);
  endfunction

  // From a root's terms to the errors of its first row on layer k, from 1.
  function automatic integer layer_time(input integer k, input integer tx, input integer bits, input integer slots,
                                        input integer nearest);
    layer_time = depth(tx) + 2 + depth(slots) + 2 + (k - 1) * (offset_latency(bits, nearest) + offset_bits(bits));
  endfunction

  // To the sum of that row's costs on all those layers.
  function automatic integer sum_time(input integer tx, input integer bits, input integer slots, input integer nearest);
    sum_time = layer_time(tx - 1, tx, bits, slots, nearest) + cost_latency(bits, nearest) + 1 + depth(tx - 1);
  endfunction

  function automatic integer root_unit_latency(input integer tx, input integer bits, input integer slots,
                                               input integer nearest);
    root_unit_latency = sum_time(tx, bits, slots, nearest) + depth(slots) + slots + 2;
  endfunction

  function automatic integer root_search_latency(input integer tx, input integer bits, input integer slots,
                                                 input integer nearest, input integer clocks);
    root_search_latency = root_unit_latency(tx, bits, slots, nearest) + (beats(tx, clocks / slots) - 1) * slots + 2;
  endfunction

  function automatic integer axis_offers_latency(input integer bits);
    axis_offers_latency = OWN_COSTS + bits / 2 + 6;
  endfunction

  // All that follows pairbp_equalise.
  function automatic integer search_latency(input integer tx, input integer bits, input integer slots,
                                            input integer nearest, input integer clocks);
    search_latency = layer_terms_latency(tx, clocks) + root_search_latency(tx, bits, slots, nearest, clocks) +
                     fold(2 * tx, clocks, axis_offers_latency(bits));
  endfunction

endpackage
