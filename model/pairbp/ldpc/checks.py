"""Check-node updates, over a run of lanes of one edge.

A layer is two passes over its edges. `hear` takes each edge's own last reply off its bits and gathers
the rest for the check. `reply` works out the new reply, and applies only its change to the bits, since a
layer may meet the same bits twice.

Sum-product holds likelihood ratios, not their logarithms. It then needs no exp, log or tanh, and vectorises.
A check gathers the odds of an even and an odd number of wrong signs among the edges before each edge, and
in its second pass among those after. That has no subtraction, so single precision carries LLRs far beyond
the 17 at which a tanh rounds to 1.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ..jit import inner_kernel

Singles = NDArray[np.float32]
f32 = np.float32

SUREST = 30.0
"""The largest LLR that sum-product takes from the channel, or that a check hears."""
CEILING = f32(1e34)
"""The largest likelihood ratio, an LLR of 78; and for min-sum, which works at any scale, the largest LLR."""
_FLOOR, _LEAST_DOUBT = f32(1 / CEILING), f32(math.exp(-SUREST))
KNOWN_ZERO = _LEAST_DOUBT
"""What a check hears from a bit that is sure to be 0."""


@inner_kernel
def sum_product_hear(bits: Singles, replies: Singles, heard: Singles, sign: Singles) -> None:
    """`heard` is the odds that the bit's sign is wrong, with that sign."""
    for v in range(bits.size):
        a, b = bits[v], replies[v]
        less, more = a if a < b else b, b if a < b else a
        least = more * _LEAST_DOUBT
        doubt = (less if less > least else least) / more
        heard[v], sign[v] = -doubt if a < b else doubt, -sign[v] if a < b else sign[v]


@inner_kernel
def gather(heard: Singles, even: Singles, odd: Singles, even_so_far: Singles, odd_so_far: Singles) -> None:
    """Keep the odds so far for this edge, and take it into them."""
    for v in range(heard.size):
        doubt, a, b = abs(heard[v]), even[v], odd[v]
        even_so_far[v], odd_so_far[v], even[v], odd[v] = a, b, a + b * doubt, b + a * doubt


@inner_kernel
def sum_product_answer(
    heard: Singles, sign: Singles, even: Singles, odd: Singles, first: Singles, second: Singles
) -> None:
    """An edge's reply, from the odds before it (`first`, `second`) and after it. It is left in `first`."""
    for v in range(heard.size):
        doubt, a, b = abs(heard[v]), even[v], odd[v]
        right, wrong = first[v] * a + second[v] * b, first[v] * b + second[v] * a
        one = sign[v] * heard[v] < 0
        first[v] = (wrong if one else right) / (right if one else wrong)
        even[v], odd[v] = a + b * doubt, b + a * doubt


@inner_kernel
def sum_product_reply(bits: Singles, replies: Singles, answers: Singles) -> None:
    """A reply that would take a bit past the ceiling waits. Clipped, it would later come off in full."""
    for v in range(bits.size):
        bit, old, new = bits[v], replies[v], answers[v]
        ratio = bit * (new / old)
        fits = (ratio < CEILING) & (ratio > _FLOOR)
        bits[v], replies[v] = ratio if fits else bit, new if fits else old


@inner_kernel
def min_sum_hear(
    bits: Singles, replies: Singles, heard: Singles, sign: Singles, least: Singles, second: Singles
) -> None:
    for v in range(bits.size):
        heard[v] = bits[v] - replies[v]
    flip_signs(heard[: bits.size], f32(0), sign)
    for v in range(bits.size):
        size, a, b = abs(heard[v]), least[v], second[v]
        larger = size if size > a else a
        least[v], second[v] = size if size < a else a, larger if larger < b else b


@inner_kernel
def min_sum_reply(
    bits: Singles, replies: Singles, heard: Singles, sign: Singles, least: Singles, second: Singles
) -> None:
    """`sign` carries the normalising factor too."""
    for v in range(bits.size):
        own, a, b = heard[v], least[v], second[v]
        reply = sign[v] * (b if abs(own) == a else a)
        reply = -reply if own < 0 else reply
        bits[v], replies[v] = bits[v] + (reply - replies[v]), reply


@inner_kernel
def flip_signs(bits: Singles, neutral: np.float32, sign: Singles) -> None:
    """Negate `sign` where the bit is below `neutral`, which means a 1."""
    for v in range(bits.size):
        sign[v] = -sign[v] if bits[v] < neutral else sign[v]
