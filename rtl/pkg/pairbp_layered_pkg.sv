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

  localparam integer SHIFT = 2, SCALE = 3, RSQRT = 7, MAC = 5, OWN_COSTS = 7;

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

  // The clocks for which it reads H.
  function automatic integer balance_reads(input integer rx, input integer tx, input integer clocks);
    balance_reads = bank(tx, clocks, rx) + TO_SHIFTS + beats(2 * rx * tx, clocks);
  endfunction

  // The clocks that a root has in a chain of Gram-Schmidt steps: for a column's words, and for the longest row's.
  function automatic integer root_clocks(input integer rx, input integer tx);
    root_clocks = 2 * (rx + tx) + 2 * tx;
  endfunction

  // From a chain's first root to its last.
  function automatic integer later_roots(input integer rx, input integer tx, input integer clocks);
    later_roots = (beats(tx, clocks / root_clocks(rx, tx)) - 1) * root_clocks(rx, tx);
  endfunction

  localparam integer RING_COLUMNS = 3;

  function automatic integer products_latency(input integer rx, input integer tx);
    products_latency = 2 * (rx + tx) + 5;
  endfunction

  function automatic integer shared_rsqrt_latency(input integer count);
    shared_rsqrt_latency = count + RSQRT + 2;
  endfunction

  // From the start of a step to its row of the triangle.
  function automatic integer row_latency(input integer rx, input integer tx);
    row_latency = products_latency(rx, tx) + shared_rsqrt_latency(tx) + 1 + SCALE;
  endfunction

  function automatic integer step_latency(input integer rx, input integer tx, input integer k);
    step_latency = row_latency(rx, tx) + (2 * k + 1) + 2 + MAC;
  endfunction

  // From a balanced channel to layer k's row of root 0. The last layer goes first.
  function automatic integer row_time(input integer rx, input integer tx, input integer k);
    integer layer;
    begin
      row_time = RING_COLUMNS + row_latency(rx, tx);
      for (layer = k + 1; layer < tx; layer = layer + 1) row_time = row_time + step_latency(rx, tx, layer);
    end
  endfunction

  function automatic integer triangles_latency(input integer rx, input integer tx);
    triangles_latency = row_time(rx, tx, 0) + 2 * (rx + tx);
  endfunction

  function automatic integer reorthogonalise_latency(input integer rx, input integer tx, input integer clocks);
    reorthogonalise_latency = bank(tx * (tx - 1) / 2, clocks, rx + tx - 1) + bank((tx - 1) * rx, clocks, tx - 1);
  endfunction

  // From the last term of a word of the filter to that word.
  localparam integer SUBSTITUTE_LOOP = 2 + MAC + SCALE;

  // When row k of the filter starts: once the row before has had its terms, and its first tap will be there in time.
  function automatic integer filter_row_time(input integer rx, input integer k);
    integer row;
    begin
      filter_row_time = 0;
      for (row = 0; row < k; row = row + 1)
        filter_row_time = filter_row_time + later(2 * rx * later(row, 1), 2 * later(row, 1) + SUBSTITUTE_LOOP - row);
    end
  endfunction

  function automatic integer substitute_unit_latency(input integer rx, input integer tx);
    substitute_unit_latency = filter_row_time(rx, tx - 1) + 2 * rx * (tx - 1) + SUBSTITUTE_LOOP + 1;
  endfunction

  function automatic integer substitute_latency(input integer rx, input integer tx);
    substitute_latency = substitute_unit_latency(rx, tx) + 2;
  endfunction

  // After root 0's triangle come the filter, and the other roots.
  function automatic integer triangle_path_latency(input integer rx, input integer tx, input integer clocks);
    triangle_path_latency =
        balance_latency(rx, tx, clocks) + triangles_latency(rx, tx) +
        later(reorthogonalise_latency(rx, tx, clocks) + substitute_latency(rx, tx), later_roots(rx, tx, clocks));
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

  function automatic integer layer_terms_latency(input integer tx);
    layer_terms_latency = later(fold(tx * tx, 2, SCALE), 4 + depth(tx));
  endfunction

  function automatic integer corner_latency(input integer tx, input integer slots);
    corner_latency = depth(depth(slots) + tx - 1) + 4;
  endfunction

  localparam integer ROW_ERRORS = 2;

  // The latencies of the top digit of pairbp_decide's offset, and of its cost.
  function automatic integer offset_latency(input integer bits, input integer nearest);
    offset_latency = nearest > 1 ? offset_bits(bits) + 5 : 1;
  endfunction

  function automatic integer cost_latency(input integer bits, input integer nearest);
    cost_latency = offset_bits(bits) + (nearest > 1 ? 5 : 3);
  endfunction

  // From a root's terms to the errors of its first row on layer k, from 1.
  function automatic integer layer_time(input integer k, input integer tx, input integer bits, input integer slots,
                                        input integer nearest);
    layer_time =
        corner_latency(tx, slots) - 1 + ROW_ERRORS + (k - 1) * (offset_latency(bits, nearest) + offset_bits(bits));
  endfunction

  // To the sum of that row's costs on all those layers.
  function automatic integer sum_time(input integer tx, input integer bits, input integer slots, input integer nearest);
    sum_time = layer_time(tx - 1, tx, bits, slots, nearest) + cost_latency(bits, nearest) + 2;
  endfunction

  function automatic integer root_unit_latency(input integer tx, input integer bits, input integer slots,
                                               input integer nearest);
    root_unit_latency = sum_time(tx, bits, slots, nearest) + depth(slots) + slots + 2;
  endfunction

  function automatic integer root_group_latency(input integer tx, input integer bits, input integer slots,
                                                input integer nearest);
    root_group_latency = layer_terms_latency(tx) + root_unit_latency(tx, bits, slots, nearest);
  endfunction

  // The most root units in a group. Each needs the group's shared work for two of its clocks.
  function automatic integer group_units(input integer tx, input integer slots, input integer clocks);
    begin
      group_units = (tx + clocks / slots - 1) / (clocks / slots);
      if (group_units > slots / 2) group_units = slots / 2;
    end
  endfunction

  // The most roots that a group searches, and when the nth of them has its turn.
  function automatic integer group_roots(input integer tx, input integer slots, input integer clocks);
    group_roots = group_units(tx, slots, clocks) * beats(tx, clocks / slots);
  endfunction

  function automatic integer turn_time(input integer n, input integer roots, input integer tx, input integer slots,
                                       input integer clocks);
    integer units;
    begin
      units = (roots + beats(tx, clocks / slots) - 1) / beats(tx, clocks / slots);
      turn_time = (n / units) * slots + 2 * (n % units);
    end
  endfunction

  function automatic integer root_search_latency(input integer tx, input integer bits, input integer slots,
                                                 input integer nearest, input integer clocks);
    root_search_latency = root_group_latency(tx, bits, slots, nearest) + (beats(tx, clocks / slots) - 1) * slots +
                          2 * group_units(tx, slots, clocks);
  endfunction

  function automatic integer bit_offers_latency(input integer count);
    bit_offers_latency = 2 * depth((count + 1) / 2) + 3;
  endfunction

  // When an axis has each bit's costs, both from its own window and from `count` offers.
  function automatic integer bit_costs_time(input integer bits, input integer count);
    bit_costs_time = later(OWN_COSTS + bits / 2, bit_offers_latency(count));
  endfunction

  function automatic integer axis_offers_latency(input integer bits, input integer count);
    axis_offers_latency = bit_costs_time(bits, count) + 6;
  endfunction

  // All that follows pairbp_equalise. The places take the first clock.
  function automatic integer search_latency(input integer tx, input integer bits, input integer slots,
                                            input integer nearest, input integer clocks);
    search_latency = 1 + root_search_latency(tx, bits, slots, nearest, clocks) +
                     fold(2 * tx, clocks, axis_offers_latency(bits, (tx - 1) * slots));
  endfunction

endpackage
