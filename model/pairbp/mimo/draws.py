"""The per-vector work of a link: random draws, interleaving, y = Hx + n, and counting bit errors."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ..arrays import Complexes, Floats, Ints
from ..jit import kernel, outer_kernel

Generators = Sequence[np.random.Generator]
"""Each draws an equal run of the vectors, just as it would alone."""
Places = NDArray[np.uint32]

_Sampler = Callable[[Generators, Floats, float], None]
_FEW_SWAPS = 2000  # numpy's own loop is then quicker than more rounds of draws
_PROBE = 1 << 15  # enough draws to visit every layer of the ziggurat, and its tail


def normals(rngs: Generators, count: int, scale: float) -> Floats:
    """A row of rng.standard_normal(count) * scale for each generator."""
    quick = all(type(rng.bit_generator) is np.random.PCG64 for rng in rngs)
    samples = np.empty((len(rngs), count))
    (_pcg_sampler() if quick else _numpy_normals)(rngs, samples, scale)
    return samples


def indices(rngs: Generators, choices: int, count: int) -> Ints:
    """rng.integers(choices, size=count) of each generator in turn."""
    return np.concatenate([rng.integers(choices, size=count) for rng in rngs])


def coins(rng: np.random.Generator, count: int) -> NDArray[np.uint8]:
    """rng.integers(2, size=count, dtype=np.uint8), four at a time."""
    return np.frombuffer(rng.bytes(count), np.uint8) >> np.uint8(7)


def permutation(rng: np.random.Generator, count: int) -> Places:
    """rng.permutation(count), whose own loop mispredicts a branch for each draw that it rejects."""
    order, last = np.arange(count, dtype=np.uint32), count - 1
    while last > _FEW_SWAPS:  # each swap takes a draw at least, so none is drawn in vain
        last = _shuffle(order, last, rng.integers(1 << 32, size=last, dtype=np.uint32))
    rng.shuffle(order[: last + 1])
    return order


@outer_kernel
def _shuffle(order: Places, last: int, draws: Places) -> int:
    """Fisher and Yates's swaps from `last` down, as far as the draws go. Gives the next place to swap."""
    mask, kept = (1 << 32) - 1, 0
    for draw in draws:
        while (mask >> 1) >= last - kept:
            mask >>= 1
        draws[np.uint64(kept)] = draw & mask
        kept += draw & mask <= last - kept
    for k in range(kept):
        here, there = np.uint64(last - k), draws[k]
        order[here], order[there] = order[there], order[here]
    return last - kept


@outer_kernel
def interleave(sent: Ints, bits: NDArray[np.uint8], word: NDArray[np.uint8], places: Places) -> None:
    """Put the `word` at its `places` among the `bits`, and join those into the labels of `sent`."""
    for k in range(len(places)):
        bits[places[k]] = word[k]
    width = len(bits) // len(sent)
    for k in range(len(sent)):
        label = 0
        for bit in range(width):
            label |= bits[np.uint64(k * width + bit)] << bit
        sent[k] = label


@kernel
def deinterleave(llr: Floats, places: Places) -> Floats:
    """llr[places], for which numpy would first widen the places."""
    out = np.empty(len(places))
    for k in range(len(places)):
        out[k] = llr[places[k]]
    return out


def _numpy_normals(rngs: Generators, out: Floats, scale: float) -> None:
    for rng, row in zip(rngs, out, strict=True):
        rng.standard_normal(out=row)
    out *= scale


@cache
def _pcg_sampler() -> _Sampler:
    """The quick sampler, if this numba still has its private tables and this numpy draws the same."""
    try:
        from .ziggurat import pcg_normals
    except ImportError:
        return _numpy_normals
    found, expected = np.empty((2, 1, _PROBE))
    pcg_normals([np.random.default_rng(0)], found, 1.0)
    _numpy_normals([np.random.default_rng(0)], expected, 1.0)
    return pcg_normals if np.array_equal(found, expected) else _numpy_normals


@outer_kernel
def receive(
    y: Complexes, noise: Complexes, deviation: float, H: Complexes, points: Complexes, sent: Ints
) -> None:
    """Fill in y, from `noise` of unit variance. Each stream has its own row of `points`."""
    vectors, rx, tx = H.shape
    for v in range(vectors):
        for n in range(rx):
            signal = 0j
            for j in range(tx):
                signal += H[v, n, j] * points[j, np.uint64(sent[v, j])]
            y[v, n] = signal + complex(noise[v, n].real * deviation, noise[v, n].imag * deviation)


@outer_kernel
def count_errors(errors: Ints, llr: Floats, sent: Ints, widths: Ints) -> None:
    """Count each vector's errors in the first widths[j] bits of each stream j. An index is its label."""
    vectors, tx, _ = llr.shape
    for v in range(vectors):
        wrong = 0
        for j in range(tx):
            label = sent[v, j]
            for bit in range(widths[j]):
                wrong += (llr[v, j, bit] < 0) ^ ((label >> bit) & 1)
        errors[v] = wrong
