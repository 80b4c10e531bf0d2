"""One tree search for every bit's two costs. It skips only what can change no LLR."""

import math

import numpy as np

from ..arrays import Complexes, Floats, Ints
from ..jit import inner_kernel, kernel
from .costs import NEGLIGIBLE, either


@kernel
def searched_marginals(
    r: Complexes, priors: Floats, bits: Ints, gaps: Floats, points: Complexes, maxlog: bool
) -> Floats:
    """(systems, streams, symbols), for triangles with a real diagonal. Only the LLRs of these are exact.

    Stream k has the symbols points[bits[v, k]], which cost priors[v, k]. No cost may be negative.
    A value of a bit that costs more than gaps[v, k, bit, value] above the best hypothesis need not be found.

    The search is depth first from the last stream, cheapest child first. best[k, bit, value] is the least
    cost so far of a hypothesis with that value of that bit. A hypothesis with symbol x on stream k lowers
    one of stream k's if it costs less than limits[k, x]. The last column of `limits` is each row's greatest.
    """
    count, tx, size = priors.shape
    marginals, children = np.full((count, tx, size), np.inf), np.empty((tx, size))
    best, limits, chosen = (
        np.empty((tx, len(points) - 1, 2)),
        np.empty((tx, size + 1)),
        np.empty(tx, np.int64),
    )
    axes = np.empty((len(points), 2, size))
    for row, x in np.ndindex(points.shape):
        axes[row, 0, x], axes[row, 1, x] = points[row, x].real, points[row, x].imag
    for v in range(count):
        best[:], limits[:], chosen[:] = np.inf, np.inf, size  # `size` stands for any symbol
        _search(
            marginals[v], r[v], priors[v], axes, bits[v], maxlog, (children, best, gaps[v], limits, chosen)
        )
    return marginals


@inner_kernel
def _search(
    marginals: Floats,
    r: Complexes,
    priors: Floats,
    axes: Floats,
    bits: Ints,
    maxlog: bool,
    space: tuple[Floats, Floats, Floats, Floats, Ints],
) -> None:
    (children, best, gaps, limits, chosen), (tx, size) = space, priors.shape
    level, margin = tx - 1, 0.0 if maxlog else NEGLIGIBLE
    _expand(r, priors, axes, bits, chosen, level, 0.0, children)
    while level < tx:
        chosen[level] = size
        reach = _reach(limits, chosen) + margin
        cheapest, cost = size, reach
        for x in range(size):
            cheapest, cost = (x, children[level, x]) if children[level, x] < cost else (cheapest, cost)
        if cheapest == size:
            level += 1
        elif level == 0:
            _visit_leaves(children[0], chosen, reach, maxlog, marginals, best, gaps, limits, bits)
            level = 1
        else:
            chosen[level], children[level, cheapest] = cheapest, np.inf
            if cost < _reach(limits, chosen) + margin:
                level -= 1
                _expand(r, priors, axes, bits, chosen, level, cost, children)


@inner_kernel
def _expand(
    r: Complexes,
    priors: Floats,
    axes: Floats,
    bits: Ints,
    chosen: Ints,
    level: int,
    path: float,
    children: Floats,
) -> None:
    """The cost of each symbol at `level`. Row k of `r` involves streams k and up only."""
    rest, gain = r[level, len(r)], r[level, level].real
    for j in range(level + 1, len(r)):
        rest -= r[level, j] * complex(axes[bits[j], 0, chosen[j]], axes[bits[j], 1, chosen[j]])
    i, q, own, costs = axes[bits[level], 0], axes[bits[level], 1], priors[level], children[level]
    for x in range(costs.size):
        costs[x] = path + own[x] + (rest.real - gain * i[x]) ** 2 + (rest.imag - gain * q[x]) ** 2


@inner_kernel
def _reach(limits: Floats, chosen: Ints) -> float:
    """The cost below which a leaf under the chosen symbols can still change an LLR."""
    reach = 0.0
    for k in range(chosen.size):
        reach = limits[k, chosen[k]] if limits[k, chosen[k]] > reach else reach
    return reach


@inner_kernel
def _visit_leaves(
    costs: Floats,
    chosen: Ints,
    reach: float,
    maxlog: bool,
    marginals: Floats,
    best: Floats,
    gaps: Floats,
    limits: Floats,
    bits: Ints,
) -> None:
    total = least = math.inf
    for x in range(costs.size):
        if costs[x] < reach:
            total, least = either(total, costs[x], maxlog), either(least, costs[x], True)
            marginals[0, x] = either(marginals[0, x], costs[x], maxlog)
            if costs[x] < limits[0, x]:
                _lower(best[0, : bits[0]], gaps[0], limits[0], x, costs[x])
    for k in range(1, len(best)):
        marginals[k, chosen[k]] = either(marginals[k, chosen[k]], total, maxlog)
        if least < limits[k, chosen[k]]:
            _lower(best[k, : bits[k]], gaps[k], limits[k], chosen[k], least)


@inner_kernel
def _lower(best: Floats, gaps: Floats, limits: Floats, symbol: int, cost: float) -> None:
    limits[0] = limits[-1] = 0.0
    for bit in range(len(best)):
        value = (symbol >> bit) & 1
        best[bit, value] = either(best[bit, value], cost, True)
        least = min(best[bit, 0], best[bit, 1])
        zero, one = min(best[bit, 0], least + gaps[bit, 0]), min(best[bit, 1], least + gaps[bit, 1])
        for x in range(1 << bit):
            limit = limits[x]
            limits[x], limits[x + (1 << bit)] = zero if zero > limit else limit, one if one > limit else limit
        limits[-1] = max(limits[-1], zero, one)
