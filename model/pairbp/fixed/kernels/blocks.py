"""Input words in the order that the kernels read them, and the gain control that makes them."""

from typing import NamedTuple

import numpy as np

from ...arrays import Complexes, Floats, Ints, aligned, inline_kernel, outer_kernel
from ...simd import LANES, Lanes, floor, lanes, load_columns, reinterpret, rint, rows, where
from ..design import Design
from ..formats import ROUNDINGS

_MANTISSA_BITS, _EXPONENT_BIAS = 52, 1023
_LIFT = 64  # bits that take a subnormal double into the normal range
_HALF_UP, _HALF_EVEN = ROUNDINGS.index("half_up"), ROUNDINGS.index("half_even")


class Blocks(NamedTuple):
    """A flat batch, `LANES` vectors to a block. Valid words fill up the last block."""

    columns: Ints
    """(blocks, rx, tx + 1, 2, LANES): [H | y]."""
    noise_var: Ints
    """(blocks, LANES)"""
    vectors: int


def to_blocks(y: Ints, H: Ints, noise_var: Ints) -> Blocks:
    """From words with the vectors first."""
    vectors, rx, tx, _ = H.shape
    blocks, whole = _empty(vectors, rx, tx), vectors // LANES
    columns = np.moveaxis(blocks.columns, -1, 1)
    for out, words in ((columns[:, :, :, :tx], H), (columns[:, :, :, tx], y), (blocks.noise_var, noise_var)):
        out[:whole] = words[: whole * LANES].reshape(out[:whole].shape)
        out[whole:] = 0
        out[whole:, : vectors % LANES] = words[whole * LANES :]
    return blocks


def from_blocks(blocks: Blocks) -> tuple[Ints, Ints, Ints]:
    """The inverse of `to_blocks`."""
    columns = np.moveaxis(blocks.columns, -1, 1).reshape(-1, *blocks.columns.shape[1:-1])[: blocks.vectors]
    return columns[:, :, -1], columns[:, :, :-1], blocks.noise_var.ravel()[: blocks.vectors]


def scale_and_quantise(design: Design, y: Complexes, H: Complexes, noise_var: Floats) -> Blocks:
    """Scale each vector of a checked, flat batch by the largest power of two that fits, and round it."""
    f, blocks = design.formats, _empty(*H.shape)
    forms = tuple((x.max * x.lsb, 1 / x.lsb, ROUNDINGS.index(x.rounding)) for x in (f.h, f.y, f.noise_var))
    values = aligned(blocks.columns.shape[1:], np.float64), aligned((LANES,), np.float64)
    _scale_and_quantise(blocks.columns, blocks.noise_var, y, H, noise_var, *values, forms)
    return blocks


def _empty(vectors: int, rx: int, tx: int) -> Blocks:
    count = -(-vectors // LANES)
    return Blocks(aligned((count, rx, tx + 1, 2, LANES), np.int64), aligned((count, LANES), np.int64), vectors)


@outer_kernel
def _scale_and_quantise(
    column_words: Ints,
    noise_words: Ints,
    y: Complexes,
    H: Complexes,
    noise_var: Floats,
    block: Floats,
    block_noise: Floats,
    forms: tuple[tuple[float, float, int], ...],
) -> None:
    """`forms` has the limit, the reciprocal LSB and the rounding of H, y and σ²."""
    _, rx, tx = H.shape
    columns, out = rows(block), rows(column_words)
    for b in range(len(out)):
        load_columns(block, block_noise, y, H, noise_var, b * LANES)
        noise = rows(block_noise)[()]
        h_peak = y_peak = lanes(0, np.float64)
        for n in range(rx):
            for j in range(tx):
                h_peak = max(h_peak, max(abs(columns[n, j, 0]), abs(columns[n, j, 1])))
            y_peak = max(y_peak, max(abs(columns[n, tx, 0]), abs(columns[n, tx, 1])))
        room = min(min(_room(h_peak, forms[0][0]), _room(y_peak, forms[1][0])), _room(noise, forms[2][0]) >> 1)
        gain = reinterpret(room + (_LIFT + _EXPONENT_BIAS) << _MANTISSA_BITS, np.float64) * 2.0**-_LIFT
        for n in range(rx):
            for j in range(tx + 1):
                _, unit, rounding = forms[int(j == tx)]
                for part in range(2):
                    word = _round(columns[n, j, part] * gain * unit, rounding)
                    out[b, n, j, part] = lanes(lanes(word, np.int32), np.int64)  # AVX2 converts to 32 bits
        _, unit, rounding = forms[2]
        rows(noise_words)[b] = lanes(_round(noise * gain * gain * unit, rounding), np.int64)


@inline_kernel
def _room(peak: Lanes, limit: float) -> Lanes:
    """The greatest e at which peak·2**e is within `limit`. Positive doubles order as their bits do."""
    small = peak < 1
    bits = reinterpret(where(small, peak * 2.0**_LIFT, peak), np.int64)
    room = reinterpret(lanes(limit, np.float64), np.int64) - bits >> _MANTISSA_BITS
    return where(small, room + _LIFT, room)


@inline_kernel
def _round(value: Lanes, rounding: int) -> Lanes:
    if rounding == _HALF_EVEN:
        return rint(value)
    below = floor(value)
    return where(value - below >= 0.5, below + 1, below) if rounding == _HALF_UP else below
