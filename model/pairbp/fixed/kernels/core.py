"""Priors, message updates and LLRs. Errors run in 32-bit lanes and costs in 16-bit lanes.

numba widens integer arithmetic to 64 bits. The casts here tell the compiler that it may narrow it again.
"""

from typing import Any, NamedTuple

import numpy as np

from ...arrays import Ints, inner_kernel, kernel
from ..widths import WEIGHT_FRAC
from .lanes import CAREFUL, FRAC, HIGH, LOW, copy, requantise, rounding_terms

i16: Any = np.int16
i32: Any = np.int32


class Symbols(NamedTuple):
    """The constellation by axis, and the formats that measure distances to it."""

    lattice: Ints
    levels: Ints
    """The levels of I, then those of Q."""
    biases: Ints
    i_count: int
    rows: Ints
    """(symbols, 2): where each symbol's I and Q stand in `levels`."""
    coefficient_frac: int
    error: Ints
    cost: Ints


@inner_kernel
def _squares(out: Ints, scale: Ints, centre: Ints, symbols: Symbols, spare: Ints) -> None:
    """One row for each level: (scale·level − centre)² and its bias, as a cost."""
    error_form, cost_form, lanes = symbols.error, symbols.cost, scale.size
    _, drop, half, _ = rounding_terms(symbols.coefficient_frac, error_form)
    left, right, cost_half, _ = rounding_terms(2 * error_form[FRAC], cost_form)
    low, high, most = i32(error_form[LOW]), i32(error_form[HIGH]), i32(cost_form[HIGH])
    drop, right = drop & 31, right & 31
    for row in range(symbols.levels.size):
        level, bias, axis = symbols.levels[row], symbols.biases[row], int(row >= symbols.i_count)
        if error_form[CAREFUL] or cost_form[CAREFUL] or left:
            for v in range(lanes):
                spare[0, v] = scale[v] * level - centre[axis, v]
            requantise(spare[1], spare[0], symbols.coefficient_frac, error_form)
            for v in range(lanes):
                spare[0, v] = spare[1, v] * spare[1, v] + bias
            requantise(out[row], spare[0], 2 * error_form[FRAC], cost_form)
        else:
            for v in range(lanes):
                error = min(max(i32(i32(scale[v] * level - centre[axis, v] + half) >> drop), low), high)
                out[row, v] = min(i32(i32(error * error + bias + cost_half) >> right), most)


@inner_kernel
def _normalise(out: Ints, costs: Ints, frac: int, form: Ints, spare: Ints) -> None:
    """Costs above their minimum, in the cost format."""
    least, excess = spare[0], spare[1]
    copy(least, costs[0])
    for x in range(1, len(costs)):
        for v in range(least.size):
            least[v] = min(least[v], costs[x, v])
    _, right, half, _ = rounding_terms(frac, form)
    right, most = right & 31, i32(form[HIGH])
    for x in range(len(costs)):
        if form[CAREFUL]:
            for v in range(least.size):
                excess[v] = costs[x, v] - least[v]
            requantise(out[x], excess, frac, form)
        else:
            for v in range(least.size):
                out[x, v] = min(i32(i32(costs[x, v] - least[v] + half) >> right), most)


@inner_kernel
def _combine(out: Ints, prior: Ints, stored: Ints, edges: Ints, weight: int) -> None:
    """m + ρ·Σ(message − m), with three more fractional bits."""
    own = (1 << WEIGHT_FRAC) - weight * edges.size
    for x in range(len(out)):
        for v in range(out.shape[1]):
            out[x, v] = own * prior[x, v]
        for edge in edges:
            for v in range(out.shape[1]):
                out[x, v] += weight * stored[edge, x, v]


@kernel
def priors(anchor: Ints, symbols: Symbols, anchored: bool) -> Ints:
    """prior."""
    tx, _, lanes = anchor.shape
    size = len(symbols.lattice)
    prior = np.zeros((tx, size, lanes), np.int16)
    narrow, squares = anchor.astype(np.int32), np.empty((symbols.levels.size, lanes), np.int16)
    costs, spare = np.empty((size, lanes), np.int32), np.empty((2, lanes), np.int32)
    for node in range(tx if anchored else 0):
        _squares(squares, narrow[node, 0], narrow[node, 1:], symbols, spare)
        for x in range(size):
            i_row, q_row = symbols.rows[x, 0], symbols.rows[x, 1]
            for v in range(lanes):
                costs[x, v] = squares[i_row, v] + squares[q_row, v]
        _normalise(prior[node], costs, symbols.cost[FRAC], symbols.cost, spare)
    return prior


@kernel
def _update(out: Ints, terms: Ints, incoming: Ints, symbols: Symbols, costs: Ints, spare: Ints) -> None:
    """One edge's new message."""
    size, lanes = incoming.shape
    centre, squares = np.empty((2, lanes), np.int32), np.empty((symbols.levels.size, lanes), np.int16)
    best = np.full((size, lanes), np.iinfo(np.int16).max, np.int16)
    for xi in range(size):
        a, b = symbols.lattice[xi, 0], symbols.lattice[xi, 1]
        for v in range(lanes):
            centre[0, v] = terms[3, v] + terms[1, v] * a - terms[2, v] * b
        for v in range(lanes):
            centre[1, v] = terms[4, v] + terms[2, v] * a + terms[1, v] * b
        _squares(squares, terms[0], centre, symbols, spare)
        for xj in range(size):
            i_row, q_row = symbols.rows[xj, 0], symbols.rows[xj, 1]
            for v in range(lanes):
                best[xj, v] = min(best[xj, v], i16(squares[i_row, v] + squares[q_row, v] + incoming[xi, v]))
    for xj in range(size):
        copy(costs[xj], best[xj])
    _normalise(out, costs, symbols.cost[FRAC], symbols.cost, spare)


@kernel
def propagate(
    prior: Ints, edge: Ints, ends: Ints, feeds: Ints, into: Ints, steps: Ints, weight: int, symbols: Symbols
) -> tuple[Ints, Ints, Ints]:
    """incoming, message and belief."""
    tx, size, lanes = prior.shape
    incoming = np.empty((steps.shape[0], steps.shape[1], size, lanes), np.int16)
    message, belief = np.empty_like(incoming), np.empty((tx, size, lanes), np.int32)
    stored, narrow = np.empty((len(ends), size, lanes), np.int16), edge.astype(np.int32)
    costs, spare = np.empty((size, lanes), np.int32), np.empty((2, lanes), np.int32)
    for e in range(len(ends)):
        copy(stored[e].ravel(), prior[ends[e, 1]].ravel())
    for step in range(len(steps)):
        for slot, e in enumerate(steps[step]):
            _combine(costs, prior[ends[e, 0]], stored, feeds[e], weight)
            _normalise(incoming[step, slot], costs, symbols.cost[FRAC] + WEIGHT_FRAC, symbols.cost, spare)
        for slot, e in enumerate(steps[step]):
            _update(message[step, slot], narrow[e], incoming[step, slot], symbols, costs, spare)
            copy(stored[e].ravel(), message[step, slot].ravel())
    for node in range(tx):
        _combine(belief[node], prior[node], stored, into[node], weight)
    return incoming, message, belief


@kernel
def llrs(belief: Ints, order: Ints, bits: int, llr_scale: int, frac: int, form: Ints) -> Ints:
    """llr, back in the order of the streams."""
    tx, size, lanes = belief.shape
    llr, least = np.empty((tx, bits, lanes), np.int64), np.empty((2, lanes), np.int32)
    gap, words = np.empty(lanes, np.int64), np.empty(lanes, np.int64)
    for node in range(tx):
        for bit in range(bits):
            least.fill(np.iinfo(np.int32).max)
            for x in range(size):
                side = x >> bit & 1
                for v in range(lanes):
                    least[side, v] = min(least[side, v], belief[node, x, v])
            for v in range(lanes):
                gap[v] = (least[1, v] - least[0, v]) * llr_scale
            requantise(words, gap, frac, form)
            for v in range(lanes):
                llr[np.uint64(order[node, v]), bit, v] = words[v]
    return llr
