"""Puts a file's arrays in pairbp's order of axes, count first, from their shapes or from ``--layout``."""

import math
import re
from typing import Literal, NamedTuple

import numpy as np

from ..errors import PairbpError
from ..mimo.inputs import MAX_DIMENSION, common
from .names import Array

Layout = tuple[str, ...]
Size = tuple[int, int]
COUNT_FIRST, COUNT_LAST, SIONNA = ("count", "rx", "tx"), ("rx", "tx", "count"), ("sionna",)
USUAL_SIDE = 16


class Reading(NamedTuple):
    """One way to read H, as (..., rx, tx), and y, as (..., rx)."""

    H: Array
    y: Array | None
    batch: tuple[int, ...]
    order: Literal["numpy", "first", "last", "sionna", "rows"]
    """Where the file has its count. With ``numpy``, the arrays broadcast just as they were saved."""
    axes: Layout = COUNT_FIRST
    """Of H in the file."""
    guessed: bool = False
    """Whether another order would fit as well."""


def parse_layout(text: object) -> Layout:
    """The axes of H, from ``rx,tx,count`` or the like."""
    axes = tuple(re.findall(r"count|rx|tx|iq|sionna|[^\s,x×*-]", str(text).lower()))
    rest = axes
    if "iq" in axes[:1] + axes[-1:]:
        rest = axes[1:] if axes[0] == "iq" else axes[:-1]
    if not isinstance(text, str) or (rest != SIONNA and sorted(rest) != sorted(COUNT_FIRST)):
        raise PairbpError(
            "--layout lists the axes of H, as in rx,tx,count or count,rx,tx or count,tx,rx or sionna, with "
            f"iq first or last if an axis holds I and Q; not {text!r}"
        )
    return axes


def shapes_of(H: Array, y: Array | None) -> str:
    return f"H {H.shape}" + ("" if y is None else f" and y {y.shape}")


def in_order(
    H: Array, y: Array | None, source: str, layout: Layout | None, size: Size | None, numpy: bool
) -> Reading:
    """`numpy` says whether the count is expected first."""
    found = f"{source} has {shapes_of(H, y)}"
    if layout:
        if reading := _read_as(layout, H, y, either_way=True) or _as_blocks(layout, H, y):
            return reading
        raise PairbpError(f"{found}, which --layout {','.join(layout)} does not fit")
    if numpy:
        if reading := _as_numpy(H, y):
            return reading
        raise PairbpError(
            f"{found}. H must be (count, rx, tx) and y (count, rx), with 1 to {MAX_DIMENSION} antennas and "
            "streams. For another order give --layout rx,tx,count or --layout count,tx,rx"
        )
    first, last = (_read_as(axes, H, y, either_way=H.ndim > 2) for axes in (COUNT_FIRST, COUNT_LAST))
    if not (first or last):
        first, last = (_as_blocks(axes, H, y) for axes in (COUNT_FIRST, COUNT_LAST))
    readings = [reading for reading in (last, first) if reading]
    if not readings:
        raise PairbpError(
            f"{found}. H must be rx x tx x count and y rx x count, with 1 to {MAX_DIMENSION} antennas and "
            "streams; --layout states another order"
        )
    if H.ndim == 2 and (len(readings) == 1 or not readings[0].batch):
        return readings[0]
    likely = [reading for reading in readings if reading.H.shape[-2:] == size]
    if len(likely) != 1 and H.ndim > 2:
        likely = [r for r in likely or readings if _is_likely(r, r is last) or last is None]
    if len(likely) == 1:
        return likely[0]
    raise PairbpError(
        f"{found}, and that does not settle which axis counts the vectors: "
        f"give --layout rx,tx,count or --layout count,{'rx,tx' if first else 'tx,rx'}"
    )


def looks_count_last(shape: tuple[int, ...]) -> bool:
    """Whether only the last of H's three axes is too long for a usual array of antennas."""
    return len(shape) == 3 and max(shape[:2]) <= USUAL_SIDE < shape[2]


def _as_numpy(H: Array, y: Array | None) -> Reading | None:
    """Count first wherever the shapes allow it."""
    last = _read_as(COUNT_LAST, H, y, either_way=H.ndim > 2)
    if last and H.ndim > 2 and math.prod(last.batch) <= last.H.shape[-2]:
        last = None  # an H whose rx and tx are swapped fits too, with few vectors and many antennas
    if not _is_matrix(H) or (y is None and looks_count_last(H.shape)):
        return last
    if y is None:
        return Reading(H, None, H.shape[:-2], "numpy")
    columns = _as_saved(H, y[..., 0]) if y.ndim > 2 and y.shape[-1] == 1 else None
    if y.shape[:-1] != H.shape[:-1] or not columns:
        if plain := _as_saved(H, y):
            return plain
    elif not last:
        return columns
    like_pages = H.ndim > 2 and (y.ndim != H.ndim or y.shape[1] == 1)  # rx x count, or rx x 1 x count
    return last if last and like_pages else columns or _several_a_channel(H, y) or last


def _as_saved(H: Array, y: Array) -> Reading | None:
    batch = common(y.shape[:-1], H.shape[:-2])
    return Reading(H, y, batch, "numpy") if y.shape[-1:] == H.shape[-2:-1] and batch is not None else None


def _several_a_channel(H: Array, y: Array) -> Reading | None:
    """y is (count, rx, k) or (count, k, rx). If it is square, it could be either."""
    if not 2 < y.ndim == H.ndim or y.shape[:-2] != H.shape[:-2] or y.shape[-2] == y.shape[-1]:
        return None
    if y.shape[-1] == H.shape[-2]:
        return Reading(H[..., None, :, :], y, y.shape[:-1], "first")
    return _as_blocks(COUNT_FIRST, H, y)


def _as_blocks(layout: Layout, H: Array, y: Array | None) -> Reading | None:
    """Y = HX: each channel has a matrix of y, whose columns lie along the axis of its streams."""
    if y is None or y.ndim != H.ndim or H.ndim < 3:
        return None
    H, y = as_matrices(layout, H), as_matrices(layout, y)
    if not _is_matrix(H) or y.shape[:-1] != H.shape[:-1]:
        return None
    return Reading(
        H[..., None, :, :], y.swapaxes(-1, -2), (*y.shape[:-2], y.shape[-1]), _order(layout), layout
    )


def _is_matrix(H: Array) -> bool:
    return H.ndim >= 2 and all(1 <= side <= MAX_DIMENSION for side in H.shape[-2:])


def _order(layout: Layout) -> Literal["first", "last"]:
    return "first" if layout[0] == "count" else "last"


def _axes(layout: Layout, array: Array) -> list[str]:
    """`count` stands for any number of axes."""
    return [axis for name in layout for axis in [name] * (array.ndim - 2 if name == "count" else 1)]


def as_matrices(layout: Layout, array: Array) -> Array:
    """An array whose axes are as H's, with rx and tx last."""
    axes = _axes(layout, array)
    return np.moveaxis(array, (axes.index("rx"), axes.index("tx")), (-2, -1))


def _is_likely(reading: Reading, native: bool) -> bool:
    """Many antennas go with more vectors still. Only MATLAB's own order may have more streams than those."""
    rx, tx = reading.H.shape[-2:]
    return (rx <= USUAL_SIDE or math.prod(reading.batch) > rx) and (native or tx <= rx)


def _read_as(layout: Layout, H: Array, y: Array | None, either_way: bool) -> Reading | None:
    """With `either_way`, y may have its count at the other end."""
    if H.ndim < 2:
        return None
    axes, H = _axes(layout, H), as_matrices(layout, H)
    if not _is_matrix(H):
        return None
    if y is None:
        return Reading(H, None, H.shape[:-2], _order(layout), layout)
    if y.ndim == len(axes) > 2 and y.shape[axes.index("tx")] == 1:  # a column for each page of H
        y = y.squeeze(axes.index("tx"))
    elif y.ndim > len(axes) == 2 and y.shape[1] == 1 and layout[0] == "rx":
        y = y.squeeze(1)
    ends = (0, -1) if layout.index("rx") < layout.index("count") else (-1, 0)
    for end in ends if either_way else ends[:1]:
        if y.ndim and y.shape[end] == H.shape[-2]:
            vectors = y.reshape(-1) if y.size == H.shape[-2] else np.moveaxis(y, end, -1)
            depth = max(H.ndim - 2, vectors.ndim - 1)
            both = _padded(H, depth, 2), _padded(vectors, depth, 1)
            if (batch := common(both[0].shape[:-2], both[1].shape[:-1])) is not None:
                return Reading(*both, batch, _order(layout), layout)
    return None


def _padded(array: Array, depth: int, inner: int) -> Array:
    """With `depth` axes before its `inner` ones. MATLAB drops the last axes when they are 1."""
    return np.expand_dims(array, tuple(range(array.ndim - inner, depth)))
