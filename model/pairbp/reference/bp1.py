"""BP1: belief propagation between the streams and the antennas, on the full bipartite graph or a pruned one.

Each antenna keeps its `degree` strongest streams, and takes the others for Gaussian noise.
"""

import numpy as np

from ..arrays import Complexes, Floats
from ..design.options import Options
from ..mimo.constellations import Constellation
from .costs import symbol_llrs
from .exhaustive import all_marginals
from .posterior import whitened


def bp1(y: Complexes, H: Complexes, noise_var: Floats, symbols: Constellation, options: Options) -> Floats:
    """LLRs from the beliefs in Section II of the paper."""
    (vectors, rx, tx), size = H.shape, len(symbols.points)
    degree, (iterations, tolerance) = options.degree or tx, options.stop()
    rows = whitened(y, H, noise_var).swapaxes(1, 2)
    strongest = np.argsort(-abs(rows[..., :tx]), axis=2, kind="stable")
    gains = np.take_along_axis(rows, strongest, axis=2)
    deviation = np.sqrt(1 + (abs(gains[..., degree:]) ** 2).sum(axis=2, keepdims=True))
    # One antenna is a triangular system with only its first row.
    systems = np.zeros((vectors, rx, degree, degree + 1), np.complex128)
    systems[:, :, 0] = np.concatenate([gains[..., :degree], rows[..., tx:]], axis=2) / deviation

    streams = np.arange(vectors)[:, None, None], strongest[..., :degree]
    messages, beliefs = np.zeros((vectors, rx, degree, size)), np.zeros((vectors, tx, size))
    running = np.arange(vectors)
    for _ in range(iterations):
        incoming = (beliefs[streams] - messages)[running]
        flat = systems[running].reshape(-1, degree, degree + 1), incoming.reshape(-1, degree, size)
        fresh = all_marginals(*flat, symbols.points, options.maxlog).reshape(incoming.shape) - incoming
        fresh -= fresh[..., :1]
        change = np.ptp(fresh - messages[running], axis=3).max(axis=(1, 2)) if tolerance >= 0 else np.inf
        messages[running], beliefs[:] = fresh, 0
        for n in range(rx):
            beliefs[streams[0][:, 0], streams[1][:, n]] += messages[:, n]
        running = running[np.broadcast_to(change > tolerance, running.shape)]
        if not running.size:
            break
    return symbol_llrs(beliefs, symbols.bits, options.maxlog)
