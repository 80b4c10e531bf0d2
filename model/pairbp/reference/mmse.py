"""The linear MMSE detector."""

from ..arrays import Complexes, Floats
from ..jit import block_array, complex_rows, make_complex, outer_kernel, rows
from .costs import power
from .posterior import Posterior, inner


def mmse_costs(posterior: Posterior, points: Complexes) -> Floats:
    """|x − μ|²/Σ − |x|², each stream's Gaussian marginal less the prior, in blocks of (tx, symbols)."""
    costs = block_array(len(posterior.p), posterior.tx, len(points))
    _mmse_costs(costs, posterior.w, posterior.p, points)
    return costs


@outer_kernel
def _mmse_costs(costs: Floats, all_w: Floats, all_p: Floats, points: Complexes) -> None:
    for b in range(len(costs)):
        w, p = complex_rows(all_w)[b], complex_rows(all_p)[b]
        for j in range(len(p)):
            precision, mean = 1.0 / inner(w[j], w[j]).real, inner(w[j], p)
            for x in range(points.size):
                error = make_complex(points[x].real - mean.real, points[x].imag - mean.imag)
                rows(costs)[b, j, x] = power(error) * precision - power(points[x])
