"""Check-node updates, over a run of lanes of one edge.

A layer is two passes over its edges. `hear` takes each edge's own last reply off its bits and gathers
the rest for the check. `reply` works out the new reply, and applies only its change to the bits, since a
layer may meet the same bits twice.

Sum-product holds likelihood ratios, not their logarithms. It then needs no exp, log or tanh, and vectorises.
"""

import numpy as np
from numpy.typing import NDArray

from ...arrays import inner_kernel

Singles = NDArray[np.float32]
f32 = np.float32

ALMOST_ONE = f32(1 - 2**-21)
"""The product of tanh(LLR/2) starts here, which holds every reply within an LLR of ±15.2."""
CEILING = f32(1e34)
"""The largest likelihood ratio, an LLR of 78; and for min-sum, which works at any scale, the largest LLR."""
_FLOOR, _NOT_ZERO = f32(1 / CEILING), f32(1e-18)


@inner_kernel
def sum_product_hear(bits: Singles, replies: Singles, heard: Singles, product: Singles) -> None:
    for v in range(bits.size):
        tanh = (bits[v] - replies[v]) / (bits[v] + replies[v]) + _NOT_ZERO  # the reply divides by it
        heard[v] = tanh
        product[v] *= tanh


@inner_kernel
def sum_product_reply(bits: Singles, replies: Singles, heard: Singles, product: Singles) -> None:
    for v in range(bits.size):
        reply = (heard[v] + product[v]) / (heard[v] - product[v])
        ratio = bits[v] * (reply / replies[v])
        ratio = ratio if ratio < CEILING else CEILING
        bits[v], replies[v] = ratio if ratio > _FLOOR else _FLOOR, reply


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
