"""The linear MMSE detector, and with priors MMSE with parallel interference cancellation (MMSE-PIC)."""

import math

import numpy as np

from ..arrays import Complexes, Floats, Ints
from ..jit import block_array, by_vector, complex_rows, kernel, make_complex, outer_kernel, rows
from ..mimo.constellations import Constellation
from ..mimo.inputs import Streams
from .costs import power, prior_costs, symbol_llrs
from .posterior import Posterior, inner, posterior

# A stream's own cost is a difference of terms in 1/variance, which must keep its digits.
_LEAST_VARIANCE = 1e-8


def mmse(
    y: Complexes, H: Complexes, noise_var: Floats, symbols: Constellation, maxlog: bool, streams: Streams
) -> Floats:
    """LLRs, (vectors, tx, bits), with the priors still in."""
    if streams.bits is None and streams.prior is None:
        costs = by_vector(mmse_costs(posterior(y, H, noise_var), symbols.points), len(y))
        return symbol_llrs(costs, symbols.bits, maxlog)
    bits, prior = streams.filled(len(y), H.shape[-1], symbols.bits)
    # What the priors leave unknown, (x − mean)/deviation, has unit variance as a symbol has.
    mean, deviation = _soft_symbols(prior, bits, symbols.points_by_bits)
    rest = posterior(y - np.einsum("vij,vj->vi", H, mean), H * deviation[:, None], noise_var)
    costs = prior_costs(prior, bits)
    _add_likelihoods(costs, by_vector(marginals(rest), len(y)), mean, deviation, bits, symbols.points_by_bits)
    return symbol_llrs(costs, symbols.bits, maxlog)


def marginals(posterior: Posterior) -> Floats:
    """The I and Q of μ[j], and 1/Σ[j, j], in blocks of (tx, 3)."""
    found = block_array(len(posterior.p), posterior.tx, 3)
    _marginals(found, posterior.w, posterior.p)
    return found


def mmse_costs(posterior: Posterior, points: Complexes) -> Floats:
    """|x − μ|²/Σ − |x|², each stream's Gaussian marginal less the prior, in blocks of (tx, symbols)."""
    costs = block_array(len(posterior.p), posterior.tx, len(points))
    _mmse_costs(costs, marginals(posterior), points)
    return costs


@outer_kernel
def _marginals(found: Floats, all_w: Floats, all_p: Floats) -> None:
    for b in range(len(found)):
        w, p, out = complex_rows(all_w)[b], complex_rows(all_p)[b], rows(found)[b]
        for j in range(len(p)):
            mean = inner(w[j], p)
            out[j, 0], out[j, 1], out[j, 2] = mean.real, mean.imag, 1.0 / inner(w[j], w[j]).real


@outer_kernel
def _mmse_costs(costs: Floats, found: Floats, points: Complexes) -> None:
    for b in range(len(costs)):
        for j in range(costs.shape[1]):
            marginal = rows(found)[b, j]
            for x in range(points.size):
                error = make_complex(points[x].real - marginal[0], points[x].imag - marginal[1])
                rows(costs)[b, j, x] = power(error) * marginal[2] - power(points[x])


@kernel
def _soft_symbols(prior: Floats, bits: Ints, points: Complexes) -> tuple[Complexes, Floats]:
    """Each symbol's mean and deviation under its priors. Priors of zero give exactly 0 and 1."""
    mean, deviation = np.empty(bits.shape, np.complex128), np.empty(bits.shape)
    chance = np.empty(points.shape[1])
    for v, j in np.ndindex(bits.shape):
        chance[0], size = 1.0, 1 << bits[v, j]
        for bit in range(bits[v, j]):
            bias = 0.5 * math.tanh(0.5 * prior[v, j, bit])
            for x in range(1 << bit):
                chance[x], chance[x + (1 << bit)] = chance[x] * (0.5 + bias), chance[x] * (0.5 - bias)
        total, energy = 0j, 1.0
        for x in range(size):
            excess, point = chance[x] - 1.0 / size, points[bits[v, j], x]
            total, energy = total + excess * point, energy + excess * power(point)
        mean[v, j], deviation[v, j] = total, math.sqrt(max(energy - power(total), _LEAST_VARIANCE))
    return mean, deviation


@outer_kernel
def _add_likelihoods(
    costs: Floats, found: Floats, mean: Complexes, deviation: Floats, bits: Ints, points: Complexes
) -> None:
    for v in range(len(bits)):
        for j in range(bits.shape[1]):
            estimate, gain = complex(found[v, j, 0], found[v, j, 1]), 1.0 / deviation[v, j]
            for x in range(1 << bits[v, j]):
                rest = (points[bits[v, j], x] - mean[v, j]) * gain
                costs[v, j, x] += power(rest - estimate) * found[v, j, 2] - power(rest)
