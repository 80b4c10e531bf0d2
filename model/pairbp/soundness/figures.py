"""How well a few vectors fit the link that the caller described, and how hard their channels are.

A stream's unbiased MMSE estimate lies about the symbol sent with a known variance, on any channel, and the
nearest symbol is no further away. The *misfit* is the mean of those squared distances, each over its
variance, so on a true link it averages at most 1. What the estimates leave of y has a known variance too.
"""

import math
from collections.abc import Callable
from functools import cache
from itertools import count as counter
from types import FunctionType
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Complexes, Floats, Ints
from ..jit import inner_kernel, outer_kernel
from ..mimo.constellations import Constellation
from .ranges import REFERENCE_SNR, Range

GOLDEN = (5**0.5 - 1) / 2
"""A sample steps by this share of a batch, which falls in with no period of its axes."""
ALL_BITS, UNSHARED = np.empty((0, 0), np.int64), np.empty(0, np.int64)

# Python runs a process's first few tiny calls, in far less time than compiling would take.
_TINY_PRODUCTS, _MOST_INTERPRETED = 256, 16
_tiny_calls = counter()

Sample = tuple[Complexes, Complexes, Floats, Ints, Ints]
"""y, H, σ², bits and the vectors that each channel serves. Only the first and the last may serve fewer."""


class Figures(NamedTuple):
    """One value for each vector."""

    misfit: Floats
    whole_misfit: Floats
    """With what the estimates leave of y, which shows a wrong H on spare antennas."""
    spread: Floats
    """The loudest column's power over the weakest's, of those above the noise."""
    weighted_spread: Floats
    """To hold against `Range.spread`. Where columns are balanced, each one's ratio has its `_weight`."""


class Summary(NamedTuple):
    mean_misfit: float
    """Of the greater of the two."""
    greatest_spread: float
    """Weighted."""
    greatest_sensitivity: float
    """As `Range.sensitivity`. It is infinite where σ² is within 3 dB of the floor."""


@cache
def axis_levels(symbols: Constellation) -> Floats:
    """(bits + 1, 2, levels): the I and the Q levels of a stream with that many bits, repeated to fill."""
    rows = [points[: 1 << bits] for bits, points in enumerate(symbols.points_by_bits)]
    count = len(np.unique(symbols.points.real))
    return np.array([[np.resize(np.unique(axis), count) for axis in (row.real, row.imag)] for row in rows])


def figures(sample: Sample, levels: Floats, limits: Range) -> Figures:
    """Of every vector."""
    found = np.empty((len(Figures._fields), len(sample[0])))
    _run(found, sample, levels, limits)
    return Figures(*found)


def summary(sample: Sample, levels: Floats, limits: Range, count: int) -> Summary:
    """Of so many vectors from across the sample."""
    return Summary(*_run(np.empty((len(Figures._fields), count)), sample, levels, limits))


def _run(found: Floats, sample: Sample, levels: Floats, limits: Range) -> tuple[float, float, float]:
    _, rx, tx = sample[1].shape
    space = np.empty((tx + 1, tx + 1), np.complex128)
    if found.shape[1] * rx * tx * tx <= _TINY_PRODUCTS and next(_tiny_calls) < _MOST_INTERPRETED:
        with np.errstate(all="ignore"):
            return interpreted()(found, sample, levels, limits.floor, limits.steepness, space)
    return measure(found, sample, levels, limits.floor, limits.steepness, space)


@cache
def interpreted() -> Callable[..., tuple[float, float, float]]:
    """`measure` as plain Python, with the kernels that it calls."""
    names: dict[str, Any] = dict(globals())
    for name, value in globals().items():
        if hasattr(value, "py_func"):
            names[name] = FunctionType(value.py_func.__code__, names)
    return names["measure"]  # type: ignore[no-any-return]


@outer_kernel
def measure(
    found: Floats, sample: Sample, levels: Floats, floor: float, steepness: float, system: Complexes
) -> tuple[float, float, float]:
    """Fill in the rows of `Figures`, and return a `Summary`. The last row of `system` holds HᴴH's diagonal.

    σ² is held above `floor` times the loudest column's power, or the weakest's if `Range.steepness` is not 0.
    """
    y, H, noise_var, bits, lengths = sample
    vectors, count, tx, most = len(y), found.shape[1], H.shape[2], len(levels) - 1
    total_misfit, greatest_spread, greatest_sensitivity = 0.0, 0.0, 0.0
    for k in range(count):
        v = k if count == vectors else int((k * GOLDEN % 1.0) * vectors)
        c = channel_of(v, lengths)
        _normal_equations(system, y, H, bits, v, c)
        loudest, faintest, weakest, greatest_weight = 0.0, math.inf, math.inf, 0.0
        for j in range(tx):
            power, mode = system[tx, j].real, bits_of(bits, c, j, most)
            loudest = max(loudest, power)
            faintest = min(faintest, power) if mode else faintest
            if power > noise_var[c]:
                weight = _weight(power / noise_var[c], levels, mode, steepness) if steepness else 1.0
                weakest, greatest_weight = min(weakest, power), max(greatest_weight, weight / power)
        least_noise = floor * (min(faintest, loudest) if steepness else loudest)
        noise = max(noise_var[c], least_noise)
        enhancement = _solve(system, noise)
        found[0, k], found[1, k] = _misfits(system, y, H, bits, v, c, levels, noise)
        found[2, k], found[3, k] = loudest / weakest, loudest * greatest_weight
        sensitivity = math.inf if noise < 2 * least_noise else enhancement * loudest / noise
        total_misfit += max(found[0, k], found[1, k])
        greatest_spread = max(greatest_spread, found[3, k])
        greatest_sensitivity = max(greatest_sensitivity, sensitivity)
    return total_misfit / count, greatest_spread, greatest_sensitivity


@inner_kernel
def channel_of(vector: int, lengths: Ints) -> int:
    if len(lengths) == 0:
        return vector
    sharing = max(lengths[0], lengths[min(1, len(lengths) - 1)])
    return int((vector + sharing - lengths[0]) // sharing)


@inner_kernel
def bits_of(bits: Ints, channel: int, stream: int, most: int) -> int:
    return bits[channel, stream] if len(bits) else most


@inner_kernel
def _weight(snr: float, levels: Floats, mode: int, steepness: float) -> float:
    """How much less leakage from a loud stream this one tolerates than 16-QAM does at the reference SNR.

    Leakage counts against the noise, but only until the noise is too weak to cause errors. Denser lattices
    get that far only on channels so near to singular that they also magnify the leakage.
    """
    unit_energy = math.inf  # which is 0.1 at 16-QAM
    for level in range(levels.shape[2]):
        unit_energy = min(unit_energy, levels[mode, 0, level] * levels[mode, 0, level])
    weight = min(snr / REFERENCE_SNR, 0.1 / unit_energy)
    return float(max(weight, weight**steepness))


@inner_kernel
def _normal_equations(system: Complexes, y: Complexes, H: Complexes, bits: Ints, v: int, c: int) -> None:
    """Fill in [HᴴH | Hᴴy], without the streams that are off, and HᴴH's diagonal below it."""
    _, rx, tx = H.shape
    for i in range(tx):
        for j in range(i, tx + 1):
            total = 0j
            if bits_of(bits, c, i, tx) and (j == tx or bits_of(bits, c, j, tx)):
                for n in range(rx):
                    total += H[c, n, i].conjugate() * (y[v, n] if j == tx else H[c, n, j])
            system[i, j] = total
            if j < tx:
                system[j, i] = total.conjugate()
        system[tx, i] = system[i, i]


@inner_kernel
def _solve(system: Complexes, noise_var: float) -> float:
    """Gauss-Jordan elimination turns the system into [Σ | μ]. Returns the greatest noise enhancement."""
    tx, gain, enhancement = len(system) - 1, 1.0 / noise_var, 0.0
    for i in range(tx):
        for j in range(tx + 1):
            system[i, j] *= gain
        system[i, i] += 1.0
    for k in range(tx):
        pivot_gain, system[k, k] = 1.0 / system[k, k].real, 1.0
        for j in range(tx + 1):
            system[k, j] *= pivot_gain
        for i in range(tx):
            if i != k:
                share, system[i, k] = system[i, k], 0.0
                for j in range(tx + 1):
                    system[i, j] -= share * system[k, j]
    for j in range(tx):
        enhancement = max(enhancement, system[j, j].real * (1.0 + system[tx, j].real * gain))
    return enhancement


@inner_kernel
def _misfits(
    solved: Complexes,
    y: Complexes,
    H: Complexes,
    bits: Ints,
    v: int,
    c: int,
    levels: Floats,
    noise_var: float,
) -> tuple[float, float]:
    """A system that overflowed counts as fitting."""
    _, rx, tx = H.shape
    residual, expected_residual, distances, streams = 0.0, float(rx), 0.0, 0
    for n in range(rx):
        rest = y[v, n]
        for j in range(tx):
            rest -= H[c, n, j] * solved[j, tx]
        residual += (rest.real * rest.real + rest.imag * rest.imag) / noise_var
    for j in range(tx):
        variance, mean, mode = solved[j, j].real, solved[j, tx], bits_of(bits, c, j, len(levels) - 1)
        bias, along_i, along_q = 1.0 - variance, math.inf, math.inf
        for level in range(levels.shape[2]):
            along_i = min(along_i, abs(mean.real - bias * levels[mode, 0, level]))
            along_q = min(along_q, abs(mean.imag - bias * levels[mode, 1, level]))
        if variance > 0 and bias > 1e-9:
            distances += (along_i * along_i + along_q * along_q) / (variance * bias)
            streams, expected_residual = streams + 1, expected_residual - bias
    if streams == 0 or not distances + residual < math.inf:
        return 0.0, 0.0
    return distances / streams, (distances + residual) / (streams + expected_residual)
