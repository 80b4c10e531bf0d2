"""The layered search's work on each vector: the filter, every root's candidates, and LLRs.

Layer k of a root is stream root + k. A candidate that lies d[m] levels from the nearest one on each layer
has the errors centre[k] − Σ 2·conj(slope[k, m])·d[m], in units of σ. Arrays have the roots on their second
axis, and a window's rows are its levels of I.
"""

from typing import Any

import numpy as np
from fxpmath import Fxp

from ...arrays import Ints
from ...design.layers import offset_bits, total_format
from ...design.levels import level_count, own_format, slots
from .blocks import Numbers, block
from .numbers import arrange, conjugate_product, is_negative, least, number, raw, stack, total
from .vector_path import (
    Place,
    bit_costs,
    bit_llrs,
    equalise,
    knee,
    level_bias,
    own_costs,
    places,
    spread,
)


@block()
def search_path(numbers: Numbers, y: Ints, prior: Ints, channel: dict[str, Any]) -> dict[str, Any]:
    """The stages in turn. `channel` has the signals of each vector's channel."""
    top, root = channel["top"], (channel["gain"], channel["exponent"])
    s = equalise(
        numbers, number(y, numbers.design.formats.y.frac), channel["filter"], channel["step"], top, *root
    )
    offset = s.pop("offset")
    s["node"] = stack([channel["r"], offset[..., 0], offset[..., 1]], -1)
    in_order = np.broadcast_to(np.arange(numbers.design.tx), top.shape)
    place = places(numbers, in_order, top, s["nearest"], s["first"], prior)
    s["slope"], s["centre"] = layer_terms(numbers, channel["triangle"], s["node"])
    s["message"], s["offer"], s["choice"] = root_search(numbers, s["slope"], s["centre"], place)
    anchor = _anchors(s["slope"], s["centre"])
    return s | {"llr": offer_llrs(numbers, anchor, place, s["message"], s["offer"], s["choice"])}


def _layers(tx: int) -> Ints:
    """The stream at each layer of each root."""
    return (np.arange(tx)[:, None] + np.arange(tx)) % tx


@block("slope", "centre")
def layer_terms(numbers: Numbers, triangle: Fxp, node: Fxp) -> tuple[Fxp, Fxp]:
    """Each triangle times its streams' lattice units, and its conjugate times their offsets."""
    by_layer = node[:, _layers(numbers.design.tx)][:, :, None]
    slope = numbers.quantise(triangle * by_layer[..., :1], "slope")
    return slope, numbers.quantise(total(conjugate_product(triangle, by_layer[..., 1:]), 3), "centre")


def _anchors(slope: Fxp, centre: Fxp) -> Fxp:
    """The terms of each root's own cost, which is that of its first layer."""
    return stack([slope[:, :, 0, 0, 0], centre[:, :, 0, 0], centre[:, :, 0, 1]], -1)


@block("message", "offer", "choice")
def root_search(numbers: Numbers, slope: Fxp, centre: Fxp, place: Place) -> tuple[Fxp, Fxp, Ints]:
    """Each root's candidates, and the best of each row and column of its window.

    A `message` is the least total of a row, or of a column, less its own cost. A row's `offer` is that total,
    and its `choice` is that candidate's levels on the later layers. The lowest column wins a tie.
    """
    tx, width = numbers.design.tx, slots(numbers.design)
    offsets = [
        (place.first - place.nearest)[..., None] + np.stack(np.divmod(np.arange(width * width), width))
    ]
    costs, chosen = [], []
    for k in range(1, tx):
        layer, error = place.at(_layers(tx)[:, k]), centre[:, :, k, :, None]
        for m, offset in enumerate(offsets):
            error = _cancel(error, slope[:, :, k, m], offset)
        offset, cost = decide(numbers, error, slope[:, :, k, k, :1, None], layer)
        offsets.append(offset)
        chosen.append(layer.nearest[..., None] + offset)
        costs.append(total(cost, 2))

    grid = arrange(total(stack(costs, 2), 2), lambda words: words.reshape(-1, tx, width, width))
    own = own_costs(numbers, _anchors(slope, centre), place, place.first, width)
    rows, columns = (
        _with_own(numbers, grid, own[:, :, 1, None]),
        _with_own(numbers, grid, own[:, :, 0, :, None]),
    )
    best = raw(rows).argmin(-1) + width * np.arange(width)
    choice = np.take_along_axis(np.stack(chosen, 2), best[:, :, None, None], -1)
    message = stack([least(rows, -1), least(columns, -2)], 2)
    return message, _with_own(numbers, message[:, :, 0], own[:, :, 0]), np.moveaxis(choice, -1, 2)


def _with_own(numbers: Numbers, cost: Fxp, own: Fxp) -> Fxp:
    """Their sum, or the greatest word for a level that the stream lacks."""
    lacked = raw(own) == own_format(numbers.design).max
    return arrange(cost + own, lambda words: np.where(lacked, total_format(numbers.design).max, words))


def _cancel(error: Fxp, slope: Fxp, offset: Ints) -> Fxp:
    """error − 2·conj(slope)·offset, with I and Q on the axis before the candidates'."""
    i, q = (number(2 * offset[..., axis, :], 0) for axis in range(2))
    slope_i, slope_q = slope[..., :1], slope[..., 1:]
    return error - stack([slope_i * i + slope_q * q, slope_i * q - slope_q * i], -2)


def decide(numbers: Numbers, error: Fxp, step: Fxp, place: Place) -> tuple[Ints, Fxp]:
    """On each axis, the offset and the cost of the cheapest `nearest` level. The lower wins a tie."""
    reach, nearest = 1 << (offset_bits(numbers.design) - 1), place.nearest[..., None]
    lowest = np.maximum(-nearest, -reach)
    highest = np.minimum((place.top[..., None] | 1) - nearest, reach - 1)

    def cost_at(offset: Ints) -> Fxp:
        rest = error - step * number(2 * offset, 0)
        return knee(numbers, rest) + level_bias(numbers, place, nearest + offset)

    def counted(tests: range, bias: int) -> Ints:
        """The greatest offset d, from just below `tests`, whose point 2d − bias the error has reached."""
        reached = (~is_negative(error - step * number(2 * d - bias, 0)) for d in tests)
        return np.asarray(sum(reached, tests.start - 1))

    if numbers.design.nearest == 1:
        offset = counted(range(1 - reach, reach), 1).clip(lowest, highest)
        return offset, cost_at(offset)
    lower = counted(range(1 - reach, reach), 0).clip(lowest, highest - 1)
    below, above = cost_at(lower), cost_at(lower + 1)
    return lower + is_negative(above - below), least(stack([below, above], -1), -1)


@block("llr")
def offer_llrs(numbers: Numbers, anchor: Fxp, place: Place, message: Fxp, offer: Fxp, choice: Ints) -> Fxp:
    """Extrinsic LLRs, from each stream's own window and from the rows of the other roots."""
    design, tx = numbers.design, numbers.design.tx
    level, greatest = np.arange(level_count(design)), total_format(design).max
    own = own_costs(numbers, anchor, place, 0 * place.first, len(level))
    offers = raw(_with_own(numbers, spread(message, place, level), own))
    rows = np.where(place.top[:, :, :1] > 0, raw(offer), greatest)  # a stream that is off is no root
    for k in range(1, tx):
        root = (np.arange(tx) - k) % tx
        offered = choice[:, :, :, k - 1][:, root, ..., None] == level
        offers = np.minimum(offers, np.where(offered, rows[:, root, :, None, None], greatest).min(2))
    llr = bit_llrs(numbers, *bit_costs(numbers, number(offers, offer.n_frac)), place)
    return arrange(llr, lambda words: words.swapaxes(2, 3).reshape(*words.shape[:2], -1))
