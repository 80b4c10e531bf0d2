"""A block's input words: copied from `Words`, or made from floating point by gain control."""

import numpy as np

from ...arrays import Floats, Ints
from ...design.design import Design
from ...design.formats import ROUNDINGS, lower_limit
from ...jit import (
    LANES,
    Lanes,
    Rows,
    Values,
    any_bit,
    block_array,
    floor,
    inline_kernel,
    inner_kernel,
    lanes,
    load_columns,
    outer_kernel,
    rare_kernel,
    reinterpret,
    rows,
    shift_down,
    where,
)

InputWords = tuple[Ints, Ints, Ints]

NO_VALUES = np.empty((0, 0), np.complex128), np.empty((0, 0, 0), np.complex128), np.empty(0)
NO_WORDS = np.empty((0, 0, 0), np.int64), np.empty((0, 0, 0, 0), np.int64), np.empty(0, np.int64)
"""They stand for y, H and σ² in the form that a call does not use."""
NOT_FINITE = -1

_MANTISSA_BITS, _EXPONENT_BIAS = 52, 1023
_LIFT = 64  # bits that take a subnormal double into the normal range
_WHOLE = 1.5 * 2**_MANTISSA_BITS  # doubles near it are the integers
_WHOLE_BITS = int(np.float64(_WHOLE).view(np.int64))
_HALF_UP, _HALF_EVEN = ROUNDINGS.index("half_up"), ROUNDINGS.index("half_even")
_HALF_AWAY = ROUNDINGS.index("half_away")
H_ROW, Y_ROW, NOISE_ROW, PRIOR_ROW = range(4)
LIMIT, LEAST, UNIT, ROUNDING = range(4)


def input_formats(design: Design) -> Floats:
    """The greatest and least value, the reciprocal LSB and the rounding, for each of H, y, σ² and a prior."""
    f = design.formats
    least = lower_limit(f.h), lower_limit(f.y), 0, -f.llr.max
    return np.array(
        [
            (form.max * form.lsb, word * form.lsb, 1 / form.lsb, ROUNDINGS.index(form.rounding))
            for form, word in zip((f.h, f.y, f.noise_var, f.llr), least, strict=True)
        ]
    )


@inner_kernel
def all_finite(columns: Rows) -> bool:
    """Whether a block of [H | y] has no infinity and no NaN. Zero times either is NaN."""
    total = lanes(0, np.float64)
    for n in range(len(columns)):
        for j in range(columns.shape[1]):
            total += columns[n, j, 0] * 0.0 + columns[n, j, 1] * 0.0
    return not any_bit(where(total == 0, lanes(0, np.int64), 1))


@inner_kernel
def scale_and_quantise(out: Rows, columns: Rows, noise_var: Lanes, forms: Floats) -> tuple[Lanes, Lanes]:
    """The words of [H | y], scaled by the largest power of two that fits. Returns σ²'s, and that gain."""
    rx, tx = len(columns), columns.shape[1] - 1
    room = min(
        room_in(peak_of(columns, 0, tx), forms[H_ROW]), room_in(peak_of(columns, tx, tx + 1), forms[Y_ROW])
    )
    room = min(room, room_in(noise_var, forms[NOISE_ROW]) >> 1)
    gain = power_of_two(room)
    for j in range(tx + 1):
        form = forms[Y_ROW if j == tx else H_ROW]
        unit, rounding = form[UNIT], int(form[ROUNDING])
        for n in range(rx):
            for part in range(2):
                out[n, j, part] = to_word(columns[n, j, part] * gain, unit, rounding)
    return to_word(noise_var * gain * gain, forms[NOISE_ROW, UNIT], int(forms[NOISE_ROW, ROUNDING])), gain


@inline_kernel
def power_of_two(exponent: Lanes) -> Lanes:
    """2**exponent, even where that is subnormal."""
    return reinterpret((exponent + _LIFT + _EXPONENT_BIAS) << _MANTISSA_BITS, np.float64) * 2.0**-_LIFT


@inline_kernel
def peak_of(columns: Rows, first: int, stop: int) -> Lanes:
    """The largest I or Q in a range of columns."""
    peak = lanes(0, np.float64)
    for n in range(len(columns)):
        for j in range(first, stop):
            peak = max(peak, max(abs(columns[n, j, 0]), abs(columns[n, j, 1])))
    return peak


@inline_kernel
def room_in(peak: Lanes, form: Floats) -> Lanes:
    """The greatest e at which peak·2**e is within the format. Positive doubles order as their bits do."""
    small = peak < 1
    bits = reinterpret(where(small, peak * 2.0**_LIFT, peak), np.int64)
    room = (reinterpret(lanes(form[LIMIT], np.float64), np.int64) - bits) >> _MANTISSA_BITS
    return where(small, room + _LIFT, room)


@inline_kernel
def to_word(value: Lanes, unit: float, rounding: int) -> Lanes:
    """value·unit as a word."""
    if rounding <= _HALF_UP:  # or floor
        return _floored(value, unit, rounding == _HALF_UP)
    return _evenly(value, unit, rounding)


@rare_kernel
def _evenly(value: Lanes, unit: float, rounding: int) -> Lanes:
    """The same, in the modes that treat a value and its negative alike."""
    if rounding == _HALF_EVEN:
        return reinterpret(value * unit + _WHOLE, np.int64) - _WHOLE_BITS
    magnitude = _floored(abs(value), unit, rounding == _HALF_AWAY)
    return where(value < 0, -magnitude, magnitude)


@inline_kernel
def _floored(value: Lanes, unit: float, add_half: bool) -> Lanes:
    """AVX2 cannot convert to 64 bits, so the word is read from the mantissa of a sum."""
    halves = reinterpret(floor(value * (2 * unit)) + _WHOLE, np.int64)
    return shift_down(halves + int(add_half), 1) - (_WHOLE_BITS >> 1)


def quantise_batch(design: Design, words: InputWords, values: Values) -> Floats:
    """Fill in the `Words` of a flat batch. Returns each vector's gain."""
    shape, gains = (design.rx, design.tx + 1, 2), np.empty(len(values[0]))
    space = (
        block_array(*shape),
        block_array(*shape, dtype=np.int64),
        block_array(dtype=np.int64),
        block_array(),
    )
    _quantise_batch(words, gains, values, space, input_formats(design))
    return gains


@outer_kernel
def _quantise_batch(
    words: InputWords, gains: Floats, values: Values, space: tuple[Floats, Ints, Ints, Floats], forms: Floats
) -> None:
    block, columns, noise, gain = space
    y, H, noise_var = words
    vectors, rx, tx, _ = H.shape
    for first in range(0, vectors, LANES):
        given = load_columns(rows(block), values, first)
        rows(noise)[()], rows(gain)[()] = scale_and_quantise(rows(columns), rows(block), given, forms)
        for lane in range(min(LANES, vectors - first)):
            noise_var[first + lane], gains[first + lane] = noise[lane], gain[lane]
            for n in range(rx):
                for part in range(2):
                    y[first + lane, n, part] = columns[n, tx, part, lane]
                    for j in range(tx):
                        H[first + lane, n, j, part] = columns[n, j, part, lane]


@inner_kernel
def load_words(columns: Ints, noise: Ints, words: InputWords, first: int) -> None:
    """[H | y] and σ² of the vectors from `first`. Spare lanes keep the valid words that they held."""
    y, H, noise_var = words
    vectors, rx, tx, _ = H.shape
    for lane in range(min(LANES, vectors - first)):
        noise[lane] = noise_var[first + lane]
        for n in range(rx):
            for part in range(2):
                columns[n, tx, part, lane] = y[first + lane, n, part]
                for j in range(tx):
                    columns[n, j, part, lane] = H[first + lane, n, j, part]
