"""Damped belief propagation on the exact pair-wise Markov random field, as in Section III-A of the paper.

With R = HᴴH/σ² and z = Hᴴy/σ², a node costs R[i,i]·|xi|² − 2·Re(xi*·z[i]) and an edge 2·Re(xi*·R[i,j]·xj).
"""

import math

import numpy as np

from ..arrays import Complexes, Floats
from ..design.options import Options
from ..jit import inner_kernel, kernel
from ..mimo.constellations import Constellation
from .costs import either, power, symbol_llrs
from .posterior import whitened


def mrf(y: Complexes, H: Complexes, noise_var: Floats, symbols: Constellation, options: Options) -> Floats:
    """LLRs from each node's own cost and the messages into it."""
    settings = options.damping, *options.stop(), options.maxlog
    beliefs = _beliefs(whitened(y, H, noise_var), symbols.points, *settings)
    return symbol_llrs(beliefs, symbols.bits, options.maxlog)


@kernel
def _beliefs(
    columns: Complexes, points: Complexes, damping: float, iterations: int, tolerance: float, maxlog: bool
) -> Floats:
    vectors, tx, size = len(columns), columns.shape[1] - 1, points.size
    gram, beliefs = np.empty((tx, tx + 1), np.complex128), np.empty((vectors, tx, size))
    messages, fresh = np.empty((tx, tx, size)), np.zeros((tx, tx, size))
    for v in range(vectors):
        belief = beliefs[v]
        for i in range(tx):
            for j in range(tx + 1):
                gram[i, j] = 0
                for n in range(columns.shape[2]):
                    gram[i, j] += columns[v, i, n].conjugate() * columns[v, j, n]
            for x in range(size):
                belief[i, x] = (
                    gram[i, i].real * power(points[x]) - 2 * (points[x].conjugate() * gram[i, tx]).real
                )
        messages[:] = 0
        for _ in range(iterations):
            for i in range(tx):
                for j in range(tx):
                    for xj in range(size if i != j else 0):
                        pull, total = 2 * gram[i, j] * points[xj], math.inf
                        for xi in range(size):
                            cost = (points[xi].conjugate() * pull).real + belief[i, xi] - messages[j, i, xi]
                            total = either(total, cost, maxlog)
                        fresh[i, j, xj] = damping * messages[i, j, xj] + (1 - damping) * total
            if _replace(messages, fresh, belief) <= tolerance:
                break
    return beliefs


@inner_kernel
def _replace(messages: Floats, fresh: Floats, belief: Floats) -> float:
    """Take the fresh messages, less their minima, into the beliefs. Returns the largest change."""
    tx, _, size = messages.shape
    change = 0.0
    for i in range(tx):
        for j in range(tx):
            least = math.inf
            for x in range(size):
                least = either(least, fresh[i, j, x], True)
            for x in range(size):
                message = fresh[i, j, x] - least
                belief[j, x] += message - messages[i, j, x]
                change, messages[i, j, x] = max(change, abs(message - messages[i, j, x])), message
    return change
