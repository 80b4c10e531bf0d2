"""The Gaussian posterior of x, in square-root form.

With Σ = σ²(HᴴH + σ²I)⁻¹ and μ = ΣHᴴy/σ², this finds vectors w[j] and p such that Σ[i, j] = w[i]ᴴw[j]
and μ[j] = w[j]ᴴp. It never forms HᴴH, which would square the condition number.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Complexes, Floats
from ..jit import (
    LANES,
    Lanes,
    Rows,
    Values,
    block_array,
    by_vector,
    complex_rows,
    conjugate,
    inline_kernel,
    inner_kernel,
    lanes,
    load_columns,
    make_complex,
    outer_kernel,
    rows,
    sqrt,
)
from .costs import power

# σ is held above this share of the largest input. Below it, rounding error would pass for signal.
_LEAST_SIGMA = 1e-12


class Posterior(NamedTuple):
    """In blocks of lanes, with I and Q on the axis before the lanes."""

    w: Floats
    """(blocks, tx, tx, 2, LANES)"""
    p: Floats
    """(blocks, tx, 2, LANES)"""
    vectors: int

    @property
    def tx(self) -> int:
        return int(self.p.shape[1])


def complex_by_vector(blocks: Floats, vectors: int) -> Complexes:
    """`by_vector` for complex lanes."""
    return by_vector(blocks, vectors).view(np.complex128)[..., 0]


def whitened(y: Complexes, H: Complexes, noise_var: Floats) -> Complexes:
    """(vectors, tx + 1, rx): H's columns and then y, each over σ."""
    vectors, rx, tx = H.shape
    columns = block_array(-(-vectors // LANES), tx + 1, rx, 2)
    _whitened(columns, (y, H, noise_var), block_array(rx, tx + 1, 2))
    return complex_by_vector(columns, vectors)


def posterior(y: Complexes, H: Complexes, noise_var: Floats) -> Posterior:
    """By modified Gram-Schmidt on H/σ stacked on I."""
    vectors, rx, tx = H.shape
    blocks = -(-vectors // LANES)
    w, p = block_array(blocks, tx, tx, 2), block_array(blocks, tx, 2)
    _posterior(w, p, (y, H, noise_var), block_array(rx, tx + 1, 2), block_array(tx + 1, rx + tx, 2))
    return Posterior(w, p, vectors)


@inline_kernel
def constant(value: float) -> Lanes:
    """A real number in complex lanes."""
    return make_complex(lanes(value, np.float64), lanes(0, np.float64))


@inline_kernel
def inner(a: Rows, b: Rows) -> Lanes:
    """aᴴb."""
    total = constant(0.0)
    for k in range(len(a)):
        total += conjugate(a[k]) * b[k]
    return total


@inner_kernel
def _whiten(columns: Rows, values: Values, first: int, given: Floats) -> None:
    """Write the columns of [H | y]/σ into the start of the rows of `columns`. `given` is working space."""
    noise_var, entries = load_columns(rows(given), values, first), complex_rows(given)
    peak = lanes(0, np.float64)
    for n in range(len(entries)):
        for j in range(len(columns)):
            peak = max(peak, max(abs(entries[n, j].real), abs(entries[n, j].imag)))
    gain = 1.0 / max(sqrt(noise_var), _LEAST_SIGMA * peak)
    for n in range(len(entries)):
        for j in range(len(columns)):
            columns[j, n] = entries[n, j] * gain


@outer_kernel
def _whitened(columns: Floats, values: Values, given: Floats) -> None:
    for b in range(len(columns)):
        _whiten(complex_rows(columns)[b], values, b * LANES, given)


@outer_kernel
def _posterior(all_w: Floats, all_p: Floats, values: Values, given: Floats, stacked: Floats) -> None:
    columns, rx, tx = complex_rows(stacked), len(given), all_p.shape[1]
    for b in range(len(all_p)):
        w, p = complex_rows(all_w)[b], complex_rows(all_p)[b]
        _whiten(columns, values, b * LANES, given)
        for j in range(tx + 1):
            for n in range(rx, rx + tx):
                columns[j, n] = constant(0.0)
        for k in range(tx):
            unit = columns[k]
            unit[rx + k] = constant(1.0)
            energy = lanes(0, np.float64)
            for n in range(rx + tx):
                energy += power(unit[n])
            gain = 1.0 / sqrt(energy)
            for n in range(rx + tx):
                unit[n] *= gain
            for j in range(k + 1, tx + 1):
                along = p[k] = inner(unit[: rx + k + 1], columns[j])  # y's comes last
                for n in range(rx + k + 1):
                    columns[j, n] -= along * unit[n]
            # The rows of Q under H are R⁻¹.
            for j in range(tx):
                w[j, k] = conjugate(unit[rx + j])
