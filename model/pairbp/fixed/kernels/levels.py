"""The cost of each level of an axis, and LLRs from such costs, for every per-axis architecture.

Words are in 32-bit lanes: an error from 24-bit coefficients and 16 levels fits them. A node is a stream in
the architecture's own `order`. Arrays by node have an axis for I and Q next.
"""

from dataclasses import replace
from typing import Annotated, TypeAlias

import numpy as np

from ...design.design import Design
from ...design.levels import energy_bias, own_format
from ...design.widths import LLR_SCALE_FRAC
from ...jit import Lanes, Rows, inline_kernel, inner_kernel, lanes, pick, shift_down, where
from .arithmetic import round_and_limit
from .lattice import TOPS, LatticePlan, LatticeSignals, top_of
from .layout import i32, i64
from .plan import MOST_LEVELS, make_step

Knee: TypeAlias = tuple[int, int, int, int, int]

_SATURATING = 1 << 24  # a gap that saturates any LLR, and that no scale takes past 32 bits


class LevelSignals(LatticeSignals):
    prior: Annotated[Rows, i32("tx bits")]
    order: Annotated[Rows, i64("tx")]
    anchor: Annotated[Rows, i64("tx 3")]
    node_bits: Annotated[Rows, i32("tx")]
    energy: Annotated[Rows, i32("tx L")]
    code_prior: Annotated[Rows, i32("tx 2 codes")]
    bias: Annotated[Rows, i32("tx 2 L")]
    own: Annotated[Rows, i32("tx 2 W")]
    belief: Annotated[Rows, i32("tx 2 L")]
    gaps: Annotated[Rows, i32("codes")]
    stream_llr: Annotated[Rows, i32("tx bits")]


class LevelPlan(LatticePlan):
    def __init__(self, design: Design, counting: bool) -> None:
        super().__init__(design, counting)
        f, own = design.formats, own_format(design)
        self.llr = self.step_into("llr", f.cost.frac + LLR_SCALE_FRAC)
        self.bend = round(2 * design.knee) << f.error.frac
        self.phi = make_step(2 * f.error.frac + 2, replace(own, rounding=f.cost.rounding), False)
        self.plain_knee = not (self.phi.careful or self.error.careful) and self.error.right > 0
        self.energies = np.array(
            [[energy_bias(design, top, level) for level in range(MOST_LEVELS)] for top in TOPS]
        )
        self.prior_up = f.cost.frac - f.llr.frac
        self.no_level = own.max


@inline_kernel
def knee_terms(plan: LevelPlan) -> Knee:
    """What `knee` needs, read once ahead of a loop."""
    offset = plan.bend * plan.bend + plan.phi.half
    return plan.error.right - 1, 2 * plan.error.high + 1, plan.bend, offset, plan.phi.right


@inline_kernel
def knee(error: Lanes, terms: Knee) -> Lanes:
    """φ + κ² in the middle x of the error's step. With c = min(x, κ), that is κ² + c(2x − c)."""
    drop, most, bend, offset, right = terms
    middle = (error >> drop) | 1
    middle = min(max(middle, -middle), most)
    curved = min(middle, bend)
    return shift_down(curved * (middle + middle - curved) + offset, right)


@inner_kernel
def careful_knee(error: Lanes, plan: LevelPlan) -> Lanes:
    """The same for any formats, and counting what saturates."""
    middle = 2 * round_and_limit(error, plan.error) + 1
    middle = max(middle, -middle)
    curved = min(middle, plan.bend)
    return round_and_limit(curved * (middle + middle - curved) + plan.bend * plan.bend, plan.phi)


@inner_kernel
def node_levels(node_bits: Rows, energy: Rows, axis_bits: Rows, order: Rows, plan: LevelPlan) -> None:
    """By node: the bits of an axis, and −α² of each level."""
    for k in range(len(order)):
        bits = node_bits[k] = lanes(pick(axis_bits, order[k]), np.int32)
        for level in range(energy.shape[1]):
            found = lanes(plan.energies[1, level], np.int32)
            for count in range(2, plan.axis_bits + 1):
                found = where(bits == count, plan.energies[count, level], found)
            energy[k, level] = found


@inner_kernel
def code_priors(code_prior: Rows, prior: Rows, node_bits: Rows, order: Rows, soft: bool) -> None:
    """The priors by node, and by the bits of a level's Gray code."""
    for k in range(len(order)):
        stream = lanes(order[k], np.int32)
        for axis in range(2):
            codes = code_prior[k, axis]
            for code in range(len(codes)):
                codes[code] = lanes(0, np.int32)
            for label in range(len(codes) if soft else 0):
                word = pick(prior[:, 2 * label + axis], stream)
                for code in range(len(codes) - label):
                    codes[code] = where(node_bits[k] == label + code + 1, word, codes[code])


@inner_kernel
def level_bias(bias: Rows, energy: Rows, code_prior: Rows, soft: bool, plan: LevelPlan) -> None:
    """p(α) − α² of every level."""
    for k in range(len(bias)):
        for axis in range(2):
            for level in range(bias.shape[2]):
                total = energy[k, level]
                for code in range(plan.axis_bits if soft else 0):
                    if not (((level ^ (level >> 1)) >> code) & 1):
                        total += code_prior[k, axis, code] << plan.prior_up
                bias[k, axis, level] = total


@inner_kernel
def own_costs(
    own: Rows,
    every: Rows,
    anchor: Rows,
    bias: Rows,
    node_bits: Rows,
    nearest: Rows,
    first: Rows,
    plan: LevelPlan,
) -> None:
    """own(α) of `every` level, and in `own` those of the window."""
    terms, plain, levels, width = knee_terms(plan), plan.plain_knee, every.shape[2], own.shape[2]
    for k in range(len(own)):
        top, pitch = top_of(node_bits[k]), lanes(anchor[k, 0], np.int32) << 1
        for axis in range(2):
            lowest, costs = lanes(anchor[k, 1 + axis], np.int32) + pitch * nearest[k, axis], every[k, axis]
            error = lowest
            for level in range(levels):
                cost = knee(error, terms) if plain else careful_knee(error, plan)
                costs[level] = where(top < level, plan.no_level, cost + bias[k, axis, level])
                error -= pitch
            for slot in range(width):
                own[k, axis, slot] = pick(costs[slot : slot + levels - width + 1], first[k, axis])
                if plan.error.counting:  # the RTL works these out apart, so they saturate apart
                    careful_knee(lowest - pitch * (first[k, axis] + slot), plan)


@inner_kernel
def level_llrs(
    llr: Rows, gaps: Rows, belief: Rows, code_prior: Rows, node_bits: Rows, plan: LevelPlan
) -> None:
    """llr, by node. `gaps` holds an axis's by the bits of its Gray code."""
    nodes, _, levels = belief.shape
    for k in range(nodes):
        for axis in range(2):
            costs = belief[k, axis]
            for code in range(len(gaps)):
                zero = one = lanes(0x7FFFFFFF, np.int32)
                for rest in range(levels >> 1):
                    # Levels mirror about the places where the Gray code's next bit changes.
                    level = rest + ((rest >> code) << code)
                    mirror = level ^ ((2 << code) - 1)
                    low, high = (mirror, level) if (level >> (code + 1)) & 1 else (level, mirror)
                    one, zero = min(one, costs[np.uint64(low)]), min(zero, costs[np.uint64(high)])
                gaps[code] = one - zero - (code_prior[k, axis, code] << plan.prior_up)
            for label in range(len(gaps)):
                gap = lanes(0, np.int32)
                for code in range(len(gaps) - label):
                    gap = where(node_bits[k] == label + code + 1, gaps[code], gap)
                scaled = min(max(gap, -_SATURATING), _SATURATING) * plan.llr_scale
                llr[k, 2 * label + axis] = max(round_and_limit(scaled, plan.llr), -plan.llr.high)
