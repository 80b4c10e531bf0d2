"""The per-vector work of a link: Gaussian draws, y = Hx + n, and counting bit errors."""

from collections.abc import Callable
from functools import cache

import numpy as np

from ..arrays import Complexes, Floats, Ints, outer_kernel

_Sampler = Callable[[np.random.Generator, tuple[int, ...], float], Floats]
_PROBE = (1 << 15,)  # enough draws to visit every layer of the ziggurat, and its tail


def normals(rng: np.random.Generator, shape: tuple[int, ...], scale: float) -> Floats:
    """rng.standard_normal(shape) * scale."""
    sample = _pcg_sampler() if type(rng.bit_generator) is np.random.PCG64 else _numpy_normals
    return sample(rng, shape, scale)


def _numpy_normals(rng: np.random.Generator, shape: tuple[int, ...], scale: float) -> Floats:
    return rng.standard_normal(shape) * scale


@cache
def _pcg_sampler() -> _Sampler:
    """The quick sampler, if this numba still has its private tables and this numpy draws the same."""
    try:
        from .ziggurat import pcg_normals
    except ImportError:
        return _numpy_normals
    found, expected = (draw(np.random.default_rng(0), _PROBE, 1.0) for draw in (pcg_normals, _numpy_normals))
    return pcg_normals if np.array_equal(found, expected) else _numpy_normals


@outer_kernel
def receive(noise: Complexes, deviation: float, H: Complexes, points: Complexes, sent: Ints) -> None:
    """Turn `noise`, of unit variance, into y."""
    vectors, rx, tx = H.shape
    for v in range(vectors):
        for n in range(rx):
            signal = 0j
            for j in range(tx):
                signal += H[v, n, j] * points[np.uint64(sent[v, j])]
            noise[v, n] = signal + complex(noise[v, n].real * deviation, noise[v, n].imag * deviation)


@outer_kernel
def count_errors(errors: Ints, llr: Floats, sent: Ints) -> None:
    """Add each vector's wrong bits to `errors`. Bit k of a symbol's index is bit k of its label."""
    vectors, tx, bits = llr.shape
    for j in range(tx):
        for bit in range(bits):
            for v in range(vectors):
                errors[v] += (llr[v, j, bit] < 0) ^ (sent[v, j] >> bit & 1)
