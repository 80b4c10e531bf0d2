"""Gaussian BP on the full graph or the ring, as in Section IV-A of the paper.

Each message is a mean and a variance.
"""

import numpy as np

from ..arrays import Complexes, Floats, Ints
from ..design.options import Options
from ..jit import inner_kernel, kernel
from ..mimo.constellations import Constellation
from ..mimo.graph import make_graph
from .costs import power, symbol_llrs
from .pairwise import edge_terms
from .posterior import Posterior, complex_by_vector


def gaussian_beliefs(posterior: Posterior, detector: str, options: Options) -> tuple[Complexes, Floats]:
    """Each stream's mean and variance, (vectors, tx), from the posterior's square root."""
    tx, vectors = posterior.tx, posterior.vectors
    if tx == 1:
        w, p = complex_by_vector(posterior.w, vectors), complex_by_vector(posterior.p, vectors)
        return w[:, 0].conj() * p, (w[:, 0].conj() * w[:, 0]).real
    graph = make_graph(_graph_of(detector, tx), tx, options.schedule, 1)
    terms = complex_by_vector(edge_terms(posterior, graph.edges), vectors)
    return _propagate(terms, *graph[1:], *options.stop())


def gaussian(posterior: Posterior, symbols: Constellation, detector: str, options: Options) -> Floats:
    """LLRs from the beliefs. Every message holds the Gaussian prior, so it comes out once for each."""
    tx = posterior.tx
    mean, variance = gaussian_beliefs(posterior, detector, options)
    neighbours = 2 if _graph_of(detector, tx) == "bp3" else tx - 1
    costs = abs(symbols.points - mean[..., None]) ** 2 / variance[..., None]
    return symbol_llrs(costs - neighbours * abs(symbols.points) ** 2, symbols.bits, options.maxlog)


def _graph_of(detector: str, streams: int) -> str:
    """With two streams a message's mean would average no messages, so the full graph runs as a ring."""
    return "bp2" if detector == "gbp2" and streams > 2 else "bp3"


@inner_kernel
def _product(means: Complexes, variances: Floats, edges: Ints) -> tuple[complex, float]:
    precision, total = 0.0, 0j
    for e in edges:
        precision += 1.0 / variances[e]
        total += means[e] * (1.0 / variances[e])
    return total * (1.0 / precision), 1.0 / precision


@kernel
def _propagate(
    terms: Complexes, feeds: Ints, into: Ints, steps: Ints, iterations: int, tolerance: float
) -> tuple[Complexes, Floats]:
    vectors, width = len(terms), steps.shape[1]
    mean, variance = np.empty((vectors, len(into)), np.complex128), np.empty((vectors, len(into)))
    means, variances = np.empty(len(feeds), np.complex128), np.empty(len(feeds))
    in_means, in_variances = np.empty(width, np.complex128), np.empty(width)
    for v in range(vectors):
        means[:], variances[:] = 0, 1  # the prior
        for _ in range(iterations):
            change = 0.0
            for step in steps:
                for slot, e in enumerate(step):
                    in_means[slot], in_variances[slot] = _product(means, variances, feeds[e])
                for slot, e in enumerate(step):
                    deviation, g, t = 1.0 / terms[v, e, 0].real, terms[v, e, 1], terms[v, e, 2]
                    new_mean = (t + g * in_means[slot]) * deviation
                    new_variance = (1.0 + power(g) * in_variances[slot]) * deviation**2
                    step_mean = new_mean - means[e]
                    change = max(
                        change, abs(step_mean.real), abs(step_mean.imag), abs(new_variance - variances[e])
                    )
                    means[e], variances[e] = new_mean, new_variance
            if change <= tolerance:
                break
        for node in range(len(into)):
            mean[v, node], variance[v, node] = _product(means, variances, into[node])
    return mean, variance
