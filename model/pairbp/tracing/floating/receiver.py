"""The signals of a receiver design that passes messages."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...arrays import Complexes, Floats, Ints
from ...design.design import Design
from ...design.levels import level_count, slots
from ...fixed.words import Packets
from .front_end import above_least, by_node, edge_terms, factorise, graph_of, hermitian, parts, terms
from .levels import Nodes, balance, equalise, knee, only, take


def signals(design: Design, link: Packets, traced: Mapping[str, Ints]) -> dict[str, Floats]:
    (found, D), order = balance(design, link, traced), traced["order"]
    sigmas = np.sqrt(link.noise_var)[:, None] * D
    factored = factorise(design, link.H * D[:, None], np.zeros_like(link.y), sigmas, found["noise"], traced)
    taps = hermitian(factored.unit) @ factored.projection
    equalised, streams = equalise(design, link, taps, 1 / (factored.lengths * D), traced)
    s, g, t = edge_terms(
        design, factored, streams.r, np.asarray(streams.offset @ [1, 1j], np.complex128), order
    )
    found |= {
        **factored.signals,
        "spacing": 0.5 / factored.lengths,
        "projection": parts(factored.projection),
        **equalised,
        "anchor": by_node(equalised["node"], order),
        "edge": terms(s, g, t),
        **_window_graph(design, Nodes(*(by_node(part, order) for part in streams)), s, g, t),
    }
    return found | {
        name: only(kept, found[name]) for name, kept in _in_use(design, link.bits > 0, order).items()
    }


def _window_graph(design: Design, nodes: Nodes, s: Floats, g: Complexes, t: Complexes) -> dict[str, Floats]:
    ends, feeds, into, steps = graph_of(design)
    levels, window = np.arange(level_count(design)), np.arange(slots(design))
    reverse = [ends.tolist().index([j, i]) for i, j in ends]
    s, g, t = s[:, reverse], g[:, reverse], t[:, reverse]  # an edge works with the terms of its reverse
    sources, targets = ends.T
    at_nearest = t + s * ((2 * nodes.nearest - nodes.top)[:, sources] @ [1, 1j])
    origin = at_nearest + g * (2 * (nodes.first - nodes.nearest)[:, targets] @ [1, 1j])

    everywhere, own = nodes.own_costs(design)
    slot_of_level = np.clip(levels - nodes.first[..., None], 0, window[-1])
    corners = (2 * window[:, None] + 2j * window).ravel()

    stored, message = np.zeros((*origin.shape, 2, len(window))), []
    for step in steps:
        i, j = sources[step], targets[step]
        incoming = nodes.bias[:, i] + take(stored[:, feeds[step]].sum(2), slot_of_level[:, i])
        centres = parts(origin[:, step, None] + g[:, step, None] * corners).swapaxes(2, 3)
        costs = _source_cost(centres, s[:, step, None, None], nodes.top[:, i, None], incoming, design.knee)
        grid = costs.sum(2).reshape(*costs.shape[:2], len(window), len(window))
        along_i, along_q = (grid + own[:, j, 1, None]).min(-1), (grid + own[:, j, 0, :, None]).min(-2)
        stored[:, step] = design.weight * above_least(np.stack([along_i, along_q], 2))
        message.append(np.where(np.isinf(own[:, j]), np.nan, stored[:, step]))
    belief = everywhere + take(stored[:, into].sum(2), slot_of_level)
    own, belief = (np.where(np.isinf(each), np.nan, each) for each in (own, belief))
    return {"origin": parts(origin), "own": own, "message": np.stack(message, 1), "belief": belief}


def _source_cost(centres: Floats, s: Floats, top: Ints, incoming: Floats, bend: float) -> Floats:
    """The lesser φ + in(α) of the two source levels nearest to each centre/s."""
    lower = np.clip(np.floor((centres / s + top) / 2), 0, top - 1)
    error, level = centres - s * (2 * lower - top), lower.astype(int)
    below, above = take(incoming, level), take(incoming, level + 1)
    return np.minimum(knee(error, bend) + below, knee(error - 2 * s, bend) + above)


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
