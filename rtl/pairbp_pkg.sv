// Formats, constellations, graphs and latencies, as functions evaluated at elaboration.
package pairbp_pkg;

  // ---- Formats ---------------------------------------------------------------------------------
  // A format is one integer whose decimal digits read S R O WW FF: signed, rounding, overflow, width
  // and fractional bits. So 1101817 is signed, half up, saturating, and 18 bits with 17 fractional.

  localparam integer FLOOR = 0, HALF_UP = 1, HALF_EVEN = 2;
  localparam integer SATURATE = 0, WRAP = 1;

  function automatic integer format(input integer sign, input integer bits, input integer fraction,
                                    input integer round, input integer limit);
    format = sign * 1000000 + round * 100000 + limit * 10000 + bits * 100 + fraction;
  endfunction

  function automatic integer is_signed(input integer form);
    is_signed = form / 1000000;
  endfunction

  function automatic integer rounding(input integer form);
    rounding = form / 100000 % 10;
  endfunction

  function automatic integer overflow(input integer form);
    overflow = form / 10000 % 10;
  endfunction

  function automatic integer width(input integer form);
    width = form / 100 % 100;
  endfunction

  function automatic integer frac(input integer form);
    frac = form % 100;
  endfunction

  function automatic integer integer_bits(input integer form);
    integer_bits = width(form) - frac(form) - is_signed(form);
  endfunction

  // The format of a signed value that is never rounded.
  function automatic integer exact(input integer bits, input integer fraction);
    exact = format(1, bits, fraction, FLOOR, SATURATE);
  endfunction

  // Whether a design may use `form` for a signal of this sign, greatest width and least fraction.
  function automatic integer is_format(input integer form, input integer sign, input integer widest,
                                       input integer fraction);
    is_format = (frac(form) >= fraction && is_signed(form) == sign && width(form) >= 2 && width(form) <= widest &&
                 integer_bits(form) >= 0 && rounding(form) <= HALF_EVEN && overflow(form) <= WRAP) ? 1 : 0;
  endfunction

  // ---- The default design: 4x4, 16-QAM, BP3 ------------------------------------------------------

  localparam integer H_FORMAT = format(1, 12, 11, HALF_UP, SATURATE);
  localparam integer Y_FORMAT = format(1, 14, 11, HALF_UP, SATURATE);
  localparam integer NOISE_VAR_FORMAT = format(0, 20, 18, HALF_UP, SATURATE);
  localparam integer GRAM_FORMAT = format(1, 18, 17, HALF_UP, SATURATE);
  localparam integer ROOT_FORMAT = format(0, 17, 16, HALF_UP, SATURATE);
  localparam integer FACTOR_FORMAT = format(1, 18, 17, HALF_UP, SATURATE);
  localparam integer VARIANCE_FORMAT = format(0, 30, 30, FLOOR, SATURATE);
  localparam integer CORRELATION_FORMAT = format(1, 18, 17, HALF_UP, SATURATE);
  localparam integer NODE_FORMAT = format(1, 18, 9, HALF_UP, SATURATE);
  localparam integer RESIDUAL_FORMAT = format(0, 19, 18, FLOOR, SATURATE);
  localparam integer SCORE_FORMAT = format(0, 9, 5, FLOOR, SATURATE);
  localparam integer COEFFICIENT_FORMAT = format(1, 15, 5, HALF_UP, SATURATE);
  localparam integer ERROR_FORMAT = format(1, 6, 3, HALF_UP, SATURATE);
  localparam integer COST_FORMAT = format(0, 6, 2, HALF_UP, SATURATE);
  localparam integer LLR_FORMAT = format(1, 8, 3, HALF_UP, SATURATE);

  // ---- Small arithmetic --------------------------------------------------------------------------

  function automatic integer max(input integer a, input integer b);
    max = a > b ? a : b;
  endfunction

  function automatic integer ceil_div(input integer a, input integer b);
    ceil_div = (a + b - 1) / b;
  endfunction

  // $clog2, which Icarus does not allow inside a constant function.
  function automatic integer clog2(input integer count);
    begin
      clog2 = 0;
      while ((1 << clog2) < count) clog2 = clog2 + 1;
    end
  endfunction

  // Bits of a signal that counts from 0 to count - 1.
  function automatic integer index_width(input integer count);
    index_width = max(clog2(count), 1);
  endfunction

  function automatic integer whole_bytes(input integer bits);
    whole_bytes = 8 * ceil_div(bits, 8);
  endfunction

  // floor(sqrt(2**power / divisor)), for a power below 62.
  function automatic integer root_of_ratio(input integer power, input integer divisor);
    reg [63:0] trial;
    integer position;
    begin
      root_of_ratio = 0;
      for (position = 30; position >= 0; position = position - 1) begin
        trial = {32'd0, root_of_ratio | (32'd1 << position)};
        if (trial * trial <= (64'd1 << power) / {32'd0, divisor}) root_of_ratio = trial[31:0];
      end
    end
  endfunction

  // Reciprocal square roots take values in [4**-octaves, 1).
  function automatic integer octaves(input integer noise_floor);
    octaves = (noise_floor + 1) / 2;
  endfunction

  // Bits of a reciprocal square root: its exponent above its gain.
  function automatic integer root_width(input integer root_format, input integer noise_floor);
    root_width = index_width(octaves(noise_floor)) + width(root_format);
  endfunction

  // Bits of a signed prior plus the weighted gains of `count` messages, in eighths of a cost's LSB.
  function automatic integer belief_width(input integer cost_format, input integer weight, input integer count);
    belief_width = width(cost_format) + clog2(max(weight * count, 8)) + 1;
  endfunction

  // ---- Constellations ----------------------------------------------------------------------------
  // Bit k of a symbol's index is bit k of its label. Even bits label axis 0 (I), odd bits axis 1 (Q).

  function automatic integer axis_bits(input integer bits, input integer axis);
    axis_bits = (bits + 1 - axis) / 2;
  endfunction

  function automatic integer axis_label(input integer symbol, input integer axis);
    axis_label = ((symbol >> axis) & 1) | ((symbol >> (axis + 1)) & 2) | ((symbol >> (axis + 2)) & 4);
  endfunction

  // The odd-integer amplitude of a `bits`-bit axis label, as in 3GPP TS 38.211. No bits give 0.
  function automatic integer level(input integer bits, input integer label);
    integer k;
    begin
      level = 0;
      for (k = bits - 1; k >= 0; k = k - 1) level = (1 - 2 * ((label >> k) & 1)) * ((1 << (bits - 1 - k)) - level);
    end
  endfunction

  // The mean of I*I + Q*Q over the symbols.
  function automatic integer energy(input integer bits);
    energy = bits == 1 ? 1 : 2 * ((1 << bits) - 1) / 3;
  endfunction

  // Bits of s*xj - g*xi - t, or of any part of it, with half an LSB added.
  function automatic integer centre_width(input integer coefficient_format, input integer bits);
    centre_width = width(coefficient_format) + axis_bits(bits, 0) + 2;
  endfunction

  // error**2 + bias as a cost, for every error word. Bit k of the entry for word e is at (k << width) + e.
  function automatic [12*512-1:0] square_table(input integer error_format, input integer cost_format,
                                               input integer bias);
    integer words, word, square, drop, most, k;
    begin
      square_table = 0;
      words = 1 << width(error_format);
      drop = 2 * frac(error_format) - frac(cost_format);
      most = (1 << width(cost_format)) - 1;
      for (word = 0; word < words; word = word + 1) begin
        square = (word < words / 2 ? word * word : (words - word) * (words - word)) + bias;
        if (drop <= 0) square = square << -drop;
        else if (rounding(cost_format) == FLOOR) square = square >> drop;
        else if (rounding(cost_format) == HALF_UP) square = (square + (1 << drop - 1)) >> drop;
        else square = (square + (1 << drop - 1) - 1 + (square >> drop & 1)) >> drop;
        if (square > most && overflow(cost_format) == SATURATE) square = most;
        for (k = 0; 1 << k < most; k = k + 1) square_table[k*words+word] = square[k];
      end
    end
  endfunction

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
    source = bp == 2 ? e / (streams - 1) : e < streams ? e : (2 * streams - e) % streams;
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

  // ---- Folding -----------------------------------------------------------------------------------

  // Copies of a unit that get through `items` in `clocks`, and the clocks that they then take.
  function automatic integer lanes(input integer items, input integer clocks);
    lanes = ceil_div(items, clocks);
  endfunction

  function automatic integer beats(input integer items, input integer clocks);
    beats = ceil_div(items, lanes(items, clocks));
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
      lap = least;
      pass = 1;
      while (pass < passes) begin
        phase = pass * lap % clocks;
        if (phase < length || phase > clocks - length) begin
          lap = lap + 1;
          pass = 1;
        end else pass = pass + 1;
      end
    end
  endfunction

  // ---- Latencies, in clocks ----------------------------------------------------------------------

  localparam integer SHIFT_LATENCY = 2, SCALE_LATENCY = 3, MANTISSA_LATENCY = 3, RSQRT_LATENCY = 7;
  localparam integer SQUARES_LATENCY = 4;

  function automatic integer dot_latency(input integer terms);
    dot_latency = 4 + clog2(terms);
  endfunction

  function automatic integer fold_latency(input integer items, input integer clocks, input integer unit);
    fold_latency = unit + beats(items, clocks) + 1;
  endfunction

  function automatic integer gram_latency(input integer rx, input integer tx, input integer clocks);
    gram_latency = fold_latency(pairs(tx) + 2 * tx, clocks, dot_latency(rx)) + 3 +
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

  function automatic integer insert_latency(input integer members);
    insert_latency = 3 + clog2(members);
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
      front_end_latency = gram_latency(rx, tx, clocks) +
          fold_latency(tx, clocks, dot_latency(tx)) + fold_latency(tx + 1, clocks, RSQRT_LATENCY) +
          fold_latency(tx, clocks, SCALE_LATENCY) + fold_latency(tx * tx, clocks, SCALE_LATENCY) +
          fold_latency(pairs(tx) + tx, clocks, dot_latency(tx)) + fold_latency(3 * tx, clocks, SCALE_LATENCY) +
          fold_latency(edges(bp, tx), clocks, EDGE_LATENCY);
      for (k = 0; k < tx; k = k + 1) front_end_latency = front_end_latency + factor_step_latency(tx, k, clocks);
      if (bp == 3 && best != 0 && tx > 3) front_end_latency = front_end_latency + ring_order_latency(tx, clocks);
    end
  endfunction

  function automatic integer combine_latency(input integer count);
    combine_latency = clog2(count) + 2;
  endfunction

  function automatic integer normalise_costs_latency(input integer bits);
    normalise_costs_latency = bits + 2;
  endfunction

  function automatic integer min_sum_latency(input integer bits, input integer clocks);
    min_sum_latency = 4 + SQUARES_LATENCY + bits - clog2(share(1 << bits, clocks)) + share(1 << bits, clocks);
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
      steps = bp == 3 && serial != 0 ? iterations * tx : iterations;
      graph_latency = steps * loop_lap(bits, bp == 3 ? 1 : max(tx - 2, 1), share(steps, clocks), clocks) + 1;
    end
  endfunction

  function automatic integer core_latency(input integer bp, input integer tx, input integer bits,
                                          input integer iterations, input integer anchored, input integer serial,
                                          input integer clocks);
    core_latency = (anchored != 0 ? fold_latency(tx, clocks, prior_latency(bits)) : 0) +
        graph_latency(bp, tx, bits, iterations, serial, clocks) +
        fold_latency(tx, clocks, llr_latency(bits, degree(bp, tx))) + 1;
  endfunction

endpackage
