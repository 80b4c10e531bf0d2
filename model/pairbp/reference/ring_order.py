"""Orders the ring so that strongly correlated streams are neighbours.

The ring starts as streams 0, 1, 2. Each later stream goes into the gap where it adds most to the sum
of the neighbours' scores. With four streams that tries every ring.
"""

import math

import numpy as np

from ..arrays import Floats, Ints
from ..jit import LANES, Rows, block_array, complex_rows, inner_kernel, outer_kernel, pick, rows
from .costs import power
from .posterior import Posterior, inner


def best_rings(posterior: Posterior) -> tuple[Ints, Posterior]:
    """The stream at each position, in blocks of (tx,), and the posterior of the streams in that order."""
    blocks, tx = len(posterior.p), posterior.tx
    orders, placed = block_array(blocks, tx, dtype=np.int64), block_array(blocks, tx, tx, 2)
    _best_rings(orders, placed, posterior.w, block_array(tx, tx), np.empty(tx, np.int64))
    return orders, posterior._replace(w=placed)


@outer_kernel
def _best_rings(orders: Ints, placed: Floats, w: Floats, score: Floats, successor: Ints) -> None:
    tx = len(score)
    for b in range(len(w)):
        _scores(score, complex_rows(w)[b])
        for lane in range(LANES):
            _insert(orders[b, :, lane], score[:, :, lane], successor)
        for node in range(tx):
            for k in range(tx):
                for part in range(2):
                    rows(placed)[b, node, k, part] = pick(rows(w)[b, :, k, part], rows(orders)[b, node])


@inner_kernel
def _scores(score: Floats, w: Rows) -> None:
    """A pair scores −ln(1 − |Σij|²/(Σii·Σjj)). The diagonal holds Σjj."""
    pairs = rows(score)
    for i in range(len(w)):
        pairs[i, i] = inner(w[i], w[i]).real
        for j in range(i):
            pairs[i, j] = max(1.0 - power(inner(w[i], w[j])) / (pairs[i, i] * pairs[j, j]), 1e-15)
            for lane in range(LANES):
                score[i, j, lane] = -math.log(score[i, j, lane])
            pairs[j, i] = pairs[i, j]


@inner_kernel
def _insert(order: Ints, score: Floats, successor: Ints) -> None:
    """One vector's ring."""
    successor[0], successor[1], successor[2] = 1, 2, 0
    for stream in range(3, len(order)):
        after, most = 0, -math.inf
        for a in range(stream):
            gain = score[a, stream] + score[stream, successor[a]] - score[a, successor[a]]
            if gain > most:
                after, most = a, gain
        successor[stream], successor[after] = successor[after], stream
    order[0] = 0
    for k in range(1, len(order)):
        order[k] = successor[order[k - 1]]
