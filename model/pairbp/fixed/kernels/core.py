"""Priors, message updates and LLRs.

The widest formats bound the lanes. An error, from 24-bit coefficients and levels of up to 7, fits 32 bits.
A sum of three 12-bit costs fits 16.
"""

from typing import Any

import numpy as np

from ...arrays import Floats, Ints
from ...jit import LANES, Lanes, Rows, inline_kernel, inner_kernel, lanes, variable
from ...mimo.graph import Graph
from .arithmetic import round_and_limit
from .plan import Plan, Step


@inner_kernel
def _squares(out: Rows, scale: Lanes, centres: Rows, count: int, plan: Plan) -> None:
    """out[level, k] = (scale·level − centres[axis, k])² and the level's bias, as a cost, for k < count."""
    error_step, step = plan.error, plan.square
    drop, low, high, right, most = error_step.right, error_step.low, error_step.high, step.right, step.high
    for row in range(len(out)):
        point, bias, centre = scale * plan.levels[row], plan.biases[row], centres[int(row >= plan.i_count)]
        if plan.narrow_squares:  # the same two steps, where they are plain and the square fits 16 bits
            point, bias = point + error_step.half, bias + step.half
            for k in range(count):
                word = lanes(min(max(point - centre[k] >> drop, -0x8000), 0x7FFF), np.int16)
                word = min(max(word, low), high)
                out[row, k] = min(word * word + bias >> right, most)
        else:
            for k in range(count):
                error = round_and_limit(point - centre[k], error_step)
                out[row, k] = lanes(round_and_limit(error * error + bias, step), np.int16)


@inner_kernel
def _normalise_costs(out: Rows, costs: Rows, step: Step) -> None:
    """Costs above their minimum, in the cost format."""
    least = costs[0]
    for x in range(1, len(costs)):
        least = min(least, costs[x])
    for x in range(len(costs)):
        out[x] = lanes(round_and_limit(costs[x] - least, step), np.int16)


@inner_kernel
def _combine(out: Rows, prior: Rows, stored: Rows, edges: Ints, plan: Plan) -> None:
    """m + ρ·Σ(message − m), with the weight's fractional bits."""
    weight, own = plan.weight, plan.unit_weight - plan.weight * len(edges)
    for x in range(len(out)):
        total = lanes(0, np.int16)  # of at most seven 12-bit costs
        for k in range(len(edges)):
            total += stored[edges[k], x]
        out[x] = lanes(prior[x], np.int32) * own + lanes(total, np.int32) * weight


@inner_kernel
def priors(prior: Rows, anchor: Rows, centres: Rows, squares: Rows, plan: Plan) -> None:
    """prior. It stays at zero under the paper's rule."""
    for node in range(len(prior) if plan.anchored else 0):
        centres[0, 0], centres[1, 0] = lanes(anchor[node, 1], np.int32), lanes(anchor[node, 2], np.int32)
        _squares(squares, lanes(anchor[node, 0], np.int32), centres, variable(1), plan)
        costs = prior[node]
        for x in range(len(costs)):
            costs[x] = squares[plan.i_row[x], 0] + squares[plan.q_row[x], 0]
        _normalise_costs(costs, costs, plan.cost)


@inner_kernel
def _min_sum(out: Rows, terms: Rows, incoming: Rows, centres: Rows, squares: Rows, plan: Plan) -> None:
    """For each xj, the least over xi of |s·xj − g·xi − t|² − e(xj) + in(xi)."""
    size = len(out)
    g_i, g_q = lanes(terms[1], np.int32), lanes(terms[2], np.int32)
    t_i, t_q = lanes(terms[3], np.int32), lanes(terms[4], np.int32)
    for xi in range(size):
        a, b = plan.levels[plan.i_row[xi]], plan.levels[plan.q_row[xi]]
        centres[0, xi], centres[1, xi] = t_i + g_i * a - g_q * b, t_q + g_q * a + g_i * b
    _squares(squares, lanes(terms[0], np.int32), centres, size, plan)
    for row in range(plan.i_count):
        for xi in range(size):
            squares[row, xi] += incoming[xi]
    for xj in range(size):
        along_i, along_q = squares[plan.i_row[xj]], squares[plan.q_row[xj]]
        least = lanes(0x7FFF, np.int16)
        for xi in range(0, size, 2):
            least = min(least, min(along_i[xi] + along_q[xi], along_i[xi + 1] + along_q[xi + 1]))
        out[xj] = least


@inline_kernel
def _processing_element(s: Any, step: int, slot: int, layout: Graph, plan: Plan) -> None:
    """One update. It borrows a belief for its sums."""
    e, incoming, message = layout.steps[step, slot], s.incoming[step, slot], s.message[step, slot]
    _combine(s.belief[0], s.prior[layout.edges[e, 0]], s.stored, layout.feeds[e], plan)
    _normalise_costs(incoming, s.belief[0], plan.incoming)
    _min_sum(message, s.edge[e], incoming, s.centres, s.squares, plan)
    _normalise_costs(message, message, plan.cost)


@inline_kernel
def graph(s: Any, layout: Graph, plan: Plan) -> None:
    """bp3_ring or bp2_array: incoming, message and belief of a block's signals `s`."""
    for e in range(len(layout.edges)):
        _copy(s.stored[e], s.prior[layout.edges[e, 1]])
    for step in range(len(layout.steps)):
        for slot in range(layout.steps.shape[1]):
            _processing_element(s, step, slot, layout, plan)
        for slot in range(layout.steps.shape[1]):
            _copy(s.stored[layout.steps[step, slot]], s.message[step, slot])
    for node in range(len(s.belief)):
        _combine(s.belief[node], s.prior[node], s.stored, layout.into[node], plan)


@inline_kernel
def _copy(out: Rows, costs: Rows) -> None:
    for x in range(len(out)):
        out[x] = costs[x]


@inner_kernel
def llrs(llr: Rows, belief: Rows, plan: Plan) -> None:
    """llr, by node."""
    tx, size = belief.shape
    for node in range(tx):
        costs = belief[node]
        for bit in range(llr.shape[1]):
            zero = one = lanes(0x7FFFFFFF, np.int32)
            for rest in range(size >> 1):
                x = rest + (rest >> bit << bit)  # a zero put in at `bit`
                zero, one = min(zero, costs[np.uint64(x)]), min(one, costs[np.uint64(x + (1 << bit))])
            llr[node, bit] = round_and_limit(lanes((one - zero) * plan.llr_scale, np.int64), plan.llr)


@inner_kernel
def by_stream(out: Floats, llr: Ints, order: Ints, unit: float) -> None:
    """Out of the lanes, back in the order of the streams, and times `unit`: (vectors, tx, bits)."""
    for lane in range(min(LANES, len(out))):
        for node in range(len(order)):
            stream = out[lane, np.uint64(order[node, lane])]
            for bit in range(len(stream)):
                stream[bit] = llr[node, bit, lane] * unit
