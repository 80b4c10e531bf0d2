"""Resource estimates for a receiver's work on each vector."""

from ...arrays import Floats
from ...design import receiver_timing as latency
from ...design import timing
from ...design.design import Design
from ...design.levels import axis_bits, belief_format, centre_format, level_count, own_format, slots
from ...design.widths import LLR_SCALE_FRAC, WEIGHT_FRAC, clog2
from .channel_path import over_sigma, passed_on, sigma_width
from .front_end import anchors
from .parts import (
    ADDER,
    LEAST,
    LIMITER,
    MULTIPLEXER,
    MULTIPLIER,
    NOTHING,
    PRODUCT,
    REGISTER,
    SUM,
    TABLE,
    Dots,
    dot_bank,
    fold,
    line,
    pick,
    requantise,
    times,
    tree,
)


def prior_bits(d: Design) -> int:
    """The bits of one axis's."""
    return axis_bits(d) * d.formats.llr.width * d.soft_input


def _edges(d: Design) -> int:
    return d.tx * timing.degree(d)


def _knee_width(d: Design) -> int:
    f = d.formats
    return (round(2 * d.knee * (1 << (f.error.width - 1 + f.cost.frac))) >> f.error.frac).bit_length()


def vector_path(d: Design) -> Floats:
    """What lies between the stages: `places`, the anchors, and lines in which operands wait."""
    places, priors = 6 * d.tx * axis_bits(d), 2 * d.tx * prior_bits(d)
    first, edge, graph = latency.equalise(d), timing.edge_coefficients(d) - 1, latency.window_graph(d)
    lines = [(passed_on(d)[1], first), (places, edge)]
    lines += [(d.tx * (clog2(d.tx) + 3 * d.formats.coefficient.width) + places, graph)]
    lines += [(priors, wait) for wait in (first, edge, graph) if priors]
    by_node = pick(places + priors, d.tx if timing.ring_order(d) else 1)
    by_code = MULTIPLEXER * priors * (axis_bits(d) - 1) / 2
    return sum((line(width, wait, d.clocks) for width, wait in lines), by_node + by_code + anchors(d))


def slicer(d: Design, width: int, step: int, sharers: int = 1) -> Floats:
    """Some `sharers` take the same step, which they then hold once."""
    stage = (SUM + MULTIPLEXER) * width + REGISTER * (axis_bits(d) + step / sharers)
    return axis_bits(d) * stage


def equalise(d: Design) -> Floats:
    f, bits, width = d.formats, axis_bits(d), d.formats.estimate.width
    dots = Dots(d.tx, d.rx, f.filter, f.y, f.estimate, choices=0.6)
    unit = slicer(d, width + bits - 1, width - 1) + over_sigma(d)
    unit += REGISTER * bits * (sigma_width(d) + 2 * latency.OVER_SIGMA) + ADDER * 4 * bits
    return (
        dot_bank(d, d.clocks, dots, 2 * d.rx * f.filter.width)
        + line(passed_on(d)[0], timing.mac_bank(d.tx, d.clocks, d.rx), d.clocks)
        + fold(d.clocks, 2 * d.tx, unit, bits + latency.OVER_SIGMA, 1.5 * width, f.node.width + 2 * bits)
    )


def knee(d: Design, width: int) -> Floats:
    """Of an error with so many bits, at the fraction of a coefficient."""
    f, size, halves, cost = d.formats, d.formats.error.width - 1, round(2 * d.knee), _knee_width(d)
    index = clog2(min(halves << (f.error.frac - 1), 1 << size))
    squares = TABLE * min(((halves**2 << f.cost.frac) >> 1).bit_length(), cost) * max(2.0 ** (index - 4), 1)
    above = max(width - f.coefficient.frac + f.error.frac - size, 0)
    straight = ADDER * cost * (halves.bit_count() - 1)
    return LIMITER * (size + above / 2) + squares + straight + MULTIPLEXER * cost + REGISTER * (size + cost)


def level_bias(d: Design, table: bool = True) -> Floats:
    """With no `table`, for a level that is fixed."""
    energy, bits = (d.formats.cost.frac + 1) * (axis_bits(d) > 1), axis_bits(d)
    used = TABLE * energy * (bits - 1 if table else 1 / 4) + 2 * REGISTER * energy
    priors = (LIMITER * bits + SUM * bits) * (d.formats.llr.width + 1) * (1 if table else 1 / 2)
    return used + priors * d.soft_input


def _by_a_level(d: Design) -> Floats:
    """The multiplier of a coefficient."""
    return MULTIPLIER + PRODUCT * d.formats.coefficient.width * (axis_bits(d) + 1)


def own_costs(d: Design, count: int, moves: bool) -> Floats:
    """Of `count` levels, from the lowest unless the start `moves`."""
    f, bits = d.formats, axis_bits(d)
    width, own = f.coefficient.width + bits + 1, own_format(d).width
    shared = _by_a_level(d) + REGISTER * (8 * f.coefficient.width + width + 4 * (2 * bits + prior_bits(d)))
    level = SUM * (width + own) + knee(d, width) + level_bias(d, moves)
    return shared + SUM * (f.coefficient.width + 2 * width * timing.lanes(count, 4)) + count * level


def source_cost(d: Design, heard: bool) -> Floats:
    """Unless it has `heard` a message, synthesis drops the logic for one."""
    centre, own, bits = centre_format(d).width, own_format(d).width, axis_bits(d)
    incoming = pick(d.formats.cost.width + clog2(latency.feeds(d)), slots(d)) + ADDER * (own + 2 * bits)
    level = knee(d, centre) + level_bias(d) + heard * incoming + (SUM + REGISTER) * own
    sliced = slicer(d, centre, d.formats.coefficient.width, 2 * slots(d))
    return sliced + (SUM + MULTIPLEXER + REGISTER) * centre + 2 * level + LEAST * own


def weigh(d: Design, width: int) -> Floats:
    cost, weight = d.formats.cost, round(d.weight * (1 << WEIGHT_FRAC))
    above = (LEAST + SUM + REGISTER * (slots(d) + 2)) * width + times(width + 1, weight)
    return above + requantise(cost.frac + WEIGHT_FRAC, cost) + REGISTER * 2 * (slots(d) - 1) * cost.width


def window_element(d: Design, heard: bool) -> Floats:
    centre, width, count = centre_format(d).width, own_format(d).width + 2, slots(d)
    centres = sum(
        (times(centre, 2 * b, offset=True) for b in range(count)), SUM * centre + MULTIPLEXER * centre
    )
    lane = 2 * source_cost(d, heard) + (3 * SUM + LEAST + 2 * MULTIPLEXER + REGISTER) * width
    rows = tree(width, count, minimum=True) + REGISTER * width * (count + 1 - clog2(count))
    return 2 * (centres + weigh(d, width)) + count * lane + rows + REGISTER * 4 * d.formats.coefficient.width


def window_step(d: Design, count: int, heard: bool) -> Floats:
    f, turns, words = d.formats, latency.turns(d), 2 * slots(d)
    lanes, message = timing.lanes(count, turns), words * f.cost.width
    used = lanes * window_element(d, heard) + REGISTER * latency.window_step(d)
    if turns > 1:
        taken = 3 * (f.coefficient.width + axis_bits(d)) + 2 * centre_format(d).width + 2 * prior_bits(d)
        taken += heard * (message + words * clog2(latency.feeds(d))) + words * own_format(d).width
        used += (MULTIPLEXER * (count - lanes) + REGISTER * lanes) * taken
        used += REGISTER * (2 * count - lanes) * message
    return used


def origins(d: Design) -> Floats:
    coefficient, centre = d.formats.coefficient.width, centre_format(d).width
    unit = 2 * (3 * _by_a_level(d) + (3 * SUM + 4 * REGISTER) * centre)
    return fold(d.clocks, _edges(d), unit, latency.ORIGIN, 5 * coefficient + 4 * axis_bits(d), 2 * centre)


def node_terms(d: Design) -> float:
    """The bits of an axis's own terms. It shares r with the other axis."""
    return 1.5 * d.formats.coefficient.width + 3 * axis_bits(d) + prior_bits(d)


def window_graph(d: Design) -> Floats:
    f, bits, feeds, clocks = d.formats, axis_bits(d), latency.feeds(d), d.clocks
    lap = d.tx if d.schedule == "serial" else 1
    steps, count, words, own = d.iterations * lap, _edges(d) // lap, 2 * slots(d), own_format(d).width
    incoming, first = latency.incoming_delay(d), latency.origins(d)
    period = latency.window_step(d) + clog2(feeds) - incoming
    owns = timing.fold(2 * d.tx, clocks, latency.OWN_COSTS)

    unit = own_costs(d, slots(d), moves=slots(d) < level_count(d))
    used = origins(d) + fold(clocks, 2 * d.tx, unit, latency.OWN_COSTS, node_terms(d), slots(d) * own)
    silent = window_step(d, count, heard=False)
    sums = count * words * tree(f.cost.width + 1, feeds)
    later = silent if timing.degree(d) == 1 or steps == 1 else window_step(d, count, heard=True) + sums
    used += silent + (steps - 1) * later
    for step in range(steps):
        start = first + step * period
        used += line(3 * count * (bits + f.coefficient.width), start, clocks)
        used += line(2 * count * centre_format(d).width, start - first, clocks)
        used += line(2 * count * prior_bits(d), start + incoming, clocks) if d.soft_input else NOTHING
        used += line(count * words * own, start + incoming + 5 - owns, clocks)
    return sum((line(count * words * f.cost.width, k * period, clocks) for k in range(lap)), used)


def axis_llrs(d: Design, heard: int, width: int) -> Floats:
    """From a window's message, of `heard` bits a level, by way of beliefs of `width` bits."""
    f, bits, levels = d.formats, axis_bits(d), level_count(d)
    spread = MULTIPLEXER * (levels - slots(d)) * (slots(d) - 1) * heard + REGISTER * levels * heard
    # The trees of bit b share their first b levels with those of every higher bit.
    minima = tree(width, 3 * levels - 2 * bits - 3, minimum=True)
    gap = (SUM + ADDER * d.soft_input + REGISTER) * width + requantise(f.cost.frac, f.llr)
    gap += times(width, round(d.llr_scale * (1 << LLR_SCALE_FRAC))) + pick(f.llr.width, (bits + 3) // 2)
    waiting = REGISTER * (latency.OWN_COSTS + bits) * (prior_bits(d) + 2 * bits)
    own = own_costs(d, levels, moves=False)
    return own + spread + SUM * levels * width + minima + bits * gap + waiting


def level_llrs(d: Design) -> Floats:
    llrs = axis_bits(d) * d.formats.llr.width
    operand = slots(d) * timing.degree(d) * d.formats.cost.width + node_terms(d)
    wait = latency.OWN_COSTS + axis_bits(d) + 5
    by_stream = d.tx * pick(2 * llrs, d.tx if timing.ring_order(d) else 1)
    depth = clog2(timing.degree(d))
    heard = d.formats.cost.width + depth
    sums = slots(d) * (tree(heard, timing.degree(d)) + REGISTER * (latency.OWN_COSTS - 1 - depth) * heard)
    unit = axis_llrs(d, heard, belief_format(d).width) + sums
    return fold(d.clocks, 2 * d.tx, unit, wait, operand, llrs) + by_stream


ESTIMATES = {
    "vector_path": vector_path,
    "equalise": equalise,
    "window_graph": window_graph,
    "level_llrs": level_llrs,
}
