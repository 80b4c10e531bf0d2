"""Exact arithmetic and requantisation on fxpmath.

Every value is signed here, because fxpmath clips an unsigned difference at zero. I and Q lie on a last
axis of 2, because it holds complex values as doubles.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from fxpmath import Fxp

from ...arrays import Ints
from ...design.design import Design
from ...design.formats import EXACT_BITS, Format, inner_formats

_ROUNDINGS = {"floor": "floor", "half_up": "nearest_posinf", "half_even": "around"}


def raw(value: Fxp) -> Ints:
    """The integers behind `value`."""
    return np.array(value.val, dtype=np.int64)


def from_raw(words: Any, form: Format) -> Fxp:
    """Raw words as an array in exactly this format."""
    modes = {"rounding": _ROUNDINGS[form.rounding], "overflow": form.overflow}
    return Fxp(np.asarray(words), form.signed, form.width, form.frac, raw=True, **modes)


def number(words: Any, frac: int) -> Fxp:
    """words·2**-frac, in the narrowest signed format that holds it."""
    words = np.asarray(words, dtype=np.int64) << max(-frac, 0)
    width = max(int(words.max()), ~int(words.min()), 1).bit_length() + 1
    assert width <= EXACT_BITS, "Design lets no intermediate grow past the exact range"
    # Neither this nor a sum or product of it can overflow, and fxpmath's check for saturation is far slower.
    return Fxp(words, True, width, max(frac, 0), raw=True, overflow="wrap")


def shift(value: Fxp, bits: Any) -> Fxp:
    """value·2**bits, exactly. `bits` may differ from element to element, and be negative."""
    least = int(np.min(bits))
    return number(raw(value) << (bits - least), value.n_frac - least)


def arrange(value: Fxp, function: Callable[[Ints], Any]) -> Fxp:
    """Select or move elements, by a numpy function of the raw words."""
    return number(function(raw(value)), value.n_frac)


def pick(value: Fxp, index: Ints) -> Fxp:
    """value[v, index[v]] for each vector v."""
    return arrange(value, lambda words: words[np.arange(len(words))[:, None], index])


def stack(values: Sequence[Fxp], axis: int) -> Fxp:
    """np.stack, at the finest fraction among the values."""
    frac = max(value.n_frac for value in values)
    return number(np.stack([raw(value) << frac - value.n_frac for value in values], axis), frac)


def total(value: Fxp, axis: int) -> Fxp:
    """The exact sum along an axis."""
    return arrange(value, lambda words: words.sum(axis))


def least(value: Fxp, axis: int) -> Fxp:
    """The minimum along an axis."""
    return arrange(value, lambda words: words.min(axis))


def conjugate_product(a: Fxp, b: Fxp) -> Fxp:
    """conj(a)·b."""
    (ar, ai), (br, bi) = (a[..., 0], a[..., 1]), (b[..., 0], b[..., 1])
    return stack([ar * br + ai * bi, ar * bi - ai * br], -1)


def requantise(value: Fxp, form: Format) -> tuple[Fxp, int]:
    """`value` rounded and limited to `form`, and how many elements were out of its range."""
    rounding = _ROUNDINGS[form.rounding]
    rounded = Fxp(value, True, EXACT_BITS, form.frac, rounding=rounding, overflow="wrap")  # as in `number`
    limited = raw(Fxp(rounded, form.signed, form.width, form.frac, overflow=form.overflow))
    return number(limited, form.frac), int((limited != raw(rounded)).sum())


class Numbers:
    """A design's formats, with a count of what overflowed each."""

    def __init__(self, design: Design) -> None:
        self.design = design
        self.saturations = dict.fromkeys(inner_formats(design.messages), 0)

    def quantise(self, value: Fxp, name: str) -> Fxp:
        """`value` in the design's format of this name."""
        result, overflows = requantise(value, getattr(self.design.formats, name))
        self.saturations[name] += overflows
        return result
