"""A receiver's stages for each vector, before and after the messages.

From the slicer on, words are in 32-bit lanes: an error from 24-bit coefficients and 16 levels fits them.
Arrays by node have an axis for I and Q next.
"""

from typing import TypeAlias

import numpy as np

from ...arrays import Ints
from ...jit import Lanes, Rows, inline_kernel, inner_kernel, lanes, pick, shift_down, where
from .arithmetic import product_i, product_q, requantise, round_and_limit
from .channel_path import over_sigma
from .plan import Plan

Knee: TypeAlias = tuple[int, int, int, int, int]

_SATURATING = 1 << 24  # a gap that saturates any LLR, and that no scale takes past 32 bits


@inline_kernel
def top_of(axis_bits: Lanes) -> Lanes:
    """The highest level. A stream that is off is worked as if it had two."""
    return (1 << max(lanes(axis_bits, np.int32), 1)) - 1


@inner_kernel
def estimates(estimate: Rows, taps: Rows, y: Rows, plan: Plan) -> None:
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
    plan: Plan,
) -> None:
    """nearest, first, and z of each node."""
    for j in range(len(estimate)):
        top, size = top_of(axis_bits[j]), lanes(step[j], np.int32)
        for axis in range(2):
            level, offset = _slicer(lanes(estimate[j, axis], np.int32), size, top, plan)
            nearest[j, axis] = level
            level -= where(offset < 0, plan.slots >> 1, lanes(plan.slots - 1 >> 1, np.int32))
            first[j, axis] = max(min(level, top + 1 - plan.slots), 0)
            node[j, 1 + axis] = over_sigma(lanes(offset, np.int64), sigma[0], sigma[1], plan)


@inline_kernel
def _slicer(value: Lanes, step: Lanes, top: Lanes, plan: Plan) -> tuple[Lanes, Lanes]:
    """The nearest level and what is left of the value, by long division."""
    level, rest = lanes(0, np.int32), value + step * (top + 1)
    for bit in range(plan.axis_bits - 1, -1, -1):
        fits = (rest >= step << bit + 1) & (top >= 1 << bit)
        level, rest = where(fits, level + (1 << bit), level), where(fits, rest - (step << bit + 1), rest)
    return level, rest - step


@inner_kernel
def node_levels(node_bits: Rows, energy: Rows, axis_bits: Rows, order: Rows, plan: Plan) -> None:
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


@inline_kernel
def knee_terms(plan: Plan) -> Knee:
    """What `knee` needs, read once ahead of a loop."""
    offset = plan.bend * plan.bend + plan.phi.half
    return plan.error.right - 1, 2 * plan.error.high + 1, plan.bend, offset, plan.phi.right


@inline_kernel
def knee(error: Lanes, terms: Knee) -> Lanes:
    """φ + κ² in the middle x of the error's step. With c = min(x, κ), that is κ² + c(2x − c)."""
    drop, most, bend, offset, right = terms
    middle = error >> drop | 1
    middle = min(max(middle, -middle), most)
    curved = min(middle, bend)
    return shift_down(curved * (middle + middle - curved) + offset, right)


@inner_kernel
def careful_knee(error: Lanes, plan: Plan) -> Lanes:
    """The same for any formats, and counting what saturates."""
    middle = 2 * round_and_limit(error, plan.error) + 1
    middle = max(middle, -middle)
    curved = min(middle, plan.bend)
    return round_and_limit(curved * (middle + middle - curved) + plan.bend * plan.bend, plan.phi)


@inner_kernel
def level_bias(bias: Rows, energy: Rows, code_prior: Rows, soft: bool, plan: Plan) -> None:
    """p(α) − α² of every level."""
    for k in range(len(bias)):
        for axis in range(2):
            for level in range(bias.shape[2]):
                total = energy[k, level]
                for code in range(plan.axis_bits if soft else 0):
                    if not (level ^ level >> 1) >> code & 1:
                        total += code_prior[k, axis, code] << plan.prior_up
                bias[k, axis, level] = total


@inner_kernel
def own_costs(
    own: Rows, every: Rows, anchor: Rows, bias: Rows, node_bits: Rows, nearest: Rows, first: Rows, plan: Plan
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


@inline_kernel
def spread(heard: Rows, stored: Rows, edges: Ints, axis: int, first: Lanes, levels: int, width: int) -> None:
    """The sum of at most seven 12-bit messages, at every level. One outside the window takes its edge's."""
    slack = levels - width
    for slot in range(width):
        total = lanes(0, np.int16)
        for k in range(len(edges)):
            total += stored[np.uint64(edges[k]), axis, slot]
        # It holds from its own level on, until a later slot takes over.
        start = lanes(first, np.int16) if slot else lanes(0, np.int16)
        for lag in range(slack):
            level = np.uint64(slot + lag)
            heard[level] = where(start > lag, heard[level], total)
        heard[np.uint64(slot + slack)] = total


@inner_kernel
def beliefs(belief: Rows, heard: Rows, stored: Rows, first: Rows, into: Ints) -> None:
    """Add the messages to the own costs that `belief` holds."""
    for k in range(len(belief)):
        for axis in range(2):
            spread(heard, stored, into[k], axis, first[k, axis], len(heard), stored.shape[2])
            for level in range(len(heard)):
                belief[k, axis, level] += lanes(heard[level], np.int32)


@inner_kernel
def level_llrs(llr: Rows, gaps: Rows, belief: Rows, code_prior: Rows, node_bits: Rows, plan: Plan) -> None:
    """llr, by node. `gaps` holds an axis's by the bits of its Gray code."""
    nodes, _, levels = belief.shape
    for k in range(nodes):
        for axis in range(2):
            costs = belief[k, axis]
            for code in range(len(gaps)):
                zero = one = lanes(0x7FFFFFFF, np.int32)
                for rest in range(levels >> 1):
                    # Levels mirror about the places where the Gray code's next bit changes.
                    level = rest + (rest >> code << code)
                    mirror = level ^ (2 << code) - 1
                    low, high = (mirror, level) if level >> code + 1 & 1 else (level, mirror)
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
