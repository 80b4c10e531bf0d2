"""BP2 and BP3 with a message for each axis, and with vectors side by side. α is a level of one axis.

    φ(e)         = e² up to |e| = κ, then κ·(2|e| − κ)
    own[j](α)    = φ((α − μ[j]) / √Σ[j,j]) − α² + p[j](α)
    in(α)        = p[i](α) − α² + ρ·Σ d[k→i](α)                    over the edges that feed i→j
    D(xj)        = Σ over both axes of the least φ(s·(α − c)) + in(α)    over the two α nearest to c
    d[i→j](I, a) = the least D(a + jb) + own[j](Q, b)              over the b in j's window
    belief[j](α) = own[j](α) + ρ·Σ d[k→j](α)                       over the edges into j

c is the mean of xi given xj. A table has a row for each level of I, rising, and then for each of Q. A stream
with fewer levels repeats its last one, which changes no minimum.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..design.options import Options
from ..jit import (
    LANES,
    Lanes,
    Rows,
    any_bit,
    block_array,
    floor,
    inline_kernel,
    inner_kernel,
    lanes,
    look_up,
    outer_kernel,
    rows,
    sqrt,
    where,
)
from ..mimo.constellations import SQUARE_QAM, Constellation, constellation
from ..mimo.graph import Graph
from ..mimo.inputs import Streams
from .messages import gather, replace_message

_LANE_NUMBERS = np.arange(LANES)
_NO_BITS, _NO_PRIOR = np.empty((0, 0), np.int64), np.empty((0, 0, 0))


class Alphabets(NamedTuple):
    """One axis of each modulation, by its bits a symbol. A stream that is off runs as QPSK."""

    levels: Floats
    labels: Ints
    last: Floats
    """The number of the highest level, from 0."""


class _Settings(NamedTuple):
    weight: float
    knee: float
    iterations: int
    tolerance: float


class _Nodes(NamedTuple):
    """What every update reads of each node, for one block."""

    labels: Ints
    spacing: Floats
    last: Floats
    base: Floats
    """p − α²"""
    own: Floats
    start: Floats
    """The number of the first level in the window of each axis."""
    targets: Floats
    """The levels in those windows."""
    target_own: Floats


class _Space(NamedTuple):
    """Working space for one block."""

    messages: Floats
    incoming: Floats
    fresh: Floats
    least: Floats
    """A message inside its windows."""
    llr: Floats


@cache
def alphabets(symbols: Constellation) -> Alphabets:
    shape = symbols.bits + 1, 1 << (symbols.bits // 2)
    table = Alphabets(np.zeros(shape), np.zeros(shape, np.int64), np.zeros(shape[0]))
    for bits in range(0, symbols.bits + 1, 2):
        qam = constellation(SQUARE_QAM[max(bits, 2)])
        levels, symbol = np.unique(qam.points.real, return_index=True)
        number = np.minimum(np.arange(shape[1]), len(levels) - 1)
        table.levels[bits], table.last[bits] = levels[number], len(levels) - 1
        table.labels[bits] = qam.labels[symbol[number], ::2] @ (1 << np.arange(qam.bits // 2))
    return table


def propagate_axes(
    marginals: Floats,
    terms: Floats,
    vectors: int,
    graph: Graph,
    symbols: Constellation,
    options: Options,
    streams: Streams,
    orders: Ints,
) -> Floats:
    """Each stream's LLRs with the priors still in, from the nodes' marginals and the reversed edges' terms.

    `graph` has the steps of one iteration, and `orders` are blocks of each node's stream.
    """
    count, levels = len(graph.into), 1 << (symbols.bits // 2)
    table, window = (2 * levels,), (2, min(options.window, levels))
    each = (), (), table, table, (2,), window, window
    nodes = _Nodes(
        block_array(count, levels, dtype=np.int64), *(block_array(count, *shape) for shape in each)
    )
    shapes = (len(graph.edges), *table), (graph.steps.shape[1], *table), table, window, (symbols.bits,)
    space, llr = _Space(*(block_array(*shape) for shape in shapes)), np.empty((vectors, count, symbols.bits))
    bits = _NO_BITS if streams.bits is None else streams.bits
    prior = _NO_PRIOR if streams.prior is None else streams.prior
    settings = _Settings(options.weight, options.knee, *options.stop())
    _detect(llr, marginals, terms, orders, bits, prior, alphabets(symbols), graph, settings, nodes, space)
    return llr


@outer_kernel
def _detect(
    llr: Floats,
    marginals: Floats,
    terms: Floats,
    orders: Ints,
    bits: Ints,
    prior: Floats,
    alphabets: Alphabets,
    graph: Graph,
    settings: _Settings,
    all_nodes: _Nodes,
    all_space: _Space,
) -> None:
    nodes, space, (vectors, tx, most) = rows(all_nodes), rows(all_space), llr.shape
    for b in range(len(terms)):
        vector = min(rows(_LANE_NUMBERS)[()] + b * LANES, vectors - 1)
        for j in range(tx):
            stream = vector * tx + rows(orders)[b, j]
            for bit in range(most):
                space.llr[bit] = look_up(prior, bit, stream * most) if prior.size else lanes(0, np.float64)
            mode = look_up(bits, 0, stream) if bits.size else lanes(most, np.int64)
            _node(nodes, j, rows(marginals)[b, j], mode, space.llr, alphabets, settings.knee)
        _iterate(space, nodes, rows(terms)[b], graph, settings)
        for j in range(tx):
            gather(space.fresh, nodes.own[j], space.messages, graph.into[j], settings.weight)
            _llrs(space.llr, space.fresh, nodes.labels[j])
            for lane in range(min(LANES, vectors - b * LANES)):
                out = llr[b * LANES + lane, orders[b, j, lane]]
                for bit in range(most):
                    out[bit] = all_space.llr[bit, lane]


@inline_kernel
def _cost(error: Lanes, knee: float) -> Lanes:
    """φ."""
    size = abs(error)
    held = min(size, knee)
    return held * (size + size - held)


@inline_kernel
def _at(table: Rows, number: Lanes) -> Lanes:
    """table[number], held within the table."""
    found = table[0]
    for k in range(1, len(table)):
        found = where(number >= k, table[k], found)
    return found


@inner_kernel
def _node(
    nodes: _Nodes, j: int, marginal: Rows, mode: Lanes, prior: Rows, alphabets: Alphabets, knee: float
) -> None:
    """Fill in node j, which has `mode` bits a symbol."""
    levels, width = nodes.labels.shape[1], nodes.targets.shape[2]
    lowest, last = look_up(alphabets.levels, 0, mode * levels), look_up(alphabets.last, 0, mode)
    spacing, gain = -2.0 * lowest / last, sqrt(marginal[2])
    nodes.spacing[j], nodes.last[j] = spacing, last
    for k in range(levels):
        level = look_up(alphabets.levels, k, mode * levels)
        label = nodes.labels[j, k] = look_up(alphabets.labels, k, mode * levels)
        for axis in range(2):
            base = -level * level
            for bit in range(len(prior) // 2):
                base += where((label & (1 << bit)) > 0, prior[2 * bit + axis], 0.0)
            nodes.base[j, axis * levels + k] = base
            nodes.own[j, axis * levels + k] = _cost((level - marginal[axis]) * gain, knee) + base
    for axis in range(2):
        nearest = floor(marginal[axis] / spacing + 0.5 * (last - width) + 1.0)
        start = nodes.start[j, axis] = max(min(nearest, last - (width - 1)), 0.0)
        for a in range(width):
            nodes.targets[j, axis, a] = lowest + spacing * min(start + a, last)
            nodes.target_own[j, axis, a] = _at(nodes.own[j, axis * levels : (axis + 1) * levels], start + a)


@inner_kernel
def _iterate(space: _Space, nodes: _Nodes, terms: Rows, graph: Graph, settings: _Settings) -> None:
    (messages, incoming, fresh, least, _), (edges, feeds, _, steps) = space, graph
    for e in range(len(edges)):
        for k in range(len(fresh)):
            messages[e, k] = lanes(0, np.float64)
    last_change = lanes(math.inf, np.float64)
    for _ in range(settings.iterations):
        change = lanes(0, np.float64)
        for step in range(len(steps)):
            for slot in range(len(incoming)):
                e = steps[step, slot]
                gather(incoming[slot], nodes.base[edges[e, 0]], messages, feeds[e], settings.weight)
            for slot in range(len(incoming)):
                e = steps[step, slot]
                _update(least, terms[e], incoming[slot], nodes, edges[e, 0], edges[e, 1], settings.knee)
                _extend(fresh, least, nodes.start[edges[e, 1]])
                change = max(change, replace_message(messages[e], fresh, last_change, settings.tolerance))
        last_change = change
        if not any_bit(lanes(change > settings.tolerance, np.int64)):
            break


@inner_kernel
def _update(least: Rows, terms: Rows, incoming: Rows, nodes: _Nodes, i: int, j: int, knee: float) -> None:
    """d[i→j] inside j's windows. c = (g·xj + t)/s is counted in levels of i, from its lowest."""
    levels, width, targets, own = len(incoming) // 2, least.shape[1], nodes.targets[j], nodes.target_own[j]
    step, highest = terms[0, 0] * nodes.spacing[i], nodes.last[i] - 1.0
    gain, middle = 1.0 / step, 0.5 * nodes.last[i]
    g_real, g_imag = terms[1, 0] * gain, terms[1, 1] * gain
    for a in range(width):
        least[0, a] = least[1, a] = lanes(math.inf, np.float64)
    for a in range(width):
        real = terms[2, 0] * gain + middle + g_real * targets[0, a]
        imag = terms[2, 1] * gain + middle + g_imag * targets[0, a]
        for b in range(width):
            cost = _slice(incoming[:levels], real - g_imag * targets[1, b], highest, step, knee)
            cost += _slice(incoming[levels:], imag + g_real * targets[1, b], highest, step, knee)
            least[0, a] = min(least[0, a], cost + own[1, b])
            least[1, b] = min(least[1, b], cost + own[0, a])


@inline_kernel
def _slice(incoming: Rows, centre: Lanes, highest: Lanes, step: Lanes, knee: float) -> Lanes:
    """The lesser cost of the two levels nearest to `centre`, of which the lower is at most `highest`."""
    below = max(min(floor(centre), highest), 0.0)
    lower, upper = incoming[0], incoming[1]
    for k in range(1, len(incoming) - 1):
        reached = below >= k
        lower, upper = where(reached, incoming[k], lower), where(reached, incoming[k + 1], upper)
    error = (centre - below) * step
    return min(_cost(error, knee) + lower, _cost(error - step, knee) + upper)


@inner_kernel
def _extend(message: Rows, least: Rows, start: Rows) -> None:
    """Every level's cost, less the minimum. A level outside the window takes the value at its edge."""
    levels = len(message) // 2
    for axis in range(2):
        lowest = least[axis, 0]
        for a in range(1, least.shape[1]):
            lowest = min(lowest, least[axis, a])
        for k in range(levels):
            message[axis * levels + k] = _at(least[axis], k - start[axis]) - lowest


@inner_kernel
def _llrs(llr: Rows, belief: Rows, labels: Rows) -> None:
    """A bit that the stream does not have is never 1, so it comes out infinite."""
    for bit in range(len(llr)):
        zero = one = lanes(math.inf, np.float64)
        for k in range(len(labels)):
            cost = belief[(bit % 2) * len(labels) + k]
            is_one = (labels[k] & (1 << (bit // 2))) > 0
            zero, one = where(is_one, zero, min(zero, cost)), where(is_one, min(one, cost), one)
        llr[bit] = one - zero
