"""The forms of a flat batch, one for each interface, and the rounding that turns their values into words."""

from __future__ import annotations

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints
from ..design.design import Design
from ..design.formats import Format, lower_limit


class Words(NamedTuple):
    """A detector's inputs as raw integers in the design's formats. A last axis of 2 holds I and Q.

    Attributes:
        y: (..., rx, 2).
        H: (..., rx, tx, 2).
        noise_var: (...). An uplink that whitens has the covariance here, (..., rx, rx, 2).

    Example:
        >>> import pairbp
        >>> design = pairbp.Design.default(2, 2, "qpsk")
        >>> words = pairbp.quantise([0.7 + 0.7j, -0.7 + 0.7j], [[1, 0], [0, 1]], 0.5, design)
        >>> words.y.shape, words.H.shape, words.noise_var.shape
        ((2, 2), (2, 2, 2), ())
    """

    y: Ints
    H: Ints
    noise_var: Ints


class Packets(NamedTuple):
    """A receiver's flat batch: C channels, each of which serves the next `lengths[c]` of V vectors.

    These are the shapes of words. Before gain control, y and H are complex, and lack the last axis.
    """

    y: NDArray[Any]
    """(V, rx, 2)"""
    prior: NDArray[Any] | None
    """(V, tx, bits), or None for zeros."""
    H: NDArray[Any]
    """(C, rx, tx, 2)"""
    noise_var: NDArray[Any]
    """(C,)"""
    bits: Ints
    """(C, tx). As at the RTL's port, a value that is not valid is a stream that is off."""
    lengths: Ints
    """(C,)"""

    def unshared(self) -> Packets:
        """The same vectors, each with its own copy of its channel."""
        H, noise_var, bits = (np.repeat(part, self.lengths, axis=0) for part in self[2:5])
        return Packets(self.y, self.prior, H, noise_var, bits, np.ones(len(self.y), np.int64))


class Frames(NamedTuple):
    """An uplink's flat batch: F frames, each of `widths[f]` channels and a packet of `lengths[f]` vectors.

    A packet's kth vector uses channel k mod the width. The first five parts are as in `Packets`.
    """

    y: NDArray[Any]
    prior: NDArray[Any] | None
    H: NDArray[Any]
    noise_var: NDArray[Any]
    """(C, rx, rx, 2) for a covariance, or (C,)."""
    bits: Ints
    llr_gain: NDArray[Any]
    """(C,)"""
    lengths: Ints
    widths: Ints
    """Both (F,)."""

    def channel_of(self) -> Ints:
        """The channel that each vector uses."""
        start, first, width = (
            np.repeat(part, self.lengths)
            for part in (
                np.cumsum(self.lengths) - self.lengths,
                np.cumsum(self.widths) - self.widths,
                self.widths,
            )
        )
        return np.asarray(first + (np.arange(len(start)) - start) % width)

    def unshared(self) -> Frames:
        """The same vectors, each a frame with its own copy of its channel."""
        channel, ones = self.channel_of(), np.ones(len(self.y), np.int64)
        H, noise_var, bits, llr_gain = (part[channel] for part in self[2:6])
        return Frames(self.y, self.prior, H, noise_var, bits, llr_gain, ones, ones)


Flat: TypeAlias = Words | Packets | Frames
"""A batch with one leading axis, in the form that a design's ports take: as words, or before gain control."""


def y_words(design: Design, y: NDArray[Any], gain: Floats) -> Ints:
    """Complex y, at the gain of each vector's channel."""
    with np.errstate(over="ignore"):
        scaled = np.stack([y.real, y.imag], axis=-1, dtype=np.float64) * gain[..., None, None]
    return saturated(scaled, design.formats.y, lower_limit(design.formats.y))


def saturated(values: Floats, form: Format, least: int) -> Ints:
    """Values as words, from `least` to the format's greatest."""
    return round_floats(values.clip(least * form.lsb, form.max * form.lsb), form)


def round_floats(values: Floats, form: Format) -> Ints:
    """Values as words, rounded as the format says but not limited to its range."""
    steps = values / form.lsb
    if form.rounding == "half_even":
        return np.rint(steps).astype(np.int64)
    if form.rounding in ("toward_zero", "half_away"):  # which are floor and half_up of the magnitude
        halves = np.floor(2 * abs(steps)).astype(np.int64)
        return np.sign(steps).astype(np.int64) * ((halves + (form.rounding == "half_away")) >> 1)
    return (np.floor(2 * steps).astype(np.int64) + (form.rounding == "half_up")) >> 1
