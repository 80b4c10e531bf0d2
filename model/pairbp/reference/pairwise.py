"""BP2 and BP3: the terms of each edge, from one posterior."""

import math

import numpy as np

from ..arrays import Complexes, Floats, Ints, inner_kernel, kernel
from ..graph import make_graph
from ..link.constellations import Constellation
from ..options import Options
from .costs import power
from .messages import propagate
from .mmse import mmse_costs
from .posterior import inner
from .ring_order import best_rings


def pairwise(w: Complexes, p: Complexes, symbols: Constellation, detector: str, options: Options) -> Floats:
    """LLRs from the posterior's square root."""
    vectors, tx = p.shape
    orders = best_rings(w) if detector == "bp3" and options.order == "best" and tx > 3 else natural_orders(p)
    graph, nodes = make_graph(detector, tx, options.schedule, 1), (np.arange(vectors)[:, None], orders)
    if options.rule == "anchored":
        priors = mmse_costs(w, p, symbols.points)[nodes]
    else:
        priors = np.zeros((vectors, tx, len(symbols.points)))
    llr = np.empty((vectors, tx, symbols.bits))
    llr[nodes] = propagate(priors, all_edge_terms(w, p, orders, graph.edges), graph, symbols, options)
    return llr


def natural_orders(p: Complexes) -> Ints:
    """(vectors, tx): stream k at node k."""
    return np.tile(np.arange(p.shape[1]), (len(p), 1))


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
