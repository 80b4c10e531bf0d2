"""How well a sample of vectors fits the link that the caller described. No detector's decisions enter.

A stream's unbiased MMSE estimate lies about the symbol sent with a known variance, on any channel. The
nearest symbol is no further away. So on a true link the squared distance to it averages at most 1 variance.
"""

import math
from functools import cache

import numpy as np

from ..arrays import Complexes, Floats, Ints
from ..jit import inner_kernel, kernel
from ..mimo.constellations import Constellation
from .costs import power

GOLDEN = (5**0.5 - 1) / 2
"""A sample steps by this share of a batch, which falls in with no period of its axes."""
_REFERENCE_SNR = 400.0  # a column's power over σ², on four antennas at 20 dB

Sample = tuple[Complexes, Complexes, Floats, Ints, Ints]
"""y, H, σ², bits and the vectors that each channel serves. Only the first and the last may serve fewer."""
ALL_BITS, UNSHARED = np.empty((0, 0), np.int64), np.empty(0, np.int64)


@cache
def axis_levels(symbols: Constellation) -> Floats:
    """(bits + 1, 2, levels): the I and the Q levels of a stream with that many bits, repeated to fill."""
    rows = [points[: 1 << bits] for bits, points in enumerate(symbols.points_by_bits)]
    count = len(np.unique(symbols.points.real))
    return np.array([[np.resize(np.unique(axis), count) for axis in (row.real, row.imag)] for row in rows])


@kernel
def figures(sample: Sample, levels: Floats, floor: float, balanced: bool, count: int) -> Floats:
    """(4, count): the spread, strain, misfit and energy of so many vectors from across the sample.

    The spread is the loudest column's power over the weakest's, of those above the noise. So is the strain,
    unless the design's columns are `balanced`: then each column's ratio is weighed by its `_need`. The misfit
    is the mean squared distance above, with σ² held above `floor` times the power of the loudest column, or
    if they are `balanced` of the weakest. The energy is |y|² over its expected value.
    """
    y, H, noise_var, bits, lengths = sample
    vectors, (_, rx, tx) = len(y), H.shape
    sharing = lengths[:2].max() if len(lengths) else 1
    found, system, modes = np.empty((4, count)), np.empty((tx, tx + 1), np.complex128), np.empty(tx, np.int64)
    for k in range(count):
        v = k if count == vectors else int(k * GOLDEN % 1.0 * vectors)
        c = (v + sharing - lengths[0]) // sharing if len(lengths) else v
        for j in range(tx):
            modes[j] = bits[c, j] if bits.size else len(levels) - 1
        received = _normal_equations(system, y[v], H[c], modes)
        loudest, weakest, expected = 0.0, math.inf, rx * noise_var[c]
        faintest, neediest = math.inf, 0.0
        for j in range(tx):
            column = system[j, j].real
            loudest, expected = max(loudest, column), expected + column
            faintest = min(faintest, column) if modes[j] else faintest
            if column > noise_var[c]:
                need = _need(column / noise_var[c], levels[modes[j], 0]) if balanced else 1.0
                weakest, neediest = min(weakest, column), max(neediest, need / column)
        held = floor * (min(faintest, loudest) if balanced else loudest)
        found[0, k], found[1, k] = loudest / weakest, loudest * neediest
        found[2, k], found[3, k] = (
            _misfit(system, max(noise_var[c], held), modes, levels),
            received / expected,
        )
    return found


@kernel
def stands_out(sample: Sample, levels: Floats, limits: tuple[float, bool, float, float], count: int) -> bool:
    """Whether a sample has a strain, or a mean misfit, beyond the last two `limits`."""
    floor, balanced, strain, misfit = limits
    found, total = figures(sample, levels, floor, balanced, count), 0.0
    for k in range(count):
        total += math.inf if found[1, k] > strain else found[2, k]
    return total > misfit * count


@inner_kernel
def _need(snr: float, levels: Floats) -> float:
    """How much less leakage from a loud stream this one bears than 16-QAM does at the reference SNR.

    Leakage counts against the noise, but only until the noise is too weak to cause errors. Denser lattices
    get that far only on channels so near to singular that they also magnify the leakage.
    """
    unit = math.inf
    for level in levels:
        unit = min(unit, level * level)
    need = min(snr / _REFERENCE_SNR, 0.1 / unit)
    return max(need, need * need)


@inner_kernel
def _normal_equations(system: Complexes, y: Complexes, H: Complexes, modes: Ints) -> float:
    """Fill in [HᴴH | Hᴴy], without the streams that are off. Returns |y|²."""
    tx, received = len(modes), 0.0
    for i in range(tx):
        for j in range(i, tx + 1):
            total = 0j
            for n in range(len(y) if modes[i] and (j == tx or modes[j]) else 0):
                total += H[n, i].conjugate() * (y[n] if j == tx else H[n, j])
            system[i, j] = total
            if j < tx:
                system[j, i] = total.conjugate()
    for n in range(len(y)):
        received += power(y[n])
    return received


@inner_kernel
def _misfit(system: Complexes, noise_var: float, modes: Ints, levels: Floats) -> float:
    """Gauss-Jordan elimination turns the system into [Σ | μ]. One that overflowed counts as fitting."""
    tx, total, streams, gain = len(modes), 0.0, 0, 1.0 / noise_var
    for i in range(tx):
        for j in range(tx + 1):
            system[i, j] = system[i, j] * gain + (i == j)
    for k in range(tx):
        gain, system[k, k] = 1.0 / system[k, k].real, 1.0
        for j in range(tx + 1):
            system[k, j] *= gain
        for i in range(tx):
            if i != k:
                share, system[i, k] = system[i, k], 0.0
                for j in range(tx + 1):
                    system[i, j] -= share * system[k, j]
    for j in range(tx):
        variance, mean, grid = system[j, j].real, system[j, tx], levels[modes[j]]
        bias, along_i, along_q = 1.0 - variance, math.inf, math.inf
        for level in range(grid.shape[1]):
            along_i = min(along_i, (mean.real - bias * grid[0, level]) ** 2)
            along_q = min(along_q, (mean.imag - bias * grid[1, level]) ** 2)
        if variance > 0 and bias > 1e-9:
            total, streams = total + (along_i + along_q) / (variance * bias), streams + 1
    return total / streams if streams and total < math.inf else 0.0
