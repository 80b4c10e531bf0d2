"""What the per-axis architectures share. Arrays of levels have an axis for I and Q before the levels'."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Complexes, Floats, Ints
from ...design.design import Design
from ...design.levels import axis_bits, level_count, slots
from ...design.widths import MAX_SHIFT, column_bits
from ...fixed.words import Packets
from .front_end import parts, terms


class Nodes(NamedTuple):
    """Each is (vectors, nodes, ...)."""

    r: Floats
    offset: Floats
    top: Ints
    """The number of the highest level. A stream that is off is worked as QPSK."""
    nearest: Ints
    first: Ints
    bias: Floats
    """p(α) − α² of every level, and infinity for one that the stream lacks."""

    def own_costs(self, design: Design) -> tuple[Floats, Floats]:
        """Of every level, and of those in the window."""
        away = np.arange(level_count(design)) - self.nearest[..., None]
        every = knee(self.offset[..., None] - 2 * self.r[..., None, None] * away, design.knee) + self.bias
        return every, take(every, self.first[..., None] + np.arange(slots(design)))


def balance(design: Design, link: Packets, traced: Mapping[str, Ints]) -> tuple[dict[str, Floats], Floats]:
    """``shift``, ``noise`` and ``balanced``, and D: the scale of each column."""
    span, power = column_bits(design), (abs(link.H) ** 2).sum(1) + link.noise_var[:, None]
    shifts = np.where(link.bits > 0, np.minimum((2 * span - np.frexp(power)[1]) // 2, MAX_SHIFT), 0)
    scales: Floats = np.ldexp(1.0, traced["shift"] - span)
    signals = {
        "shift": np.column_stack([shifts, shifts.max(1)]).astype(float),
        "noise": link.noise_var * scales[:, -1] ** 2,
        "balanced": parts(link.H * scales[:, None, :-1]),
    }
    return signals, scales[:, :-1]


def equalise(
    design: Design, link: Packets, taps: Complexes, gains: Floats, traced: Mapping[str, Ints]
) -> tuple[dict[str, Floats], Nodes]:
    """From ``filter`` to ``node``, by stream, for taps that give the MMSE estimates times `gains`."""
    top, width = (1 << np.maximum(link.bits // 2, 1)) - 1, slots(design)
    step, sigma = gains / np.sqrt(_energy(top)), np.sqrt(link.noise_var)[:, None]
    estimate = parts((taps @ link.y[..., None])[..., 0])
    in_levels, top = (estimate / step[..., None] + top[..., None]) / 2, top[..., None]
    r, offset = step / sigma, (estimate - step[..., None] * (2 * traced["nearest"] - top)) / sigma[..., None]
    signals = {
        "filter": parts(taps.conj()),
        "step": step,
        "estimate": estimate,
        "nearest": np.clip(np.floor(in_levels + 0.5), 0, top),
        "first": np.maximum(np.minimum(np.floor(in_levels + 1 - width / 2), top + 1 - width), 0),
        "node": terms(r, offset @ [1, 1j]),
    }
    return signals, Nodes(r, offset, top, traced["nearest"], traced["first"], _bias(design, link, top))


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


def knee(error: Floats, bend: float) -> Floats:
    size = abs(error)
    held = np.minimum(size, bend)
    return held * (2 * size - held)


def take(table: Floats, index: Ints) -> Floats:
    return np.take_along_axis(table, index, -1)


def only(kept: Any, values: Floats) -> Floats:
    return np.where(kept.reshape(kept.shape + (1,) * (values.ndim - kept.ndim)), values, np.nan)
