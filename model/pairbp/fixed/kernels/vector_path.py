"""A receiver's stages for each vector, before and after the messages.

From the slicer on, words are in 32-bit lanes: an error from 24-bit coefficients and 16 levels fits them.
Arrays by node have an axis for I and Q next.
"""

from typing import Annotated

import numpy as np

from ...arrays import Ints
from ...design.design import Design
from ...design.levels import energy_bias, own_format
from ...design.widths import LLR_SCALE_FRAC
from ...jit import Lanes, Rows, inline_kernel, inner_kernel, lanes, pick, variable, where
from ...mimo.graph import Graph
from . import coefficients, window
from .arithmetic import product_i, product_q, requantise, round_and_limit
from .channel_path import TOPS, over_sigma
from .layout import i32, i64
from .plan import MOST_LEVELS
from .tables import Tables
from .window import careful_knee, knee, knee_terms, spread, top_of

_SATURATING = 1 << 24  # a gap that saturates any LLR, and that no scale takes past 32 bits


class VectorSignals(window.WindowSignals):
    y: Annotated[Rows, i64("rx 1 2")]
    prior: Annotated[Rows, i32("tx bits")]
    nearest: Annotated[Rows, i32("tx 2")]
    first: Annotated[Rows, i32("tx 2")]
    node_bits: Annotated[Rows, i32("tx")]
    node_nearest: Annotated[Rows, i32("tx 2")]
    energy: Annotated[Rows, i32("tx L")]
    code_prior: Annotated[Rows, i32("tx 2 codes")]
    belief: Annotated[Rows, i32("tx 2 L")]
    gaps: Annotated[Rows, i32("codes")]
    node_llr: Annotated[Rows, i32("tx bits")]
    stream_llr: Annotated[Rows, i32("tx bits")]


class VectorPlan(window.WindowPlan):
    def __init__(self, design: Design, counting: bool) -> None:
        super().__init__(design, counting)
        f = design.formats
        self.estimate = self.step_into("estimate", f.filter.frac + f.y.frac)
        self.llr = self.step_into("llr", f.cost.frac + LLR_SCALE_FRAC)
        self.energies = np.array(
            [[energy_bias(design, top, level) for level in range(MOST_LEVELS)] for top in TOPS]
        )
        self.prior_up = f.cost.frac - f.llr.frac
        self.no_level = own_format(design).max


@inner_kernel
def for_each_channel(s: VectorSignals, plan: VectorPlan, tables: Tables) -> None:
    """What the RTL works out for each vector, though it depends on the channel alone."""
    coefficients.anchors(s.anchor, s.placed, s.node, s.order, variable(0), variable(1), plan)
    coefficients.edge_coefficients(s, tables.links, plan, tables.roots)
    node_levels(s.node_bits, s.energy, s.axis_bits, s.order, plan)
    window.slopes(s.slope, s.edge, s.node_bits, tables.graph.edges, tables.reverse, plan)


@inner_kernel
def before_messages(
    s: VectorSignals, plan: VectorPlan, tables: Tables, soft: bool, new_channel: bool
) -> None:
    """The stages in turn, from y to the window's first step. Only a `soft` vector has priors."""
    estimates(s.estimate, s.filter, s.y, plan)
    equalise(s.nearest, s.first, s.node, s.estimate, s.step, s.axis_bits, s.sigma, plan)
    coefficients.anchors(s.anchor, s.placed, s.node, s.order, variable(1), variable(3), plan)
    coefficients.edge_centres(s.edge, s.coupling, s.placed, tables.graph.edges, plan)
    places(s.node_nearest, s.node_first, s.nearest, s.first, s.order)
    if soft or new_channel:
        code_priors(s.code_prior, s.prior, s.node_bits, s.order, soft)
        level_bias(s.bias, s.energy, s.code_prior, soft, plan)
    own_costs(s.own, s.belief, s.anchor, s.bias, s.node_bits, s.node_nearest, s.node_first, plan)
    window.origins(
        s.origin, s.edge, s.slope, s.node_nearest, s.node_first, tables.graph.edges, tables.reverse
    )
    window.forget(s.stored)


@inner_kernel
def after_messages(s: VectorSignals, plan: VectorPlan, graph: Graph) -> None:
    """The stages in turn, from the last messages to the LLRs."""
    beliefs(s.belief, s.heard, s.stored, s.node_first, graph.into)
    level_llrs(s.node_llr, s.gaps, s.belief, s.code_prior, s.node_bits, plan)
    by_stream(s.stream_llr, s.node_llr, s.order)


@inner_kernel
def estimates(estimate: Rows, taps: Rows, y: Rows, plan: VectorPlan) -> None:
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
    plan: VectorPlan,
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
def _slicer(value: Lanes, step: Lanes, top: Lanes, plan: VectorPlan) -> tuple[Lanes, Lanes]:
    """The nearest level and what is left of the value, by long division."""
    level, rest = lanes(0, np.int32), value + step * (top + 1)
    for bit in range(plan.axis_bits - 1, -1, -1):
        fits = (rest >= (step << (bit + 1))) & (top >= (1 << bit))
        level, rest = where(fits, level + (1 << bit), level), where(fits, rest - (step << (bit + 1)), rest)
    return level, rest - step


@inner_kernel
def node_levels(node_bits: Rows, energy: Rows, axis_bits: Rows, order: Rows, plan: VectorPlan) -> None:
    """By node: the bits of an axis, and −α² of each level."""
    for k in range(len(order)):
        bits = node_bits[k] = lanes(pick(axis_bits, order[k]), np.int32)
        for level in range(energy.shape[1]):
            found = lanes(plan.energies[1, level], np.int32)
            for count in range(2, plan.axis_bits + 1):
                found = where(bits == count, plan.energies[count, level], found)
            energy[k, level] = found


@inner_kernel
def places(node_nearest: Rows, node_first: Rows, nearest: Rows, first: Rows, order: Rows) -> None:
    """nearest and first, by node."""
    for k in range(len(order)):
        stream = lanes(order[k], np.int32)
        for axis in range(2):
            node_nearest[k, axis] = pick(nearest[:, axis], stream)
            node_first[k, axis] = pick(first[:, axis], stream)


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
def level_bias(bias: Rows, energy: Rows, code_prior: Rows, soft: bool, plan: VectorPlan) -> None:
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
    plan: VectorPlan,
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
def beliefs(belief: Rows, heard: Rows, stored: Rows, first: Rows, into: Ints) -> None:
    """Add the messages to the own costs that `belief` holds."""
    for k in range(len(belief)):
        for axis in range(2):
            spread(heard, stored, into[k], axis, first[k, axis], len(heard), stored.shape[2])
            for level in range(len(heard)):
                belief[k, axis, level] += lanes(heard[level], np.int32)


@inner_kernel
def level_llrs(
    llr: Rows, gaps: Rows, belief: Rows, code_prior: Rows, node_bits: Rows, plan: VectorPlan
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


@inner_kernel
def by_stream(out: Rows, llr: Rows, order: Rows) -> None:
    """The nodes' LLRs, back in the order of the streams."""
    for node in range(len(order)):
        stream = lanes(order[node], np.int32)
        for j in range(len(out)):
            taken = stream == j
            for bit in range(out.shape[1]):
                out[j, bit] = where(taken, llr[node, bit], out[j, bit])
