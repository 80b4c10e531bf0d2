// Formats and constellations, as functions evaluated at elaboration.
//
// The comments on ports share these terms. An array such as H[RX][TX] is packed from the LSB with no gaps,
// and its last index runs fastest. A complex word is I, then Q above it. A root is gain * 2**exponent, with
// the gain in the low bits. pairbp_delay says what "held" means, and pairbp_plan_pkg numbers pairs and edges.
//
// A building block's sizes have no usable default. They start at 0 or -1, which stops elaboration at a missing
// module. Yosys gets no default for one of them, or it would elaborate the block, and stop, on reading its file.
//
// A user may put an earlier release's copy in place of either package. So a module uses only the names that
// every release has, and keeps a newer constant to itself.
package pairbp_pkg;

  // ---- Formats ---------------------------------------------------------------------------------
  // A format is one integer whose decimal digits read S R O WW FF: signed, rounding, overflow, width
  // and fractional bits. So 1101817 is signed, half up, saturating, and 18 bits with 17 fractional.

  localparam integer FLOOR = 0, HALF_UP = 1, HALF_EVEN = 2, TOWARD_ZERO = 3, HALF_AWAY = 4;
  localparam integer SATURATE = 0, WRAP = 1, SYMMETRIC = 2;  // SYMMETRIC saturates a signed word at minus its greatest

  function automatic integer format(input integer sign, input integer bits, input integer fraction,
                                    input integer round, input integer limit);
    format = sign * 1000000 + round * 100000 + limit * 10000 + bits * 100 + fraction;
  endfunction

  function automatic integer is_signed(input integer form);
    is_signed = form / 1000000;
  endfunction

  function automatic integer rounding(input integer form);
    rounding = (form / 100000) % 10;
  endfunction

  function automatic integer overflow(input integer form);
    overflow = (form / 10000) % 10;
  endfunction

  function automatic integer width(input integer form);
    width = (form / 100) % 100;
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
                 integer_bits(form) >= 0 && rounding(form) <= HALF_AWAY && overflow(form) <= SYMMETRIC) ? 1 : 0;
  endfunction

  // ---- The default design: 4x4, 16-QAM, BP3 ------------------------------------------------------

  // make tables writes: default formats
  // A top uses only the defaults of its own datapath.
  /* verilator lint_off UNUSEDPARAM */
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
  localparam integer RECEIVER_H_FORMAT = format(1, 16, 15, HALF_UP, SATURATE);
  localparam integer RECEIVER_Y_FORMAT = format(1, 16, 14, HALF_UP, SATURATE);
  localparam integer RECEIVER_NOISE_VAR_FORMAT = format(0, 32, 32, HALF_UP, SATURATE);
  localparam integer RECEIVER_GRAM_FORMAT = format(1, 24, 23, HALF_UP, SATURATE);
  localparam integer RECEIVER_ROOT_FORMAT = format(0, 17, 16, HALF_UP, SATURATE);
  localparam integer RECEIVER_FACTOR_FORMAT = format(1, 23, 22, HALF_UP, SATURATE);
  localparam integer RECEIVER_VARIANCE_FORMAT = format(0, 24, 24, FLOOR, SATURATE);
  localparam integer RECEIVER_FILTER_FORMAT = format(1, 16, 15, HALF_UP, SATURATE);
  localparam integer RECEIVER_CORRELATION_FORMAT = format(1, 16, 15, HALF_UP, SATURATE);
  localparam integer RECEIVER_ESTIMATE_FORMAT = format(1, 21, 17, HALF_UP, SATURATE);
  localparam integer RECEIVER_NODE_FORMAT = format(1, 14, 7, HALF_UP, SATURATE);
  localparam integer RECEIVER_RESIDUAL_FORMAT = format(0, 16, 16, FLOOR, SATURATE);
  localparam integer RECEIVER_SCORE_FORMAT = format(0, 7, 4, FLOOR, SATURATE);
  localparam integer RECEIVER_COEFFICIENT_FORMAT = format(1, 13, 5, HALF_UP, SATURATE);
  localparam integer RECEIVER_ERROR_FORMAT = format(1, 9, 3, FLOOR, SATURATE);
  localparam integer RECEIVER_COST_FORMAT = format(0, 10, 3, FLOOR, SATURATE);
  localparam integer RECEIVER_LLR_FORMAT = format(1, 8, 3, HALF_UP, SATURATE);
  /* verilator lint_on UNUSEDPARAM */
  // end of what it writes

  // ---- Small arithmetic --------------------------------------------------------------------------

  function automatic integer max(input integer a, input integer b);
    max = a > b ? a : b;
  endfunction

  function automatic integer min(input integer a, input integer b);
    min = a < b ? a : b;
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

  // ---- Widths of ports ---------------------------------------------------------------------------
  // Quartus Standard takes no localparam in a module's header, and a parameter could be overridden.

  function automatic integer wider(input integer form, input integer other);
    wider = max(width(form), width(other));
  endfunction

  // Bits of pairbp_mantissa's count of leading zeros.
  function automatic integer zeros_width(input integer noise_floor);
    zeros_width = index_width(octaves(noise_floor)) + 1;
  endfunction

  // Bits of a cost for each symbol.
  function automatic integer costs_width(input integer cost_format, input integer bits);
    costs_width = width(cost_format) << bits;
  endfunction

  // Bits of the operands of one complex dot product.
  function automatic integer dot_item_width(input integer terms, input integer a_format, input integer b_format,
                                            input integer base_format);
    dot_item_width = 2 * (terms * (width(a_format) + width(b_format)) + width(base_format));
  endfunction

  // Bits of tdata on each of the three buses, with the padding.
  function automatic integer channel_bus_width(input integer rx, input integer tx, input integer y_format,
                                               input integer h_format, input integer noise_var_format);
    channel_bus_width = whole_bytes(2 * rx * (width(y_format) + tx * width(h_format)) + width(noise_var_format));
  endfunction

  function automatic integer graph_bus_width(input integer tx, input integer edges, input integer coefficient_format);
    graph_bus_width = whole_bytes((3 * tx + 5 * edges) * width(coefficient_format) + tx * clog2(tx));
  endfunction

  function automatic integer llr_bus_width(input integer tx, input integer bits, input integer llr_format);
    llr_bus_width = whole_bytes(tx * bits * width(llr_format));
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

  // A value that is not negative, with `fraction` fractional bits, rounded as a cost is but not limited.
  function automatic integer as_cost(input integer value, input integer fraction, input integer cost_format);
    integer drop, mode;
    begin
      drop = fraction - frac(cost_format);
      mode = rounding(cost_format);
      if (drop <= 0) as_cost = value << -drop;
      else if (mode == FLOOR || mode == TOWARD_ZERO) as_cost = value >> drop;
      else if (mode == HALF_UP || mode == HALF_AWAY) as_cost = (value + (1 << (drop - 1))) >> drop;
      else as_cost = (value + (1 << (drop - 1)) - 1 + ((value >> drop) & 1)) >> drop;
    end
  endfunction

  // error**2 + bias as a cost, for every error word. Bit k of the entry for word e is at (k << width) + e.
  function automatic [12*512-1:0] square_table(input integer error_format, input integer cost_format,
                                               input integer bias);
    integer words, word, square, most, k;
    begin
      square_table = 0;
      words = 1 << width(error_format);
      most = (1 << width(cost_format)) - 1;
      for (word = 0; word < words; word = word + 1) begin
        square = (word < words / 2 ? word * word : (words - word) * (words - word)) + bias;
        square = as_cost(square, 2 * frac(error_format), cost_format);
        if (square > most && overflow(cost_format) != WRAP) square = most;
        for (k = 0; (1 << k) < most; k = k + 1) square_table[k*words+word] = square[k];
      end
    end
  endfunction

  // ---- Per-axis messages -------------------------------------------------------------------------
  // The levels of an axis are numbered from 0 at the lowest to `top`, and level k lies at 2k - top.

  // The length of a column of H, with sigma under it, is always below 2**this.
  function automatic integer column_bits(input integer rx, input integer h_format, input integer noise_var_format);
    column_bits = max(2 * integer_bits(h_format) + clog2(2 * rx), integer_bits(noise_var_format)) / 2 + 1;
  endfunction

  // pairbp_knee's cost for an error of `size` and a half LSBs. `knee` is in halves of sigma.
  function automatic integer knee_cost(input integer size, input integer error_format, input integer cost_format,
                                       input integer knee);
    integer middle, bend;
    begin
      middle = 2 * size + 1;
      bend = knee << frac(error_format);
      knee_cost = as_cost(middle < bend ? middle * middle + bend * bend : 2 * bend * middle,
                          2 * frac(error_format) + 2, cost_format);
    end
  endfunction

  function automatic integer worst_knee(input integer error_format, input integer cost_format, input integer knee);
    worst_knee = knee_cost((1 << (width(error_format) - 1)) - 1, error_format, cost_format, knee);
  endfunction

  function automatic integer knee_width(input integer error_format, input integer cost_format, input integer knee);
    knee_width = index_width(worst_knee(error_format, cost_format, knee) + 1);
  endfunction

  // No level's own cost is further from zero than this.
  function automatic integer own_bound(input integer bits, input integer knee, input integer error_format,
                                       input integer cost_format, input integer llr_format);
    integer most_energy, most_prior;
    begin
      most_energy = 2 << frac(cost_format);
      most_prior = 128 << (frac(cost_format) - frac(llr_format));  // of one bit, whose prior is a byte
      own_bound = worst_knee(error_format, cost_format, knee) + most_energy + (bits / 2) * most_prior;
    end
  endfunction

  function automatic integer own_width(input integer bits, input integer knee, input integer error_format,
                                       input integer cost_format, input integer llr_format);
    own_width = clog2(own_bound(bits, knee, error_format, cost_format, llr_format) + 1) + 1;
  endfunction

  // Bits of such a cost with `feeds` messages added.
  function automatic integer source_width(input integer bits, input integer knee, input integer feeds,
                                          input integer error_format, input integer cost_format,
                                          input integer llr_format);
    source_width =
        clog2(own_bound(bits, knee, error_format, cost_format, llr_format) + (feeds << width(cost_format))) + 1;
  endfunction

  // Bits of s times the source's estimate, given any target in the window.
  function automatic integer origin_width(input integer bits, input integer window, input integer coefficient_format);
    origin_width = width(coefficient_format) + clog2((1 << (bits / 2)) + 4 * (min(window, 1 << (bits / 2)) - 1));
  endfunction

endpackage
