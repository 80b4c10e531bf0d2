"""Resource estimates for the blocks of the front end, several of which a receiver has too."""

from ...arrays import Floats
from ...design import timing
from ...design.design import Design
from ...design.formats import Format
from ...design.widths import clog2, gram_frac, peak_bits
from .parts import (
    ADDER,
    LIMITER,
    MULTIPLEXER,
    NOTHING,
    REGISTER,
    Dots,
    delay,
    dot,
    dot_bank,
    fold,
    mantissa,
    pick,
    requantise,
    root_width,
    rsqrt,
    scale,
    shift,
)


def gram(d: Design) -> Floats:
    f, entries = d.formats, timing.pairs(d.tx) + 2 * d.tx
    other = max(f.h, f.y, key=lambda form: form.width)
    reals, total = 2 * entries - d.tx + 1, f.h.width + other.width + 1 + clog2(d.rx)
    peak, operand = gram_frac(d) + peak_bits(d), 2 * d.rx * (f.h.width + other.width)
    sums, noise = 2 * dot(d.rx, f.h, other, None), f.noise_var.width
    return (
        fold(d.clocks, entries, sums, timing.dot(d.rx), operand, 2 * total, noise)
        + (ADDER + REGISTER) * d.tx * peak
        + delay((reals - 1) * total + noise, 3, d.clocks, timing.beats(reals, d.clocks))
        + fold(d.clocks, reals, shift(peak, peak, 4, f.gram), timing.SHIFT, total, f.gram.width, read=1)
        + (REGISTER * reals + (ADDER + LIMITER) * d.tx) * f.gram.width
    )


def _for_channel(d: Design) -> tuple[int, bool]:
    """The clocks that the work on a channel has, and whether Hᴴy rides along with it."""
    return timing.channel_clocks(d), not d.interface.shares_channel


def _unit_format(d: Design) -> Format:
    return d.formats.filter or d.formats.factor


def factor(d: Design) -> Floats:
    f, reals, used, (clocks, with_y) = d.formats, 2 * d.tx + 1, NOTHING, _for_channel(d)
    scaling, step_reads = timing.fold(reals, clocks, timing.SCALE), timing.factor_step_reads(d)
    for k in range(d.tx):
        left = d.tx - 1 - k
        updates = left * (k + 2) + timing.pairs(d.tx - k)
        # Bits that wait: of the finished rows, only W and p are used again.
        done = (k * k + 2 * k * with_y) * f.factor.width
        below = (2 * updates - left * (1 if with_y else 3)) * f.gram.width
        waiting = done + below + f.gram.width
        used = used + rsqrt(d, f.gram) + delay(waiting + reals * f.gram.width, timing.RSQRT, clocks, scaling)
        unit, read = scale(d, f.gram, f.factor), updates and timing.dot_bank(d, updates, 1)
        used += fold(clocks, reals, unit, timing.SCALE, f.gram.width, f.factor.width, waiting, read)
        if updates:
            dots = Dots(updates, 1, f.factor, f.factor, f.gram, subtract=True, choices=0.5, read=step_reads)
            tag = done + (2 * k + 1 + 2 * with_y) * f.factor.width + f.gram.width
            used += dot_bank(d, clocks, dots, 3 * f.factor.width + 2 * f.gram.width, tag)
    return used


def normalise(d: Design) -> Floats:
    f, root, width, (clocks, with_y) = d.formats, root_width(d), d.formats.factor.width, _for_channel(d)
    column, lower, unit = 2 * d.tx * width, d.tx * d.tx * width, _unit_format(d)
    lengths = Dots(d.tx, d.tx, f.factor, f.factor, f.variance, parts=1, choices=0.25)
    p, spacing = column * with_y, scale(d, f.factor, f.correlation)
    passed = p + d.tx * f.correlation.width + root  # p, the spacings and the noise's root
    spaced = timing.dot_bank(d, d.tx, d.tx) + timing.fold(d.tx + 1, clocks, timing.RSQRT)
    return (
        delay(p + lower, spaced + timing.fold(d.tx, clocks, timing.SCALE), clocks)
        + dot_bank(d, clocks, lengths, column, f.gram.width)
        + fold(clocks, d.tx + 1, rsqrt(d, f.variance), timing.RSQRT, f.variance.width, root)
        + fold(clocks, d.tx, spacing, timing.SCALE, root, f.correlation.width, (d.tx + 1) * root)
        + fold(clocks, d.tx**2, scale(d, f.factor, unit), timing.SCALE, width + root / 2, unit.width, passed)
    )


def correlate(d: Design) -> Floats:
    f, unit, (clocks, with_y) = d.formats, _unit_format(d), _for_channel(d)
    dots = Dots(timing.pairs(d.tx) + d.tx * with_y, d.tx, unit, unit, f.correlation, choices=0.4)
    tag = root_width(d) + d.tx * f.correlation.width
    return dot_bank(d, clocks, dots, 2 * (d.tx + 1) * unit.width, tag * with_y)


def _correlations(d: Design) -> int:
    return 2 * timing.pairs(d.tx) * d.formats.correlation.width


def node_coefficients(d: Design) -> Floats:
    f, unit = d.formats, scale(d, d.formats.correlation, d.formats.node)
    return fold(d.clocks, 3 * d.tx, unit, timing.SCALE, f.correlation.width, f.node.width, _correlations(d))


def _residual(d: Design) -> Floats:
    return dot(1, d.formats.correlation, d.formats.correlation, d.formats.residual, True)


def ring_order(d: Design) -> Floats:
    f, (clocks, with_y) = d.formats, _for_channel(d)
    if not (latency := timing.ring_order(d)):
        return NOTHING
    unit = _residual(d) + mantissa(d, f.residual) + requantise(f.root.frac, f.score)
    scoring, ring = timing.dot(1) + timing.MANTISSA + 1, d.tx * clog2(d.tx)
    used = fold(clocks, timing.pairs(d.tx), unit, scoring, 2 * f.correlation.width, f.score.width)
    for members in range(3, d.tx):
        used += members * (2 * pick(f.score.width, members) + (3 * ADDER + 2 * REGISTER) * f.score.width)
        scores = timing.pairs(d.tx) * f.score.width * (members < d.tx - 1)
        used += delay(scores, timing.ring_insert(members), clocks)
        used += (MULTIPLEXER + REGISTER * (timing.ring_insert(members) if members > 3 else 1)) * ring
    used += (d.tx - 2) * (pick(clog2(d.tx), d.tx) + REGISTER * ring)  # the walk round the ring
    return used + delay((3 * d.tx * f.node.width + _correlations(d)) * with_y, latency, clocks)


def edge_coefficients(d: Design) -> Floats:
    f, edges, node = d.formats, d.tx * timing.degree(d), 3 * d.formats.node.width
    product = dot(1, f.correlation, f.node, f.node)
    edge = (
        _residual(d)
        + rsqrt(d, f.residual)
        + 2 * pick(node, d.tx)
        + pick(2 * f.correlation.width, timing.pairs(d.tx))
        + (ADDER + MULTIPLEXER + LIMITER + 2 * REGISTER) * f.correlation.width
        + product  # g has a real operand, so its two parts make one whole product
        + requantise(f.correlation.frac + f.node.frac, f.node)  # but each is rounded
        + 2 * dot(1, f.correlation, f.node, f.node, True)
        + REGISTER * (5 * (timing.RSQRT - 1) + 10) * f.node.width
        + 5 * scale(d, f.node, f.coefficient)
    )
    ordered, index = bool(timing.ring_order(d)), clog2(d.tx)
    indices = 2 * index + clog2(timing.pairs(d.tx))
    used = fold(d.clocks, edges, edge, timing.EDGE, indices, 5 * f.coefficient.width, ordered * d.tx * index)
    used += delay(d.tx * node + _correlations(d), 1, d.clocks, timing.beats(edges, d.clocks))
    if d.rule == "anchored":
        used += pick(node, 1) + (d.tx - 1) * pick(node, d.tx if ordered else 1)  # stream 0 is always first
        if not d.architecture.per_axis:  # a vector path holds its own
            used += anchors(d)
    return used


def anchors(d: Design) -> Floats:
    """They are rounded on their way into their delay, with no register."""
    f = d.formats
    rounding = 3 * d.tx * (requantise(f.node.frac, f.coefficient) - REGISTER * f.coefficient.width)
    return rounding + delay(3 * d.tx * f.coefficient.width, timing.edge_coefficients(d) - 1, d.clocks)


ESTIMATES = {
    "gram": gram,
    "factor": factor,
    "normalise": normalise,
    "correlate": correlate,
    "node_coefficients": node_coefficients,
    "ring_order": ring_order,
    "edge_coefficients": edge_coefficients,
}
