"""Requantisation and products. The front end holds its words in 64-bit lanes."""

import numpy as np

from ...jit import Lanes, Rows, any_bit, inline_kernel, lanes, rare_kernel, rows, shift_down, where
from .plan import Step


@rare_kernel
def in_any_mode(value: Lanes, step: Step) -> Lanes:
    """An exact value in the step's format, however that rounds and overflows."""
    odd = (value >> step.right) & step.even
    word = where(value < 0, value + step.if_negative, value) << step.left
    word = (word + step.half + odd) >> step.right
    if step.counting:
        rows(step.overflows)[()] += lanes((word < step.low) | (word > step.high), np.int64)
    word = ((word - step.low) & step.mask) + step.low
    return min(max(word, step.low), step.high)


@inline_kernel
def round_and_limit(value: Lanes, step: Step) -> Lanes:
    """The same, and quick for the usual modes."""
    if step.careful:
        return in_any_mode(value, step)
    return min(max((value + step.half) >> step.right, step.low), step.high)


@inline_kernel
def requantise(value: Lanes, step: Step) -> Lanes:
    """The same for 64-bit lanes that seldom overflow, where one test of them all is cheaper than limiting."""
    above_low = value + step.lift
    if any_bit(above_low & step.outside):
        return in_any_mode(above_low + step.fall, step)  # `value`, which need then not stay in registers
    return shift_down(above_low, step.right) + step.low


@inline_kernel
def times(a: Lanes, b: Lanes) -> Lanes:
    """The product of words of at most 32 bits. Saying so makes it one multiply: AVX2 has none of 64 bits."""
    return lanes(lanes(a, np.int32), np.int64) * lanes(lanes(b, np.int32), np.int64)


# I and Q are worked out apart, because the lanes of both would not fit in the registers.
@inline_kernel
def product_i(a_i: Lanes, a_q: Lanes, b_i: Lanes, b_q: Lanes) -> Lanes:
    """I of conj(a)·b."""
    return times(a_i, b_i) + times(a_q, b_q)


@inline_kernel
def product_q(a_i: Lanes, a_q: Lanes, b_i: Lanes, b_q: Lanes) -> Lanes:
    """Q of conj(a)·b."""
    return times(a_i, b_q) - times(a_q, b_i)


@inline_kernel
def dot_i(a: Rows, i: int, b: Rows, j: int, first: int) -> Lanes:
    """I of a[first:, i]ᴴ·b[first:, j]."""
    total = lanes(0, np.int64)
    for k in range(np.uint64(first), np.uint64(len(a))):
        total += product_i(a[k, i, 0], a[k, i, 1], b[k, j, 0], b[k, j, 1])
    return total


@inline_kernel
def dot_q(a: Rows, i: int, b: Rows, j: int, first: int) -> Lanes:
    """Q of the same."""
    total = lanes(0, np.int64)
    for k in range(np.uint64(first), np.uint64(len(a))):
        total += product_q(a[k, i, 0], a[k, i, 1], b[k, j, 0], b[k, j, 1])
    return total


@inline_kernel
def scale(value: Lanes, gain: Lanes, exponent: Lanes, step: Step) -> Lanes:
    """value·gain·2**exponent, in the step's format."""
    return requantise(times(value, gain) << exponent, step)
