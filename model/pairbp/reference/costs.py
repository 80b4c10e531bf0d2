"""Arithmetic on costs, which are negative log-probabilities."""

import math

from ..arrays import Floats, inner_kernel


@inner_kernel
def either(a: float, b: float, maxlog: bool) -> float:
    """The cost of one event or the other: −log(exp(−a) + exp(−b)), or the lesser under max-log."""
    least, gap = min(a, b), abs(a - b)
    # Past 40 the correction is below a double's resolution; `not <` also covers two infinities.
    if maxlog or not gap < 40.0:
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


@inner_kernel
def power(value: complex) -> float:
    """|value|², with no square root."""
    return value.real * value.real + value.imag * value.imag
