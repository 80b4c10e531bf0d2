"""A receiver's work on each vector: the filter, per-axis messages over a window, and LLRs.

A position is held as its nearest level and its offset from that level, so a loud stream needs no more bits
than a weak one. Errors are in units of σ. Arrays of levels end in an axis for I and Q.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from fxpmath import Fxp

from ...arrays import Ints
from ...design.design import Design
from ...design.levels import axis_bits, energy_bias, knee_table, level_count, own_format, slots
from ...design.widths import LLR_SCALE_FRAC, WEIGHT_FRAC
from ...mimo.graph import make_graph
from .blocks import Numbers, block
from .channel_path import over_sigma
from .front_end import edge_coefficients
from .numbers import (
    arrange,
    bit_length,
    conjugate_product,
    is_negative,
    least,
    look_up,
    number,
    pick,
    raw,
    stack,
    take,
    total,
)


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
        return Place(*(np.asfortranarray(part[:, nodes]) for part in self))


@block()
def vector_path(numbers: Numbers, y: Ints, prior: Ints, top: Ints, channel: dict[str, Any]) -> dict[str, Any]:
    """The stages in turn. `channel` has the signals of each vector's channel."""
    order = channel["order"]
    root = channel["gain"][:, -1], channel["exponent"]
    s = equalise(
        numbers, number(y, numbers.design.formats.y.frac), channel["filter"], channel["step"], top, *root
    )
    offset = s.pop("offset")
    s["node"] = stack([channel["r"], offset[..., 0], offset[..., 1]], -1)
    s["anchor"] = numbers.quantise(pick(s["node"], order), "anchor")
    s["edge"] = edge_coefficients(numbers, order, s["node"], channel["correlation"], channel["residual"])
    place = places(numbers, order, top, s["nearest"], s["first"], prior)
    s |= window_graph(numbers, s["anchor"], s["edge"], place)
    s["belief"], llr = level_llrs(numbers, s["anchor"], place, s.pop("last"))
    return s | {"llr": pick(llr, np.argsort(order))}


@block()
def equalise(
    numbers: Numbers, y: Fxp, taps: Fxp, step: Fxp, top: Ints, gain: Fxp, exponent: Ints
) -> dict[str, Any]:
    """Each stream's MMSE estimate, its nearest level, its offset from that level, and its window."""
    estimate = numbers.quantise(total(conjugate_product(taps, y[:, None]), 2), "estimate")
    nearest, offset = slicer(numbers, estimate, step[..., None], top[..., None])
    width = slots(numbers.design)
    first = np.minimum(nearest - (width - 1 + is_negative(offset)) // 2, (top[..., None] | 1) + 1 - width)
    offset = over_sigma(numbers, offset, gain, exponent)
    return {"estimate": estimate, "nearest": nearest, "first": np.maximum(first, 0), "offset": offset}


@block("nearest", None)
def slicer(numbers: Numbers, value: Fxp, step: Fxp, top: Ints) -> tuple[Ints, Fxp]:
    """The level nearest to value/step, or the higher of two, and what is left of the value."""
    top = top | 1
    nearest = np.zeros(value.shape, np.int8, order="F")
    for level in range(1, top.max() + 1):
        nearest += (level <= top) & ~is_negative(value - step * number(2 * level - 1 - top, 0))
    return nearest.astype(np.int64), value - step * lattice_point(nearest, top)


def lattice_point(level: Ints, top: Ints) -> Fxp:
    """The odd integer at which a level lies."""
    return number(level, -1) - number(top, 0)


@block("nearest", "nearest", "first", None)
def places(numbers: Numbers, order: Ints, top: Ints, nearest: Ints, first: Ints, prior: Ints) -> Place:
    """By node. Bit b of an axis's label is the inverse of its Gray code's bit b from the top."""
    by_axis = prior.reshape(*top.shape, -1, 2).swapaxes(2, 3)
    label = bit_length(top)[..., None, None] - 1 - np.arange(by_axis.shape[-1])
    by_code = np.take_along_axis(by_axis, np.maximum(label, 0), -1) * (label >= 0)
    parts = np.stack([top, top], -1), nearest, first, by_code
    return Place(*(np.asfortranarray(part[np.arange(len(order))[:, None], order]) for part in parts))


@block(None)
def knee(numbers: Numbers, error: Fxp) -> Fxp:
    """φ: square up to the knee, and straight from there."""
    f = numbers.design.formats
    words = numbers.quantise(error, "error").val
    return look_up(
        number(knee_table(f.error, f.cost, numbers.design.knee), f.cost.frac), np.maximum(words, ~words)
    )


@block(None)
def level_bias(numbers: Numbers, place: Place, level: Ints) -> Fxp:
    """p(α) − α², for levels on a new last axis."""
    design, top = numbers.design, place.top[..., None] | 1
    energies = number(_energies(design), design.formats.cost.frac)
    bias = look_up(energies, np.add(top * level_count(design), level, order="F"))
    for code in range(axis_bits(design)):
        prior = number(place.prior[..., code, None], design.formats.llr.frac)
        bias = bias + prior * number(_label_bit(level, code), 0)
    return bias


@lru_cache(maxsize=8)
def _energies(design: Design) -> list[int]:
    """−α², by top and then by level."""
    levels = range(level_count(design))
    return [energy_bias(design, top | 1, level) for top in levels for level in levels]


def _label_bit(level: Ints, code: int) -> Ints:
    """The inverse of one bit of each level's Gray code."""
    return 1 - (((level ^ (level >> 1)) >> code) & 1)


@block("own")
def own_costs(numbers: Numbers, anchor: Fxp, place: Place, first: Ints, count: int) -> Fxp:
    """own(α) of `count` levels from `first`. A level that the stream lacks gets the greatest word."""
    level, form = np.add(first[..., None], np.arange(count), order="F"), own_format(numbers.design)
    error = anchor[..., 1:, None] - anchor[..., :1, None] * number(2 * (level - place.nearest[..., None]), 0)
    own = knee(numbers, error) + level_bias(numbers, place, level)
    return arrange(own, lambda words: np.where(level > (place.top[..., None] | 1), form.max, words))


@block("origin")
def origins(numbers: Numbers, edge: Fxp, source: Place, target: Place) -> Fxp:
    """s times the source's estimate, if the target is the lowest corner of its window."""
    at_nearest = edge[..., 3:] + edge[..., :1] * lattice_point(source.nearest, source.top | 1)
    to_corner = number(2 * (target.first - target.nearest) * [1, -1], 0)
    return at_nearest + conjugate_product(to_corner, edge[..., 1:3])


@block(None)
def source_cost(numbers: Numbers, centre: Fxp, s: Fxp, source: Place, incoming: Fxp) -> Fxp:
    """The lesser φ + in(α) of the two source levels nearest to centre/s, for centres on a last axis."""
    top, levels = source.top[..., None] | 1, np.arange(level_count(numbers.design))
    of_level = level_bias(numbers, source, levels) + spread(incoming, source, levels)
    nearest, rest = slicer(numbers, centre, s, top)
    lower = np.minimum(np.maximum(nearest - is_negative(rest), 0), top - 1)
    error = centre - s * lattice_point(lower, top)
    below = knee(numbers, error) + take(of_level, lower)
    above = knee(numbers, error - s - s) + take(of_level[..., 1:], lower)
    return least(stack([below, above], -1), -1)


@block("message")
def window_element(numbers: Numbers, edge: Fxp, origin: Fxp, source: Place, incoming: Fxp, own: Fxp) -> Fxp:
    """An edge's new message, from every pair of levels in its target's window."""
    width = own.shape[-1]
    a, b = (number(2 * slot, 0) for slot in np.divmod(np.arange(width * width), width))
    g_i, g_q = edge[..., 1:2], edge[..., 2:3]
    centre = origin[..., None] + stack([g_i * a - g_q * b, g_q * a + g_i * b], -2)
    both = total(source_cost(numbers, centre, edge[..., :1, None], source, incoming), -2)
    grid = stack([both[..., row * width : (row + 1) * width] for row in range(width)], -2)
    along_i, along_q = least(grid + own[..., 1, None, :], -1), least(grid + own[..., 0, :, None], -2)
    return weigh(numbers, stack([along_i, along_q], -2))


@block("message")
def weigh(numbers: Numbers, costs: Fxp) -> Fxp:
    """ρ times the costs above their minimum."""
    weight = number(round(numbers.design.weight * (1 << WEIGHT_FRAC)), WEIGHT_FRAC)
    return numbers.quantise(weight * (costs - least(costs, -1)[..., None]), "message")


@block("message")
def window_step(numbers: Numbers, edge: Fxp, origin: Fxp, source: Place, incoming: Fxp, own: Fxp) -> Fxp:
    """The new messages of the edges that are updated together, which lie on the second axis."""
    return window_element(numbers, edge, origin, source, incoming, own)


@block()
def window_graph(numbers: Numbers, anchor: Fxp, edge: Fxp, place: Place) -> dict[str, Fxp]:
    """Every step's messages, and in `last` the latest on each edge. An edge has the terms of its reverse."""
    design = numbers.design
    ends, feeds, _, steps = make_graph(design.detector, design.tx, design.schedule, design.iterations)
    edge = edge[:, [ends.tolist().index([j, i]) for i, j in ends]]
    origin = origins(numbers, edge, place.at(ends[:, 0]), place.at(ends[:, 1]))
    own = own_costs(numbers, anchor, place, place.first, slots(design))
    stored = np.zeros((len(place.top), len(ends), 2, slots(design)), np.int64, order="F")
    message = []
    for step in steps:
        incoming = number(stored[:, feeds[step]].sum(2), design.formats.cost.frac)
        source, target = ends[step].T
        terms = edge[:, step], origin[:, step], place.at(source), incoming, own[:, target]
        message.append(window_step(numbers, *terms))
        stored[:, step] = raw(message[-1])
    return {
        "origin": origin,
        "own": own,
        "message": stack(message, 1),
        "last": number(stored, design.formats.cost.frac),
    }


@block("belief", "llr")
def level_llrs(numbers: Numbers, anchor: Fxp, place: Place, message: Fxp) -> tuple[Fxp, Fxp]:
    """The belief in every level, and extrinsic LLRs that are symmetric about zero, both by node."""
    design = numbers.design
    into = make_graph(design.detector, design.tx, design.schedule, design.iterations).into
    belief, llr = axis_llrs(numbers, anchor, place, total(message[:, into], 2))
    return belief, arrange(llr, lambda words: words.swapaxes(2, 3).reshape(*words.shape[:2], -1))


@block("belief", "llr")
def axis_llrs(numbers: Numbers, anchor: Fxp, place: Place, incoming: Fxp) -> tuple[Fxp, Fxp]:
    """The same for each axis, from the sum of the messages into it."""
    level = np.arange(level_count(numbers.design))
    belief = own_costs(numbers, anchor, place, 0 * place.first, len(level)) + spread(incoming, place, level)
    return belief, bit_llrs(numbers, *bit_costs(numbers, belief), place)


@block(None, None)
def bit_costs(numbers: Numbers, belief: Fxp) -> tuple[Fxp, Fxp]:
    """For each bit of the levels' Gray code, the least belief with its label's bit 1, and with it 0."""
    level = np.arange(belief.shape[-1])
    ones = [_label_bit(level, code) == 1 for code in range(axis_bits(numbers.design))]
    one = stack([least(belief[..., is_one], -1) for is_one in ones], -1)
    return one, stack([least(belief[..., ~is_one], -1) for is_one in ones], -1)


@block("llr")
def bit_llrs(numbers: Numbers, one: Fxp, zero: Fxp, place: Place) -> Fxp:
    """An axis's extrinsic LLRs by the bits of its label. They are symmetric about zero."""
    design = numbers.design
    code = bit_length(place.top)[..., None] - 1 - np.arange(axis_bits(design))
    by_code = one - zero - number(place.prior, design.formats.llr.frac)
    extrinsic = take(by_code, np.maximum(code, 0)) * number(code >= 0, 0)
    factor = number(round(design.llr_scale * (1 << LLR_SCALE_FRAC)), LLR_SCALE_FRAC)
    llr = numbers.quantise(extrinsic * factor, "llr")
    return arrange(llr, lambda words: np.maximum(words, -design.formats.llr.max))


def spread(message: Fxp, place: Place, level: Ints) -> Fxp:
    """A message at any levels. One outside the window takes the value at its edge."""
    slot = np.subtract(level, place.first[..., None], order="F")
    return take(message, slot.clip(0, message.shape[-1] - 1))
