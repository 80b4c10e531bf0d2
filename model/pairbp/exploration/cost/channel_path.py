"""Resource estimates for a receiver's work on each channel, and for its ports."""

from ...arrays import Floats
from ...design import receiver_timing as latency
from ...design import timing
from ...design.design import Design
from ...design.formats import Format
from ...design.levels import axis_bits
from ...design.widths import clog2, column_bits, gram_frac, octaves
from .parts import (
    ADDER,
    LIMITER,
    MULTIPLEXER,
    REGISTER,
    TABLE,
    Dots,
    addressed,
    block_ram,
    delay,
    dot_bank,
    fold,
    line,
    scale,
    shift,
)

SHIFT_BITS, EXPONENT_BITS = 4, 5


def sigma_width(d: Design) -> int:
    """Of 1/σ: an exponent above a gain."""
    return EXPONENT_BITS + d.formats.root.width


def passed_on(d: Design) -> tuple[int, int]:
    """Besides the filter, the bits of a channel that `equalise` takes, and those that wait for it."""
    f, tops = d.formats, d.tx * axis_bits(d)
    if f.triangle:
        coupling = d.tx**3 * f.triangle.width
    else:
        order = d.tx * clog2(d.tx) * bool(timing.ring_order(d))
        coupling = order + 2 * timing.pairs(d.tx) * f.correlation.width
    return sigma_width(d) + tops + d.tx * f.estimate.width, coupling + tops + d.tx * f.node.width


def paced_queue(taken: int, given: int, wait: int, clocks: int) -> Floats:
    places = timing.lanes(wait + 4, clocks) + 1
    kept = block_ram(given, places) + addressed(given, places)
    return REGISTER * taken + kept + (ADDER + REGISTER) * 5 * (clog2(places) + 1)


def receiver_shell(d: Design) -> Floats:
    f, llrs = d.formats, 2 * d.tx * axis_bits(d) * d.formats.llr.width
    state = 2 * d.rx * d.tx * f.filter.width + sum(passed_on(d)) - d.tx * axis_bits(d)
    channel = d.tx * (2 * d.rx * f.h.width + 8) + f.noise_var.width
    vector, wait = 2 * d.rx * f.y.width + llrs * d.soft_input, d.latency - latency.SHELL + 1
    return (
        paced_queue(channel, state, d.architecture.channel_latency(d) - latency.SHELL, d.channel_clocks)
        + paced_queue(vector, llrs + 2, wait, d.clocks)
        + REGISTER * (state + vector)
        + line(2, wait, d.clocks)
    )


def channel_path(d: Design) -> Floats:
    """What lies between the stages: lines in which operands wait."""
    f, clocks, tops, end = d.formats, d.channel_clocks, d.tx * axis_bits(d), latency.channel_path(d)
    gram = latency.balanced_gram(d)
    factor = gram + timing.factor(d)
    unit, start = factor + timing.normalise(d), end - latency.mmse_filter(d)
    product = timing.mac_bank(d.rx * d.tx, clocks, d.tx)
    lines = (
        (d.tx * (1 + 2 * d.rx * f.h.width), start),
        (tops, unit),
        ((d.tx + 1) * SHIFT_BITS, unit - gram),
        (d.tx * SHIFT_BITS, start - gram),
        (d.tx**2 * f.factor.width, end - 2 * product - factor),
        (d.tx**2 * f.filter.width, end - product - unit),
        (tops + sigma_width(d), end - unit),
        (d.tx * (f.estimate.width + f.node.width), end - unit - latency.lattice_steps(d)),
        (2 * timing.pairs(d.tx) * f.correlation.width, end - unit - timing.correlate(d)),
    )
    return sum((line(width, wait, clocks) for width, wait in lines), TABLE * 3 * tops)


def balanced_gram(d: Design) -> Floats:
    f, clocks, entries, reals = d.formats, d.channel_clocks, timing.pairs(d.tx) + d.tx, d.tx**2 + 1
    total, peak = 2 * f.h.width + 1 + clog2(d.rx), gram_frac(d) + 2 * column_bits(d)
    exact = Format(True, total, 2 * f.h.frac, "floor", "wrap")
    scaling = timing.fold(reals, clocks, 1 + timing.SHIFT)
    sums, shifts = (
        Dots(entries, d.rx, f.h, f.h, exact, choices=0.6, read=5 + scaling),
        (d.tx + 1) * SHIFT_BITS,
    )
    unit = (ADDER + 2 * REGISTER + MULTIPLEXER) * peak + shift(peak + 2, peak, EXPONENT_BITS, f.gram)
    return (
        dot_bank(d, clocks, sums, 4 * d.rx * f.h.width, f.noise_var.width)
        + delay(d.tx**2 * total, 5, clocks, reals)
        + (ADDER + LIMITER + REGISTER) * d.tx * peak  # each column's power and shift
        + (3 * LIMITER + 3 * REGISTER) * peak  # the noise and its floor
        + fold(
            clocks, reals, unit, 1 + timing.SHIFT, total, f.gram.width, shifts, timing.factor_step_reads(d)
        )
    )


def over_sigma(d: Design) -> Floats:
    f = d.formats
    shifted = shift(f.estimate.width, f.estimate.frac + column_bits(d), EXPONENT_BITS, f.node)
    return shifted + REGISTER * timing.SHIFT * f.root.width + scale(d, f.node, f.node, shifts=False)


def lattice_steps(d: Design) -> Floats:
    f, to_step = d.formats, timing.SCALE + timing.SHIFT
    frac = f.correlation.frac - column_bits(d) + 18
    unit = (
        scale(d, f.correlation, f.correlation, shifts=False)
        + shift(f.correlation.width, frac, EXPONENT_BITS, f.estimate)
        + over_sigma(d)
        + REGISTER * (to_step * sigma_width(d) + latency.OVER_SIGMA * f.estimate.width)
    )
    operand, result = f.correlation.width + EXPONENT_BITS + axis_bits(d), f.estimate.width + f.node.width
    return fold(d.channel_clocks, d.tx, unit, to_step + latency.OVER_SIGMA, operand, result)


def mmse_filter(d: Design) -> Floats:
    f, clocks, taps = d.formats, d.channel_clocks, d.rx * d.tx
    unit = shift(f.h.width, f.h.frac + column_bits(d), SHIFT_BITS, f.filter) + LIMITER * f.h.width
    reads = timing.mac_bank(taps, clocks, d.tx) - timing.MAC
    used = fold(clocks, 2 * taps, unit, timing.SHIFT, f.h.width + 1, f.filter.width, read=reads)
    inverse = Format(True, f.factor.width, f.factor.frac - octaves(d))
    for triangle, read in ((inverse, reads), (f.filter, 1)):
        dots = Dots(taps, d.tx, f.filter, triangle, f.filter, choices=0.4, read=read)
        used += dot_bank(d, clocks, dots, d.tx * (f.filter.width + triangle.width))
    return used


ESTIMATES = {
    "channel_path": channel_path,
    "balanced_gram": balanced_gram,
    "lattice_steps": lattice_steps,
    "mmse_filter": mmse_filter,
}
