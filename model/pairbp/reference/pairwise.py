"""BP2 and BP3: the terms of each edge, from one posterior."""

import numpy as np

from ..arrays import Floats, Ints
from ..design.options import Options
from ..jit import (
    LANES,
    Rows,
    block_array,
    by_lane,
    by_vector,
    complex_rows,
    conjugate,
    inner_kernel,
    lanes,
    make_complex,
    outer_kernel,
    sqrt,
)
from ..mimo.constellations import Constellation
from ..mimo.graph import make_graph
from ..mimo.inputs import Streams
from .axis_messages import propagate_axes
from .costs import power, prior_costs
from .messages import propagate
from .mmse import marginals, mmse_costs
from .posterior import Posterior, constant, inner
from .ring_order import best_rings


def pairwise(
    posterior: Posterior, symbols: Constellation, detector: str, options: Options, streams: Streams
) -> Floats:
    """LLRs, with the priors still in, from the posterior's square root."""
    vectors, tx = posterior.vectors, posterior.tx
    graph = make_graph(detector, tx, options.schedule, 1)
    if detector == "bp3" and options.order == "best" and tx > 3:
        orders, posterior = best_rings(posterior)
    else:
        orders = np.tile(np.arange(tx)[:, None], (len(posterior.p), 1, LANES))
    if options.per_axis:
        terms = edge_terms(posterior, graph.edges[:, ::-1].copy())
        return propagate_axes(marginals(posterior), terms, vectors, graph, symbols, options, streams, orders)
    anchors = mmse_costs(posterior, symbols.points) if options.rule == "anchored" else None
    priors = None
    if streams.prior is not None:
        bits, prior = streams.filled(vectors, tx, symbols.bits)
        by_node = prior[np.arange(vectors)[:, None], by_vector(orders, vectors)]
        priors = by_lane(prior_costs(np.ascontiguousarray(by_node), bits))
    terms = edge_terms(posterior, graph.edges)
    return propagate(terms, vectors, graph, symbols, options, anchors, orders, priors)


def edge_terms(posterior: Posterior, edges: Ints) -> Floats:
    """s, g and t of the paper's p(xj | xi, y′), from Section III-B, in complex blocks of (edges, 3).

    Its cost is |s·xj − g·xi − t|².
    """
    terms = block_array(len(posterior.p), len(edges), 3, 2)
    _edge_terms(terms, posterior.w, posterior.p, edges)
    return terms


@outer_kernel
def _edge_terms(terms: Floats, all_w: Floats, all_p: Floats, edges: Ints) -> None:
    for b in range(len(terms)):
        w, p = complex_rows(all_w)[b], complex_rows(all_p)[b]
        for e in range(len(edges)):
            _edge(complex_rows(terms)[b, e], w[edges[e, 0]], w[edges[e, 1]], p)


@inner_kernel
def _edge(terms: Rows, source: Rows, target: Rows, p: Rows) -> None:
    """The terms come from the part of the target's vector that is orthogonal to the source's.

    Subtracting vectors, not variances, keeps the digits when two columns of H nearly align.
    """
    slope, zero = inner(target, source) * (1.0 / inner(source, source).real), lanes(0, np.float64)
    variance, mean = zero, constant(0.0)
    for k in range(len(p)):
        rest = target[k] - source[k] * conjugate(slope)
        variance += power(rest)
        mean += conjugate(rest) * p[k]
    s = 1.0 / sqrt(max(variance, 1e-30 * inner(target, target).real))
    terms[0], terms[1], terms[2] = make_complex(s, zero), slope * s, mean * s
