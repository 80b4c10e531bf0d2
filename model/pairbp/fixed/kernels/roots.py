"""Reciprocal square roots and logarithms, from a value's leading one."""

from ...arrays import Ints
from ...jit import Lanes, inline_kernel, inner_kernel, leading_zeros, look_up, shift_down
from .arithmetic import requantise, times
from .plan import Plan


@inline_kernel
def mantissa(value: Lanes, frac: int, plan: Plan) -> tuple[Lanes, Lanes]:
    """The clamped value's leading zeros, and its bits after the leading one."""
    word, kept = min(max(value, 1 << (frac - 2 * plan.octaves)), (1 << frac) - 1), plan.root.frac + 1
    length = 64 - leading_zeros(word)
    return frac - length, shift_down(word << (62 - length), 61 - kept) & ((1 << kept) - 1)


@inner_kernel
def interpolate(value: Lanes, frac: int, plan: Plan, table: Ints) -> tuple[Lanes, Lanes]:
    """`rsqrt` before its gain is rounded."""
    zeros, fraction = mantissa(value, frac, plan)
    within = plan.root.frac + 1 - plan.segment_bits
    chord = look_up(table, 0, ((zeros & 1) << plan.segment_bits) + shift_down(fraction, within))
    gain = (shift_down(chord, 32) << within) - times(chord, fraction & ((1 << within) - 1))
    return gain, shift_down(zeros, 1)


@inline_kernel
def rsqrt(value: Lanes, frac: int, plan: Plan, table: Ints) -> tuple[Lanes, Lanes]:
    """1/sqrt(value) as gain·2**exponent."""
    gain, exponent = interpolate(value, frac, plan, table)
    return requantise(gain, plan.root), exponent
