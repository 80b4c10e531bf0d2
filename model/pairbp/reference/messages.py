"""The message update of BP2 and BP3, over the full graph or over the ring, with vectors side by side.

With ρ the weight, p the prior, and m the MMSE marginal and e(x) = |x|² under the anchored rule only:

    in(xi)     = m[i](xi) + p[i](xi) + ρ·Σ d[k→i](xi)        over the edges that feed i→j
    d[i→j](xj) = min over xi of (|s·xj − g·xi − t|² + in(xi)) − e(xj) − m[j](xj)
    belief(xj) = m[j](xj) + p[j](xj) + ρ·Σ d[k→j](xj)        over the edges into j
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..design.options import Options
from ..jit import (
    LANES,
    Lanes,
    Rows,
    any_bit,
    block_array,
    by_lane,
    inline_kernel,
    inner_kernel,
    lanes,
    outer_kernel,
    rows,
    where,
)
from ..mimo.constellations import Constellation
from ..mimo.graph import Graph
from .costs import either, symbol_llrs


class _Axes(NamedTuple):
    """The constellation by axis. Symbols that share a level share its square."""

    levels: Floats
    """Those of I, then those of Q."""
    i_count: int
    i_row: Ints
    """Where each symbol's I stands in `levels`."""
    q_row: Ints
    energies: Floats
    """e."""


class _Space(NamedTuple):
    """Working space for one block."""

    messages: Floats
    incoming: Floats
    fresh: Floats
    squares: Floats


@cache
def _axes(symbols: Constellation, anchored: bool) -> _Axes:
    points = symbols.points
    (i, i_row), (q, q_row) = np.unique_inverse(points.real), np.unique_inverse(points.imag)
    energies = points.real**2 + points.imag**2 if anchored else np.zeros(len(points))
    return _Axes(np.r_[i, q], len(i), i_row, len(i) + q_row, energies)


def propagate(
    terms: Floats,
    vectors: int,
    graph: Graph,
    symbols: Constellation,
    options: Options,
    anchors: Floats | None = None,
    orders: Ints | None = None,
    priors: Floats | None = None,
) -> Floats:
    """Each stream's LLRs, from blocks of s, g and t (edges, 3, 2). `graph` has the steps of one iteration.

    `anchors` and `priors` are blocks of m and p (nodes, symbols), zero by default. `orders` are blocks of
    each node's stream.
    """
    axes, nodes, size = _axes(symbols, options.rule == "anchored"), len(graph.into), len(symbols.points)
    if anchors is None:
        anchors = np.zeros((len(terms), nodes, size, LANES))
    own = anchors if priors is None else anchors + priors
    if orders is None:
        orders = by_lane(np.tile(np.arange(nodes), (vectors, 1)))
    shapes = (len(graph.edges), size), (graph.steps.shape[1], size), (size,), (len(axes.levels),)
    beliefs, space = np.empty((vectors, nodes, size)), _Space(*(block_array(*shape) for shape in shapes))
    _beliefs(
        beliefs,
        own,
        anchors,
        terms,
        orders,
        graph,
        axes,
        space,
        options.weight,
        *options.stop(),
        options.maxlog,
    )
    return symbol_llrs(beliefs, symbols.bits, options.maxlog)


@outer_kernel
def _beliefs(
    beliefs: Floats,
    all_own: Floats,
    anchors: Floats,
    terms: Floats,
    orders: Ints,
    graph: Graph,
    axes: _Axes,
    space: _Space,
    weight: float,
    iterations: int,
    tolerance: float,
    maxlog: bool,
) -> None:
    (messages, incoming, fresh, _), (edges, feeds, into, steps) = rows(space), graph
    for b in range(len(terms)):
        own, live = rows(all_own)[b], min(LANES, len(beliefs) - b * LANES)
        for e in range(len(edges)):
            for x in range(len(fresh)):
                messages[e, x] = lanes(0, np.float64)
        last_change = lanes(math.inf, np.float64)
        for _ in range(iterations):
            change = lanes(0, np.float64)
            for step in range(len(steps)):
                for slot in range(len(incoming)):
                    e = steps[step, slot]
                    gather(incoming[slot], own[edges[e, 0]], messages, feeds[e], weight)
                for slot in range(len(incoming)):
                    e = steps[step, slot]
                    _update(
                        space.fresh,
                        rows(terms)[b, e],
                        space.incoming[slot],
                        axes,
                        space.squares,
                        maxlog,
                        live,
                    )
                    _anchor(fresh, axes.energies, rows(anchors)[b, edges[e, 1]])
                    change = max(change, replace_message(messages[e], fresh, last_change, tolerance))
            last_change = change
            if not any_bit(lanes(change > tolerance, np.int64)):
                break
        for node in range(len(into)):
            gather(fresh, own[node], messages, into[node], weight)
            for lane in range(live):
                belief = beliefs[b * LANES + lane, orders[b, node, lane]]
                for x in range(len(fresh)):
                    belief[x] = space.fresh[x, lane]


@inner_kernel
def gather(out: Rows, own: Rows, messages: Rows, edges: Ints, weight: float) -> None:
    """A node's own costs, plus the weighted messages of `edges`."""
    for x in range(len(out)):
        total = own[x]
        for k in range(len(edges)):
            total += weight * messages[edges[k], x]
        out[x] = total


@inner_kernel
def _update(
    message: Floats, terms: Rows, incoming: Floats, axes: _Axes, squares: Floats, maxlog: bool, live: int
) -> None:
    """Sum-product calls exp and log for one lane at a time, so it leaves out the spare lanes."""
    costs, along, levels = rows(message), rows(squares), axes.levels
    for xj in range(len(costs)):
        costs[xj] = lanes(math.inf, np.float64)
    for xi in range(len(costs)):
        a, b = levels[axes.i_row[xi]], levels[axes.q_row[xi]]
        _squares(along, terms[0, 0], terms[1, 0] * a - terms[1, 1] * b + terms[2, 0], levels[: axes.i_count])
        _squares(
            along[axes.i_count :],
            terms[0, 0],
            terms[1, 0] * b + terms[1, 1] * a + terms[2, 1],
            levels[axes.i_count :],
        )
        base = rows(incoming)[xi]
        for xj in range(len(costs)):
            i, q = np.uint64(axes.i_row[xj]), np.uint64(axes.q_row[xj])
            if maxlog:
                costs[xj] = min(costs[xj], along[i] + along[q] + base)
            else:
                for lane in range(live):
                    cost = squares[i, lane] + squares[q, lane] + incoming[xi, lane]
                    message[xj, lane] = either(message[xj, lane], cost, maxlog)


@inline_kernel
def _squares(out: Rows, s: Lanes, centre: Lanes, levels: Floats) -> None:
    for k in range(len(levels)):
        error = s * levels[k] - centre
        out[k] = error * error


@inner_kernel
def _anchor(message: Rows, energies: Floats, anchor: Rows) -> None:
    """Take off e and m, and the minimum: a constant changes no LLR, but would grow with every iteration."""
    least = lanes(math.inf, np.float64)
    for x in range(len(message)):
        least = min(least, message[x])
    for x in range(len(message)):
        message[x] -= least + (energies[x] + anchor[x])


@inner_kernel
def replace_message(old: Rows, new: Rows, last_change: Lanes, tolerance: float) -> Lanes:
    """Returns the greatest change. A vector that has settled keeps its message."""
    change = lanes(0, np.float64)
    for x in range(len(old)):
        message = where(last_change > tolerance, new[x], old[x])
        change, old[x] = max(change, abs(message - old[x])), message
    return change
