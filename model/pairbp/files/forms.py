"""Captures with more to their axes than an order: I and Q along one of them, and Sionna's resource grids."""

import numpy as np

from ..errors import PairbpError, warn
from ..mimo.inputs import common
from .layout import (
    COUNT_FIRST,
    COUNT_LAST,
    SIONNA,
    USUAL_SIDE,
    Layout,
    Reading,
    Size,
    in_order,
    shapes_of,
)
from .names import Array
from .parts import from_parts


def arrange(
    H: Array, y: Array | None, source: str, layout: Layout | None, size: Size | None, numpy: bool
) -> Reading:
    """H (..., rx, tx) and y (..., rx). `numpy` says whether the count is expected first."""
    found = f"{source} has {shapes_of(H, y)}"
    if layout and "iq" in layout:
        if not (pair := _paired(H, y, -1 if layout[-1] == "iq" else 0)):
            raise PairbpError(f"{found}, with no real axis of 2 where --layout {','.join(layout)} has iq")
        (H, y), layout = pair, tuple(axis for axis in layout if axis != "iq")
    if layout:
        return _read(H, y, source, layout, size, numpy)

    last, first = (_as_pairs(H, y, end, size, numpy) for end in (-1, 0))
    try:
        real = _read(H, y, source, None, size, numpy)
    except PairbpError as error:
        if last and not last.guessed:
            return last
        if last or first:
            raise PairbpError(f"{error}. If an axis of 2 holds I and Q, list it too, as iq") from None
        raise
    if last and not last.guessed and (settled := _of_size(size, real, last)):
        return settled
    if last:
        raise PairbpError(
            f"{found}, whose last axis could hold I and Q. If it does, give --layout {_spelt(last)},iq. "
            f"If the numbers are real, give --layout {_spelt(real)}"
        )
    if first and _of_size(size, real, first) is not real:
        warn(
            f"{found}, and is read as real numbers. If its first axis holds I and Q, give --layout "
            f"iq,{_spelt(first)}. If not, --layout {_spelt(real)} says so"
        )
    return real


def _spelt(reading: Reading) -> str:
    return {"last": "rx,tx,count", "sionna": "sionna"}.get(reading.order, "count,rx,tx")


def _of_size(size: Size | None, *readings: Reading) -> Reading | None:
    """The reading that has this size, if only one has."""
    fitting = [reading for reading in readings if reading.H.shape[-2:] == size]
    return fitting[0] if len(fitting) == 1 else None


def _has_parts(array: Array | None, end: int) -> bool:
    return array is not None and array.dtype.kind != "c" and array.ndim > 1 and array.shape[end] == 2


def _paired(H: Array, y: Array | None, end: int) -> tuple[Array, Array | None] | None:
    """With I and Q joined in whichever are real. None unless each of those has an axis for them."""
    real = [array for array in (H, y) if array is not None and array.dtype.kind != "c"]
    if not real or not all(_has_parts(array, end) for array in real):
        return None

    def join(array: Array) -> Array:
        return from_parts(*np.moveaxis(array, end, 0)) if _has_parts(array, end) else array

    return join(H), None if y is None else join(y)


def _as_pairs(H: Array, y: Array | None, end: int, size: Size | None, numpy: bool) -> Reading | None:
    """The reading with I and Q at that end. It must leave a count, or any real 2x2 capture would have one."""
    counted = (_has_parts(H, end) and H.ndim > 3) or (y is not None and _has_parts(y, end) and y.ndim > 2)
    if not counted or not (pair := _paired(H, y, end)):
        return None
    for layout in (None, COUNT_FIRST, COUNT_LAST):
        try:
            reading = _read(*pair, "", layout, size, numpy)
        except PairbpError:
            continue
        return reading._replace(guessed=layout is not None)
    return None


def _read(
    H: Array, y: Array | None, source: str, layout: Layout | None, size: Size | None, numpy: bool
) -> Reading:
    grid = _as_sionna(H, y) if layout in (None, SIONNA) else None
    if layout == SIONNA and not grid:
        raise PairbpError(
            f"{source} has {shapes_of(H, y)}. Sionna's H is (batch, receivers, antennas, transmitters, "
            "antennas, symbols, subcarriers), and its y is (batch, receivers, antennas, symbols, subcarriers)"
        )
    if not grid:
        return in_order(H, y, source, layout, size, numpy)
    if layout or y is not None:
        return grid
    try:
        plain = in_order(H, y, source, None, size, numpy)
    except PairbpError:
        return grid
    if settled := _of_size(size, grid, plain):
        return settled
    if max(plain.H.shape[-2:]) > USUAL_SIDE:
        return grid
    raise PairbpError(
        f"{source} has {shapes_of(H, y)}: give --layout sionna if these are Sionna's seven axes, or else "
        f"--layout {_spelt(plain)}"
    )


def _as_sionna(H: Array, y: Array | None) -> Reading | None:
    """Each receiver hears every antenna of every transmitter, so those two axes make the streams."""
    if H.ndim != 7 or (y is not None and (y.ndim != 5 or y.shape[2] != H.shape[2])):
        return None
    H = grid_matrices(H)
    y = None if y is None else np.moveaxis(y, 2, -1)
    if (batch := common(H.shape[:4], () if y is None else y.shape[:4])) is None:
        return None
    return Reading(H, y, batch, "sionna")


def grid_matrices(array: Array) -> Array:
    """Sionna's seven axes as (batch, receivers, symbols, subcarriers, rx, tx)."""
    moved = np.moveaxis(array, (2, 3, 4), (-3, -2, -1))
    return moved.reshape(*moved.shape[:5], moved.shape[5] * moved.shape[6])
