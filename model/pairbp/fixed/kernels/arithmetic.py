"""Requantisation and products. The front end holds its words in 64-bit lanes."""

import numpy as np

from ...arrays import inline_kernel
from ...simd import Lanes, Rows, lanes, rows
from .plan import Step


@inline_kernel
def requantise(value: Lanes, step: Step) -> Lanes:
    """An exact value in the step's format."""
    if step.careful:
        word = ((value << step.left) + step.half + (value >> step.right & step.even)) >> step.right
        if step.counting:
            rows(step.overflows)[()] += lanes((word < step.low) | (word > step.high), np.int64)
        word = (word - step.low & step.mask) + step.low
    else:
        word = value + step.half >> step.right
    return min(max(word, step.low), step.high)


@inline_kernel
def times(a: Lanes, b: Lanes) -> Lanes:
    """The product of words of at most 32 bits. Saying so makes it one multiply: AVX2 has none of 64 bits."""
    return lanes(lanes(a, np.int32), np.int64) * lanes(lanes(b, np.int32), np.int64)


@inline_kernel
def conjugate_product(a_i: Lanes, a_q: Lanes, b_i: Lanes, b_q: Lanes) -> tuple[Lanes, Lanes]:
    """I and Q of conj(a)·b."""
    return times(a_i, b_i) + times(a_q, b_q), times(a_i, b_q) - times(a_q, b_i)


@inline_kernel
def dot(a: Rows, i: int, b: Rows, j: int, first: int) -> tuple[Lanes, Lanes]:
    """I and Q of a[first:, i]ᴴ·b[first:, j]."""
    total_i = total_q = lanes(0, np.int64)
    for k in range(first, len(a)):
        term_i, term_q = conjugate_product(a[k, i, 0], a[k, i, 1], b[k, j, 0], b[k, j, 1])
        total_i, total_q = total_i + term_i, total_q + term_q
    return total_i, total_q


@inline_kernel
def scale(value: Lanes, gain: Lanes, exponent: Lanes, step: Step) -> Lanes:
    """value·gain·2**exponent, in the step's format."""
    return requantise(times(value, gain) << exponent, step)
