"""The second half of the front end: correlations, ring order, node and edge coefficients."""

import numpy as np

from ...arrays import Ints
from ...jit import Lanes, Rows, inline_kernel, inner_kernel, lanes, pick, shift_down, where
from .arithmetic import dot_i, dot_q, product_i, product_q, requantise, scale, times
from .plan import Plan
from .roots import interpolate, mantissa


@inline_kernel
def pair_index(i: Lanes, j: Lanes) -> Lanes:
    """Where streams i and j, in either order, stand in the list of pairs."""
    return shift_down(times(max(i, j), max(i, j) - 1), 1) + min(i, j)


@inner_kernel
def correlate(correlation: Rows, estimate: Rows, unit: Rows, factors: Rows, plan: Plan) -> None:
    """correlation and estimate."""
    for j in range(len(unit)):
        for i in range(j + 1):
            other, column = (unit, j) if i < j else (factors, len(unit))
            out = correlation[(j * (j - 1) >> 1) + i] if i < j else estimate[j]
            out[0] = requantise(dot_i(unit, i, other, column, j), plan.correlation)
            out[1] = requantise(dot_q(unit, i, other, column, j), plan.correlation)


@inner_kernel
def node_coefficients(
    node: Rows, spacing: Rows, estimate: Rows, gain: Lanes, exponent: Lanes, plan: Plan
) -> None:
    """node."""
    for j in range(len(node)):
        for term in range(3):
            node[j, term] = scale(estimate[j, term - 1] if term else spacing[j], gain, exponent, plan.node)


@inner_kernel
def residual(out: Rows, score: Rows, correlation: Rows, plan: Plan) -> None:
    """residual and score."""
    for pair in range(len(out)):
        c_i, c_q = correlation[pair, 0], correlation[pair, 1]
        rest = (1 << 2 * plan.correlation.frac) - times(c_i, c_i) - times(c_q, c_q)
        out[pair] = requantise(rest, plan.residual)
        zeros, fraction = mantissa(out[pair], plan.residual.frac, plan)
        score[pair] = requantise((zeros + 1 << plan.root.frac + 1) - fraction, plan.score)


@inner_kernel
def ring_order(order: Rows, successor: Rows, score: Rows, plan: Plan) -> None:
    """order. `successor` is the stream that follows each on the ring so far."""
    tx = len(order)
    start = min(tx, 3) if plan.best_order else tx
    for a in range(start):
        successor[a] = lanes((a + 1) % start, np.int64)
    for new in range(start, tx):
        _ring_insert(successor, score, new)
    for k in range(1, tx):
        order[k] = pick(successor, order[k - 1])


@inline_kernel
def _ring_insert(successor: Rows, score: Rows, new: int) -> None:
    first = new * (new - 1) >> 1  # of the pairs that end in `new`
    after, before, most = lanes(0, np.int64), lanes(0, np.int64), lanes(-1 << 32, np.int64)
    for a in range(new):
        b = successor[a]
        gain = score[first + a] + pick(score[first : first + new], b)
        gain -= pick(score[:first], pair_index(lanes(a, np.int64), b))
        after, before = where(gain > most, lanes(a, np.int64), after), where(gain > most, b, before)
        most = max(gain, most)
    for a in range(new):
        successor[a] = where(after == a, new, successor[a])
    successor[new] = before


@inner_kernel
def anchors(anchor: Rows, placed: Rows, node: Rows, order: Rows, plan: Plan) -> None:
    """anchor, and in `placed` the same before it is rounded."""
    for k in range(len(order)):
        for term in range(3):
            placed[k, term] = pick(node[:, term], order[k])
            anchor[k, term] = requantise(placed[k, term], plan.anchor)


@inner_kernel
def edge_coefficients(
    edge: Rows,
    order: Rows,
    placed: Rows,
    correlation: Rows,
    residual: Rows,
    links: Ints,
    plan: Plan,
    roots: Ints,
) -> None:
    """edge. The two edges of a link share their correlation and their root."""
    for link in range(len(links)):
        pair = pair_index(order[links[link, 0]], order[links[link, 1]])
        gain, exponent = interpolate(pick(residual, pair), plan.residual.frac, plan, roots)
        c_i, c_q = pick(correlation[:, 0], pair), pick(correlation[:, 1], pair)
        for way in range(2):
            i, j = links[link, way], links[link, 1 - way]
            turned = requantise(where(order[i] < order[j], c_q, -c_q), plan.conjugate)
            out, root = edge[links[link, 2 + way]], requantise(gain, plan.root)
            _edge(out, placed[i], placed[j], c_i, turned, root, exponent, plan)


@inline_kernel
def _edge(
    out: Rows, source: Rows, target: Rows, c_i: Lanes, c_q: Lanes, gain: Lanes, exponent: Lanes, plan: Plan
) -> None:
    """s, g and t."""
    out[1], out[2] = times(c_i, source[0]), -times(c_q, source[0])
    out[3] = (target[1] << plan.correlation.frac) - product_i(c_i, c_q, source[1], source[2])
    out[4] = (target[2] << plan.correlation.frac) - product_q(c_i, c_q, source[1], source[2])
    for term in range(5):
        out[term] = scale(requantise(out[term], plan.term) if term else target[0], gain, exponent, plan.edge)
