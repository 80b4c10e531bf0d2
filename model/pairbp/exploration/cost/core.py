"""Resource estimates for the blocks of the core, and for the ports."""

from ...arrays import Floats
from ...design import timing
from ...design.design import Design
from ...design.formats import integer_bits
from ...design.widths import LLR_SCALE_FRAC, WEIGHT_FRAC, belief_format, clog2
from ...mimo.constellations import constellation
from .parts import (
    ADDER,
    BLOCK_RAM,
    LIMITER,
    MULTIPLEXER,
    NOTHING,
    REGISTER,
    TABLE,
    addressed,
    delay,
    fold,
    line,
    memory,
    pick,
    requantise,
    times,
    tree,
)


def _bits(d: Design) -> int:
    return constellation(d.modulation).bits


def _levels(d: Design) -> int:
    """Of I and of Q together."""
    return (1 << ((_bits(d) + 1) // 2)) + (1 << (_bits(d) // 2))


def _centre_width(d: Design) -> int:
    return d.formats.coefficient.width + (_bits(d) + 1) // 2 + 2


def _squares(d: Design) -> Floats:
    """For both axes. Errors whose squares saturate need no table."""
    f, width = d.formats, _centre_width(d)
    live = min(f.error.width, f.error.frac + (integer_bits(f.cost) + 1) // 2 + 1)
    table = TABLE * min(f.cost.width, 2 * live) * max(2.0 ** (live - 4), 1) + REGISTER * f.cost.width
    difference = ADDER * width + REGISTER * (width - f.coefficient.frac + f.error.frac)
    error = requantise(f.coefficient.frac if f.error.rounding == "half_even" else 0, f.error)
    range_check = LIMITER * max(width - f.coefficient.frac - integer_bits(f.error), 0) / 3
    return _levels(d) * (difference + error + range_check + table) + REGISTER * 2 * width


def _points(d: Design) -> Floats:
    """A coefficient times each level of one axis."""
    return (ADDER + REGISTER) * _centre_width(d) * _levels(d) / 2


def _normalise_costs(d: Design, width: int, frac: int, beats: int = 1, clocks: int = 1) -> Floats:
    bits = _bits(d) - clog2(beats)
    waits = timing.lanes(bits + beats * (beats > 1), clocks)
    each = (ADDER + REGISTER * (waits + 1)) * width + requantise(frac, d.formats.cost)
    return tree(width, (1 << bits) + (beats > 1), minimum=True) + (1 << bits) * each


def _belief(d: Design, count: int) -> tuple[int, int]:
    """Width and fraction, without the low bits that the weight leaves zero."""
    form, weight = belief_format(d, count), round(d.weight * (1 << WEIGHT_FRAC))
    zeros = min((weight & -weight).bit_length() - 1, WEIGHT_FRAC)
    return form.width - zeros, form.frac - zeros


def _own(d: Design, count: int) -> int:
    """The prior's factor in a belief. At 0 synthesis drops the prior."""
    return round((1 - d.weight * count) * (1 << WEIGHT_FRAC)) * (d.rule == "anchored")


def _combine(d: Design, count: int) -> Floats:
    weight, cost, own = round(d.weight * (1 << WEIGHT_FRAC)), d.formats.cost.width, _own(d, count)
    width, _ = _belief(d, count)
    each = tree(cost + 1, count) + times(cost + 1, own) + times(width, weight, bool(own))
    return (1 << _bits(d)) * (each + REGISTER * cost * (1 + clog2(count)))


def _processing_element(d: Design, count: int, slot: int) -> Floats:
    f, bits, width = d.formats, _bits(d), _centre_width(d)
    symbols, total = 1 << bits, f.cost.width + 2
    lanes, q_levels = symbols // slot, min(slot, 1 << (bits // 2))
    # In a single step, two streams hear only their priors. A ring of two then does the same work both ways.
    beats, alike = slot if slot <= 8 else 1, d.tx == 2 and timing.loop(d)[0] == 1
    operands = 1 if alike else count + bool(_own(d, count))
    incoming = (
        pick(operands * f.cost.width * symbols // beats, beats)
        + _combine(d, count) / beats
        + _normalise_costs(d, *_belief(d, count), beats, slot // beats)
    )
    lane = (
        _squares(d)
        # A lane's centres repeat, so it chooses among the levels of each axis and not among symbols.
        + (MULTIPLEXER * (q_levels + slot // q_levels - 2) + REGISTER) * 2 * width
        + (MULTIPLEXER * (slot // beats - 1) + REGISTER * (5 + clog2(beats) - beats)) * f.cost.width
        + ADDER * 2 * width
        + (ADDER / 2 + REGISTER) * _levels(d) * f.cost.width
    )
    target = (
        (ADDER + REGISTER) * lanes * total
        + tree(total, lanes, True)
        + (ADDER * (slot > 1) + REGISTER) * total
    )
    return (
        incoming / (2 if alike and d.detector == "bp3" else 1)
        + delay(5 * f.coefficient.width, timing.combine(count) + timing.normalise_costs(bits), slot)
        + 5 * _points(d)
        + lanes * lane
        + symbols * (target + REGISTER * f.cost.width * (slot <= 2))
        + _normalise_costs(d, total, f.cost.frac, clocks=slot)
    )


def priors(d: Design) -> Floats:
    if d.rule != "anchored":
        return NOTHING
    f, bits, total = d.formats, _bits(d), d.formats.cost.width + 1
    unit = _squares(d) + _points(d) + (ADDER + REGISTER) * (total << bits)
    unit += _normalise_costs(d, total, f.cost.frac)
    latency, tag = 1 + timing.SQUARES + bits + 2, 5 * d.tx * timing.degree(d) * f.coefficient.width
    return fold(d.clocks, d.tx, unit, latency, 3 * f.coefficient.width, f.cost.width << bits, tag)


def _ring_rams(d: Design) -> int:
    """A ring's state has unread words among the others, and a RAM goes only if none of its bits is read."""
    costs, read = d.formats.cost.width << _bits(d), list[bool]()
    for edge in range(d.tx * timing.degree(d)):
        waits = d.schedule == "serial" and edge % d.tx != 0
        read += [waits] * costs + [d.rule == "anchored"] * costs + [True] * 5 * d.formats.coefficient.width
    return sum(any(read[start : start + 36]) for start in range(0, len(read), 36))


def graph(d: Design) -> Floats:
    """The ring or the array."""
    f, serial, edges = d.formats, d.schedule == "serial", d.tx * timing.degree(d)
    steps, passes, slot, lap = timing.loop(d)
    costs, count = f.cost.width << _bits(d), max(timing.degree(d) - 1, 1)
    nodes = d.tx * costs * (d.rule == "anchored")
    kept = edges * 5 * f.coefficient.width + (2 * nodes + (edges - 2) * costs if serial else nodes)
    state = kept + (2 if serial else edges) * costs
    aged = (line if lap - 1 > 3 * slot else delay)(kept, lap - 1, slot)
    if d.detector == "bp3" and aged @ BLOCK_RAM:
        aged = aged + BLOCK_RAM * (_ring_rams(d) - aged @ BLOCK_RAM)
    loop = (MULTIPLEXER * (passes > 1) + REGISTER) * state + aged
    loop += (2 if serial else edges) * _processing_element(d, count, slot)
    return steps // passes * loop + REGISTER * (nodes + edges * costs)


def llrs(d: Design) -> Floats:
    f, bits, count = d.formats, _bits(d), timing.degree(d)
    width, frac = _belief(d, count)
    steps = round(d.llr_scale * (1 << LLR_SCALE_FRAC))
    gap = (ADDER + REGISTER) * width + times(width, steps) + requantise(frac, f.llr)
    # The trees of bit b share their first b levels with those of every higher bit.
    minima = tree(width, 3 * (1 << bits) - 2 * bits - 3, minimum=True)
    unit = _combine(d, count) + minima + bits * gap
    operand = (bool(_own(d, count)) + count) * (f.cost.width << bits)
    back = (MULTIPLEXER * (d.tx - 1) * bool(timing.ring_order(d)) + REGISTER) * d.tx * bits * f.llr.width
    return fold(d.clocks, d.tx, unit, timing.combine(count) + bits + 2, operand, bits * f.llr.width) + back


def axis_shell(d: Design) -> Floats:
    f = d.formats
    inputs = 2 * d.rx * (d.tx * f.h.width + f.y.width) + f.noise_var.width
    places = timing.lanes(d.latency + 1, d.clocks) + 1
    given = d.tx * _bits(d) * f.llr.width
    return REGISTER * inputs + ADDER * 6 * clog2(places) + memory(given, places) + addressed(given, places)


ESTIMATES = {
    "priors": priors,
    "llrs": llrs,
    "bp3_ring": graph,
    "bp2_array": graph,
}
