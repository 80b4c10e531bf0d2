"""Input words, and the gain control that turns data in any unit into them."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Complexes, Floats, Ints, kernel
from ..errors import PairbpError
from ..inputs import as_numbers, common_shape, make_batch, require_all
from .design import Design, require_design
from .formats import ROUNDINGS, Format


class Words(NamedTuple):
    """A detector's inputs as raw integers in the design's formats. A last axis of 2 holds I and Q."""

    y: Ints
    """(..., rx, 2)"""
    H: Ints
    """(..., rx, tx, 2)"""
    noise_var: Ints
    """(...)"""


def quantise(y: ArrayLike, H: ArrayLike, noise_var: ArrayLike, design: Design) -> Words:
    """The words that the fixed-point engines feed to the detector.

    Each vector's y, H and σ are scaled by the largest power of two at which all three fit their formats.
    """
    batch = make_batch(y, H, noise_var)
    require_design(design, batch.H.shape[-2:])
    count, rx, tx = math.prod(batch.shape), design.rx, design.tx
    words = Words(*(np.empty(shape, np.int64) for shape in ((count, rx, 2), (count, rx, tx, 2), (count,))))
    for span, piece in batch.pieces(1 << 12):
        for whole, part in zip(words, scale_and_quantise(design, *piece), strict=True):
            whole[span] = part
    return Words(*(part.reshape(batch.shape + part.shape[1:]) for part in words))


def scale_and_quantise(design: Design, y: Complexes, H: Complexes, noise_var: Floats) -> Words:
    """`quantise` for a checked, flat batch."""
    f, count = design.formats, len(y)
    forms = (f.y, f.h, f.noise_var)
    parts = [array.view(np.float64).reshape(count, -1) for array in (y, H, noise_var)]
    y_room, h_room, noise_room = (
        _room(part, form.max * form.lsb) for part, form in zip(parts, forms, strict=True)
    )
    gain = np.ldexp(1.0, np.minimum(np.minimum(y_room, h_room), noise_room >> 1))
    parts[2] = parts[2] * gain[:, None]  # σ² takes the gain twice
    y_words, h_words, noise_words = (
        _round(part, gain, 2.0**form.frac, ROUNDINGS.index(form.rounding))
        for part, form in zip(parts, forms, strict=True)
    )
    return Words(y_words.reshape(*y.shape, 2), h_words.reshape(*H.shape, 2), noise_words.ravel())


@kernel
def _room(values: Floats, limit: float) -> Ints:
    """For each row, the greatest e at which every |value|·2**e is within `limit`."""
    room = np.empty(len(values), np.int32)
    limit_mantissa, limit_exponent = math.frexp(limit)
    for v in range(len(values)):
        peak = 0.0
        for k in range(values.shape[1]):
            peak = max(peak, abs(values[v, k]))
        mantissa, exponent = math.frexp(peak)
        room[v] = limit_exponent - exponent - (mantissa > limit_mantissa) if peak else 1 << 20
    return room


@kernel
def _round(values: Floats, gain: Floats, unit: float, rounding: int) -> Ints:
    words = np.empty(values.shape, np.int64)
    for v in range(len(values)):
        for k in range(values.shape[1]):
            value = values[v, k] * gain[v] * unit
            below = np.floor(value)
            words[v, k] = (
                np.rint(value) if rounding == 2 else below + (rounding == 1 and value - below >= 0.5)
            )
    return words


def flat_words(design: Design, y: Any, H: Any, noise_var: Any) -> tuple[Words, tuple[int, ...]]:
    """Check a user's raw words or Fxp arrays. Returns them as a flat batch, with the batch's shape."""
    require_design(design)
    f = design.formats
    arrays, leading = [], []
    tails = ((design.rx, 2), (design.rx, design.tx, 2), ())
    for name, value, form, tail in zip(
        Words._fields, (y, H, noise_var), (f.y, f.h, f.noise_var), tails, strict=True
    ):
        array = _raw(name, value, form)
        split = array.ndim - len(tail)
        if split < 0 or array.shape[split:] != tail:
            raise PairbpError(f"{name} must have shape (..., {', '.join(map(str, tail))}), not {array.shape}")
        arrays.append(array)
        leading.append(array.shape[:split])
    shape = common_shape(leading)
    flat = (
        np.broadcast_to(a, shape + tail).reshape(-1, *tail) for a, tail in zip(arrays, tails, strict=True)
    )
    return Words(*(np.array(array, np.int64, order="C") for array in flat)), shape


def is_fxp(value: object) -> bool:
    """Whether `value` is an fxpmath array, told without importing fxpmath."""
    return hasattr(value, "n_frac")


def _raw(name: str, value: Any, form: Format) -> Ints:
    if is_fxp(value):
        if (value.signed, value.n_word, value.n_frac) != (form.signed, form.width, form.frac):
            raise PairbpError(f"{name} is {value.dtype}, but the design has {form}")
        raw = np.asarray(value.val)
        value = (np.stack([raw.real, raw.imag], axis=-1) if raw.dtype.kind == "c" else raw).astype(np.int64)
    array = as_numbers(name, value)
    if array.dtype.kind not in "iu" and array.size:
        raise PairbpError(f"{name} must be integer words or an Fxp, not {array.dtype}: see pairbp.quantise")
    require_all((array >= form.min) & (array <= form.max), name, array, f"from {form.min} to {form.max}")
    return array
