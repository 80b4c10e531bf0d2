"""Resource estimates for the layered search's work on each vector."""

from ...arrays import Floats
from ...design import layered_timing as latency
from ...design import receiver_timing, timing
from ...design.design import Design
from ...design.layers import offset_bits, total_format
from ...design.levels import axis_bits, level_count, own_format, slots
from ...design.widths import clog2
from .channel_path import passed_on
from .parts import (
    ADDER,
    LEAST,
    LIMITER,
    MULTIPLEXER,
    NOTHING,
    REGISTER,
    SUM,
    Dots,
    delay,
    dot_bank,
    fold,
    gather,
    line,
    multiply,
    requantise,
    times,
    tree,
)
from .vector_path import axis_llrs, knee, level_bias, node_terms, own_costs, prior_bits


def search_path(d: Design) -> Floats:
    """What lies between the stages: `places`, and lines in which operands wait."""
    places, priors = 5 * d.tx * axis_bits(d), 2 * d.tx * prior_bits(d)
    first, terms, search = receiver_timing.equalise(d), latency.layer_terms(d) - 1, latency.root_search(d)
    used = line(passed_on(d)[1], first, d.clocks) + REGISTER * (places + priors)
    used += delay(places, terms, d.clocks) + MULTIPLEXER * priors * (axis_bits(d) - 1) / 2
    used += delay(places + 3 * d.tx * d.formats.coefficient.width, search, d.clocks)
    return sum((line(priors, wait, d.clocks) for wait in (first, terms, search) if priors), used)


def layer_terms(d: Design) -> Floats:
    f, end, width = d.formats, latency.layer_terms(d), d.formats.coefficient.width
    unit = multiply(f.triangle.width, f.node.width) + REGISTER * width
    unit += requantise(f.triangle.frac + f.node.frac, f.coefficient)
    used = fold(d.clocks, d.tx**3, unit, timing.SCALE, f.triangle.width, width)
    used += line(d.tx**3 * width, end - timing.fold(d.tx**3, d.clocks, timing.SCALE), d.clocks)
    for terms in range(1, d.tx + 1):
        dots = Dots(d.tx, terms, f.triangle, f.node, f.coefficient, choices=0.8)
        used += dot_bank(d, d.clocks, dots, 2 * terms * (f.triangle.width + f.node.width))
        used += line(2 * d.tx * width, end - timing.mac_bank(d.tx, d.clocks, terms), d.clocks)
    return used


def cancel(d: Design, count: int, digits: int, width: int) -> Floats:
    term = d.formats.coefficient.width + 1
    digit = (
        2 * count * (SUM * (width - digits / 2) + MULTIPLEXER * term + REGISTER * digits)
        + REGISTER * 2 * term
    )
    return ADDER * 2 * term + digits * digit


def row_errors(d: Design, k: int, width: int) -> Floats:
    slope, digits = d.formats.coefficient.width, clog2(slots(d)) + 1
    used = 2 * (tree(slope + 2, k + 1) + SUM * 2 * width + REGISTER * slope * (2 * clog2(d.tx) + digits + 3))
    columns = (2 * times(width, -2 * column, offset=True) for column in range(slots(d)))
    return sum(columns, used + cancel(d, 1, digits, width))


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
    unit, owns = own_costs(d, count, moves=count < level_count(d)), timing.fold(2, count, latency.OWN_COSTS)
    used = fold(count, 2, unit, latency.OWN_COSTS, node_terms(d), count * own) + row_minima(d)
    used += delay(2 * count * own, latency.row_sums(d) - 1 - owns, count) + count * tree(
        own + 2, 2 * d.tx - 2
    )
    for k in range(1, d.tx):
        width = slope + clog2(4 * count + ((2 * k - 1) << offset_bits(d)))
        start, to_sum = (
            latency.layer_start(d, k),
            latency.layer_start(d, d.tx - 1) - latency.layer_start(d, k),
        )
        used += row_errors(d, k, width) + 2 * decide(d, width) + delay(slope + 3 * axis_bits(d), start, count)
        used += line(2 * prior_bits(d), start, count) if d.soft_input else NOTHING
        used += REGISTER * count * to_sum * (own + 2 * axis_bits(d))
        for earlier in range(1, k):
            used += delay(2 * slope, latency.layer_start(d, earlier) + latency.decided_offset(d) - 1, count)
            used += REGISTER * 2 * count * width * latency.decided_offset(d) + cancel(
                d, count, offset_bits(d), width
            )
    return used


def root_search(d: Design) -> Floats:
    lanes = timing.lanes(d.tx, latency.turns(d))
    taken = d.tx * ((d.tx + 2) * d.formats.coefficient.width + 3 * axis_bits(d) + 2 * prior_bits(d))
    given = slots(d) * (3 * total_format(d).width + _choice_width(d))
    relay = (MULTIPLEXER * (d.tx - lanes) + REGISTER * lanes) * taken + gather(
        d.tx, given, lanes, slots(d), 0
    )
    return lanes * root_unit(d) + relay


def offer_llrs(d: Design) -> Floats:
    bits, count, total = axis_bits(d), slots(d), total_format(d).width
    offers = (d.tx - 1) * count
    pairs = timing.lanes(offers, 2)
    sides = 2 * bits * ((MULTIPLEXER + REGISTER) * pairs * total + tree(total, pairs + 1, minimum=True))
    unit = axis_llrs(d, total, total) + (LEAST + MULTIPLEXER + REGISTER) * pairs * (total + bits) + sides
    unit += REGISTER * total * (count * (latency.OWN_COSTS - 1) + 2 * bits * latency.OWN_COSTS)
    operand = offers * (total / 4 + bits) + count * total + node_terms(d)
    return fold(d.clocks, 2 * d.tx, unit, latency.axis_offers(d), operand, bits * d.formats.llr.width)


ESTIMATES = {
    "search_path": search_path,
    "layer_terms": layer_terms,
    "root_search": root_search,
    "offer_llrs": offer_llrs,
}
