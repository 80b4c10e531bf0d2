"""The stages that every architecture has before its messages: correlations, ring order and edges."""

from typing import Annotated

import numpy as np

from ...arrays import Ints
from ...jit import Lanes, Rows, inline_kernel, inner_kernel, lanes, pick, shift_down, where
from .arithmetic import dot_i, dot_q, product_i, product_q, requantise, scale, times
from .inverse import InverseSignals
from .layout import i64
from .plan import PairwisePlan
from .roots import interpolate, mantissa


class CoefficientSignals(InverseSignals):
    correlation: Annotated[Rows, i64("pairs 2")]
    estimate: Annotated[Rows, i64("tx 2")]
    node: Annotated[Rows, i64("tx 3")]
    residual: Annotated[Rows, i64("pairs")]
    score: Annotated[Rows, i64("pairs")]
    successor: Annotated[Rows, i64("tx")]
    order: Annotated[Rows, i64("tx")]
    placed: Annotated[Rows, i64("tx 3")]
    anchor: Annotated[Rows, i64("tx 3")]
    coupling: Annotated[Rows, i64("edges 4")]
    edge: Annotated[Rows, i64("edges 5")]


@inline_kernel
def pair_index(i: Lanes, j: Lanes) -> Lanes:
    """Where streams i and j, in either order, stand in the list of pairs."""
    return shift_down(times(max(i, j), max(i, j) - 1), 1) + min(i, j)


@inner_kernel
def correlate(correlation: Rows, estimate: Rows, unit: Rows, factors: Rows, plan: PairwisePlan) -> None:
    """correlation, and estimate if `factors` has a column for p."""
    for j in range(len(unit)):
        for i in range(j + factors.shape[1] - len(unit)):
            other, column = (unit, j) if i < j else (factors, len(unit))
            out = correlation[((j * (j - 1)) >> 1) + i] if i < j else estimate[j]
            out[0] = requantise(dot_i(unit, i, other, column, j), plan.correlation)
            out[1] = requantise(dot_q(unit, i, other, column, j), plan.correlation)


@inner_kernel
def residual(out: Rows, score: Rows, correlation: Rows, plan: PairwisePlan) -> None:
    """residual and score."""
    for pair in range(len(out)):
        c_i, c_q = correlation[pair, 0], correlation[pair, 1]
        rest = (1 << (2 * plan.correlation.frac)) - times(c_i, c_i) - times(c_q, c_q)
        out[pair] = requantise(rest, plan.residual)
        zeros, fraction = mantissa(out[pair], plan.residual.frac, plan)
        score[pair] = requantise(((zeros + 1) << (plan.root.frac + 1)) - fraction, plan.score)


@inner_kernel
def ring_order(order: Rows, successor: Rows, score: Rows, plan: PairwisePlan) -> None:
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
    first = (new * (new - 1)) >> 1  # of the pairs that end in `new`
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
def anchors(
    anchor: Rows, placed: Rows, node: Rows, order: Rows, first: int, stop: int, plan: PairwisePlan
) -> None:
    """This range of the terms of anchor, and in `placed` the same before they are rounded."""
    for k in range(len(order)):
        for term in range(np.uint64(first), np.uint64(stop)):
            placed[k, term] = pick(node[:, term], order[k])
            anchor[k, term] = requantise(placed[k, term], plan.anchor)


@inner_kernel
def edge_coefficients(s: CoefficientSignals, links: Ints, plan: PairwisePlan, roots: Ints) -> None:
    """s and g of each edge, which depend on the channel alone.

    `coupling` keeps each edge's correlation and root for `edge_centres`. The edges of a link share them.
    """
    order, correlation = s.order, s.correlation
    for link in range(len(links)):
        pair = pair_index(order[links[link, 0]], order[links[link, 1]])
        gain, exponent = interpolate(pick(s.residual, pair), plan.residual.frac, plan, roots)
        c_i, c_q = pick(correlation[:, 0], pair), pick(correlation[:, 1], pair)
        for way in range(2):
            i, j, e = links[link, way], links[link, 1 - way], links[link, 2 + way]
            kept = s.coupling[e]
            kept[0], kept[1] = c_i, requantise(where(order[i] < order[j], c_q, -c_q), plan.conjugate)
            kept[2], kept[3] = requantise(gain, plan.root), exponent
            _edge(s.edge[e], s.placed[i], s.placed[j], kept, plan)


@inline_kernel
def _edge(out: Rows, source: Rows, target: Rows, coupling: Rows, plan: PairwisePlan) -> None:
    out[1], out[2] = times(coupling[0], source[0]), -times(coupling[1], source[0])
    for term in range(3):
        unscaled = requantise(out[term], plan.term) if term else target[0]
        out[term] = scale(unscaled, coupling[2], coupling[3], plan.edge)


@inner_kernel
def edge_centres(edge: Rows, coupling: Rows, placed: Rows, ends: Ints, plan: PairwisePlan) -> None:
    """t of each edge: the part of it that depends on y."""
    for e in range(len(edge)):
        source, target, c = placed[ends[e, 0]], placed[ends[e, 1]], coupling[e]
        rest = (target[1] << plan.correlation.frac) - product_i(c[0], c[1], source[1], source[2])
        edge[e, 3] = scale(requantise(rest, plan.term), c[2], c[3], plan.edge)
        rest = (target[2] << plan.correlation.frac) - product_q(c[0], c[1], source[1], source[2])
        edge[e, 4] = scale(requantise(rest, plan.term), c[2], c[3], plan.edge)
