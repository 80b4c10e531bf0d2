// What is computed where and when: graphs, folding and latencies, as functions evaluated at elaboration.
// They are one package because Icarus lets no constant function call into another.
package pairbp_plan_pkg;

  // Whether these sizes have a plan. A top builds nothing without one, so that the error which a tool
  // reports is that of pairbp_limits, and not a division by zero deep in the datapath.
  // make tables writes: can_plan
  function automatic integer can_plan(input integer rx, input integer tx, input integer bits, input integer bp,
                                      input integer iterations, input integer clocks);
    can_plan = (rx >= 1 && rx <= 16 && tx >= 2 && tx <= 8 && bits >= 1 && bits <= 6 && bp >= 2 && bp <= 3 &&
                iterations >= 1 && iterations <= 16 && clocks >= 1 && clocks <= 1024) ? 1 : 0;
  endfunction
  function automatic integer receiver_can_plan(input integer rx, input integer tx, input integer bits, input integer bp,
                                               input integer iterations, input integer clocks, input integer window,
                                               input integer channel_clocks);
    receiver_can_plan = (rx >= 1 && rx <= 16 && tx >= 2 && tx <= 8 && bits >= 2 && bits <= 8 && bp >= 2 && bp <= 3 &&
                         iterations >= 1 && iterations <= 16 && clocks >= 3 && clocks <= 1024 && window >= 2 &&
                         window <= 16 && channel_clocks >= 2 && channel_clocks <= 1024) ? 1 : 0;
  endfunction
  // end of what it writes

  // ---- Graphs ------------------------------------------------------------------------------------
  // `bp` is 3 for the ring and 2 for the array.

  function automatic integer pairs(input integer streams);
    pairs = streams * (streams - 1) / 2;
  endfunction

  // Where two different streams stand in the list (0, 1), (0, 2), (1, 2), (0, 3) and so on.
  function automatic integer pair_index(input integer i, input integer j);
    pair_index = i > j ? pairs(i) + j : pairs(j) + i;
  endfunction

  function automatic integer degree(input integer bp, input integer streams);
    degree = bp == 3 ? 2 : streams - 1;
  endfunction

  function automatic integer edges(input integer bp, input integer streams);
    edges = streams * degree(bp, streams);
  endfunction

  // The ring's edge k steps forward from node k, and its edge streams + k back from node -k.
  // The array's edges are listed by source, then by target.
  function automatic integer source(input integer bp, input integer streams, input integer e);
    source = bp == 2 ? e / (streams - 1) : (e < streams ? e : (2 * streams - e) % streams);
  endfunction

  function automatic integer target(input integer bp, input integer streams, input integer e);
    if (bp == 2) target = e % (streams - 1) + (e % (streams - 1) >= e / (streams - 1) ? 1 : 0);
    else target = e < streams ? (e + 1) % streams : 2 * streams - 1 - e;
  endfunction

  // The nth edge that ends at `node`, passing over any that starts at `other` (-1 for none).
  function automatic integer edge_into(input integer bp, input integer streams, input integer node,
                                       input integer other, input integer nth);
    integer e, seen;
    begin
      edge_into = 0;
      seen = 0;
      for (e = 0; e < edges(bp, streams); e = e + 1) begin
        if (target(bp, streams, e) == node && source(bp, streams, e) != other) begin
          if (seen == nth) edge_into = e;
          seen = seen + 1;
        end
      end
    end
  endfunction

  // The edge that joins the same two nodes the other way.
  function automatic integer reverse(input integer bp, input integer streams, input integer e);
    if (bp == 3) reverse = 2 * streams - 1 - e;
    else reverse = target(bp, streams, e) * (streams - 1) + source(bp, streams, e) -
        (source(bp, streams, e) > target(bp, streams, e) ? 1 : 0);
  endfunction

  // The messages that an update reads, or 1 where it reads none.
  function automatic integer feeds(input integer bp, input integer streams);
    feeds = (bp == 3 || streams == 2) ? 1 : streams - 2;
  endfunction

  // ---- Folding -----------------------------------------------------------------------------------

  // Copies of a unit that get through `items` in `clocks`, and the clocks that they then take.
  function automatic integer lanes(input integer items, input integer clocks);
    lanes = (items + clocks - 1) / clocks;
  endfunction

  function automatic integer beats(input integer items, input integer clocks);
    beats = lanes(items, lanes(items, clocks));
  endfunction

  // The greatest divisor of `count` that is at most `clocks`.
  function automatic integer share(input integer count, input integer clocks);
    integer divisor;
    begin
      share = 1;
      for (divisor = 2; divisor <= count; divisor = divisor + 1)
        if (divisor <= clocks && count % divisor == 0) share = divisor;
    end
  endfunction

  // The clocks that one of `passes` passes through a processing element takes.
  function automatic integer slot(input integer bits, input integer passes, input integer clocks);
    slot = share(1 << bits, clocks / passes);
  endfunction

  // The shortest lap, of `least` clocks or more, at which no pass round a loop ever meets another.
  // A pass lasts `length` clocks, and vectors arrive a multiple of `clocks` apart.
  function automatic integer lap(input integer least, input integer passes, input integer length,
                                 input integer clocks);
    integer pass, phase;
    begin
      lap = least - 1;
      pass = 0;
      // Two loops keep each within the tools' limits: the outer turns at most `clocks` times.
      while (pass < passes) begin
        lap = lap + 1;
        pass = 1;
        phase = lap % clocks;
        while (pass < passes && phase >= length && phase <= clocks - length) begin
          pass = pass + 1;
          phase = (phase + lap) % clocks;
        end
      end
    end
  endfunction

  // ---- Latencies, in clocks ----------------------------------------------------------------------

  localparam integer SHIFT_LATENCY = 2, SCALE_LATENCY = 3, MANTISSA_LATENCY = 3, RSQRT_LATENCY = 7;
  localparam integer SQUARES_LATENCY = 4, MAC_LATENCY = 5;
  // Depths within one block, which has each under the same name: the clocks in which the Gram matrix's diagonal
  // is measured, with one shift and with a shift for each column, and those from a message to the costs that it meets.
  localparam integer PEAK_LATENCY = 3, COLUMN_SHIFTS_LATENCY = 5, OWN_DELAY = 5;

  // Levels of a binary tree with `count` leaves. Icarus lets no constant function call $clog2.
  function automatic integer depth(input integer count);
    begin
      depth = 0;
      while ((1 << depth) < count) depth = depth + 1;
    end
  endfunction

  function automatic integer later(input integer a, input integer b);
    later = a > b ? a : b;
  endfunction

  function automatic integer dot_latency(input integer terms);
    dot_latency = 4 + depth(terms);
  endfunction

  function automatic integer fold_latency(input integer items, input integer clocks, input integer unit);
    fold_latency = unit + beats(items, clocks) + 1;
  endfunction

  // The dot products on one pairbp_mac. It is a power of two, so that units often share their operands.
  function automatic integer mac_items(input integer items, input integer clocks, input integer terms);
    begin
      mac_items = 1 << (depth(clocks / (2 * terms) + 1) - 1);
      if (items < mac_items) mac_items = items;
    end
  endfunction

  // The clocks for which a bank reads its items. With `shared`, its multipliers are time-shared if there is time.
  function automatic integer bank_reads(input integer items, input integer clocks, input integer terms,
                                        input integer shared);
    bank_reads =
        (shared != 0 && clocks >= 2 * terms) ? mac_items(items, clocks, terms) * 2 * terms : beats(items, clocks);
  endfunction

  function automatic integer bank_latency(input integer items, input integer clocks, input integer terms,
                                          input integer shared);
    bank_latency = bank_reads(items, clocks, terms, shared) +
        ((shared != 0 && clocks >= 2 * terms) ? 2 + MAC_LATENCY : dot_latency(terms) + 1);
  endfunction

  function automatic integer gram_latency(input integer rx, input integer tx, input integer clocks);
    gram_latency = fold_latency(pairs(tx) + 2 * tx, clocks, dot_latency(rx)) + PEAK_LATENCY +
                   fold_latency(2 * pairs(tx) + 3 * tx + 1, clocks, SHIFT_LATENCY) + 1;
  endfunction

  // The entries that step k of the elimination updates.
  function automatic integer updates(input integer tx, input integer k);
    updates = (tx - 1 - k) * (k + 2) + pairs(tx - k);
  endfunction

  function automatic integer factor_step_latency(input integer tx, input integer k, input integer clocks);
    begin
      factor_step_latency = RSQRT_LATENCY + fold_latency(2 * tx + 1, clocks, SCALE_LATENCY);
      if (k < tx - 1)
        factor_step_latency = factor_step_latency + fold_latency(updates(tx, k), clocks, dot_latency(1));
    end
  endfunction

  // The clocks for which a step reads its matrix: until its row is scaled, or else while its root is wanted.
  function automatic integer factor_step_reads(input integer tx, input integer clocks);
    begin
      factor_step_reads = RSQRT_LATENCY + fold_latency(2 * tx + 1, clocks, SCALE_LATENCY);
      if (factor_step_reads > clocks) factor_step_reads = later(RSQRT_LATENCY, beats(2 * tx + 1, clocks));
    end
  endfunction

  function automatic integer normalise_latency(input integer tx, input integer clocks, input integer shared);
    normalise_latency = bank_latency(tx, clocks, tx, shared) + fold_latency(tx + 1, clocks, RSQRT_LATENCY) +
        fold_latency(tx, clocks, SCALE_LATENCY) + fold_latency(tx * tx, clocks, SCALE_LATENCY);
  endfunction

  function automatic integer insert_latency(input integer members);
    insert_latency = 3 + depth(members);
  endfunction

  function automatic integer ring_order_latency(input integer tx, input integer clocks);
    integer k;
    begin
      ring_order_latency = fold_latency(pairs(tx), clocks, dot_latency(1) + MANTISSA_LATENCY + 1) + tx - 1;
      for (k = 3; k < tx; k = k + 1) ring_order_latency = ring_order_latency + insert_latency(k);
    end
  endfunction

  localparam integer EDGE_LATENCY = 1 + dot_latency(1) + RSQRT_LATENCY + SCALE_LATENCY;

  function automatic integer front_end_latency(input integer bp, input integer rx, input integer tx,
                                               input integer best, input integer clocks);
    integer k;
    begin
      front_end_latency = gram_latency(rx, tx, clocks) + normalise_latency(tx, clocks, 0) +
          fold_latency(pairs(tx) + tx, clocks, dot_latency(tx)) + fold_latency(3 * tx, clocks, SCALE_LATENCY) +
          fold_latency(edges(bp, tx), clocks, EDGE_LATENCY);
      for (k = 0; k < tx; k = k + 1) front_end_latency = front_end_latency + factor_step_latency(tx, k, clocks);
      if (bp == 3 && best != 0 && tx > 3) front_end_latency = front_end_latency + ring_order_latency(tx, clocks);
    end
  endfunction

  function automatic integer combine_latency(input integer count);
    combine_latency = depth(count) + 2;
  endfunction

  function automatic integer normalise_costs_latency(input integer bits);
    normalise_costs_latency = bits + 2;
  endfunction

  function automatic integer min_sum_latency(input integer bits, input integer clocks);
    min_sum_latency = 4 + SQUARES_LATENCY + bits - depth(share(1 << bits, clocks)) + share(1 << bits, clocks);
  endfunction

  function automatic integer element_latency(input integer bits, input integer count, input integer clocks);
    element_latency = combine_latency(count) + 2 * normalise_costs_latency(bits) + min_sum_latency(bits, clocks) + 1;
  endfunction

  // One lap of a loop that takes each vector through its processing elements `passes` times.
  function automatic integer loop_lap(input integer bits, input integer count, input integer passes,
                                      input integer clocks);
    loop_lap = lap(1 + element_latency(bits, count, clocks / passes), passes, slot(bits, passes, clocks), clocks);
  endfunction

  function automatic integer prior_latency(input integer bits);
    prior_latency = 1 + SQUARES_LATENCY + normalise_costs_latency(bits);
  endfunction

  function automatic integer llr_latency(input integer bits, input integer count);
    llr_latency = combine_latency(count) + bits + 2;
  endfunction

  function automatic integer graph_latency(input integer bp, input integer tx, input integer bits,
                                           input integer iterations, input integer serial, input integer clocks);
    integer steps;
    begin
      steps = (bp == 3 && serial != 0) ? iterations * tx : iterations;
      graph_latency = steps * loop_lap(bits, (bp == 3 || tx == 2) ? 1 : tx - 2, share(steps, clocks), clocks) + 1;
    end
  endfunction

  function automatic integer core_latency(input integer bp, input integer tx, input integer bits,
                                          input integer iterations, input integer anchored, input integer serial,
                                          input integer clocks);
    core_latency = (anchored != 0 ? fold_latency(tx, clocks, prior_latency(bits)) : 0) +
        graph_latency(bp, tx, bits, iterations, serial, clocks) +
        fold_latency(tx, clocks, llr_latency(bits, degree(bp, tx))) + 1;
  endfunction

  // ---- The receiver's latencies ------------------------------------------------------------------

  localparam integer OVER_SIGMA_LATENCY = SHIFT_LATENCY + SCALE_LATENCY, ORIGIN_LATENCY = 3, OWN_COSTS_LATENCY = 7;

  function automatic integer balanced_gram_latency(input integer rx, input integer tx, input integer clocks);
    balanced_gram_latency = bank_latency(pairs(tx) + tx, clocks, rx, 1) + COLUMN_SHIFTS_LATENCY +
        fold_latency(tx * tx + 1, clocks, 1 + SHIFT_LATENCY);
  endfunction

  function automatic integer lean_factor_latency(input integer tx, input integer clocks);
    integer k;
    begin
      lean_factor_latency = tx * (RSQRT_LATENCY + fold_latency(2 * tx + 1, clocks, SCALE_LATENCY));
      for (k = 0; k < tx - 1; k = k + 1)
        lean_factor_latency = lean_factor_latency + bank_latency(updates(tx, k), clocks, 1, 1);
    end
  endfunction

  function automatic integer lean_normalise_latency(input integer tx, input integer clocks);
    lean_normalise_latency = normalise_latency(tx, clocks, 1);
  endfunction

  function automatic integer lattice_steps_latency(input integer tx, input integer clocks);
    lattice_steps_latency = fold_latency(tx, clocks, SCALE_LATENCY + SHIFT_LATENCY + OVER_SIGMA_LATENCY);
  endfunction

  function automatic integer balance_latency(input integer rx, input integer tx, input integer clocks);
    balance_latency = fold_latency(2 * rx * tx, clocks, SHIFT_LATENCY);
  endfunction

  function automatic integer mmse_filter_latency(input integer rx, input integer tx, input integer clocks);
    mmse_filter_latency = balance_latency(rx, tx, clocks) + 2 * bank_latency(rx * tx, clocks, tx, 1);
  endfunction

  // Three things follow the unit columns: the order, the steps, and the filter's last product.
  function automatic integer channel_path_latency(input integer bp, input integer rx, input integer tx,
                                                  input integer best, input integer clocks);
    integer after;
    begin
      after = bank_latency(pairs(tx) + tx, clocks, tx, 1);
      if (bp == 3 && best != 0 && tx > 3) after = after + ring_order_latency(tx, clocks);
      after = later(later(after, lattice_steps_latency(tx, clocks)), bank_latency(rx * tx, clocks, tx, 1));
      channel_path_latency = balanced_gram_latency(rx, tx, clocks) + lean_factor_latency(tx, clocks) +
          later(lean_normalise_latency(tx, clocks) + after, mmse_filter_latency(rx, tx, clocks));
    end
  endfunction

  // The levels of an axis that a message covers.
  function automatic integer slots(input integer bits, input integer window);
    slots = window < (1 << (bits / 2)) ? window : 1 << (bits / 2);
  endfunction

  function automatic integer equalise_latency(input integer rx, input integer tx, input integer bits,
                                              input integer clocks);
    equalise_latency = bank_latency(tx, clocks, rx, 1) + fold_latency(2 * tx, clocks, bits / 2 + OVER_SIGMA_LATENCY);
  endfunction

  // The clocks after its edge at which an element takes the source's messages.
  function automatic integer incoming_delay(input integer bits);
    incoming_delay = 4 + bits / 2;
  endfunction

  function automatic integer weigh_latency(input integer count);
    weigh_latency = 2 * count + 3;
  endfunction

  function automatic integer window_element_latency(input integer bits, input integer window);
    window_element_latency = incoming_delay(bits) + OWN_DELAY + (slots(bits, window) + 2) +
        weigh_latency(slots(bits, window));
  endfunction

  function automatic integer window_step_latency(input integer count, input integer bits, input integer window,
                                                 input integer clocks);
    integer turns;
    begin
      turns = beats(count, clocks / slots(bits, window));
      window_step_latency = window_element_latency(bits, window);
      if (turns > 1) window_step_latency = window_step_latency + 2 + (turns - 1) * slots(bits, window);
    end
  endfunction

  function automatic integer window_graph_latency(input integer bp, input integer tx, input integer bits,
                                                  input integer iterations, input integer serial,
                                                  input integer window, input integer clocks);
    integer steps, step;
    begin
      steps = (bp == 3 && serial != 0) ? tx : 1;
      step = window_step_latency(edges(bp, tx) / steps, bits, window, clocks);
      window_graph_latency = fold_latency(edges(bp, tx), clocks, ORIGIN_LATENCY) + step +
          (iterations * steps - 1) * (step + depth(feeds(bp, tx)) - incoming_delay(bits));
    end
  endfunction

  function automatic integer axis_llrs_latency(input integer bits);
    axis_llrs_latency = OWN_COSTS_LATENCY + bits / 2 + 5;
  endfunction

  function automatic integer level_llrs_latency(input integer tx, input integer bits, input integer clocks);
    level_llrs_latency = fold_latency(2 * tx, clocks, axis_llrs_latency(bits)) + 1;
  endfunction

  function automatic integer vector_path_latency(input integer bp, input integer rx, input integer tx,
                                                 input integer bits, input integer iterations, input integer serial,
                                                 input integer window, input integer clocks);
    vector_path_latency = equalise_latency(rx, tx, bits, clocks) + fold_latency(edges(bp, tx), clocks, EDGE_LATENCY) +
        window_graph_latency(bp, tx, bits, iterations, serial, window, clocks) + level_llrs_latency(tx, bits, clocks);
  endfunction

endpackage
