"""A receiver's own stages for each channel. It shares the rest with the joint detector.

`axis_bits` is the bits of one axis of each stream, and 0 for a stream that is off.
"""

from typing import Annotated

import numpy as np

from ...arrays import Ints
from ...design.design import Design
from ...design.levels import axis_bits as most_axis_bits
from ...design.levels import lattice_gain
from ...design.widths import MAX_SHIFT, column_bits, gram_frac, octaves
from ...jit import Lanes, Rows, inline_kernel, inner_kernel, lanes, leading_zeros, shift_down, variable, where
from . import coefficients, inverse
from .arithmetic import dot_i, dot_q, product_i, product_q, requantise, times
from .layout import i64
from .plan import MOST_LEVELS, Plan
from .tables import Tables

STEP_SHIFT = MAX_SHIFT + 4
"""The most that a stream's shift and its levels can take off a lattice step, in bits."""
TOPS = [((1 << bits) - 1) | 1 for bits in range(MOST_LEVELS.bit_length())]
"""The highest level, by the bits of an axis. A stream that is off is worked as if it had one bit."""


class ChannelSignals(coefficients.CoefficientSignals):
    h: Annotated[Rows, i64("rx tx 2")]
    noise_var: Annotated[Rows, i64()]
    axis_bits: Annotated[Rows, i64("tx")]
    shift: Annotated[Rows, i64("tx+1")]
    gram: Annotated[Rows, i64("tx tx 2")]
    factor: Annotated[Rows, i64("tx tx 2")]
    sigma: Annotated[Rows, i64("2")]
    """The gain and the exponent of 1/σ."""
    step: Annotated[Rows, i64("tx")]
    balanced: Annotated[Rows, i64("rx tx 2")]
    projection: Annotated[Rows, i64("tx rx 2")]
    filter: Annotated[Rows, i64("tx rx 2")]


class ChannelPlan(Plan):
    def __init__(self, design: Design, counting: bool) -> None:
        super().__init__(design, counting)
        f, span = design.formats, column_bits(design)
        self.peak_length = gram_frac(design) + 2 * span  # the most bits of HᴴH + σ²
        self.least_noise = 1 << (self.peak_length - design.noise_floor)
        self.gram = self.step_into("gram", self.peak_length)
        self.lattice = self.step_into("correlation", f.correlation.frac + f.root.frac)
        self.step = self.step_into("estimate", f.correlation.frac + STEP_SHIFT - span - 1)
        self.shifted = self.step_into("node", f.estimate.frac + span)
        self.node = self.step_into("node", f.node.frac + f.root.frac)
        self.balanced = self.step_into("filter", f.h.frac + span)
        self.projection = self.step_into("filter", f.filter.frac + f.factor.frac - octaves(design))
        self.filter = self.step_into("filter", 2 * f.filter.frac)
        self.axis_bits = most_axis_bits(design)
        self.lattice_gains = np.array([lattice_gain(design, top) for top in TOPS])


@inner_kernel
def channel_path(s: ChannelSignals, plan: ChannelPlan, tables: Tables) -> None:
    """The stages in turn."""
    s.noise[()] = balanced_gram(s.gram, s.shift, s.h, s.noise_var[()], s.axis_bits, plan)
    inverse.factor(s.factor, s.gram, plan, tables.roots)
    inverse.variances(s.variance, s.factor, s.noise[()], plan)
    inverse.gains(s.gain, s.gain_exponent, s.variance, plan, tables.roots)
    inverse.normalise(s.unit, s.spacing, s.factor, s.gain, s.gain_exponent, plan)
    coefficients.correlate(s.correlation, s.estimate, s.unit, s.factor, plan)
    coefficients.residual(s.residual, s.score, s.correlation, plan)
    coefficients.ring_order(s.order, s.successor, s.score, plan)
    s.sigma[0], s.sigma[1] = s.gain[-1], s.gain_exponent[-1] + s.shift[-1]
    lattice_steps(s.step, s.node, s.spacing, s.shift, s.axis_bits, s.sigma, plan)
    mmse_filter(s.filter, s.projection, s.balanced, s.h, s.shift, s.factor, s.unit, plan)


@inner_kernel
def balanced_gram(
    out: Rows, shift: Rows, h: Rows, noise_var: Lanes, axis_bits: Rows, plan: ChannelPlan
) -> Lanes:
    """gram and shift. Returns noise."""
    tx, top_row, weakest = len(out), variable(0), lanes(0, np.int64)
    noise = noise_var << plan.noise_up
    for i in range(tx):
        out[i, i, 0] = dot_i(h, i, h, i, top_row) << plan.peak_up
        zeros = plan.peak_length - 64 + leading_zeros(out[i, i, 0] + noise)
        shift[i] = where(axis_bits[i] > 0, min(shift_down(zeros, 1), plan.max_shift), 0)
        weakest = max(weakest, shift[i])
    shift[tx] = weakest
    noise = max(noise, max(shift_down(lanes(plan.least_noise, np.int64), weakest << 1), 1))
    for i in range(tx):
        out[i, i, 0] = requantise((out[i, i, 0] + noise) << (shift[i] << 1), plan.gram)
        for j in range(i + 1, tx):
            up = shift[i] + shift[j] + plan.peak_up
            out[i, j, 0] = requantise(dot_i(h, i, h, j, top_row) << up, plan.gram)
            out[i, j, 1] = requantise(dot_q(h, i, h, j, top_row) << up, plan.gram)
    return requantise(noise << (weakest << 1), plan.gram)


@inline_kernel
def over_sigma(value: Lanes, gain: Lanes, exponent: Lanes, plan: ChannelPlan) -> Lanes:
    """From y's unit to σ's."""
    return requantise(times(requantise(value << exponent, plan.shifted), gain), plan.node)


@inner_kernel
def lattice_steps(
    step: Rows, node: Rows, spacing: Rows, shift: Rows, axis_bits: Rows, sigma: Rows, plan: ChannelPlan
) -> None:
    """step, and r of each node."""
    for j in range(len(step)):
        bits = max(axis_bits[j], 1)
        balanced = requantise(times(spacing[j], _by_bits(plan.lattice_gains, bits, plan)), plan.lattice)
        step[j] = requantise(balanced << (STEP_SHIFT - shift[j] - bits), plan.step)
        node[j, 0] = over_sigma(step[j], sigma[0], sigma[1], plan)


@inline_kernel
def _by_bits(table: Ints, bits: Lanes, plan: ChannelPlan) -> Lanes:
    found = lanes(table[1], np.int64)
    for count in range(2, plan.axis_bits + 1):
        found = where(bits == count, table[count], found)
    return found


@inner_kernel
def mmse_filter(
    taps: Rows,
    projection: Rows,
    balanced: Rows,
    h: Rows,
    shift: Rows,
    factors: Rows,
    unit: Rows,
    plan: ChannelPlan,
) -> None:
    """balanced, projection and filter. W and the unit columns are zero above the diagonal."""
    rx, tx, _ = h.shape
    for n in range(rx):
        for j in range(tx):
            for part in range(2):
                balanced[n, j, part] = requantise(h[n, j, part] << shift[j], plan.balanced)
        for k in range(tx):
            total_i = total_q = lanes(0, np.int64)
            for j in range(k + 1):
                a, b = balanced[n, j], factors[k, j]
                total_i += product_i(a[0], a[1], b[0], b[1])
                total_q += product_q(a[0], a[1], b[0], b[1])
            projection[k, n, 0] = requantise(total_i, plan.projection)
            projection[k, n, 1] = requantise(total_q, plan.projection)
        for j in range(tx):
            taps[j, n, 0] = requantise(dot_i(projection, n, unit, j, j), plan.filter)
            taps[j, n, 1] = requantise(dot_q(projection, n, unit, j, j), plan.filter)
