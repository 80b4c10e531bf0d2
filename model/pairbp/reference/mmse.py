"""The linear MMSE detector."""

import numpy as np

from ..arrays import Complexes, Floats, inner_kernel, kernel
from .costs import bit_llrs, power
from .posterior import inner


@inner_kernel
def mmse_costs(w: Complexes, p: Complexes, points: Complexes, costs: Floats) -> None:
    """One stream's costs |x − μ|²/Σ − |x|²: its Gaussian marginal with the Gaussian prior taken out."""
    precision, mean = 1.0 / inner(w, w).real, inner(w, p)
    for x in range(points.size):
        costs[x] = power(points[x] - mean) * precision - power(points[x])


@kernel
def mmse(w: Complexes, p: Complexes, points: Complexes, bits: int, maxlog: bool) -> Floats:
    """LLRs from the posterior's square root."""
    vectors, tx = p.shape
    llr = np.empty((vectors, tx, bits))
    costs = np.empty(points.size)
    for v in range(vectors):
        for j in range(tx):
            mmse_costs(w[v, j], p[v], points, costs)
            bit_llrs(costs, maxlog, llr[v, j])
    return llr
