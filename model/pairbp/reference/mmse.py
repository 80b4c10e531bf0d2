"""The linear MMSE detector."""

import numpy as np

from ..arrays import Complexes, Floats, kernel
from .costs import power
from .posterior import inner


@kernel
def mmse_costs(w: Complexes, p: Complexes, points: Complexes) -> Floats:
    """(vectors, tx, symbols): |x − μ|²/Σ − |x|², each stream's Gaussian marginal with the prior taken out."""
    vectors, tx = p.shape
    costs = np.empty((vectors, tx, points.size))
    for v in range(vectors):
        for j in range(tx):
            precision, mean = 1.0 / inner(w[v, j], w[v, j]).real, inner(w[v, j], p[v])
            for x in range(points.size):
                costs[v, j, x] = power(points[x] - mean) * precision - power(points[x])
    return costs
