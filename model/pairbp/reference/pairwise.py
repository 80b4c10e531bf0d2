"""BP2 and BP3: one message update, run over the full graph or over the ring.

With ρ the weight, m the prior and e(x) = |x|² under the anchored rule, and both zero under the paper's:

    in(xi)     = m[i](xi) + ρ·Σ d[k→i](xi)        over the edges that feed i→j
    d[i→j](xj) = min over xi of (|s·xj − g·xi − t|² + in(xi)) − e(xj) − m[j](xj)
    belief(xj) = m[j](xj) + ρ·Σ d[k→j](xj)        over the edges into j
"""

import math

import numpy as np

from ..arrays import Complexes, Floats, Ints, inner_kernel, kernel
from ..graph import Graph, make_graph
from ..link.constellations import Constellation
from ..options import Options
from .costs import bit_llrs, either, power
from .mmse import mmse_costs
from .posterior import inner
from .ring_order import best_rings


def pairwise(w: Complexes, p: Complexes, symbols: Constellation, detector: str, options: Options) -> Floats:
    """LLRs from the posterior's square root."""
    tx = p.shape[1]
    orders = best_rings(w) if detector == "bp3" and options.order == "best" and tx > 3 else natural_orders(p)
    graph = make_graph(detector, tx, options.schedule, 1)
    return propagate(w, p, orders, all_edge_terms(w, p, orders, graph.edges), graph, symbols, options)


def natural_orders(p: Complexes) -> Ints:
    """(vectors, tx): stream k at node k."""
    return np.tile(np.arange(p.shape[1]), (len(p), 1))


def propagate(
    w: Complexes,
    p: Complexes,
    orders: Ints,
    terms: Complexes,
    graph: Graph,
    symbols: Constellation,
    options: Options,
) -> Floats:
    """LLRs from each edge's terms. `graph` has the steps of one iteration."""
    llr = np.empty((*p.shape, symbols.bits))
    rule = options.rule == "anchored", options.weight
    _propagate(w, p, orders, terms, *graph, symbols.points, *rule, *options.stop(), options.maxlog, llr)
    return llr


@kernel
def all_edge_terms(w: Complexes, p: Complexes, orders: Ints, edges: Ints) -> Complexes:
    """(vectors, edges, 3): s, g and t."""
    terms = np.empty((len(p), len(edges), 3), np.complex128)
    for v in range(len(p)):
        for e in range(len(edges)):
            s, g, t = edge_terms(w[v, orders[v, edges[e, 0]]], w[v, orders[v, edges[e, 1]]], p[v])
            terms[v, e, 0], terms[v, e, 1], terms[v, e, 2] = s, g, t
    return terms


@inner_kernel
def edge_terms(source: Complexes, target: Complexes, p: Complexes) -> tuple[float, complex, complex]:
    """s, g and t of the paper's eq45 as the cost |s·xj − g·xi − t|².

    They come from the part of the target's vector that is orthogonal to the source's. Subtracting
    vectors, not variances, keeps the digits when two columns of H nearly align.
    """
    slope = inner(target, source) * (1.0 / inner(source, source).real)
    variance, mean, whole = 0.0, 0j, 0.0
    for k in range(p.size):
        rest = target[k] - source[k] * slope.conjugate()
        variance += power(rest)
        mean += rest.conjugate() * p[k]
        whole += power(target[k])
    s = 1.0 / math.sqrt(max(variance, 1e-30 * whole))
    return s, s * slope, s * mean


@inner_kernel
def _gather(prior: Floats, messages: Floats, edges: Ints, weight: float, total: Floats) -> None:
    for x in range(total.size):
        total[x] = prior[x]
    for edge in edges:
        for x in range(total.size):
            total[x] += weight * messages[edge, x]


@inner_kernel
def _update(terms: Complexes, incoming: Floats, axes: Floats, maxlog: bool, message: Floats) -> None:
    """`axes` is a row of the symbols' I over a row of their Q, so that the loop over targets vectorises."""
    s = terms[0].real
    message[:] = np.inf
    for xi in range(message.size):
        centre, base = terms[1] * complex(axes[0, xi], axes[1, xi]) + terms[2], incoming[xi]
        if maxlog:
            for xj in range(message.size):
                cost = power(complex(s * axes[0, xj], s * axes[1, xj]) - centre) + base
                message[xj] = cost if cost < message[xj] else message[xj]
        else:
            for xj in range(message.size):
                cost = power(complex(s * axes[0, xj], s * axes[1, xj]) - centre) + base
                message[xj] = either(message[xj], cost, False)


@kernel
def _propagate(
    w: Complexes,
    p: Complexes,
    orders: Ints,
    terms: Complexes,
    edges: Ints,
    feeds: Ints,
    into: Ints,
    steps: Ints,
    points: Complexes,
    anchored: bool,
    weight: float,
    iterations: int,
    tolerance: float,
    maxlog: bool,
    llr: Floats,
) -> None:
    tx, size = p.shape[1], points.size
    prior = np.zeros((tx, size))
    messages, fresh = np.empty((len(edges), size)), np.empty(size)
    incoming = np.empty((steps.shape[1], size))
    axes = np.empty((2, size))
    for x in range(size):
        axes[0, x], axes[1, x] = points[x].real, points[x].imag
    for v in range(len(p)):
        order = orders[v]
        if anchored:
            for node in range(tx):
                mmse_costs(w[v, order[node]], p[v], points, prior[node])
        messages[:] = 0
        for _ in range(iterations):
            change = 0.0
            for step in steps:
                for slot, e in enumerate(step):
                    _gather(prior[edges[e, 0]], messages, feeds[e], weight, incoming[slot])
                for slot, e in enumerate(step):
                    _update(terms[v, e], incoming[slot], axes, maxlog, fresh)
                    # A constant changes no LLR, but left in it would grow with every iteration.
                    least = fresh.min()
                    for x in range(size):
                        anchor = power(points[x]) + prior[edges[e, 1], x] if anchored else 0.0
                        message = fresh[x] - (least + anchor)
                        change, messages[e, x] = max(change, abs(message - messages[e, x])), message
            if change <= tolerance:
                break
        for node in range(tx):
            _gather(prior[node], messages, into[node], weight, incoming[0])
            bit_llrs(incoming[0], maxlog, llr[v, order[node]])
