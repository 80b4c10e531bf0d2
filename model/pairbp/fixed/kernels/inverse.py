"""The stages that every architecture has after its Gram matrix: factorisation and unit columns."""

from typing import Annotated

import numpy as np

from ...arrays import Ints
from ...jit import Lanes, Rows, inner_kernel, lanes
from .arithmetic import dot_i, product_i, product_q, requantise, scale
from .layout import i64
from .plan import PairwisePlan
from .roots import rsqrt


class InverseSignals:
    noise: Annotated[Rows, i64()]
    variance: Annotated[Rows, i64("tx+1")]
    gain: Annotated[Rows, i64("tx+1")]
    gain_exponent: Annotated[Rows, i64("tx+1")]
    unit: Annotated[Rows, i64("tx tx 2")]
    spacing: Annotated[Rows, i64("tx")]


@inner_kernel
def factor(out: Rows, matrix: Rows, plan: PairwisePlan, roots: Ints) -> None:
    """W, R and any p in one matrix. Until its turn comes, a row of `out` holds what is left to eliminate."""
    for k in range(len(out)):
        _factor_step(out, out if k else matrix, k, plan, roots)


@inner_kernel
def _factor_step(out: Rows, source: Rows, k: int, plan: PairwisePlan, roots: Ints) -> None:
    """Finish row k, and take it out of the rows below it. Their column k starts from zero."""
    frac = plan.gram.frac
    gain, exponent = rsqrt(source[k, k, 0], frac, plan, roots)
    for j in range(out.shape[1]):
        for part in range(2):
            entry = source[k, j, part] if j != k else lanes((1 - part) << (frac - plan.octaves), np.int64)
            out[k, j, part] = scale(entry, gain, exponent, plan.factor)
    entry_up, product_up = max(2 * plan.factor.frac - frac, 0), max(frac - 2 * plan.factor.frac, 0)
    for i in range(k + 1, len(out)):
        for j in range(out.shape[1]):
            if j <= k or j >= i:
                a, b = out[k, i], out[k, j]
                entry = source[i, j, 0] << entry_up if j != k else lanes(0, np.int64)
                out[i, j, 0] = requantise(
                    entry - (product_i(a[0], a[1], b[0], b[1]) << product_up), plan.eliminated
                )
                entry = source[i, j, 1] << entry_up if j != k else lanes(0, np.int64)
                out[i, j, 1] = requantise(
                    entry - (product_q(a[0], a[1], b[0], b[1]) << product_up), plan.eliminated
                )


@inner_kernel
def variances(out: Rows, factors: Rows, noise: Lanes, plan: PairwisePlan) -> None:
    """variance."""
    for j in range(len(factors)):
        out[j] = requantise(dot_i(factors, j, factors, j, j), plan.variance)
    out[-1] = requantise(noise, plan.noise_variance)


@inner_kernel
def gains(gain: Rows, exponent: Rows, variance: Rows, plan: PairwisePlan, roots: Ints) -> None:
    """gain and gain_exponent."""
    for j in range(len(variance)):
        gain[j], exponent[j] = rsqrt(variance[j], plan.variance.frac, plan, roots)


@inner_kernel
def normalise(
    unit: Rows, spacing: Rows, factors: Rows, gain: Rows, exponent: Rows, plan: PairwisePlan
) -> None:
    """unit and spacing."""
    for j in range(len(unit)):
        spacing[j] = scale(lanes(plan.lattice_step, np.int64), gain[j], exponent[j], plan.spacing)
        for k in range(j, len(unit)):
            for part in range(2):
                unit[k, j, part] = scale(factors[k, j, part], gain[j], exponent[j], plan.unit)
