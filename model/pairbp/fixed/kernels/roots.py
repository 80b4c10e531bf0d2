"""Reciprocal square roots and logarithms, from a value's leading one."""

from ...arrays import Ints, inline_kernel, inner_kernel
from ...simd import Lanes, leading_zeros, look_up
from .arithmetic import requantise, times
from .plan import Plan


@inline_kernel
def mantissa(value: Lanes, frac: int, plan: Plan) -> tuple[Lanes, Lanes]:
    """The clamped value's leading zeros, and its bits after the leading one."""
    word, kept = min(max(value, 1 << frac - 2 * plan.octaves), (1 << frac) - 1), plan.root.frac + 1
    length = 64 - leading_zeros(word)
    return frac - length, (word << 62 - length >> 61 - kept) & (1 << kept) - 1


@inner_kernel
def rsqrt(value: Lanes, frac: int, plan: Plan, table: Ints) -> tuple[Lanes, Lanes]:
    """1/sqrt(value) as gain·2**exponent. An entry of `table` is a chord's start, above its 32-bit fall."""
    zeros, fraction = mantissa(value, frac, plan)
    within = plan.root.frac + 1 - plan.segment_bits
    chord = look_up(table, ((zeros & 1) << plan.segment_bits) + (fraction >> within))
    gain = (chord >> 32 << within) - times(chord, fraction & (1 << within) - 1)
    return requantise(gain, plan.root), zeros >> 1
