"""Arithmetic on costs, which are negative log-probabilities."""

import math
from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..jit import inline_kernel, inner_kernel, kernel

NEGLIGIBLE = 40.0
"""An event that costs this much more than another adds less than a double's resolution to it."""


@inner_kernel
def either(a: float, b: float, maxlog: bool) -> float:
    """The cost of one event or the other: −log(exp(−a) + exp(−b)), or the lesser under max-log."""
    least, gap = b if b < a else a, abs(a - b)
    if maxlog or not gap < NEGLIGIBLE:  # `not <` also covers two infinities
        return least
    return least - math.log1p(math.exp(-gap))


@kernel
def symbol_llrs(costs: Floats, bits: int, maxlog: bool) -> Floats:
    """ln P(0)/P(1) of each label bit, (vectors, tx, bits), from costs, (vectors, tx, symbols)."""
    vectors, tx, size = costs.shape
    llr = np.empty((vectors, tx, bits))
    for v in range(vectors):
        for j in range(tx):
            for bit in range(bits):
                zero = one = math.inf
                for rest in range(size >> 1):
                    symbol = rest + ((rest >> bit) << bit)  # a zero put in at `bit`
                    zero = either(zero, costs[v, j, symbol], maxlog)
                    one = either(one, costs[v, j, symbol + (1 << bit)], maxlog)
                llr[v, j, bit] = one - zero
    return llr


@kernel
def prior_costs(prior: Floats, bits: Ints) -> Floats:
    """Each symbol's cost under the priors of its bits, from 0 up. One that a stream lacks is infinite."""
    vectors, tx, most = prior.shape
    costs = np.full((vectors, tx, 1 << most), np.inf)
    for v in range(vectors):
        for j in range(tx):
            cost = costs[v, j]
            cost[0] = 0.0
            for bit in range(bits[v, j]):
                zero, one = max(-prior[v, j, bit], 0.0), max(prior[v, j, bit], 0.0)
                for x in range(1 << bit):
                    cost[x], cost[x + (1 << bit)] = cost[x] + zero, cost[x] + one
    return costs


@inline_kernel
def power(value: Any) -> Any:
    """|value|², with no square root, of a complex number or of complex lanes."""
    return value.real * value.real + value.imag * value.imag
