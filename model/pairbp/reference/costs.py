"""Arithmetic on costs, which are negative log-probabilities."""

import math

import numpy as np

from ..arrays import Floats, inner_kernel, kernel

NEGLIGIBLE = 40.0
"""An event that costs this much more than another adds less than a double's resolution to it."""


@inner_kernel
def either(a: float, b: float, maxlog: bool) -> float:
    """The cost of one event or the other: −log(exp(−a) + exp(−b)), or the lesser under max-log."""
    least, gap = min(a, b), abs(a - b)
    if maxlog or not gap < NEGLIGIBLE:  # `not <` also covers two infinities
        return least
    return least - math.log1p(math.exp(-gap))


@inner_kernel
def bit_llrs(costs: Floats, maxlog: bool, llr: Floats) -> None:
    """Fill `llr` with ln P(0)/P(1) of each label bit, from one cost a symbol."""
    for bit in range(llr.size):
        zero = one = math.inf
        for symbol in range(costs.size):
            if symbol >> bit & 1:
                one = either(one, costs[symbol], maxlog)
            else:
                zero = either(zero, costs[symbol], maxlog)
        llr[bit] = one - zero


@kernel
def symbol_llrs(costs: Floats, bits: int, maxlog: bool) -> Floats:
    """LLRs, (vectors, tx, bits), from costs, (vectors, tx, symbols)."""
    llr = np.empty((costs.shape[0], costs.shape[1], bits))
    for v in range(costs.shape[0]):
        for j in range(costs.shape[1]):
            bit_llrs(costs[v, j], maxlog, llr[v, j])
    return llr


@inner_kernel
def settle(message: Floats, fresh: Floats) -> float:
    """Replace `message` by `fresh` less its minimum, and return the largest change.

    A constant changes no LLR, but left in it would grow with every iteration.
    """
    least, change = math.inf, 0.0
    for x in range(fresh.size):
        least = min(least, fresh[x])
    for x in range(fresh.size):
        change = max(change, abs(fresh[x] - least - message[x]))
        message[x] = fresh[x] - least
    return change


@inner_kernel
def power(value: complex) -> float:
    """|value|², with no square root."""
    return value.real * value.real + value.imag * value.imag
