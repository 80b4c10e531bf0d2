"""The bi-diagonal detector: a tail-biting forward-backward pass with one branch metric for both ways.

The metric from stream i to the next, j, is the exponent of the likelihood of y′ in Section III-B of the
paper. With s, g and t as in BP3's forward edge and a = s² − 1, that is |a·xj − s·g·xi − s·t|²/a.
"""

import numpy as np

from ..arrays import Floats
from ..design.options import Options
from ..jit import by_lane
from ..mimo.constellations import Constellation
from ..mimo.graph import make_graph
from .messages import propagate
from .pairwise import edge_terms
from .posterior import Posterior, complex_by_vector

# a is a stream's SINR. For one that is not received it is rounding error, which this stands in for.
_LEAST_SINR = 1e-12


def bidiag(posterior: Posterior, symbols: Constellation, options: Options) -> Floats:
    """LLRs from the posterior's square root."""
    tx, vectors = posterior.tx, posterior.vectors
    graph = make_graph("bp3", tx, options.schedule, 1)
    s, g, t = np.moveaxis(complex_by_vector(edge_terms(posterior, graph.edges[:tx]), vectors), -1, 0)
    root = np.sqrt(np.maximum(s.real**2 - 1, _LEAST_SINR))
    g, t = g * s.real / root, t * s.real / root
    # The same cost with xi as the target, turned so that its coefficient is real.
    turn = np.exp(-1j * np.angle(g))
    forward, backward = np.stack([root, g, t], -1), np.stack([abs(g), root * turn, -t * turn], -1)
    terms = np.concatenate([forward, backward[:, ::-1]], axis=1)
    return propagate(by_lane(np.stack([terms.real, terms.imag], -1)), vectors, graph, symbols, options)
