"""The exact maximum-likelihood detector, on the costs |y − Hx|²/σ²."""

import math
from collections.abc import Callable
from contextvars import ContextVar

import numpy as np

from ..arrays import Complexes, Floats, Ints
from ..design.options import Options
from ..jit import kernel
from ..mimo.constellations import Constellation
from ..mimo.inputs import Streams
from .costs import power, prior_costs, symbol_llrs
from .exhaustive import all_marginals
from .posterior import whitened
from .tree_search import searched_marginals

# Up to this many bits a vector, max-log is quicker trying everything in SIMD lanes than pruning.
_EXHAUSTIVE_BITS = 12
# One call of the search takes vectors with at most 2**this hypotheses in all, or else one vector.
_CALL_BITS = 28

SEARCHED: ContextVar[Callable[[int], object]] = ContextVar("searched", default=lambda vectors: None)
"""It is told of the vectors that a search in this thread has finished, a few at a time."""


def ml(
    y: Complexes, H: Complexes, noise_var: Floats, symbols: Constellation, options: Options, streams: Streams
) -> Floats:
    """LLRs, (vectors, tx, bits), with the priors still in.

    One that `options.clip` will limit is only sure to reach that limit.
    """
    (vectors, _, tx), maxlog = H.shape, options.maxlog
    bits, prior = streams.filled(vectors, tx, symbols.bits)
    # A search starts from the last stream, and prunes sooner if that one's symbols arrive furthest apart.
    strengths = abs(H.view(np.float64)).sum(axis=1).reshape(vectors, tx, 2).sum(axis=2)
    orders = np.argsort(strengths / (1 << (bits // 2)), axis=1)
    r, placed = _triangles(whitened(y, H, noise_var), orders), (np.arange(vectors)[:, None], orders)
    if streams.bits is None and streams.prior is None:
        priors = np.zeros((vectors, tx, len(symbols.points)))
    else:
        bits = bits[placed]
        priors = prior_costs(prior[placed], bits)
    if maxlog and tx * symbols.bits <= _EXHAUSTIVE_BITS and (bits == symbols.bits).all():
        marginals = all_marginals(r, priors, symbols.points, maxlog)
    else:
        marginals, gaps = np.empty(priors.shape), _gaps(prior[placed], options)
        step = 1 << max(_CALL_BITS - int(bits.sum(axis=1).max()), 0)
        for first in range(0, vectors, step):
            span = slice(first, first + step)
            systems = r[span], priors[span], bits[span], gaps[span]
            marginals[span] = searched_marginals(*systems, symbols.points_by_bits, maxlog)
            SEARCHED.get()(min(step, vectors - first))
    llr = np.empty((vectors, tx, symbols.bits))
    llr[placed] = symbol_llrs(marginals, symbols.bits, maxlog)
    return llr


def _gaps(prior: Floats, options: Options) -> Floats:
    """For each value of each bit, how far above the best cost its extrinsic LLR reaches the clip."""
    clip = math.inf if options.clip is None else options.clip / options.llr_scale
    return np.asarray(np.maximum(clip + np.stack([-prior, prior], -1), 0))


@kernel
def _triangles(columns: Complexes, orders: Ints) -> Complexes:
    """(vectors, tx, tx + 1): R of [H y]/σ by Givens rotations. Its diagonal is real; any rank will do."""
    (vectors, tx), rx = orders.shape, columns.shape[2]
    row = np.empty(tx + 1, np.complex128)
    r = np.zeros((vectors, tx, tx + 1), np.complex128)
    for v in range(vectors):
        for n in range(rx):
            for k in range(tx):
                row[k] = columns[v, orders[v, k], n]
            row[tx] = columns[v, tx, n]
            for k in range(tx):
                length = math.sqrt(r[v, k, k].real ** 2 + power(row[k]))
                if length > 1e-100:
                    c, s = r[v, k, k].real / length, row[k] * (1.0 / length)
                    for j in range(k, tx + 1):
                        above = r[v, k, j]
                        r[v, k, j], row[j] = c * above + s.conjugate() * row[j], c * row[j] - s * above
    return r
