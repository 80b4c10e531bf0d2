"""The second half of the front end: correlations, ring order, node and edge coefficients."""

import numpy as np

from ...arrays import Ints, inline_kernel, inner_kernel
from ...simd import Lanes, Rows, lanes, pick, where
from .arithmetic import conjugate_product, dot, requantise, scale, times
from .plan import Plan
from .roots import mantissa, rsqrt


@inline_kernel
def pair_index(i: Lanes, j: Lanes) -> Lanes:
    """Where streams i and j, in either order, stand in the list of pairs."""
    return (times(max(i, j), max(i, j) - 1) >> 1) + min(i, j)


@inner_kernel
def correlate(correlation: Rows, estimate: Rows, unit: Rows, factors: Rows, plan: Plan) -> None:
    """correlation and estimate."""
    for j in range(len(unit)):
        for i in range(j + 1):
            sum_i, sum_q = dot(unit, i, unit if i < j else factors, j if i < j else len(unit), j)
            out = correlation[(j * (j - 1) >> 1) + i] if i < j else estimate[j]
            out[0], out[1] = requantise(sum_i, plan.correlation), requantise(sum_q, plan.correlation)


@inner_kernel
def node_coefficients(node: Rows, spacing: Rows, estimate: Rows, gain: Lanes, exponent: Lanes, plan: Plan) -> None:
    """node."""
    for j in range(len(node)):
        for term in range(3):
            node[j, term] = scale(estimate[j, term - 1] if term else spacing[j], gain, exponent, plan.node)


@inner_kernel
def residuals(residual: Rows, score: Rows, correlation: Rows, plan: Plan) -> None:
    """residual and score."""
    for pair in range(len(residual)):
        c_i, c_q = correlation[pair, 0], correlation[pair, 1]
        rest = (1 << 2 * plan.correlation.frac) - times(c_i, c_i) - times(c_q, c_q)
        residual[pair] = requantise(rest, plan.residual)
        zeros, fraction = mantissa(residual[pair], plan.residual.frac, plan)
        score[pair] = requantise((zeros + 1 << plan.root.frac + 1) - fraction, plan.score)


@inner_kernel
def ring_order(order: Rows, successor: Rows, score: Rows, plan: Plan) -> None:
    """order. `successor` is the stream that follows each on the ring so far."""
    tx = len(order)
    start = min(tx, 3) if plan.best_order else tx
    for a in range(start):
        successor[a] = lanes((a + 1) % start, np.int64)
    for new in range(start, tx):
        first = new * (new - 1) >> 1  # of the pairs that end in `new`
        after, before, most = lanes(0, np.int64), lanes(0, np.int64), lanes(-1 << 32, np.int64)
        for a in range(new):
            b = successor[a]
            gain = score[first + a] + pick(score[first : first + new], b)
            gain -= pick(score[:first], pair_index(lanes(a, np.int64), b))
            after, before, most = where(gain > most, lanes(a, np.int64), after), where(gain > most, b, before), max(gain, most)
        for a in range(new):
            successor[a] = where(after == a, new, successor[a])
        successor[new] = before
    for k in range(1, tx):
        order[k] = pick(successor, order[k - 1])


@inner_kernel
def anchors(anchor: Rows, placed: Rows, node: Rows, order: Rows, plan: Plan) -> None:
    """anchor, and in `placed` the same before it is rounded."""
    for k in range(len(order)):
        for term in range(3):
            placed[k, term] = pick(node[:, term], order[k])
            anchor[k, term] = requantise(placed[k, term], plan.anchor)


@inner_kernel
def edge_coefficients(
    edge: Rows, order: Rows, placed: Rows, correlation: Rows, residual: Rows, ends: Ints, plan: Plan, roots: Ints
) -> None:
    """edge."""
    for e in range(len(ends)):
        i, j, source, target = order[ends[e, 0]], order[ends[e, 1]], placed[ends[e, 0]], placed[ends[e, 1]]
        pair = pair_index(i, j)
        c_i, c_q = pick(correlation[:, 0], pair), pick(correlation[:, 1], pair)
        c_q = requantise(where(i < j, c_q, -c_q), plan.conjugate)
        terms = edge[e]
        terms[1], terms[2] = times(c_i, source[0]), -times(c_q, source[0])
        shared_i, shared_q = conjugate_product(c_i, c_q, source[1], source[2])
        terms[3] = (target[1] << plan.correlation.frac) - shared_i
        terms[4] = (target[2] << plan.correlation.frac) - shared_q
        gain, exponent = rsqrt(pick(residual, pair), plan.residual.frac, plan, roots)
        for term in range(5):
            value = requantise(terms[term], plan.term) if term else target[0]
            terms[term] = scale(value, gain, exponent, plan.edge)
