"""Reciprocal square roots and logarithms, from a value's leading one."""

import numpy as np
from fxpmath import Fxp

from ...arrays import Ints
from ...design.widths import ROOT_GUARD, octaves, root_table, segment_bits
from .blocks import AS_NAMED, Numbers, block
from .numbers import bit_length, floor, number, raw, shift


@block(None, None)
def mantissa(numbers: Numbers, value: Fxp) -> tuple[Ints, Fxp]:
    """Clamp to [4**-E, 1), and write it as (1 + fraction)·2**-(zeros + 1). Returns zeros and fraction.

    The fraction is cut to one bit more than the root format has.
    """
    frac = value.n_frac
    words = np.clip(raw(value), 1 << (frac - 2 * octaves(numbers.design)), (1 << frac) - 1)
    zeros = frac - bit_length(words)
    fraction = shift(number(words, frac), zeros + 1) - number(1, 0)
    return zeros, floor(fraction, numbers.design.formats.root.frac + 1)


@block("root", "gain_exponent")
def rsqrt(numbers: Numbers, value: Fxp) -> tuple[Fxp, Ints]:
    """1/sqrt(value) as a gain from 1 to 2 and an exponent: a chord between two entries of a table."""
    frac = numbers.design.formats.root.frac
    zeros, fraction = mantissa(numbers, value)
    place = shift(fraction, segment_bits(frac))
    segment = raw(floor(place, 0))
    table = np.array(root_table(frac))
    start, end = (number(table[zeros & 1, segment + k], frac + ROOT_GUARD) for k in (0, 1))
    return numbers.quantise(start - (start - end) * (place - number(segment, 0)), "root"), zeros >> 1


@block(AS_NAMED)
def scale(numbers: Numbers, value: Fxp, gain: Fxp, exponent: Ints, name: str) -> Fxp:
    """value·gain·2**exponent. The root's axes line up with the leading axes of `value`."""
    spread = (..., *[None] * (value.ndim - exponent.ndim))
    return numbers.quantise(shift(value * gain[spread], exponent[spread]), name)
