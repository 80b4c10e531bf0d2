"""Resource estimates for the layered search's work on each vector."""

from ...arrays import Floats
from ...design import layered_timing as latency
from ...design import receiver_timing, timing
from ...design.design import Design
from ...design.layers import offset_bits, total_format
from ...design.levels import axis_bits, level_count, own_format, slots
from ...design.widths import clog2
from .parts import (
    ADDER,
    LEAST,
    LIMITER,
    MULTIPLEXER,
    NOTHING,
    REGISTER,
    SUM,
    delay,
    fold,
    line,
    long_pipe,
    multiply,
    pick,
    requantise,
    times,
    tree,
)
from .vector_path import axis_llrs, knee, level_bias, node_terms, own_costs, prior_bits


def search_path(d: Design) -> Floats:
    """What lies between the stages: `places`, and lines in which operands wait."""
    places, priors = 5 * d.tx * axis_bits(d), 2 * d.tx * prior_bits(d)
    first, search = receiver_timing.equalise(d), latency.root_search(d)
    used = delay(d.tx * (d.formats.node.width + axis_bits(d)), first, d.clocks) + REGISTER * (places + priors)
    used += delay(places, search, d.clocks) + MULTIPLEXER * priors * (axis_bits(d) - 1) / 2
    return sum((line(priors, wait, d.clocks) for wait in (first, search) if priors), used)


def layer_terms(d: Design) -> Floats:
    f, words, product = d.formats, d.tx**2, d.formats.triangle.width + d.formats.node.width
    rounded = requantise(f.triangle.frac + f.node.frac, f.coefficient)
    slope = multiply(f.triangle.width, f.node.width) + REGISTER * f.coefficient.width + rounded
    used = fold(2, words, slope, timing.SCALE, f.triangle.width, f.coefficient.width)
    used += words * (multiply(f.triangle.width, f.node.width) + REGISTER * f.triangle.width)
    return used + SUM * (words - d.tx) * (product + 1) + d.tx * (pick(2 * f.node.width, 2) + rounded)


def corner_errors(d: Design) -> Floats:
    slope, digits = d.formats.coefficient.width, clog2(slots(d))
    layer = LIMITER * 2 * digits * slope + REGISTER * slope * (latency.corner_errors(d) + 2)
    return sum((layer + tree(slope + 4, 2 * (digits + k)) for k in range(1, d.tx)), NOTHING)


def cancel(d: Design, count: int, digits: int, width: int) -> Floats:
    term = d.formats.coefficient.width + 1
    digit = 2 * count * (SUM * (width - digits / 2) + MULTIPLEXER * term) + REGISTER * 2 * term
    return ADDER * 2 * term + digits * digit


def row_errors(d: Design, width: int) -> Floats:
    columns = (2 * times(width, -2 * column, offset=True) for column in range(slots(d)))
    return sum(columns, (SUM + MULTIPLEXER) * 2 * width)


def decide(d: Design, width: int) -> Floats:
    """For one axis of a row's candidates."""
    digits, own, second = offset_bits(d), own_format(d).width, d.nearest - 1
    division = digits * (SUM * (width - digits / 2) + LIMITER * 3 + REGISTER * digits)
    level = knee(d, width) + level_bias(d) + SUM * (own + second * width)
    shared = REGISTER * digits * (d.formats.coefficient.width / 2 + 4 * axis_bits(d) + prior_bits(d))
    return shared + slots(d) * (
        division + d.nearest * level + (SUM + 3 * REGISTER) * digits + LEAST * own * second
    )


def _choice_width(d: Design) -> int:
    return 2 * (d.tx - 1) * axis_bits(d)


def row_minima(d: Design) -> Floats:
    count, total, choice = slots(d), total_format(d).width, _choice_width(d)
    columns = count * (2 * (SUM + LIMITER) + LEAST + REGISTER * (clog2(count) + 3)) * total
    return columns + tree(total + choice / 2, count, minimum=True) + REGISTER * 2 * count * choice


def root_unit(d: Design) -> Floats:
    count, own, slope = slots(d), own_format(d).width, d.formats.coefficient.width
    used = row_minima(d) + (MULTIPLEXER + 2 * REGISTER) * count * own + REGISTER * d.tx**2 * slope
    for k in range(1, d.tx):
        width, start = slope + clog2(4 * count + ((2 * k - 1) << offset_bits(d))), latency.layer_start(d, k)
        used += row_errors(d, width) + delay(2 * slope, latency.corner_errors(d) - 1, count)
        used += 2 * decide(d, width) + delay(slope + 3 * axis_bits(d), start - 1, count)
        used += line(2 * prior_bits(d), start - 1, count) if d.soft_input else NOTHING
        waits = latency.layer_start(d, d.tx - 1) - start + 2
        to_next = latency.layer_start(d, k + 1) - start if k + 1 < d.tx else 1
        used += (SUM + ADDER) * count * own + long_pipe(count * (own + 2), to_next, block=False)
        used += long_pipe(count * 2 * axis_bits(d), waits, block=False)
        for earlier in range(1, k):
            used += delay(2 * slope, latency.layer_start(d, earlier) + latency.decided_offset(d) - 2, count)
            used += REGISTER * 2 * count * width * latency.decided_offset(d)
            used += cancel(d, count, offset_bits(d), width)
    return used


def root_group(d: Design) -> Floats:
    """Without its units, and with what gives it its roots."""
    f, count, streams = d.formats, slots(d), d.tx * (5 * axis_bits(d) + 2 * prior_bits(d))
    used = layer_terms(d) + corner_errors(d) + own_costs(d, count, moves=count < level_count(d))
    used += long_pipe(count * own_format(d).width, latency.row_sums(d) - 2 - receiver_timing.OWN_COSTS)
    used += long_pipe(2 * f.coefficient.width, latency.root_unit(d) - 1)
    return used + pick(3 * d.tx * f.node.width + streams, 2) + delay(streams, latency.layer_terms(d), 2)


def root_search(d: Design, in_turn: bool = False) -> Floats:
    """`in_turn` is the RTL's IN_TURN."""
    units = timing.lanes(d.tx, latency.turns(d))
    groups, triangle = timing.lanes(units, latency.group_units(d)), d.tx**2 * d.formats.triangle.width
    given = slots(d) * (3 * total_format(d).width + _choice_width(d)) + 3 * d.formats.coefficient.width
    dealt = REGISTER * groups * triangle
    if not in_turn:
        dealt += MULTIPLEXER * (d.tx - groups) * triangle
        dealt += groups * long_pipe(triangle, receiver_timing.equalise(d) + 1)
    return units * root_unit(d) + groups * root_group(d) + dealt + REGISTER * (2 * d.tx - groups) * given


def offer_llrs(d: Design) -> Floats:
    bits, count, total, offers = axis_bits(d), slots(d), total_format(d).width, latency.offers(d)
    pairs = timing.lanes(offers, 2)
    unit = axis_llrs(d, total, total) + REGISTER * total * count * (receiver_timing.OWN_COSTS - 1)
    unit += (LEAST + MULTIPLEXER + REGISTER * (1 + 2 * clog2(pairs))) * pairs * (total + bits)
    unit += bits * ((MULTIPLEXER + REGISTER) * (pairs + 2) * total + tree(total, pairs + 2, minimum=True))
    unit += tree(total + bits, pairs, minimum=True)
    operand = offers * (total / 4 + bits) + count * total + node_terms(d)
    return fold(d.clocks, 2 * d.tx, unit, latency.axis_offers(d), operand, bits * d.formats.llr.width)


ESTIMATES = {
    "search_path": search_path,
    "root_search": root_search,
    "offer_llrs": offer_llrs,
}
