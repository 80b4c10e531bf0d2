"""The exact maximum-likelihood detector: it visits every hypothesis."""

import numpy as np

from ..arrays import Complexes, Floats, kernel
from ..errors import PairbpError
from ..link.constellations import Constellation
from .costs import bit_llrs, either, power
from .posterior import whiten

MAX_BITS = 24


def require_searchable(streams: int, symbols: Constellation) -> None:
    """Refuse a search that would not end in a useful time."""
    if streams * symbols.bits > MAX_BITS:
        raise PairbpError(
            f"ml on {streams} streams of {symbols.name} has 2^{streams * symbols.bits} hypotheses a vector; "
            f"the limit is 2^{MAX_BITS}"
        )


def ml(y: Complexes, H: Complexes, noise_var: Floats, symbols: Constellation, maxlog: bool) -> Floats:
    """LLRs from the costs |y − Hx|²/σ²."""
    vectors, rx, tx = H.shape
    columns = _whitened(y, H, noise_var, max(rx, tx))
    # In triangular form, row k involves streams k and up only, so costs add up along a tree.
    triangle = np.asarray(np.linalg.qr(columns.transpose(0, 2, 1), mode="r"))[:, :tx]
    llr = np.empty((vectors, tx, symbols.bits))
    _search(np.ascontiguousarray(triangle), symbols.points, maxlog, llr)
    return llr


@kernel
def _whitened(y: Complexes, H: Complexes, noise_var: Floats, rows: int) -> Complexes:
    columns = np.zeros((H.shape[0], H.shape[2] + 1, rows), np.complex128)
    for v in range(H.shape[0]):
        whiten(y[v], H[v], noise_var[v], columns[v])
    return columns


@kernel
def _search(triangle: Complexes, points: Complexes, maxlog: bool, llr: Floats) -> None:
    tx = triangle.shape[1]
    marginals = np.empty((tx, points.size))
    for v in range(triangle.shape[0]):
        _marginals(triangle[v], points, maxlog, marginals)
        for j in range(tx):
            bit_llrs(marginals[j], maxlog, llr[v, j])


@kernel
def _marginals(r: Complexes, points: Complexes, maxlog: bool, marginals: Floats) -> None:
    """Walk the tree depth first, from the last stream, and merge each finished subtree upward."""
    tx, size = marginals.shape
    chosen = np.zeros(tx, np.int64)
    path = np.zeros(tx + 1)  # the cost of the streams from k up
    subtree = np.full(tx + 1, np.inf)  # all leaves so far under the node chosen at level k
    marginals[:] = np.inf
    level = tx - 1
    while level < tx:
        for k in range(level, -1, -1):
            rest = r[k, tx]
            for j in range(k + 1, tx):
                rest -= r[k, j] * points[chosen[j]]
            if k > 0:
                path[k] = path[k + 1] + power(rest - r[k, k] * points[chosen[k]])
        for x in range(size):
            cost = path[1] + power(rest - r[0, 0] * points[x])
            marginals[0, x] = either(marginals[0, x], cost, maxlog)
            subtree[1] = either(subtree[1], cost, maxlog)
        level = 1
        while level < tx:
            marginals[level, chosen[level]] = either(marginals[level, chosen[level]], subtree[level], maxlog)
            subtree[level + 1] = either(subtree[level + 1], subtree[level], maxlog)
            subtree[level] = np.inf
            chosen[level] = (chosen[level] + 1) % size
            if chosen[level]:
                break
            level += 1
