"""Reciprocal square roots and logarithms, from a value's leading one."""

import numpy as np
from fxpmath import Fxp

from ...arrays import Ints
from ...design.widths import ROOT_GUARD, octaves, root_table, segment_bits
from .numbers import Numbers, number, raw, shift


def mantissa(numbers: Numbers, value: Fxp) -> tuple[Ints, Fxp]:
    """Clamp to [4**-E, 1), and write it as (1 + fraction)·2**-(zeros + 1). Returns zeros and fraction.

    The fraction is cut to one bit more than the root format has.
    """
    frac, kept = value.n_frac, numbers.design.formats.root.frac + 1
    words = np.clip(raw(value), 1 << frac - 2 * octaves(numbers.design), (1 << frac) - 1)
    zeros = frac - np.vectorize(lambda word: int(word).bit_length())(words)
    fraction = shift(number(words, frac), zeros + 1) - number(1, 0)
    return zeros, number(raw(Fxp(fraction, True, kept + 1, kept, rounding="floor")), kept)


def rsqrt(numbers: Numbers, value: Fxp) -> tuple[Fxp, Ints]:
    """1/sqrt(value) as a gain from 1 to 2 and an exponent: a chord between two entries of a table."""
    frac = numbers.design.formats.root.frac
    zeros, fraction = mantissa(numbers, value)
    place = shift(fraction, segment_bits(frac))
    segment = raw(place) >> place.n_frac
    table = np.array(root_table(frac))
    start, end = (number(table[zeros & 1, segment + k], frac + ROOT_GUARD) for k in (0, 1))
    return numbers.quantise(start - (start - end) * (place - number(segment, 0)), "root"), zeros >> 1


def scale(numbers: Numbers, value: Fxp, gain: Fxp, exponent: Ints, name: str) -> Fxp:
    """value·gain·2**exponent. The root's axes line up with the leading axes of `value`."""
    shape = exponent.shape + (1,) * (value.ndim - exponent.ndim)
    product = value * number(raw(gain).reshape(shape), gain.n_frac)
    return numbers.quantise(shift(product, exponent.reshape(shape)), name)
