"""Reciprocal square roots over a row of lanes."""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros

from ...arrays import Ints, inner_kernel
from ..widths import ROOT_GUARD
from .lanes import FRAC, requantise, times


class Roots(NamedTuple):
    """A design's root table, flat, with its geometry and the root format."""

    table: Ints
    segment_bits: int
    octaves: int
    form: Ints


@inner_kernel
def bit_length(word: int) -> int:
    """int.bit_length for a non-negative 64-bit word."""
    length: int = 64 - leading_zeros(np.int64(word))
    return length


@inner_kernel
def mantissa(zeros: Ints, fraction: Ints, values: Ints, frac: int, roots: Roots) -> None:
    """The clamped values' leading zeros, and their bits after the leading one."""
    low, high, kept = 1 << frac - 2 * roots.octaves, (1 << frac) - 1, roots.form[FRAC] + 1
    for v in range(values.size):
        word = min(max(values[v], low), high)
        length = bit_length(word)
        zeros[v] = frac - length
        fraction[v] = (word << 62 - length >> 61 - kept) - (1 << kept)


@inner_kernel
def rsqrt(gain: Ints, exponent: Ints, values: Ints, frac: int, roots: Roots, spare: Ints) -> None:
    """1/sqrt(values) as gain·2**exponent."""
    table, stride = roots.table, (1 << roots.segment_bits) + 1
    within = roots.form[FRAC] + 1 - roots.segment_bits
    mantissa(exponent, spare, values, frac, roots)
    for v in range(values.size):
        entry = np.uint64((exponent[v] & 1) * stride + (spare[v] >> within))
        start, end = table[entry], table[entry + np.uint64(1)]
        spare[v] = (start << within) - times(start - end, spare[v] & (1 << within) - 1)
        exponent[v] >>= 1
    requantise(gain, spare, roots.form[FRAC] + ROOT_GUARD + within, roots.form)
