"""The first half of the front end: Gram matrix, factorisation, unit columns."""

import numpy as np

from ...arrays import Ints
from ...jit import Lanes, Rows, inner_kernel, lanes, leading_zeros, variable, where
from .arithmetic import dot_i, dot_q, product_i, product_q, requantise, scale
from .plan import Plan
from .roots import rsqrt


@inner_kernel
def gram(out: Rows, columns: Rows, noise_var: Lanes, plan: Plan) -> tuple[Lanes, Lanes]:
    """gram, from the columns of [H | y]. Returns shift and noise."""
    tx, top_row, peak = len(out), variable(0), lanes(0, np.int64)
    for i in range(tx):
        out[i, i, 0] = dot_i(columns, i, columns, i, top_row)
        peak = max(peak, out[i, i, 0])
    top = (peak << plan.peak_up) + (noise_var << plan.noise_up)
    shift = where(top == 0, plan.max_shift, min(plan.peak_length - 64 + leading_zeros(top), plan.max_shift))
    noise = max(requantise(noise_var << shift, plan.noise), plan.least_noise)
    for i in range(tx):
        out[i, i, 0] = requantise(requantise(out[i, i, 0] << shift, plan.gram) + noise, plan.diagonal)
        for j in range(i + 1, tx + 1):
            step = plan.gram if j < tx else plan.matched
            out[i, j, 0] = requantise(dot_i(columns, i, columns, j, top_row) << shift, step)
            out[i, j, 1] = requantise(dot_q(columns, i, columns, j, top_row) << shift, step)
    return shift, noise


@inner_kernel
def factor(out: Rows, matrix: Rows, plan: Plan, roots: Ints) -> None:
    """W, R and any p in one matrix. Until its turn comes, a row of `out` holds what is left to eliminate."""
    for k in range(len(out)):
        _factor_step(out, out if k else matrix, k, plan, roots)


@inner_kernel
def _factor_step(out: Rows, source: Rows, k: int, plan: Plan, roots: Ints) -> None:
    """Finish row k, and take it out of the rows below it. Their column k starts from zero."""
    frac = plan.gram.frac
    gain, exponent = rsqrt(source[k, k, 0], frac, plan, roots)
    for j in range(out.shape[1]):
        for part in range(2):
            entry = source[k, j, part] if j != k else lanes(1 - part << frac - plan.octaves, np.int64)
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
def variances(out: Rows, factors: Rows, noise: Lanes, plan: Plan) -> None:
    """variance."""
    for j in range(len(factors)):
        out[j] = requantise(dot_i(factors, j, factors, j, j), plan.variance)
    out[-1] = requantise(noise, plan.noise_variance)


@inner_kernel
def gains(gain: Rows, exponent: Rows, variance: Rows, plan: Plan, roots: Ints) -> None:
    """gain and gain_exponent."""
    for j in range(len(variance)):
        gain[j], exponent[j] = rsqrt(variance[j], plan.variance.frac, plan, roots)


@inner_kernel
def normalise(unit: Rows, spacing: Rows, factors: Rows, gain: Rows, exponent: Rows, plan: Plan) -> None:
    """unit and spacing."""
    for j in range(len(unit)):
        spacing[j] = scale(lanes(plan.lattice_step, np.int64), gain[j], exponent[j], plan.spacing)
        for k in range(j, len(unit)):
            for part in range(2):
                unit[k, j, part] = scale(factors[k, j, part], gain[j], exponent[j], plan.unit)
