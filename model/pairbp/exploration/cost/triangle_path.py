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
    LIMITER,
    NOTHING,
    REGISTER,
    TABLE,
    Dots,
    delay,
    dot_bank,
    fold,
    gather,
    line,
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
        + line(d.tx * (f.estimate.width + f.node.width), rest - receiver_timing.lattice_steps(d), clocks)
        + line(tops + sigma_width(d), rest, clocks)
    )


def balance(d: Design) -> Floats:
    f, clocks, reals, span = d.formats, d.channel_clocks, 2 * d.rx * d.tx, column_bits(d)
    exact = Format(True, 2 * f.h.width + 1 + clog2(d.rx), 2 * f.h.frac, "floor", "wrap")
    powers = Dots(d.tx, d.rx, f.h, f.h, exact, parts=1, choices=0.5)
    shifted = timing.mac_bank(d.tx, clocks, d.rx) + latency.TO_SHIFTS
    entry = shift(f.h.width, f.h.frac + span, SHIFT_BITS, f.factor) + LIMITER * f.h.width
    deviation = shift(f.factor.width, f.factor.frac + 15, SHIFT_BITS, f.factor)
    noise = shift(f.noise_var.width, f.noise_var.frac + 2 * span, EXPONENT_BITS, f.gram)
    noise += (LIMITER + REGISTER * (timing.RSQRT + 1)) * f.gram.width
    balanced = shifted + timing.fold(reals, clocks, timing.SHIFT)
    return (
        dot_bank(d, clocks, powers, 2 * d.rx * f.h.width, f.noise_var.width)
        + delay(reals * f.h.width, shifted, clocks, timing.beats(reals, clocks))
        + (ADDER + LIMITER + REGISTER) * d.tx * (gram_frac(d) + 2 * span)  # each column's power and shift
        + fold(clocks, reals, entry, timing.SHIFT, f.h.width + 1, f.factor.width)
        + line(reals * f.factor.width, latency.balance(d) - balanced, clocks)
        + (noise + rsqrt(d, f.gram) + scale(d, f.gram, f.factor))
        + fold(clocks, d.tx, deviation, timing.SHIFT, SHIFT_BITS + 1, f.factor.width)
    )


def gram_schmidt_step(d: Design, k: int) -> Floats:
    f, clocks, live, width = d.formats, latency.root_clocks(d), d.rx + d.tx - k, d.formats.factor.width
    columns = (k + 1) * (2 * live - 1) * width
    products = Dots(k + 1, live, f.factor, f.factor, f.gram, parts=2 if k else 1, choices=0.5)
    used = dot_bank(d, clocks, products, 2 * live * width, columns) + rsqrt(d, f.gram)
    used += delay(columns + (2 * k + 1) * f.gram.width, timing.RSQRT, clocks)
    kept = root_width(d) + columns * k // (k + 1)
    used += fold(clocks, 2 * (d.rx + d.tx), scale(d, f.gram, f.factor), timing.SCALE, width, width, kept)
    updates = Dots(k * live, 1, f.factor, f.factor, f.factor, subtract=True, choices=0.6)
    return used + (dot_bank(d, clocks, updates, 4 * width, k * width) if k else NOTHING)


def triangles(d: Design) -> Floats:
    f, clocks, stride = d.formats, d.channel_clocks, latency.root_clocks(d)
    rest = latency.triangle_path(d) - latency.balance(d)
    used, done = pick(d.tx * (2 * d.rx + 1) * f.factor.width, 2) + REGISTER * rest, 2
    for k in reversed(range(d.tx)):
        reals, row = 2 * k + 1, done + latency.gram_schmidt_row(d, k)
        kept, rounded = root_width(d) + (2 * (d.rx + d.tx) - 1) * f.factor.width, reals * f.triangle.width
        used = (
            used + gram_schmidt_step(d, k) + REGISTER * kept + delay(kept, latency.triangles(d) - row, clocks)
        )
        used += reals * requantise(f.factor.frac, f.triangle) + gather(d.tx, rounded, 1, stride, clocks)
        used += line(rounded, rest - latency.later_roots(d) - row - 1, stride)
        done += latency.gram_schmidt_step(d, k)
    return used


def reorthogonalise(d: Design) -> Floats:
    f, clocks, column = d.formats, d.channel_clocks, 2 * d.rx * d.formats.factor.width
    overlaps = Dots(timing.pairs(d.tx), d.rx + d.tx - 1, f.factor, f.factor, f.correlation, choices=0.6)
    traces = Dots((d.tx - 1) * d.rx, d.tx - 1, f.correlation, f.factor, f.factor, subtract=True, choices=0.4)
    return dot_bank(d, clocks, overlaps, 2 * column, d.tx * column) + dot_bank(
        d, clocks, traces, column, column
    )


def substitute(d: Design) -> Floats:
    f, clocks, reals = d.formats, d.channel_clocks, 2 * d.rx
    row, scaling = reals * f.filter.width, timing.fold(reals, clocks, timing.SCALE) + 1
    used, start = NOTHING, 1
    for k in range(d.tx):
        used = used + delay(reals * f.factor.width + root_width(d), start, clocks, reals)
        if k:
            dots = Dots(d.rx, k, f.factor, f.filter, f.filter, subtract=True, choices=0.7, read=reals)
            used += dot_bank(d, clocks, dots, 2 * k * f.filter.width)
            start += timing.mac_bank(d.rx, clocks, k)
        used += fold(
            clocks, reals, scale(d, f.filter, f.filter), timing.SCALE, f.filter.width, f.filter.width
        )
        start += scaling
        used += delay(row, latency.substitute(d) + 1 - start, clocks, 1)
    return used


ESTIMATES = {
    "triangle_path": triangle_path,
    "balance": balance,
    "triangles": triangles,
    "reorthogonalise": reorthogonalise,
    "substitute": substitute,
}
