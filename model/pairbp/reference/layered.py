"""The layered search: once round the ring from each stream, keeping every candidate's earlier decisions.

For each root, take the streams in the ring's order from it, and let L be the Cholesky factor of Σ in that
order. For each x[0] in the root's window, and each later stream k in turn:

    c    = μ[k] + Σ L[k,m]·e[m]                                         over m < k
    x[k] = on each axis, the α near c with the least φ((α − c) / L[k,k]) − α² + p[k](α)
    e[k] = (x[k] − c) / L[k,k]

A candidate's total is the sum of those costs. docs/detectors.md says what it offers to each stream.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Complexes, Floats, Ints
from ..design.options import Options
from ..jit import inner_kernel, kernel
from ..mimo.constellations import Constellation
from ..mimo.inputs import Streams
from .axis_messages import Alphabets, alphabets
from .posterior import Posterior, complex_by_vector


class _Settings(NamedTuple):
    window: int
    nearest: int
    knee: float


class _Vector(NamedTuple):
    """What the search knows of one vector. Tables are by stream, axis and level."""

    mean: Complexes
    sizes: Ints
    """Each stream's levels on one axis. One that is off has the one level 0."""
    levels: Floats
    bias: Floats
    """p − α²"""
    offers: Floats


def layered(posterior: Posterior, symbols: Constellation, options: Options, streams: Streams) -> Floats:
    """LLRs, with the priors still in."""
    w, p = (complex_by_vector(part, posterior.vectors) for part in (posterior.w, posterior.p))
    bits, prior = streams.filled(posterior.vectors, posterior.tx, symbols.bits)
    settings = _Settings(options.window, options.nearest, options.knee)
    return _detect(w, p, bits, prior, alphabets(symbols), settings)


@kernel
def _detect(
    w: Complexes, p: Complexes, bits: Ints, prior: Floats, table: Alphabets, settings: _Settings
) -> Floats:
    vectors, tx, most = len(prior), prior.shape[1], table.levels.shape[1]
    llr, lower = np.zeros(prior.shape), np.empty((tx, tx), np.complex128)
    s = _Vector(
        np.empty(tx, np.complex128),
        np.empty(tx, np.int64),
        np.empty((tx, most)),
        np.empty((tx, 2, most)),
        np.empty((tx, 2, most)),
    )
    for v in range(vectors):
        for j in range(tx):
            s.mean[j] = _inner(w[v, j], p[v])
            _stream(s, j, bits[v, j], prior[v, j], table)
        for root in range(tx):
            if bits[v, root]:
                _cholesky(lower, w[v], root)
                _search(s, lower, root, settings)
        for j in range(tx):
            for bit in range(bits[v, j]):
                llr[v, j, bit] = _gap(s.offers[j, bit % 2, : s.sizes[j]], table.labels[bits[v, j]], bit // 2)
    return llr


@inner_kernel
def _inner(a: Complexes, b: Complexes) -> complex:
    """aᴴb."""
    total = 0j
    for k in range(len(a)):
        total += a[k].conjugate() * b[k]
    return total


@inner_kernel
def _stream(s: _Vector, j: int, bits: int, prior: Floats, table: Alphabets) -> None:
    s.sizes[j] = 1 << (bits // 2)
    for level in range(s.sizes[j]):
        point = s.levels[j, level] = table.levels[bits, level] if bits else 0.0
        for axis in range(2):
            s.offers[j, axis, level], s.bias[j, axis, level] = math.inf, -point * point
            for bit in range(bits // 2):
                if (table.labels[bits, level] >> bit) & 1:
                    s.bias[j, axis, level] += prior[2 * bit + axis]


@kernel
def _cholesky(lower: Complexes, w: Complexes, root: int) -> None:
    """L in the order from `root`, by Gram-Schmidt on Σ's square root, which keeps the digits."""
    tx = len(w)
    rest = w[(root + np.arange(tx)) % tx]
    for k in range(tx):
        variance = _inner(w[(root + k) % tx], w[(root + k) % tx]).real
        length = math.sqrt(max(_inner(rest[k], rest[k]).real, 1e-30 * variance))
        lower[k, k] = length
        for later in range(k + 1, tx):
            lower[later, k] = _inner(rest[later], rest[k]) / length
            along = lower[later, k].conjugate() / length
            for n in range(tx):
                rest[later, n] -= along * rest[k, n]


@inner_kernel
def _cost(s: _Vector, j: int, axis: int, level: int, centre: float, gain: float, knee: float) -> float:
    size = abs(s.levels[j, level] - centre) * gain
    curved = min(size, knee)
    return float(curved * (size + size - curved) + s.bias[j, axis, level])


@inner_kernel
def _run_near(s: _Vector, j: int, centre: float, width: int) -> tuple[int, int]:
    """Where the `width` levels nearest to `centre` start and stop. The higher of two equal runs is taken."""
    count = s.sizes[j]
    if width >= count:
        return 0, count
    place = (centre - s.levels[j, 0]) / (s.levels[j, 1] - s.levels[j, 0])
    first = int(min(max(place - width / 2 + 1, 0), count - width))
    return first, first + width


@inner_kernel
def _slice(
    s: _Vector, j: int, axis: int, centre: float, gain: float, settings: _Settings
) -> tuple[int, float]:
    """The cheapest of the levels nearest to `centre`, and its cost."""
    first, stop = _run_near(s, j, centre, settings.nearest)
    best, least = first, math.inf
    for level in range(first, stop):
        cost = _cost(s, j, axis, level, centre, gain, settings.knee)
        if cost < least:
            best, least = level, cost
    return best, least


@inner_kernel
def _descend(
    s: _Vector, lower: Complexes, root: int, chosen: Ints, errors: Complexes, settings: _Settings
) -> float:
    """A candidate's total. `chosen` has the root's levels, and gains the others'."""
    total = 0.0
    for k in range(len(lower)):
        j, gain = (root + k) % len(lower), 1.0 / lower[k, k].real
        centre = s.mean[j]
        for m in range(k):
            centre += lower[k, m] * errors[m]
        for axis in range(2):
            part = centre.imag if axis else centre.real
            if k:
                chosen[j, axis], cost = _slice(s, j, axis, part, gain, settings)
            else:
                cost = _cost(s, j, axis, chosen[j, axis], part, gain, settings.knee)
            total += cost
        errors[k] = (complex(s.levels[j, chosen[j, 0]], s.levels[j, chosen[j, 1]]) - centre) * gain
    return total


@kernel
def _search(s: _Vector, lower: Complexes, root: int, settings: _Settings) -> None:
    """Try the root's window, and make its offers."""
    tx, centres = len(lower), (s.mean[root].real, s.mean[root].imag)
    windows = _run_near(s, root, centres[0], settings.window), _run_near(s, root, centres[1], settings.window)
    chosen, best = np.empty((tx, 2), np.int64), np.empty((tx, 2), np.int64)
    errors, along = np.empty(tx, np.complex128), np.full((2, s.sizes[root]), math.inf)
    for row in range(windows[0][0], windows[0][1]):
        for column in range(windows[1][0], windows[1][1]):
            chosen[root, 0], chosen[root, 1] = row, column
            total = _descend(s, lower, root, chosen, errors, settings)
            along[1, column] = min(along[1, column], total)
            if total < along[0, row] or column == windows[1][0]:
                along[0, row] = total
                for j in range(tx):
                    best[j, 0], best[j, 1] = chosen[j, 0], chosen[j, 1]
        for j in range(tx):
            for axis in range(2):
                s.offers[j, axis, best[j, axis]] = min(s.offers[j, axis, best[j, axis]], along[0, row])

    gain = 1.0 / lower[0, 0].real
    for axis in range(2):
        for level in range(s.sizes[root]):
            edge = min(max(level, windows[axis][0]), windows[axis][1] - 1)
            beyond = _cost(s, root, axis, level, centres[axis], gain, settings.knee)
            beyond -= _cost(s, root, axis, edge, centres[axis], gain, settings.knee)
            s.offers[root, axis, level] = min(s.offers[root, axis, level], along[axis, edge] + beyond)


@inner_kernel
def _gap(offers: Floats, labels: Ints, bit: int) -> float:
    zero = one = math.inf
    for level in range(len(offers)):
        if (labels[level] >> bit) & 1:
            one = min(one, offers[level])
        else:
            zero = min(zero, offers[level])
    return one - zero
