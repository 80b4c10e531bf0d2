"""Exact arithmetic and requantisation on fxpmath.

Every value is signed here, because fxpmath clips an unsigned difference at zero. I and Q lie on a last
axis of 2, because it holds complex values as doubles.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np
from fxpmath import Fxp

from ...arrays import Ints
from ...design.formats import EXACT_BITS, Format, lower_limit
from .quick import QuickFxp, gather

_ROUNDINGS = {
    "floor": "floor",
    "half_up": "nearest_posinf",
    "half_even": "around",
    "toward_zero": "trunc",
    "half_away": "nearest_away",
}
_OVERFLOWS = {"saturate": "saturate", "wrap": "wrap", "symmetric": "saturate"}  # fxpmath lacks the last
_POWERS_OF_TWO = 1 << np.arange(63)
_quick = ContextVar("quick", default=False)


@contextmanager
def quick_numbers() -> Iterator[None]:
    """In this thread, `number` gives a `QuickFxp` in place of an Fxp."""
    token = _quick.set(True)
    try:
        yield
    finally:
        _quick.reset(token)


def raw(value: Fxp) -> Ints:
    """The integers behind `value`."""
    return np.array(value.val, dtype=np.int64)


def from_raw(words: Any, form: Format, **config: str) -> Fxp:
    """Raw words of this format as an array in it."""
    modes = {"rounding": _ROUNDINGS[form.rounding], "overflow": "wrap", **config}  # as in `number`
    value = Fxp(np.asarray(words), form.signed, form.width, form.frac, raw=True, **modes)
    value.config.overflow = _OVERFLOWS[form.overflow]
    return value


def number(words: Any, frac: int) -> Fxp:
    """words·2**-frac, in the narrowest signed format that holds it."""
    words = np.asarray(words)
    if frac < 0:
        words, frac = words.astype(np.int64) << -frac, 0
    width = max(int(words.max()), ~int(words.min()), 1).bit_length() + 1
    assert width <= EXACT_BITS, "Design lets no intermediate grow past the exact range"
    if _quick.get():
        return QuickFxp(words, width, frac)
    # Neither this nor a sum or product of it can overflow, and fxpmath's check for saturation is far slower.
    return Fxp(words.astype(np.int64), True, width, frac, raw=True, overflow="wrap")


def rounded_and_limited(value: Fxp, form: Format) -> tuple[Ints, Ints]:
    """The words of `value` once it is rounded to `form`, and once it is also brought into its range."""
    if isinstance(value, QuickFxp):
        return value.requantise(form)
    rounding = _ROUNDINGS[form.rounding]
    rounded = Fxp(value, True, EXACT_BITS, form.frac, rounding=rounding, overflow="wrap")  # as in `number`
    limited = Fxp(rounded, form.signed, form.width, form.frac, overflow=_OVERFLOWS[form.overflow])
    return raw(rounded), np.maximum(raw(limited), lower_limit(form))


def shift(value: Fxp, bits: Any) -> Fxp:
    """value·2**bits, exactly. `bits` may differ from element to element, and be negative."""
    least = int(np.min(bits))
    return number(np.left_shift(raw(value), bits - least, order="F"), value.n_frac - least)


def saturating_shift(value: Fxp, bits: Ints) -> Fxp:
    """`shift` to the left, for a result that will saturate: it stops short of what fxpmath cannot hold."""
    most = (1 << (EXACT_BITS - 3)) >> bits
    return shift(number(raw(value).clip(-most, most), value.n_frac), bits)


def floor(value: Fxp, frac: int) -> Fxp:
    """`value` with `frac` fractional bits. Any others are dropped."""
    drop = value.n_frac - frac
    return number(raw(value) >> drop if drop > 0 else raw(value) << -drop, frac)


def is_negative(value: Fxp) -> Any:
    return value.val < 0


def bit_length(words: Ints) -> Ints:
    """Of each word that is not negative."""
    return np.searchsorted(_POWERS_OF_TWO, words.T, "right").T


def arrange(value: Fxp, function: Callable[[Ints], Any]) -> Fxp:
    """Select or move elements, by a numpy function of the raw words."""
    return number(function(raw(value)), value.n_frac)


def pick(value: Fxp, index: Ints) -> Fxp:
    """value[v, index[v]] for each vector v."""
    return number(value.val[np.arange(value.shape[0])[:, None], index], value.n_frac)


def take(value: Fxp, index: Ints) -> Fxp:
    """np.take_along_axis on the last axis."""
    return number(gather(value.val, index), value.n_frac)


def look_up(table: Fxp, index: Ints) -> Fxp:
    """table[index], of a table with one axis."""
    return number(table.val.take(index.T).T, table.n_frac)


def stack(values: Sequence[Fxp], axis: int) -> Fxp:
    """np.stack, at the finest fraction among the values."""
    frac = max(value.n_frac for value in values)
    words = [(value if value.n_frac == frac else floor(value, frac)).val.T for value in values]
    return number(np.stack(words, -1 - axis).T, frac)  # transposed, which keeps the vectors side by side


def total(value: Fxp, axis: int) -> Fxp:
    """The exact sum along an axis."""
    return number(value.val.sum(axis, np.int64), value.n_frac)


def least(value: Fxp, axis: int) -> Fxp:
    """The minimum along an axis."""
    return number(value.val.min(axis), value.n_frac)


def conjugate_product(a: Fxp, b: Fxp) -> Fxp:
    """conj(a)·b."""
    (ar, ai), (br, bi) = (a[..., 0], a[..., 1]), (b[..., 0], b[..., 1])
    return stack([ar * br + ai * bi, ar * bi - ai * br], -1)
