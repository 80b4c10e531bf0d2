"""Resource estimates for the layered search's work on each channel."""

from ...arrays import Floats
from ...design import layered_timing as latency
from ...design import receiver_timing, timing
from ...design.design import Design
from ...design.formats import Format
from ...design.levels import axis_bits
from ...design.widths import clog2, column_bits, gram_frac
from .channel_path import EXPONENT_BITS, SHIFT_BITS, sigma_width
from .parts import (
    ADDER,
    ADDRESSED,
    LIMITER,
    REGISTER,
    SUM,
    TABLE,
    Dots,
    delay,
    dot_bank,
    fold,
    gather,
    line,
    long_pipe,
    mac,
    memory,
    multiply,
    pick,
    requantise,
    root_width,
    rsqrt,
    scale,
    shift,
)


def triangle_path(d: Design) -> Floats:
    """What lies between the stages: operands and results that wait."""
    f, clocks, tops = d.formats, d.channel_clocks, d.tx * axis_bits(d)
    rest = latency.triangle_path(d) - latency.balance(d)
    filtered = latency.triangles(d) + latency.reorthogonalise(d) + latency.substitute(d)
    factors = d.tx * ((d.tx - 1) * f.factor.width + root_width(d))
    return (
        TABLE * 3 * tops
        + delay(factors, latency.reorthogonalise(d), clocks)
        + line(2 * d.tx * d.rx * f.filter.width, rest - filtered, clocks)
        + delay(tops + d.tx * SHIFT_BITS + sigma_width(d), rest - receiver_timing.lattice_steps(d), clocks)
    )


def balance(d: Design) -> Floats:
    f, clocks, reals, span = d.formats, d.channel_clocks, 2 * d.rx * d.tx, column_bits(d)
    exact = Format(True, 2 * f.h.width + 1 + clog2(d.rx), 2 * f.h.frac, "floor", "wrap")
    powers = Dots(d.tx, d.rx, f.h, f.h, exact, parts=1, choices=0.5)
    shifted = timing.mac_bank(d.tx, clocks, d.rx) + latency.TO_SHIFTS
    entry = shift(f.h.width, f.h.frac + span, SHIFT_BITS, f.factor) + LIMITER * f.h.width
    deviation = shift(f.factor.width, f.factor.frac + 15, SHIFT_BITS, f.factor)
    noise = shift(f.noise_var.width, f.noise_var.frac + 2 * span, EXPONENT_BITS, f.gram)
    noise += (LIMITER + REGISTER) * f.gram.width + long_pipe(f.gram.width, timing.RSQRT, block=False)
    reads = latency.later_roots(d) + 2 * d.rx
    balanced = shifted + timing.fold(reals, clocks, timing.SHIFT)
    return (
        dot_bank(d, clocks, powers, 2 * d.rx * f.h.width, f.noise_var.width)
        + delay(reals * f.h.width, shifted, clocks, timing.beats(reals, clocks))
        + (ADDER + LIMITER + REGISTER) * d.tx * (gram_frac(d) + 2 * span)  # each column's power and shift
        + fold(clocks, reals, entry, timing.SHIFT, f.h.width + 1, f.factor.width, read=reads)
        + line(reals * f.factor.width, latency.balance(d) - balanced, clocks)
        + (noise + rsqrt(d, f.gram) + scale(d, f.gram, f.factor))
        + fold(clocks, d.tx, deviation, timing.SHIFT, SHIFT_BITS + 1, f.factor.width)
    )


def gram_schmidt_step(d: Design, k: int) -> Floats:
    f, reals, width = d.formats, 2 * k + 1, d.formats.factor.width
    total, rooted = 2 * width + clog2(latency.column_words(d)), latency.shared_rsqrt(d)
    used = reals * (multiply(width, width) + SUM * total) + pick(f.gram.width + 4, reals) + pick(width, 2)
    used += requantise(2 * f.factor.frac, f.gram) + REGISTER * 2 * (k + 1) * width
    used += long_pipe(f.gram.width, rooted, block=False)
    used += long_pipe((k + 1) * width, latency.column_products(d) + rooted + reals - latency.OTHER_HALF)
    used += pick(f.gram.width, 2) + REGISTER * root_width(d) + scale(d, f.gram, f.factor)
    base = long_pipe(width, 1 + timing.SCALE + latency.OTHER_HALF, block=False)
    return used + k * (mac(1, f.factor, f.factor, f.factor, subtract=True) + base)


def chain(d: Design) -> Floats:
    """With the multiplexers that give it its roots."""
    f, width = d.formats, d.formats.factor.width
    used = rsqrt(d, f.gram) + pick(f.gram.width, d.tx) + REGISTER * d.tx * (f.gram.width + root_width(d))
    for k in range(d.tx):
        used += pick(2 * width, latency.chain_turns(d)) + pick(width, 2) + gram_schmidt_step(d, k)
        used += long_pipe(width, latency.row_time(d, 0) - latency.row_time(d, k))
        used += requantise(f.factor.frac, f.triangle) + REGISTER * 2 * k * f.triangle.width
    return used


def triangles(d: Design, held: bool = True) -> Floats:
    """Unless they are `held`, a store takes them as they are made."""
    f, words, chains = d.formats, latency.column_words(d), timing.lanes(d.tx, latency.chain_turns(d))
    rest = latency.triangle_path(d) - latency.balance(d)
    waits = rest - latency.later_roots(d) - 2 * d.tx - latency.row_time(d, 0)
    used = chains * chain(d) + pick(d.tx * f.factor.width, 2 * d.rx) + REGISTER * rest
    used += long_pipe(chains * d.tx * f.triangle.width, waits) + REGISTER * held * d.tx**3 * f.triangle.width
    for k in range(d.tx):
        used += gather(words - 2 * k - 1, f.factor.width, 1, 1, d.channel_clocks - latency.unit_reads(d))
        used += REGISTER * (4 * k * f.factor.width + 2 * root_width(d))
    return used


def reorthogonalise(d: Design) -> Floats:
    f, clocks, column = d.formats, d.channel_clocks, 2 * d.rx * d.formats.factor.width
    overlaps = Dots(timing.pairs(d.tx), d.rx + d.tx - 1, f.factor, f.factor, f.correlation, choices=0.6)
    traces = Dots((d.tx - 1) * d.rx, d.tx - 1, f.correlation, f.factor, f.factor, subtract=True, choices=0.4)
    return dot_bank(d, clocks, overlaps, 2 * column, d.tx * column) + dot_bank(
        d, clocks, traces, column, column
    )


def substitute(d: Design) -> Floats:
    f, words = d.formats, 2 * d.rx * d.tx
    units, pairs = timing.lanes(latency.substitute_unit(d), d.channel_clocks), timing.pairs(d.tx)
    unit = pick(2 * f.factor.width, pairs) + pick(f.factor.width, words) + pick(root_width(d), d.tx)
    unit += mac(d.tx - 1, f.factor, f.filter, f.filter, subtract=True) + scale(d, f.filter, f.filter)
    unit += 2 * memory(f.filter.width, words // 2) + (REGISTER + ADDRESSED) * words * f.filter.width
    if units == 1:
        return unit
    operands = (words + 2 * pairs) * f.factor.width + d.tx * root_width(d)
    return units * (unit + REGISTER * operands) + pick(words * f.filter.width, units)


ESTIMATES = {
    "triangle_path": triangle_path,
    "balance": balance,
    "triangles": triangles,
    "reorthogonalise": reorthogonalise,
    "substitute": substitute,
}
