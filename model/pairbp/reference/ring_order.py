"""Orders the ring so that strongly correlated streams are neighbours.

The ring starts as streams 0, 1, 2. Each later stream goes into the gap where it adds most to the sum
of the neighbours' scores. With four streams that tries every ring.
"""

import math

import numpy as np

from ..arrays import Complexes, Ints, kernel
from .costs import power
from .posterior import inner


@kernel
def best_rings(w: Complexes) -> Ints:
    """(vectors, tx): the stream at each position. A pair scores −ln(1 − |Σij|²/(Σii·Σjj))."""
    vectors, tx, _ = w.shape
    orders = np.zeros((vectors, tx), np.int64)
    score = np.zeros((tx, tx))
    variance = np.empty(tx)
    successor = np.empty(tx, np.int64)
    for v in range(vectors):
        for i in range(tx):
            variance[i] = inner(w[v, i], w[v, i]).real
            for j in range(i):
                residual = 1.0 - power(inner(w[v, i], w[v, j])) / (variance[i] * variance[j])
                score[i, j] = score[j, i] = -math.log(max(residual, 1e-15))
        successor[0], successor[1], successor[2] = 1, 2, 0
        for stream in range(3, tx):
            after, most = 0, -math.inf
            for a in range(stream):
                gain = score[a, stream] + score[stream, successor[a]] - score[a, successor[a]]
                if gain > most:
                    after, most = a, gain
            successor[stream], successor[after] = successor[after], stream
        for k in range(1, tx):
            orders[v, k] = successor[orders[v, k - 1]]
    return orders
