"""Damped belief propagation on the exact pair-wise Markov random field, the paper's eq:a19.

With R = HᴴH/σ² and z = Hᴴy/σ², a node costs R[i,i]·|xi|² − 2·Re(xi*·z[i]) and an edge 2·Re(xi*·R[i,j]·xj).
"""

import math

import numpy as np

from ..arrays import Complexes, Floats, kernel
from ..link.constellations import Constellation
from ..options import Options
from .costs import bit_llrs, either, power, settle
from .posterior import inner, whiten


def mrf(y: Complexes, H: Complexes, noise_var: Floats, symbols: Constellation, options: Options) -> Floats:
    """LLRs from each node's own cost and the messages into it."""
    llr = np.empty((len(H), H.shape[2], symbols.bits))
    _propagate(y, H, noise_var, symbols.points, options.damping, *options.stop(), options.maxlog, llr)
    return llr


@kernel
def _propagate(
    y: Complexes,
    H: Complexes,
    noise_var: Floats,
    points: Complexes,
    damping: float,
    iterations: int,
    tolerance: float,
    maxlog: bool,
    llr: Floats,
) -> None:
    (vectors, rx, tx), size = H.shape, points.size
    columns, gram = np.empty((tx + 1, rx), np.complex128), np.empty((tx, tx + 1), np.complex128)
    messages, fresh, beliefs = np.empty((tx, tx, size)), np.zeros((tx, tx, size)), np.empty((tx, size))
    for v in range(vectors):
        whiten(y[v], H[v], noise_var[v], columns)
        for i in range(tx):
            for j in range(tx + 1):
                gram[i, j] = inner(columns[i], columns[j])
            for x in range(size):
                beliefs[i, x] = (
                    gram[i, i].real * power(points[x]) - 2 * (points[x].conjugate() * gram[i, tx]).real
                )
        messages[:] = 0
        for _ in range(iterations):
            for i in range(tx):
                for j in range(tx):
                    for xj in range(size if i != j else 0):
                        pull, total = 2 * gram[i, j] * points[xj], math.inf
                        for xi in range(size):
                            cost = (points[xi].conjugate() * pull).real + beliefs[i, xi] - messages[j, i, xi]
                            total = either(total, cost, maxlog)
                        fresh[i, j, xj] = damping * messages[i, j, xj] + (1 - damping) * total
            change = 0.0
            for i in range(tx):
                for j in range(tx):
                    for x in range(size):
                        beliefs[j, x] -= messages[i, j, x]
                    change = max(change, settle(messages[i, j], fresh[i, j]))
                    for x in range(size):
                        beliefs[j, x] += messages[i, j, x]
            if change <= tolerance:
                break
        for j in range(tx):
            bit_llrs(beliefs[j], maxlog, llr[v, j])
