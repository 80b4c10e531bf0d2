"""Symbol marginals over every hypothesis of a triangular system, with many systems side by side."""

import numpy as np

from ..arrays import Complexes, Floats
from ..jit import inner_kernel, kernel
from .costs import either

_LANES = 64


@kernel
def all_marginals(r: Complexes, priors: Floats, points: Complexes, maxlog: bool) -> Floats:
    """(systems, streams, symbols), for the cost Σk priors[k, xk] + |r[k, -1] − Σj r[k, j]·xj|², j ≥ k."""
    count, streams, size = priors.shape
    marginals = np.empty((count, streams, size))
    for first in range(0, count, _LANES):
        lanes = min(_LANES, count - first)
        matrix, own = np.empty((streams, streams, 2, lanes)), np.empty((streams, size, lanes))
        rest, found = np.empty((streams + 1, streams, 2, lanes)), np.full((streams, size, lanes), np.inf)
        for v in range(lanes):
            for k in range(streams):
                for j in range(streams):
                    matrix[k, j, 0, v], matrix[k, j, 1, v] = r[first + v, k, j].real, r[first + v, k, j].imag
                last = r[first + v, k, streams]
                rest[streams, k, 0, v], rest[streams, k, 1, v] = last.real, last.imag
                for x in range(size):
                    own[k, x, v] = priors[first + v, k, x]
        _walk(matrix, own, rest, points, maxlog, found)
        for v in range(lanes):
            for k in range(streams):
                for x in range(size):
                    marginals[first + v, k, x] = found[k, x, v]
    return marginals


@kernel
def _walk(
    matrix: Floats, priors: Floats, rest: Floats, points: Complexes, maxlog: bool, found: Floats
) -> None:
    """Depth first from the last stream, merging each finished subtree upward.

    With the streams from k up chosen, rest[k] is what they leave of each row and path[k] is their cost.
    """
    streams, size, lanes = priors.shape
    chosen = np.zeros(streams, np.int64)
    path, subtree = np.zeros((streams + 1, lanes)), np.full((streams + 1, lanes), np.inf)
    steps = np.zeros((size, 2, lanes))
    for x in range(size):
        _take_off(steps[x], steps[x], matrix[0, 0], points[x])
    level = streams - 1
    while level < streams:
        for k in range(level, 0, -1):
            for row in range(k + 1):
                _take_off(rest[k, row], rest[k + 1, row], matrix[row, k], points[chosen[k]])
            for v in range(lanes):
                own = priors[k, chosen[k], v] + rest[k, k, 0, v] ** 2 + rest[k, k, 1, v] ** 2
                path[k, v] = path[k + 1, v] + own
        _leaves(rest[1, 0], steps, path[1], priors[0], maxlog, found[0], subtree[1])
        level = 1
        while level < streams:
            _merge(found[level, chosen[level]], subtree[level], maxlog)
            _merge(subtree[level + 1], subtree[level], maxlog)
            for v in range(lanes):
                subtree[level, v] = np.inf
            chosen[level] = (chosen[level] + 1) % size
            if chosen[level]:
                break
            level += 1


@inner_kernel
def _take_off(out: Floats, rest: Floats, gain: Floats, point: complex) -> None:
    """out = rest − gain·point. Each is a row of I over a row of Q."""
    for v in range(out.shape[1]):
        out[0, v] = rest[0, v] - (gain[0, v] * point.real - gain[1, v] * point.imag)
    for v in range(out.shape[1]):
        out[1, v] = rest[1, v] - (gain[0, v] * point.imag + gain[1, v] * point.real)


@inner_kernel
def _leaves(
    rest: Floats, steps: Floats, path: Floats, priors: Floats, maxlog: bool, found: Floats, subtree: Floats
) -> None:
    rest_i, rest_q = rest[0], rest[1]
    for x in range(len(steps)):
        step_i, step_q, own, seen = steps[x, 0], steps[x, 1], priors[x], found[x]
        if maxlog:
            for v in range(path.size):
                cost = path[v] + own[v] + (rest_i[v] + step_i[v]) ** 2 + (rest_q[v] + step_q[v]) ** 2
                seen[v], subtree[v] = either(seen[v], cost, True), either(subtree[v], cost, True)
        else:
            for v in range(path.size):
                cost = path[v] + own[v] + (rest_i[v] + step_i[v]) ** 2 + (rest_q[v] + step_q[v]) ** 2
                seen[v], subtree[v] = either(seen[v], cost, False), either(subtree[v], cost, False)


@inner_kernel
def _merge(total: Floats, costs: Floats, maxlog: bool) -> None:
    for v in range(total.size):
        total[v] = either(total[v], costs[v], maxlog)
