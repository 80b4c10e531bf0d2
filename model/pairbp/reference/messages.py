"""The message update of BP2 and BP3, over the full graph or over the ring, with vectors side by side.

With ρ the weight, m the prior and e(x) = |x|² under the anchored rule, and both zero under the paper's:

    in(xi)     = m[i](xi) + ρ·Σ d[k→i](xi)        over the edges that feed i→j
    d[i→j](xj) = min over xi of (|s·xj − g·xi − t|² + in(xi)) − e(xj) − m[j](xj)
    belief(xj) = m[j](xj) + ρ·Σ d[k→j](xj)        over the edges into j
"""

from typing import Any

import numpy as np

from ..arrays import Complexes, Floats, Ints, inner_kernel, kernel
from ..graph import Graph
from ..link.constellations import Constellation
from ..options import Options
from .costs import either, symbol_llrs

_LANES = 128


def propagate(
    priors: Floats, terms: Complexes, graph: Graph, symbols: Constellation, options: Options
) -> Floats:
    """Each node's LLRs, from m (vectors, nodes, symbols) and from s, g and t (vectors, edges, 3).

    `graph` has the steps of one iteration.
    """
    points, beliefs = symbols.points, np.empty_like(priors)
    energies = (points.real**2 + points.imag**2) * (options.rule == "anchored")
    settings: tuple[Any, ...] = *graph, points, energies, options.weight, *options.stop(), options.maxlog
    for first in range(0, len(priors), _LANES):
        block = slice(first, first + _LANES)
        own, edges = (np.moveaxis(part[block], 0, -1).copy() for part in (priors, terms.view(np.float64)))
        beliefs[block] = np.moveaxis(_beliefs(own, edges, *settings), -1, 0)
    return symbol_llrs(beliefs, symbols.bits, options.maxlog)


@kernel
def _beliefs(
    priors: Floats,
    terms: Floats,
    edges: Ints,
    feeds: Ints,
    into: Ints,
    steps: Ints,
    points: Complexes,
    energies: Floats,
    weight: float,
    iterations: int,
    tolerance: float,
    maxlog: bool,
) -> Floats:
    nodes, size, lanes = priors.shape
    messages, incoming = np.zeros((len(edges), size, lanes)), np.empty((steps.shape[1], size, lanes))
    fresh, spare = np.empty((size, lanes)), np.empty((2, lanes))
    change, last_change = np.empty(lanes), np.full(lanes, np.inf)
    for _ in range(iterations):
        change[:] = 0
        for step in steps:
            for slot, e in enumerate(step):
                _gather(priors[edges[e, 0]], messages, feeds[e], weight, incoming[slot])
            for slot, e in enumerate(step):
                _update(terms[e], incoming[slot], points, maxlog, spare, fresh)
                _anchor(fresh, energies, priors[edges[e, 1]], spare[0])
                for x in range(size):
                    old, new = messages[e, x], fresh[x]
                    for v in range(lanes):  # a vector that has settled keeps its messages
                        message = new[v] if last_change[v] > tolerance else old[v]
                        change[v], old[v] = max(change[v], abs(message - old[v])), message
        change, last_change = last_change, change
        if last_change.max() <= tolerance:
            break
    beliefs = np.empty((nodes, size, lanes))
    for node in range(nodes):
        _gather(priors[node], messages, into[node], weight, beliefs[node])
    return beliefs


@inner_kernel
def _gather(prior: Floats, messages: Floats, edges: Ints, weight: float, total: Floats) -> None:
    for x in range(len(total)):
        row = total[x]
        for v in range(row.size):
            row[v] = prior[x, v]
        for edge in edges:
            message = messages[edge, x]
            for v in range(row.size):
                row[v] += weight * message[v]


@inner_kernel
def _update(
    terms: Floats, incoming: Floats, points: Complexes, maxlog: bool, centre: Floats, message: Floats
) -> None:
    s, g_i, g_q, t_i, t_q = terms[0], terms[2], terms[3], terms[4], terms[5]
    centre_i, centre_q = centre[0], centre[1]
    message[:] = np.inf
    for xi in range(points.size):
        a, b, base = points[xi].real, points[xi].imag, incoming[xi]
        for v in range(s.size):
            centre_i[v], centre_q[v] = g_i[v] * a - g_q[v] * b + t_i[v], g_i[v] * b + g_q[v] * a + t_q[v]
        for xj in range(points.size):
            a, b, row = points[xj].real, points[xj].imag, message[xj]
            if maxlog:
                for v in range(s.size):
                    cost = (s[v] * a - centre_i[v]) ** 2 + (s[v] * b - centre_q[v]) ** 2 + base[v]
                    row[v] = either(row[v], cost, True)
            else:
                for v in range(s.size):
                    cost = (s[v] * a - centre_i[v]) ** 2 + (s[v] * b - centre_q[v]) ** 2 + base[v]
                    row[v] = either(row[v], cost, False)


@inner_kernel
def _anchor(message: Floats, energies: Floats, prior: Floats, least: Floats) -> None:
    """Take off e and m, and the minimum: a constant changes no LLR, but would grow with every iteration."""
    least[:] = np.inf
    for x in range(len(message)):
        row = message[x]
        for v in range(least.size):
            least[v] = either(least[v], row[v], True)
    for x in range(len(message)):
        row, own, energy = message[x], prior[x], energies[x]
        for v in range(least.size):
            row[v] -= least[v] + (energy + own[v])
