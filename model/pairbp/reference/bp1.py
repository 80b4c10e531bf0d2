"""BP1: belief propagation between the streams and the antennas, on the full bipartite graph or a pruned one.

Each antenna keeps its `degree` strongest streams, and takes the others for Gaussian noise.
"""

import math

import numpy as np

from ..arrays import Complexes, Floats, Ints, inner_kernel, kernel
from ..link.constellations import Constellation
from ..options import Options
from .costs import bit_llrs, either, power, settle
from .posterior import whiten


def bp1(y: Complexes, H: Complexes, noise_var: Floats, symbols: Constellation, options: Options) -> Floats:
    """LLRs from the beliefs of the paper's eq:10."""
    strongest = np.argsort(-abs(H), axis=2, kind="stable")
    degree = options.degree or H.shape[2]
    llr = np.empty((len(H), H.shape[2], symbols.bits))
    _propagate(y, H, noise_var, strongest, degree, symbols.points, *options.stop(), options.maxlog, llr)
    return llr


@kernel
def _propagate(
    y: Complexes,
    H: Complexes,
    noise_var: Floats,
    strongest: Ints,
    degree: int,
    points: Complexes,
    iterations: int,
    tolerance: float,
    maxlog: bool,
    llr: Floats,
) -> None:
    (vectors, rx, tx), size = H.shape, points.size
    columns = np.empty((tx + 1, rx), np.complex128)
    residuals, costs = np.empty(size**degree, np.complex128), np.empty(size**degree)
    messages, beliefs = np.empty((rx, degree, size)), np.empty((tx, size))
    incoming, fresh = np.empty((degree, size)), np.empty(size)
    for v in range(vectors):
        whiten(y[v], H[v], noise_var[v], columns)
        messages[:] = 0
        beliefs[:] = 0
        for _ in range(iterations):
            change = 0.0
            for n in range(rx):
                streams = strongest[v, n]
                for k in range(degree):
                    for x in range(size):
                        incoming[k, x] = beliefs[streams[k], x] - messages[n, k, x]
                _hypotheses(columns, n, streams, points, incoming, residuals, costs)
                for k in range(degree - 1, -1, -1):
                    _fold(costs, size**k, maxlog, fresh)
                    for x in range(size):
                        fresh[x] -= incoming[k, x]
                    change = max(change, settle(messages[n, k], fresh))
            beliefs[:] = 0
            for n in range(rx):
                for k in range(degree):
                    for x in range(size):
                        beliefs[strongest[v, n, k], x] += messages[n, k, x]
            if change <= tolerance:
                break
        for j in range(tx):
            bit_llrs(beliefs[j], maxlog, llr[v, j])


@inner_kernel
def _hypotheses(
    columns: Complexes,
    n: int,
    streams: Ints,
    points: Complexes,
    incoming: Floats,
    residuals: Complexes,
    costs: Floats,
) -> None:
    """The cost at antenna n of every choice for its streams. The last stream's symbol varies slowest."""
    variance = 1.0
    for k in range(len(incoming), len(streams)):
        variance += power(columns[streams[k], n])
    gain, count = 1.0 / math.sqrt(variance), 1
    residuals[0], costs[0] = columns[len(streams), n] * gain, 0.0
    for k in range(len(incoming)):
        for x in range(points.size - 1, -1, -1):
            step, own = columns[streams[k], n] * points[x] * gain, incoming[k, x]
            new_residuals, new_costs = residuals[x * count :], costs[x * count :]
            for h in range(count):
                new_residuals[h], new_costs[h] = residuals[h] - step, costs[h] + own
        count *= points.size
    for h in range(count):
        costs[h] += power(residuals[h])


@inner_kernel
def _fold(costs: Floats, count: int, maxlog: bool, marginal: Floats) -> None:
    """Take the marginal of the slowest stream, and merge it out, which leaves `count` costs."""
    for x in range(marginal.size):
        block, total = costs[x * count :], math.inf
        for h in range(count):
            total = either(total, block[h], maxlog)
        marginal[x] = total
        if x:
            for h in range(count):
                costs[h] = either(costs[h], block[h], maxlog)
