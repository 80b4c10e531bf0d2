"""Each stream's lattice, and where y lies on it: the stages that every per-axis architecture has.

`axis_bits` is the bits of one axis of each stream, and 0 for a stream that is off.
"""

from typing import Annotated

import numpy as np

from ...arrays import Ints
from ...design.design import Design
from ...design.levels import axis_bits as most_axis_bits
from ...design.levels import lattice_gain, slots
from ...design.widths import MAX_SHIFT, column_bits, gram_frac
from ...jit import Lanes, Rows, inline_kernel, inner_kernel, lanes, leading_zeros, shift_down, where
from .arithmetic import product_i, product_q, requantise, times
from .layout import i32, i64
from .plan import MOST_LEVELS, Plan

STEP_SHIFT = MAX_SHIFT + 4
"""The most that a stream's shift and its levels can take off a lattice step, in bits."""
TOPS = [((1 << bits) - 1) | 1 for bits in range(MOST_LEVELS.bit_length())]
"""The highest level, by the bits of an axis. A stream that is off is worked as if it had one bit."""


class LatticeSignals:
    h: Annotated[Rows, i64("rx tx 2")]
    noise_var: Annotated[Rows, i64()]
    axis_bits: Annotated[Rows, i64("tx")]
    shift: Annotated[Rows, i64("tx+1")]
    balanced: Annotated[Rows, i64("rx tx 2")]
    filter: Annotated[Rows, i64("tx rx 2")]
    spacing: Annotated[Rows, i64("tx")]
    sigma: Annotated[Rows, i64("2")]
    """The gain and the exponent of 1/σ."""
    step: Annotated[Rows, i64("tx")]
    y: Annotated[Rows, i64("rx 1 2")]
    estimate: Annotated[Rows, i64("tx 2")]
    node: Annotated[Rows, i64("tx 3")]
    nearest: Annotated[Rows, i32("tx 2")]
    first: Annotated[Rows, i32("tx 2")]


class LatticePlan(Plan):
    def __init__(self, design: Design, counting: bool) -> None:
        super().__init__(design, counting)
        f, span = design.formats, column_bits(design)
        self.peak_length = gram_frac(design) + 2 * span  # the most bits of HᴴH + σ²
        self.lattice = self.step_into("correlation", f.correlation.frac + f.root.frac)
        self.step = self.step_into("estimate", f.correlation.frac + STEP_SHIFT - span - 1)
        self.shifted = self.step_into("node", f.estimate.frac + span)
        self.node = self.step_into("node", f.node.frac + f.root.frac)
        self.estimate = self.step_into("estimate", f.filter.frac + f.y.frac)
        self.axis_bits = most_axis_bits(design)
        self.slots = slots(design)
        self.lattice_gains = np.array([lattice_gain(design, top) for top in TOPS])


@inline_kernel
def column_shift(heard: Lanes, axis_bits: Lanes, plan: LatticePlan) -> Lanes:
    """The power of two for a column that brings `heard`, its |h|² + σ², to [¼, 1)."""
    zeros = plan.peak_length - 64 + leading_zeros(heard)
    return where(axis_bits > 0, min(shift_down(zeros, 1), plan.max_shift), 0)


@inline_kernel
def top_of(axis_bits: Lanes) -> Lanes:
    """The highest level. A stream that is off is worked as if it had two."""
    return (1 << max(lanes(axis_bits, np.int32), 1)) - 1


@inline_kernel
def over_sigma(value: Lanes, gain: Lanes, exponent: Lanes, plan: LatticePlan) -> Lanes:
    """From y's unit to σ's."""
    return requantise(times(requantise(value << exponent, plan.shifted), gain), plan.node)


@inner_kernel
def lattice_steps(
    step: Rows, node: Rows, spacing: Rows, shift: Rows, axis_bits: Rows, sigma: Rows, plan: LatticePlan
) -> None:
    """step, and r of each node."""
    for j in range(len(step)):
        bits = max(axis_bits[j], 1)
        balanced = requantise(times(spacing[j], _by_bits(plan.lattice_gains, bits, plan)), plan.lattice)
        step[j] = requantise(balanced << (STEP_SHIFT - shift[j] - bits), plan.step)
        node[j, 0] = over_sigma(step[j], sigma[0], sigma[1], plan)


@inline_kernel
def _by_bits(table: Ints, bits: Lanes, plan: LatticePlan) -> Lanes:
    found = lanes(table[1], np.int64)
    for count in range(2, plan.axis_bits + 1):
        found = where(bits == count, table[count], found)
    return found


@inner_kernel
def estimates(estimate: Rows, taps: Rows, y: Rows, plan: LatticePlan) -> None:
    """estimate."""
    for j in range(len(taps)):
        total_i = total_q = lanes(0, np.int64)
        for n in range(len(y)):
            a, b = taps[j, n], y[n, 0]
            total_i += product_i(a[0], a[1], b[0], b[1])
            total_q += product_q(a[0], a[1], b[0], b[1])
        estimate[j, 0] = requantise(total_i, plan.estimate)
        estimate[j, 1] = requantise(total_q, plan.estimate)


@inner_kernel
def equalise(
    nearest: Rows,
    first: Rows,
    node: Rows,
    estimate: Rows,
    step: Rows,
    axis_bits: Rows,
    sigma: Rows,
    plan: LatticePlan,
) -> None:
    """nearest, first, and z of each node."""
    for j in range(len(estimate)):
        top, size = top_of(axis_bits[j]), lanes(step[j], np.int32)
        for axis in range(2):
            level, offset = _slicer(lanes(estimate[j, axis], np.int32), size, top, plan)
            nearest[j, axis] = level
            level -= where(offset < 0, plan.slots >> 1, lanes((plan.slots - 1) >> 1, np.int32))
            first[j, axis] = max(min(level, top + 1 - plan.slots), 0)
            node[j, 1 + axis] = over_sigma(lanes(offset, np.int64), sigma[0], sigma[1], plan)


@inline_kernel
def _slicer(value: Lanes, step: Lanes, top: Lanes, plan: LatticePlan) -> tuple[Lanes, Lanes]:
    """The nearest level and what is left of the value, by long division."""
    level, rest = lanes(0, np.int32), value + step * (top + 1)
    for bit in range(plan.axis_bits - 1, -1, -1):
        fits = (rest >= (step << (bit + 1))) & (top >= (1 << bit))
        level, rest = where(fits, level + (1 << bit), level), where(fits, rest - (step << (bit + 1)), rest)
    return level, rest - step
