"""The exact maximum-likelihood detector: one tree search, which skips what can change no LLR."""

import math

import numpy as np

from ..arrays import Complexes, Floats, Ints, inner_kernel, kernel
from ..link.constellations import Constellation
from .costs import NEGLIGIBLE, bit_llrs, either, power
from .posterior import whiten


def ml(y: Complexes, H: Complexes, noise_var: Floats, symbols: Constellation, maxlog: bool) -> Floats:
    """LLRs from the costs |y − Hx|²/σ²."""
    # The search starts from the last stream, and prunes sooner if that is the strongest.
    orders = np.argsort(abs(H.view(np.float64)).sum(axis=1).reshape(len(H), -1, 2).sum(axis=2), axis=1)
    llr = np.empty((len(H), H.shape[2], symbols.bits))
    _search(y, H, noise_var, orders, symbols.points, maxlog, llr)
    return llr


@kernel
def _search(
    y: Complexes, H: Complexes, noise_var: Floats, orders: Ints, points: Complexes, maxlog: bool, llr: Floats
) -> None:
    vectors, rx, tx = H.shape
    columns, row = np.empty((tx + 1, rx), np.complex128), np.empty(tx + 1, np.complex128)
    triangle = np.empty((tx, tx + 1), np.complex128)
    marginals, children = np.empty((tx, points.size)), np.empty((tx, points.size))
    best, chosen = np.empty((tx, llr.shape[2], 2)), np.empty(tx, np.int64)
    for v in range(vectors):
        whiten(y[v], H[v], noise_var[v], columns)
        triangle[:] = 0
        for n in range(rx):
            for k in range(tx):
                row[k] = columns[orders[v, k], n]
            row[tx] = columns[tx, n]
            _rotate_in(triangle, row)
        marginals[:] = np.inf
        best[:] = np.inf
        _walk(triangle, points, maxlog, marginals, best, children, chosen)
        for k in range(tx):
            bit_llrs(marginals[k], maxlog, llr[v, orders[v, k]])


@inner_kernel
def _rotate_in(triangle: Complexes, row: Complexes) -> None:
    """Add a row of [H y] by Givens rotations. The diagonal stays real, and any rank will do."""
    for k in range(len(triangle)):
        length = math.sqrt(triangle[k, k].real ** 2 + power(row[k]))
        if length > 1e-100:
            c, s = triangle[k, k].real / length, row[k] * (1.0 / length)
            for j in range(k, row.size):
                triangle[k, j], row[j] = (
                    c * triangle[k, j] + s.conjugate() * row[j],
                    c * row[j] - s * triangle[k, j],
                )


@inner_kernel
def _walk(
    r: Complexes,
    points: Complexes,
    maxlog: bool,
    marginals: Floats,
    best: Floats,
    children: Floats,
    chosen: Ints,
) -> None:
    """Depth first from the last stream, cheapest child first. Row k of `r` involves streams k and up only.

    best[k, bit, value] is the least cost so far of a hypothesis with that value of that bit.
    """
    tx, margin = len(r), 0.0 if maxlog else NEGLIGIBLE
    level = tx - 1
    _expand(r, points, chosen, level, 0.0, children[level])
    while level < tx:
        if level == 0:
            _visit_leaves(children[0], chosen, _reach(best, chosen, 1) + margin, maxlog, marginals, best)
            level = 1
            continue
        costs, reach = children[level], _reach(best, chosen, level + 1) + margin
        cheapest, cost = 0, reach
        for x in range(costs.size):
            if costs[x] < cost:
                cheapest, cost = x, costs[x]
        if cost == reach:
            level += 1
            continue
        chosen[level], costs[cheapest] = cheapest, np.inf
        if cost < _reach(best, chosen, level) + margin:
            level -= 1
            _expand(r, points, chosen, level, cost, children[level])


@inner_kernel
def _expand(r: Complexes, points: Complexes, chosen: Ints, level: int, path: float, costs: Floats) -> None:
    rest, gain = r[level, len(r)], r[level, level].real
    for j in range(level + 1, len(r)):
        rest -= r[level, j] * points[chosen[j]]
    for x in range(costs.size):
        costs[x] = path + (rest.real - gain * points[x].real) ** 2 + (rest.imag - gain * points[x].imag) ** 2


@inner_kernel
def _reach(best: Floats, chosen: Ints, level: int) -> float:
    """The cost below which a leaf can still lower some `best`, with the streams from `level` up chosen."""
    reach = 0.0
    for k in range(len(best)):
        for bit in range(best.shape[1]):
            cost = max(best[k, bit, 0], best[k, bit, 1]) if k < level else best[k, bit, chosen[k] >> bit & 1]
            reach = max(reach, cost)
    return reach


@inner_kernel
def _visit_leaves(
    costs: Floats, chosen: Ints, reach: float, maxlog: bool, marginals: Floats, best: Floats
) -> None:
    total = least = math.inf
    for x in range(costs.size):
        if costs[x] < reach:
            total, least = either(total, costs[x], maxlog), min(least, costs[x])
            _record(marginals[0], best[0], x, costs[x], costs[x], maxlog)
    if least < reach:
        for k in range(1, len(best)):
            _record(marginals[k], best[k], chosen[k], total, least, maxlog)


@inner_kernel
def _record(marginal: Floats, best: Floats, symbol: int, total: float, least: float, maxlog: bool) -> None:
    marginal[symbol] = either(marginal[symbol], total, maxlog)
    for bit in range(len(best)):
        best[bit, symbol >> bit & 1] = min(best[bit, symbol >> bit & 1], least)
