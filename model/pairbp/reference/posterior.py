"""The Gaussian posterior of x, in square-root form.

With Σ = σ²(HᴴH + σ²I)⁻¹ and μ = ΣHᴴy/σ², this finds vectors w[j] and p such that Σ[i, j] = w[i]ᴴw[j]
and μ[j] = w[j]ᴴp. It never forms HᴴH, which would square the condition number.
"""

import math

import numpy as np

from ..arrays import Complexes, Floats, inner_kernel, kernel
from .costs import power

# σ is held above this share of the largest input. Below it, rounding error would pass for signal.
_LEAST_SIGMA = 1e-12


@inner_kernel
def whiten(y: Complexes, H: Complexes, noise_var: float, columns: Complexes) -> None:
    """Write H's columns and then y, each over σ, into the start of the rows of `columns`."""
    rx, tx = H.shape
    peak = 0.0
    for n in range(rx):
        peak = max(peak, abs(y[n].real), abs(y[n].imag))
        for j in range(tx):
            peak = max(peak, abs(H[n, j].real), abs(H[n, j].imag))
    gain = 1.0 / max(math.sqrt(noise_var), _LEAST_SIGMA * peak)
    for n in range(rx):
        columns[tx, n] = y[n] * gain
        for j in range(tx):
            columns[j, n] = H[n, j] * gain


@kernel
def whitened(y: Complexes, H: Complexes, noise_var: Floats) -> Complexes:
    """(vectors, tx + 1, rx): `whiten` for a batch."""
    columns = np.empty((len(H), H.shape[2] + 1, H.shape[1]), np.complex128)
    for v in range(len(H)):
        whiten(y[v], H[v], noise_var[v], columns[v])
    return columns


@inner_kernel
def inner(a: Complexes, b: Complexes) -> complex:
    """aᴴb."""
    total = 0j
    for k in range(a.size):
        total += a[k].conjugate() * b[k]
    return total


@kernel
def posterior(y: Complexes, H: Complexes, noise_var: Floats) -> tuple[Complexes, Complexes]:
    """w (vectors, tx, tx) and p (vectors, tx), by modified Gram-Schmidt on H/σ stacked on I."""
    vectors, rx, tx = H.shape
    w = np.empty((vectors, tx, tx), np.complex128)
    p = np.empty((vectors, tx), np.complex128)
    columns = np.empty((tx + 1, rx + tx), np.complex128)
    for v in range(vectors):
        columns[:] = 0
        whiten(y[v], H[v], noise_var[v], columns)
        for k in range(tx):
            columns[k, rx + k] = 1
            energy = 0.0
            for n in range(rx + tx):
                energy += power(columns[k, n])
            gain = 1.0 / math.sqrt(energy)
            for n in range(rx + tx):
                columns[k, n] *= gain
            for j in range(k + 1, tx + 1):
                along = 0j
                for n in range(rx + k + 1):
                    along += columns[k, n].conjugate() * columns[j, n]
                for n in range(rx + k + 1):
                    columns[j, n] -= along * columns[k, n]
            p[v, k] = along
            # The rows of Q under H are R⁻¹.
            for j in range(tx):
                w[v, j, k] = columns[k, rx + j].conjugate()
    return w, p
