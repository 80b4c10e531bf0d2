"""The first half of the front end: Gram matrix, factorisation, unit columns."""

import numpy as np

from ...arrays import Ints, kernel
from ..widths import MAX_SHIFT
from .lanes import FRAC, add_product, requantise, scale, subtract_from, times
from .roots import Roots, bit_length, rsqrt


@kernel
def gram(
    y: Ints,
    h: Ints,
    noise_var: Ints,
    alignments: tuple[int, int, int],
    frac: int,
    noise_floor: int,
    form: Ints,
) -> tuple[Ints, Ints, Ints]:
    """shift, noise and gram. `alignments` bring HᴴH, Hᴴy and σ² to where 2**frac is above every peak."""
    rx, tx, _, lanes = h.shape
    sums = np.zeros((tx, tx + 1, 2, lanes), np.int64)
    peak = np.zeros(lanes, np.int64)
    for i in range(tx):
        for n in range(rx):
            for j in range(i, tx):
                add_product(sums[i, j], h[n, i], h[n, j])
            add_product(sums[i, tx], h[n, i], y[n])
        for v in range(lanes):
            peak[v] = max(peak[v], sums[i, i, 0, v])

    shift, noise, spare = np.empty_like(peak), np.empty_like(peak), np.empty_like(peak)
    for v in range(lanes):
        top = (peak[v] << alignments[0]) + (noise_var[v] << alignments[2])
        shift[v] = min(frac - bit_length(top), MAX_SHIFT) if top else MAX_SHIFT
        spare[v] = noise_var[v] << shift[v]
    requantise(noise, spare, frac - alignments[2], form)
    floor = 1 << form[FRAC] - noise_floor
    for v in range(lanes):
        noise[v] = max(noise[v], floor)

    for i in range(tx):
        for j in range(i, tx + 1):
            for part in range(1 if i == j else 2):
                for v in range(lanes):
                    spare[v] = sums[i, j, part, v] << shift[v]
                requantise(
                    sums[i, j, part], spare, frac - (alignments[1] if j == tx else alignments[0]), form
                )
        for v in range(lanes):
            spare[v] = sums[i, i, 0, v] + noise[v]
        requantise(sums[i, i, 0], spare, form[FRAC], form)
    return shift, noise, sums


@kernel
def factor(matrix: Ints, roots: Roots, gram_form: Ints, form: Ints) -> Ints:
    """W, R and p in one matrix."""
    tx, lanes, frac = matrix.shape[0], matrix.shape[3], gram_form[FRAC]
    work, out = matrix.copy(), np.empty_like(matrix)
    gain, exponent, spare = np.empty(lanes, np.int64), np.empty(lanes, np.int64), np.empty(lanes, np.int64)
    product = np.empty((2, lanes), np.int64)
    for k in range(tx):
        rsqrt(gain, exponent, work[k, k, 0], frac, roots, spare)
        work[k, k, 0].fill(1 << frac - roots.octaves)
        for j in range(tx + 1):
            for part in range(2):
                scale(out[k, j, part], work[k, j, part], gain, exponent, frac + roots.form[FRAC], form, spare)
        for i in range(k + 1, tx):
            for j in range(tx + 1):
                if j <= k or j >= i:
                    product.fill(0)
                    add_product(product, out[k, i], out[k, j])
                    for part in range(1 if i == j else 2):
                        entry = work[i, j, part]
                        subtract_from(entry, entry, frac, product[part], 2 * form[FRAC], gram_form)
    return out


@kernel
def normalise(
    factors: Ints,
    noise: Ints,
    noise_frac: int,
    lattice_step: int,
    roots: Roots,
    variance_form: Ints,
    form: Ints,
    spacing_form: Ints,
) -> tuple[Ints, Ints, Ints, Ints, Ints]:
    """variance, gain, gain_exponent, unit and spacing."""
    tx, lanes = factors.shape[0], factors.shape[3]
    variance = np.empty((tx + 1, lanes), np.int64)
    gain, exponent = np.empty_like(variance), np.empty_like(variance)
    unit, spacing = np.zeros((tx, tx, 2, lanes), np.int64), np.empty((tx, lanes), np.int64)
    spare, step = np.empty(lanes, np.int64), np.full(lanes, lattice_step)
    for j in range(tx):
        spare.fill(0)
        for k in range(j, tx):
            for part in range(2):
                for v in range(lanes):
                    spare[v] += times(factors[k, j, part, v], factors[k, j, part, v])
        requantise(variance[j], spare, 2 * form[FRAC], variance_form)
    requantise(variance[tx], noise, noise_frac, variance_form)
    for j in range(tx + 1):
        rsqrt(gain[j], exponent[j], variance[j], variance_form[FRAC], roots, spare)
    frac = form[FRAC] + roots.form[FRAC]
    for j in range(tx):
        scale(spacing[j], step, gain[j], exponent[j], frac + roots.octaves, spacing_form, spare)
        for k in range(j, tx):
            for part in range(2):
                scale(unit[k, j, part], factors[k, j, part], gain[j], exponent[j], frac, form, spare)
    return variance, gain, exponent, unit, spacing
