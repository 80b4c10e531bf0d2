"""The layered search: once round the ring from each stream, keeping every candidate's earlier decisions.

For each root, take the streams in the ring's order from it, and let L be the Cholesky factor of Σ in that
order. For each x[0] in the root's window, and each later stream k in turn:

    c    = μ[k] + Σ L[k,m]·e[m]                                         over m < k
    x[k] = on each axis, the α near c with the least φ((α − c) / L[k,k]) − α² + p[k](α)
    e[k] = (x[k] − c) / L[k,k]

A candidate's total is the sum of those costs. docs/layered.md says what it offers to each stream.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Complexes, Floats, Ints
from ..design.options import Options
from ..jit import inline_kernel, inner_kernel, kernel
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


class _Candidates(NamedTuple):
    """Those of one root, along the last axis, a row of the window after another."""

    chosen: Ints
    """By stream and axis."""
    errors: Complexes
    """By layer."""
    totals: Floats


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
    count = min(settings.window, most) ** 2
    tried = _Candidates(
        np.empty((tx, 2, count), np.int64), np.empty((tx, count), np.complex128), np.empty(count)
    )
    rest, along = np.empty((tx, tx), np.complex128), np.empty((2, most))
    for v in range(vectors):
        for j in range(tx):
            s.mean[j] = _inner(w[v, j], p[v])
            _stream(s, j, bits[v, j], prior[v, j], table)
        for root in range(tx):
            if bits[v, root]:
                _cholesky(lower, rest, w[v], root)
                _search(s, tried, along, lower, root, settings)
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


@inner_kernel
def _cholesky(lower: Complexes, rest: Complexes, w: Complexes, root: int) -> None:
    """L in the order from `root`, by Gram-Schmidt on Σ's square root, which keeps the digits."""
    tx = len(w)
    for k in range(tx):
        for n in range(tx):
            rest[k, n] = w[(root + k) % tx, n]
    for k in range(tx):
        variance = _inner(w[(root + k) % tx], w[(root + k) % tx]).real
        length = math.sqrt(max(_inner(rest[k], rest[k]).real, 1e-30 * variance))
        lower[k, k] = length
        for later in range(k + 1, tx):
            lower[later, k] = _inner(rest[later], rest[k]) / length
            along = lower[later, k].conjugate() / length
            for n in range(tx):
                rest[later, n] -= along * rest[k, n]


@inline_kernel
def _cost(level: float, bias: float, centre: float, gain: float, knee: float) -> float:
    size = abs(level - centre) * gain
    curved = min(size, knee)
    return curved * (size + size - curved) + bias


@inline_kernel
def _first_near(levels: Floats, centre: float, width: int) -> int:
    """Where the `width` levels nearest to `centre` start. The higher of two equal runs is taken."""
    if width == len(levels):
        return 0
    place = (centre - levels[0]) / (levels[1] - levels[0])
    return int(min(max(place - width / 2 + 1, 0.0), float(len(levels) - width)))


@inline_kernel
def _slice(levels: Floats, bias: Floats, centre: float, gain: float, settings: _Settings) -> int:
    """The cheapest of the levels nearest to `centre`."""
    width = min(settings.nearest, len(levels))
    best = first = _first_near(levels, centre, width)
    if width > 1:
        least = math.inf
        for level in range(first, first + width):
            cost = _cost(levels[level], bias[level], centre, gain, settings.knee)
            best, least = level if cost < least else best, min(cost, least)
    return best


@inner_kernel
def _descend(
    s: _Vector, tried: _Candidates, count: int, lower: Complexes, root: int, settings: _Settings
) -> None:
    """From the root's levels, the first `count` candidates' other levels and their totals.

    They take each layer together, so that the processor can overlap them.
    """
    chosen, errors, totals = tried
    for k in range(len(lower)):
        j, gain = (root + k) % len(lower), 1.0 / lower[k, k].real
        levels, bias_i, bias_q = s.levels[j, : s.sizes[j]], s.bias[j, 0], s.bias[j, 1]
        for c in range(count):
            centre = s.mean[j]
            for m in range(k):
                centre += lower[k, m] * errors[m, c]
            if k:
                chosen[j, 0, c] = _slice(levels, bias_i, centre.real, gain, settings)
                chosen[j, 1, c] = _slice(levels, bias_q, centre.imag, gain, settings)
            i, q = chosen[j, 0, c], chosen[j, 1, c]
            total = (totals[c] if k else 0.0) + _cost(levels[i], bias_i[i], centre.real, gain, settings.knee)
            totals[c] = total + _cost(levels[q], bias_q[q], centre.imag, gain, settings.knee)
            errors[k, c] = complex((levels[i] - centre.real) * gain, (levels[q] - centre.imag) * gain)


@inner_kernel
def _search(
    s: _Vector, tried: _Candidates, along: Floats, lower: Complexes, root: int, settings: _Settings
) -> None:
    """Try the root's window, and make its offers. `along` takes the least total of each row and column."""
    levels, centres = s.levels[root, : s.sizes[root]], (s.mean[root].real, s.mean[root].imag)
    width, (chosen, _, totals) = min(settings.window, len(levels)), tried
    firsts = _first_near(levels, centres[0], width), _first_near(levels, centres[1], width)
    for row in range(width):
        along[1, row] = math.inf
        for column in range(width):
            c = row * width + column
            chosen[root, 0, c], chosen[root, 1, c] = firsts[0] + row, firsts[1] + column
    _descend(s, tried, width * width, lower, root, settings)

    for row in range(width):
        best = row * width
        for column in range(width):
            c = row * width + column
            along[1, column] = min(along[1, column], totals[c])
            best = c if totals[c] < totals[best] else best
        along[0, row] = totals[best]
        for j in range(len(lower)):
            for axis in range(2):
                level = chosen[j, axis, best]
                s.offers[j, axis, level] = min(s.offers[j, axis, level], totals[best])

    gain = 1.0 / lower[0, 0].real
    for axis in range(2):
        bias, first = s.bias[root, axis], firsts[axis]
        for level in range(len(levels)):
            edge = min(max(level, first), first + width - 1)
            beyond = _cost(levels[level], bias[level], centres[axis], gain, settings.knee)
            beyond -= _cost(levels[edge], bias[edge], centres[axis], gain, settings.knee)
            s.offers[root, axis, level] = min(s.offers[root, axis, level], along[axis, edge - first] + beyond)


@inner_kernel
def _gap(offers: Floats, labels: Ints, bit: int) -> float:
    zero = one = math.inf
    for level in range(len(offers)):
        if (labels[level] >> bit) & 1:
            one = min(one, offers[level])
        else:
            zero = min(zero, offers[level])
    return one - zero
