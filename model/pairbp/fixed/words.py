"""Input words, and the gain control that turns data in any unit into them."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Complexes, Floats, Ints
from ..design.buses import bus_fields, bus_formats
from ..design.design import Design, require_design
from ..design.formats import Format
from ..errors import PairbpError
from ..mimo.inputs import as_numbers, common_shape, make_batch, require_all
from .kernels.inputs import quantise_batch


class Words(NamedTuple):
    """A detector's inputs as raw integers in the design's formats. A last axis of 2 holds I and Q.

    Attributes:
        y: (..., rx, 2).
        H: (..., rx, tx, 2).
        noise_var: (...).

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


def quantise(
    y: ArrayLike,
    H: ArrayLike,
    noise_var: ArrayLike | None = None,
    design: Design | None = None,
    *,
    noise_cov: ArrayLike | None = None,
) -> Words:
    """The words that the fixed-point engines feed to the detector.

    Each vector's y, H and σ are scaled by the largest power of two at which all three fit their formats.
    With `noise_cov` in place of `noise_var`, y and H are whitened first.

    Args:
        y, H, noise_var, noise_cov: as for `detect`: (..., rx), (..., rx, tx), (...) and (..., rx, rx).
        design: gives the formats.

    Returns:
        `Words`: integers of shape (..., rx, 2), (..., rx, tx, 2) and (...).

    Example:
        >>> import pairbp
        >>> design = pairbp.Design.default(2, 2, "qpsk")
        >>> words = pairbp.quantise([0.7 + 0.7j, -0.7 + 0.7j], [[1, 0], [0, 1]], 0.5, design)
        >>> words.H[..., 0].tolist()  # halved, since a 1 does not fit the format s12/11
        [[1024, 0], [0, 1024]]
    """
    batch = make_batch(y, H, noise_var, noise_cov)
    if design is None:
        raise PairbpError("quantise needs a design, whose formats the words are in")
    require_design(design, batch.H.shape[-2:])
    words = _empty_words(design, math.prod(batch.shape))
    for span, piece in batch.pieces(1 << 12):
        quantise_batch(design, (words.y[span], words.H[span], words.noise_var[span]), piece)
    return Words(*(part.reshape(batch.shape + part.shape[1:]) for part in words))


def scale_and_quantise(design: Design, y: Complexes, H: Complexes, noise_var: Floats) -> Words:
    """`quantise` for a checked, flat batch."""
    words = _empty_words(design, len(y))
    quantise_batch(design, (words.y, words.H, words.noise_var), (y, H, noise_var))
    return words


def _empty_words(design: Design, count: int) -> Words:
    return Words(*(np.empty((count, *field.shape), np.int64) for field in bus_fields(design, "channel")))


def flat_words(design: Design, y: Any, H: Any, noise_var: Any) -> tuple[Words, tuple[int, ...]]:
    """Check a user's raw words or Fxp arrays. Returns them as a flat batch, with the batch's shape."""
    require_design(design)
    arrays, leading, tails = [], [], [field.shape for field in bus_fields(design, "channel")]
    for (name, form), value, tail in zip(
        bus_formats(design, "channel").items(), (y, H, noise_var), tails, strict=True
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
