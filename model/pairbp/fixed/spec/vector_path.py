"""A receiver's work on each vector: the filter, per-axis messages over a window, and LLRs.

A position is held as its nearest level and its offset from that level, so a loud stream needs no more bits
than a weak one. Errors are in units of σ. Arrays of levels end in an axis for I and Q.
"""

from typing import Any, NamedTuple

import numpy as np
from fxpmath import Fxp

from ...arrays import Ints
from ...design.levels import axis_bits, energy_bias, knee_table, level_count, own_format, slots
from ...design.widths import LLR_SCALE_FRAC, WEIGHT_FRAC
from ...mimo.graph import make_graph
from .channel_path import over_sigma
from .front_end import edge_coefficients
from .numbers import Numbers, arrange, conjugate_product, least, number, pick, raw, stack, total


class Place(NamedTuple):
    """Where each axis of each node stands: (vectors, nodes, 2)."""

    top: Ints
    """Its highest level. A stream that is off has 0, and is worked as if it had 1."""
    nearest: Ints
    first: Ints
    """The window's lowest level."""
    prior: Ints
    """With a last axis for the bits of a level's Gray code, from the LSB."""

    def at(self, nodes: Any) -> "Place":
        return Place(*(part[:, nodes] for part in self))


def vector_path(numbers: Numbers, y: Ints, prior: Ints, top: Ints, channel: dict[str, Any]) -> dict[str, Any]:
    """The stages in turn. `channel` has the signals of each vector's channel."""
    order = channel["order"]
    root = channel["gain"][:, -1], channel["exponent"]
    s = equalise(
        numbers, number(y, numbers.design.formats.y.frac), channel["filter"], channel["step"], top, *root
    )
    offset = s.pop("offset")
    s["node"] = stack([channel["r"], offset[..., 0], offset[..., 1]], -1)
    s["anchor"] = numbers.quantise(pick(s["node"], order), "coefficient")
    s["edge"] = edge_coefficients(numbers, order, s["node"], channel["correlation"], channel["residual"])
    place = places(order, top, s["nearest"], s["first"], prior)
    s |= window_graph(numbers, s["anchor"], s["edge"], place)
    s["belief"], llr = level_llrs(numbers, s["anchor"], place, s.pop("last"))
    return s | {"llr": pick(llr, np.argsort(order))}


def equalise(
    numbers: Numbers, y: Fxp, taps: Fxp, step: Fxp, top: Ints, gain: Fxp, exponent: Ints
) -> dict[str, Any]:
    """Each stream's MMSE estimate, its nearest level, its offset from that level, and its window."""
    estimate = numbers.quantise(total(conjugate_product(taps, y[:, None]), 2), "estimate")
    nearest, offset = slicer(estimate, step[..., None], top[..., None])
    width = slots(numbers.design)
    first = np.minimum(nearest - (width - (raw(offset) >= 0)) // 2, (top[..., None] | 1) + 1 - width)
    offset = over_sigma(numbers, offset, gain, exponent)
    return {"estimate": estimate, "nearest": nearest, "first": np.maximum(first, 0), "offset": offset}


def slicer(value: Fxp, step: Fxp, top: Ints) -> tuple[Ints, Fxp]:
    """The level nearest to value/step, or the higher of two, and what is left of the value."""
    top = top | 1
    nearest = np.zeros(value.shape, np.int64)
    for level in range(1, top.max() + 1):
        nearest += (level <= top) & (raw(value - step * number(2 * level - 1 - top, 0)) >= 0)
    return nearest, value - step * number(2 * nearest - top, 0)


def places(order: Ints, top: Ints, nearest: Ints, first: Ints, prior: Ints) -> Place:
    """By node. Bit b of an axis's label is the inverse of its Gray code's bit b from the top."""
    by_axis = prior.reshape(*top.shape, -1, 2).swapaxes(2, 3)
    label = np.bitwise_count(top).astype(np.int64)[..., None, None] - 1 - np.arange(by_axis.shape[-1])
    by_code = np.take_along_axis(by_axis, np.maximum(label, 0), -1) * (label >= 0)
    parts = np.stack([top, top], -1), nearest, first, by_code
    return Place(*(part[np.arange(len(order))[:, None], order] for part in parts))


def knee(numbers: Numbers, error: Fxp) -> Fxp:
    """φ: square up to the knee, and straight from there."""
    f = numbers.design.formats
    words = raw(numbers.quantise(error, "error"))
    return number(
        np.array(knee_table(f.error, f.cost, numbers.design.knee))[np.maximum(words, ~words)], f.cost.frac
    )


def level_bias(numbers: Numbers, place: Place, level: Ints) -> Fxp:
    """p(α) − α², for levels on a new last axis."""
    design, top = numbers.design, place.top[..., None] | 1
    table = np.array([[energy_bias(design, t | 1, k) for k in range(16)] for t in range(16)])
    ones = 1 - ((level ^ level >> 1)[..., None] >> np.arange(axis_bits(design)) & 1)
    priors = number((ones * place.prior[..., None, :]).sum(-1), design.formats.llr.frac)
    return number(table[top, level], design.formats.cost.frac) + priors


def own_costs(numbers: Numbers, anchor: Fxp, place: Place, first: Ints, count: int) -> Fxp:
    """own(α) of `count` levels from `first`. A level that the stream lacks gets the greatest word."""
    level, form = first[..., None] + np.arange(count), own_format(numbers.design)
    error = anchor[..., 1:, None] - anchor[..., :1, None] * number(2 * (level - place.nearest[..., None]), 0)
    own = knee(numbers, error) + level_bias(numbers, place, level)
    return arrange(own, lambda words: np.where(level > place.top[..., None] | 1, form.max, words))


def origins(edge: Fxp, source: Place, target: Place) -> Fxp:
    """s times the source's estimate, if the target is the lowest corner of its window."""
    at_nearest = edge[..., 3:] + edge[..., :1] * number(2 * source.nearest - (source.top | 1), 0)
    return at_nearest + conjugate_product(
        number(2 * (target.first - target.nearest) * [1, -1], 0), edge[..., 1:3]
    )


def source_cost(numbers: Numbers, centre: Fxp, s: Fxp, source: Place, incoming: Fxp) -> Fxp:
    """The lesser φ + in(α) of the two source levels nearest to centre/s, for centres on a last axis."""
    top = source.top[..., None] | 1
    nearest, rest = slicer(centre, s, top)
    lower, costs = np.clip(nearest - (raw(rest) < 0), 0, top - 1), []
    for level in (lower, lower + 1):
        error = centre - s * number(2 * level - top, 0)
        costs.append(
            knee(numbers, error) + level_bias(numbers, source, level) + _spread(incoming, source, level)
        )
    return least(stack(costs, -1), -1)


def window_element(numbers: Numbers, edge: Fxp, origin: Fxp, source: Place, incoming: Fxp, own: Fxp) -> Fxp:
    """An edge's new message, from every pair of levels in its target's window."""
    width = own.shape[-1]
    a, b = (number(2 * slot, 0) for slot in np.divmod(np.arange(width * width), width))
    g_i, g_q = edge[..., 1:2], edge[..., 2:3]
    centre = origin[..., None] + stack([g_i * a - g_q * b, g_q * a + g_i * b], -2)
    both = total(source_cost(numbers, centre, edge[..., :1, None], source, incoming), -2)
    grid = arrange(both, lambda words: words.reshape(*words.shape[:-1], width, width))
    along_i, along_q = least(grid + own[..., 1, None, :], -1), least(grid + own[..., 0, :, None], -2)
    return weigh(numbers, stack([along_i, along_q], -2))


def weigh(numbers: Numbers, costs: Fxp) -> Fxp:
    """ρ times the costs above their minimum."""
    weight = number(round(numbers.design.weight * (1 << WEIGHT_FRAC)), WEIGHT_FRAC)
    return numbers.quantise(weight * (costs - least(costs, -1)[..., None]), "cost")


def window_graph(numbers: Numbers, anchor: Fxp, edge: Fxp, place: Place) -> dict[str, Fxp]:
    """Every step's messages, and in `last` the latest on each edge. An edge has the terms of its reverse."""
    design = numbers.design
    ends, feeds, _, steps = make_graph(design.detector, design.tx, design.schedule, design.iterations)
    edge = edge[:, [ends.tolist().index([j, i]) for i, j in ends]]
    origin = origins(edge, place.at(ends[:, 0]), place.at(ends[:, 1]))
    own = own_costs(numbers, anchor, place, place.first, slots(design))
    stored, message = np.zeros((len(place.top), len(ends), 2, slots(design)), np.int64), []
    for step in steps:
        incoming = number(stored[:, feeds[step]].sum(2), design.formats.cost.frac)
        source, target = ends[step].T
        message.append(
            window_element(
                numbers, edge[:, step], origin[:, step], place.at(source), incoming, own[:, target]
            )
        )
        stored[:, step] = raw(message[-1])
    return {
        "origin": origin,
        "own": own,
        "message": stack(message, 1),
        "last": number(stored, design.formats.cost.frac),
    }


def level_llrs(numbers: Numbers, anchor: Fxp, place: Place, message: Fxp) -> tuple[Fxp, Fxp]:
    """The belief in every level, and extrinsic LLRs that are symmetric about zero, both by node."""
    design, level = numbers.design, np.arange(level_count(numbers.design))
    into = make_graph(design.detector, design.tx, design.schedule, design.iterations).into
    belief = own_costs(numbers, anchor, place, 0 * place.first, len(level))
    belief += _spread(total(message[:, into], 2), place, level)
    ones = 1 - ((level ^ level >> 1) >> np.arange(axis_bits(design))[:, None] & 1)
    gaps = stack([least(belief[..., one == 1], -1) - least(belief[..., one == 0], -1) for one in ones], -1)
    code = np.bitwise_count(place.top).astype(np.int64)[..., None] - 1 - np.arange(len(ones))
    extrinsic = arrange(
        gaps - number(place.prior, design.formats.llr.frac),
        lambda words: np.take_along_axis(words, np.maximum(code, 0), -1) * (code >= 0),
    )
    factor = number(round(design.llr_scale * (1 << LLR_SCALE_FRAC)), LLR_SCALE_FRAC)
    llr = np.maximum(raw(numbers.quantise(extrinsic * factor, "llr")), -design.formats.llr.max)
    return belief, number(llr.swapaxes(2, 3).reshape(*llr.shape[:2], -1), design.formats.llr.frac)


def _spread(message: Fxp, place: Place, level: Ints) -> Fxp:
    """A message at any levels. One outside the window takes the value at its edge."""
    slot = np.clip(level - place.first[..., None], 0, message.shape[-1] - 1)
    return arrange(message, lambda words: np.take_along_axis(words, slot, -1))
