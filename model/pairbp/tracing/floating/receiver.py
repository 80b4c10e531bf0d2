"""The signals of a receiver design. Arrays of levels have an axis for I and Q before that of the levels."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Complexes, Floats, Ints
from ...design.design import Design
from ...design.levels import axis_bits, level_count, slots
from ...design.widths import MAX_SHIFT, column_bits
from ...fixed.words import Packets
from .front_end import above_least, by_node, edge_terms, factorise, graph_of, hermitian, parts, terms


class _Nodes(NamedTuple):
    """Each is (vectors, nodes, ...)."""

    r: Floats
    offset: Floats
    top: Ints
    """The number of the highest level. A stream that is off is worked as QPSK."""
    nearest: Ints
    first: Ints
    bias: Floats
    """p(α) − α² of every level, and infinity for one that the stream lacks."""


def signals(design: Design, link: Packets, traced: Mapping[str, Ints]) -> dict[str, Floats]:
    on, span, sigma = link.bits > 0, column_bits(design), np.sqrt(link.noise_var)[:, None]
    power = (abs(link.H) ** 2).sum(1) + sigma**2
    shifts = np.where(on, np.minimum((2 * span - np.frexp(power)[1]) // 2, MAX_SHIFT), 0)
    scales = 2.0 ** (traced["shift"] - span)
    D, balanced = scales[:, :-1], link.H * scales[:, None, :-1]
    noise = link.noise_var * scales[:, -1] ** 2
    factored = factorise(design, balanced, np.zeros_like(link.y), sigma * D, noise, traced)

    top = (1 << np.maximum(link.bits // 2, 1)) - 1
    step = 1 / (factored.lengths * D * np.sqrt(_energy(top)))
    taps = hermitian(factored.unit) @ factored.projection
    estimate = parts((taps @ link.y[..., None])[..., 0])
    in_levels, top = (estimate / step[..., None] + top[..., None]) / 2, top[..., None]
    r, offset = step / sigma, (estimate - step[..., None] * (2 * traced["nearest"] - top)) / sigma[..., None]
    z, order, width = offset @ [1, 1j], traced["order"], slots(design)
    s, g, t = edge_terms(design, factored, r, z, order)
    by_stream = r, offset, top, traced["nearest"], traced["first"], _bias(design, link, top)
    found = {
        "shift": np.column_stack([shifts, shifts.max(1)]).astype(float),
        **factored.signals,
        "spacing": 0.5 / factored.lengths,
        "step": step,
        "balanced": parts(balanced),
        "projection": parts(factored.projection),
        "filter": parts(taps.conj()),
        "estimate": estimate,
        "nearest": np.clip(np.floor(in_levels + 0.5), 0, top),
        "first": np.maximum(np.minimum(np.floor(in_levels + 1 - width / 2), top + 1 - width), 0),
        "node": terms(r, z),
        "anchor": by_node(terms(r, z), order),
        "edge": terms(s, g, t),
        **_window_graph(design, _Nodes(*(by_node(part, order) for part in by_stream)), s, g, t),
    }
    return found | {name: _only(kept, found[name]) for name, kept in _in_use(design, on, order).items()}


def _energy(top: Ints) -> Floats:
    return 2 * top * (top + 2) / 3


def _bias(design: Design, link: Packets, top: Ints) -> Floats:
    """Bit b of an axis's label is the inverse of its level's Gray code, counted from the top."""
    level, top = np.arange(level_count(design)), top[..., None]
    bias = np.where(level > top, np.inf, -((2 * level - top) ** 2) / _energy(top)).repeat(2, 2)
    if link.prior is None:
        return bias
    for b in range(axis_bits(design)):
        place = (link.bits // 2 - 1 - b)[..., None, None]
        is_one = (place >= 0) & ((((level ^ (level >> 1)) >> np.maximum(place, 0)) & 1) == 0)
        bias += is_one * link.prior[..., 2 * b : 2 * b + 2, None]
    return bias


def _window_graph(design: Design, nodes: _Nodes, s: Floats, g: Complexes, t: Complexes) -> dict[str, Floats]:
    ends, feeds, into, steps = graph_of(design)
    levels, window = np.arange(level_count(design)), np.arange(slots(design))
    reverse = [ends.tolist().index([j, i]) for i, j in ends]
    s, g, t = s[:, reverse], g[:, reverse], t[:, reverse]  # an edge works with the terms of its reverse
    sources, targets = ends.T
    at_nearest = t + s * ((2 * nodes.nearest - nodes.top)[:, sources] @ [1, 1j])
    origin = at_nearest + g * (2 * (nodes.first - nodes.nearest)[:, targets] @ [1, 1j])

    errors = nodes.offset[..., None] - 2 * nodes.r[..., None, None] * (levels - nodes.nearest[..., None])
    everywhere = _knee(errors, design.knee) + nodes.bias
    own = _take(everywhere, nodes.first[..., None] + window)
    slot_of_level = np.clip(levels - nodes.first[..., None], 0, window[-1])
    corners = (2 * window[:, None] + 2j * window).ravel()

    stored, message = np.zeros((*origin.shape, 2, len(window))), []
    for step in steps:
        i, j = sources[step], targets[step]
        incoming = nodes.bias[:, i] + _take(stored[:, feeds[step]].sum(2), slot_of_level[:, i])
        centres = parts(origin[:, step, None] + g[:, step, None] * corners).swapaxes(2, 3)
        costs = _source_cost(centres, s[:, step, None, None], nodes.top[:, i, None], incoming, design.knee)
        grid = costs.sum(2).reshape(*costs.shape[:2], len(window), len(window))
        along_i, along_q = (grid + own[:, j, 1, None]).min(-1), (grid + own[:, j, 0, :, None]).min(-2)
        stored[:, step] = design.weight * above_least(np.stack([along_i, along_q], 2))
        message.append(np.where(np.isinf(own[:, j]), np.nan, stored[:, step]))
    belief = everywhere + _take(stored[:, into].sum(2), slot_of_level)
    own, belief = (np.where(np.isinf(each), np.nan, each) for each in (own, belief))
    return {"origin": parts(origin), "own": own, "message": np.stack(message, 1), "belief": belief}


def _source_cost(centres: Floats, s: Floats, top: Ints, incoming: Floats, knee: float) -> Floats:
    """The lesser φ + in(α) of the two source levels nearest to each centre/s."""
    lower = np.clip(np.floor((centres / s + top) / 2), 0, top - 1)
    error, level = centres - s * (2 * lower - top), lower.astype(int)
    below, above = _take(incoming, level), _take(incoming, level + 1)
    return np.minimum(_knee(error, knee) + below, _knee(error - 2 * s, knee) + above)


def _knee(error: Floats, knee: float) -> Floats:
    size = abs(error)
    held = np.minimum(size, knee)
    return held * (2 * size - held)


def _take(table: Floats, index: Ints) -> Floats:
    return np.take_along_axis(table, index, -1)


def _in_use(design: Design, on: Any, order: Ints) -> dict[str, Any]:
    """For each signal that a stream which is off would spoil, a mask of its leading axes."""
    graph, nodes = graph_of(design), by_node(on, order)
    edges, with_noise = nodes[:, graph.edges].all(-1), np.column_stack([on, np.ones(len(on), bool)])
    return {
        **dict.fromkeys(("factor", "unit", "spacing", "step", "nearest", "first", "node"), on),
        **dict.fromkeys(("variance", "gain", "gain_exponent"), with_noise),
        **dict.fromkeys(("anchor", "own", "belief"), nodes),
        **dict.fromkeys(("edge", "origin"), edges),
        "message": edges[:, graph.steps],
    }


def _only(kept: Any, values: Floats) -> Floats:
    return np.where(kept.reshape(kept.shape + (1,) * (values.ndim - kept.ndim)), values, np.nan)
