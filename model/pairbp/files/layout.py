"""Puts a file's arrays in pairbp's order of axes, count first, from their shapes or from ``--layout``."""

import math
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import PairbpError
from ..mimo.inputs import MAX_DIMENSION

Layout = tuple[str, ...]
COUNT_FIRST, COUNT_LAST = ("count", "rx", "tx"), ("rx", "tx", "count")
_USUAL_SIDE = 16
Array = NDArray[Any]


class _Reading(NamedTuple):
    H: Array
    y: Array | None
    batch: tuple[int, ...]


def parse_layout(text: str) -> Layout:
    """The axes of H, from ``rx,tx,count`` or the like."""
    axes = tuple(re.findall(r"count|rx|tx|[^\s,x×*-]", text.lower()))
    if sorted(axes) != sorted(COUNT_FIRST):
        raise PairbpError(
            f"--layout lists the axes of H, as in rx,tx,count or count,rx,tx or count,tx,rx, not {text!r}"
        )
    return axes


def arrange(
    H: Array, y: Array | None, path: Path, layout: Layout | None, size: tuple[int, int] | None, numpy: bool
) -> _Reading | None:
    """H (..., rx, tx) and y (..., rx), with as many leading axes each. None leaves a numpy file as it is."""
    shapes = f"H {H.shape}" + ("" if y is None else f" and y {y.shape}")
    if layout:
        if reading := _read_as(layout, H, y, either_way=True):
            return reading
        raise PairbpError(f"{path} has {shapes}, which --layout {','.join(layout)} does not fit")
    if numpy and _suits_numpy(H, y):
        return None
    first, last = (_read_as(axes, H, y, either_way=H.ndim > 2) for axes in (COUNT_FIRST, COUNT_LAST))
    if numpy:  # an H whose rx and tx are swapped also fits count last, with few vectors and many antennas
        if last is None or H.ndim == 2 or math.prod(last.batch) > last.H.shape[-2]:
            return last
        raise PairbpError(
            f"{path} has {shapes}, which are not (count, rx, tx) and (count, rx): "
            "give --layout rx,tx,count or --layout count,tx,rx"
        )
    readings = [reading for reading in (last, first) if reading]
    if not readings:
        raise PairbpError(
            f"{path} has {shapes}. H must be rx x tx x count and y rx x count, with at most {MAX_DIMENSION} "
            "antennas and streams; --layout states another order"
        )
    if H.ndim == 2 and (len(readings) == 1 or not readings[0].batch):
        return readings[0]
    likely = [reading for reading in readings if reading.H.shape[-2:] == size]
    if len(likely) != 1 and H.ndim > 2:
        likely = [r for r in likely or readings if _is_likely(r, r is last) or last is None]
    if len(likely) == 1:
        return likely[0]
    raise PairbpError(
        f"{path} has {shapes}, and that does not settle which axis counts the vectors: "
        f"give --layout rx,tx,count or --layout count,{'rx,tx' if first else 'tx,rx'}"
    )


def arrange_noise(noise_var: Array, batch: tuple[int, ...], path: Path) -> Array:
    """One value, or one a vector in a row, a column or a page."""
    values = noise_var.squeeze()
    if not values.ndim or (not batch and values.ndim == 1):
        return values
    if values.shape == tuple(side for side in batch if side != 1):
        return values.reshape(batch)
    if values.ndim == 1 and noise_var.ndim <= len(batch):
        values = _padded(noise_var, len(batch), 0)
        if all(side in (1, full) for side, full in zip(values.shape, batch, strict=True)):
            return values
    raise PairbpError(
        f"noise_var in {path} has shape {noise_var.shape}: it must be one value, or one for each of the "
        f"{' x '.join(map(str, batch or (1,)))} vectors"
    )


def looks_count_last(shape: tuple[int, ...]) -> bool:
    """Whether only the last of H's three axes is too long for a usual array of antennas."""
    return len(shape) == 3 and max(shape[:2]) <= _USUAL_SIDE < shape[2]


def _suits_numpy(H: Array, y: Array | None) -> bool:
    if H.ndim < 2:
        return True
    if y is None:
        return not looks_count_last(H.shape)
    return y.shape[-1:] == H.shape[-2:-1] and _common(y.shape[:-1], H.shape[:-2]) is not None


def _is_likely(reading: _Reading, native: bool) -> bool:
    """Many antennas go with more vectors still. Only MATLAB's own order may have more streams than those."""
    rx, tx = reading.H.shape[-2:]
    return (rx <= _USUAL_SIDE or math.prod(reading.batch) > rx) and (native or tx <= rx)


def _read_as(layout: Layout, H: Array, y: Array | None, either_way: bool) -> _Reading | None:
    """`count` stands for any number of axes. With `either_way`, y may have its count at the other end."""
    if H.ndim < 2:
        return None
    axes = [axis for name in layout for axis in [name] * (H.ndim - 2 if name == "count" else 1)]
    H = np.moveaxis(H, (axes.index("rx"), axes.index("tx")), (-2, -1))
    if max(H.shape[-2:]) > MAX_DIMENSION:
        return None
    if y is None:
        return _Reading(H, None, H.shape[:-2])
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
            if (batch := _common(both[0].shape[:-2], both[1].shape[:-1])) is not None:
                return _Reading(*both, batch)
    return None


def _padded(array: Array, depth: int, inner: int) -> Array:
    """With `depth` axes before its `inner` ones. MATLAB drops the last axes when they are 1."""
    return np.expand_dims(array, tuple(range(array.ndim - inner, depth)))


def _common(*shapes: tuple[int, ...]) -> tuple[int, ...] | None:
    try:
        return np.broadcast_shapes(*shapes)
    except ValueError:
        return None
