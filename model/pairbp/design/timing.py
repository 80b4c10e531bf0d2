"""The RTL's latencies in clocks. pairbp_plan_pkg.sv has the same functions; the benches check each."""

from ..mimo.constellations import constellation
from .settings import Settings
from .widths import clog2

SHIFT, SCALE, MANTISSA, RSQRT, MAC, SQUARES, EDGE, AXIS_SHELL = 2, 3, 3, 7, 7, 4, 15, 3


def lanes(items: int, clocks: int) -> int:
    """Copies of a unit that get through `items` in `clocks`."""
    return -(-items // clocks)


def beats(items: int, clocks: int) -> int:
    """The clocks that those units then take."""
    return lanes(items, lanes(items, clocks))


def share(count: int, clocks: int) -> int:
    """The greatest divisor of `count` that is at most `clocks`."""
    return max(divisor for divisor in range(1, min(count, clocks) + 1) if count % divisor == 0)


def fold(items: int, clocks: int, unit: int) -> int:
    return unit + beats(items, clocks) + 1


def dot(terms: int) -> int:
    return 4 + clog2(terms)


def items_a_mac(items: int, clocks: int, terms: int) -> int:
    """The dot products that share a multiply-accumulator: the greatest power of two that it has time for."""
    most = clocks // (2 * terms)
    return min(items, 1 << (most.bit_length() - 1))


def mac_bank(items: int, clocks: int, terms: int) -> int:
    """Dot products, on multiply-accumulators where there is time for that."""
    if clocks < 2 * terms:
        return fold(items, clocks, dot(terms))
    return items_a_mac(items, clocks, terms) * 2 * terms + MAC


def channel_clocks(d: Settings) -> int:
    """Those that the work on one channel has."""
    return d.channel_clocks or d.clocks


def dot_bank(d: Settings, items: int, terms: int) -> int:
    """Dot products on a channel. One that vectors share has the time for multiply-accumulators."""
    return mac_bank(items, d.channel_clocks, terms) if d.channel_clocks else fold(items, d.clocks, dot(terms))


def pairs(streams: int) -> int:
    return streams * (streams - 1) // 2


def degree(d: Settings) -> int:
    """Edges into each node."""
    return 2 if d.detector == "bp3" else d.tx - 1


def gram(d: Settings) -> int:
    entries = pairs(d.tx) + 2 * d.tx
    return fold(entries, d.clocks, dot(d.rx)) + 3 + fold(2 * entries - d.tx + 1, d.clocks, SHIFT) + 1


def factor_step(d: Settings, k: int) -> int:
    updates = (d.tx - 1 - k) * (k + 2) + pairs(d.tx - k)
    row = RSQRT + fold(2 * d.tx + 1, channel_clocks(d), SCALE)
    return row + (dot_bank(d, updates, 1) if updates else 0)


def factor_step_reads(d: Settings) -> int:
    """The clocks for which a step reads its matrix."""
    reals, clocks = 2 * d.tx + 1, channel_clocks(d)
    scaled = RSQRT + fold(reals, clocks, SCALE)
    return scaled if scaled <= clocks else min(max(RSQRT, beats(reals, clocks)), clocks)


def factor(d: Settings) -> int:
    return sum(factor_step(d, k) for k in range(d.tx))


def normalise(d: Settings) -> int:
    banks = ((d.tx + 1, RSQRT), (d.tx, SCALE), (d.tx * d.tx, SCALE))
    return dot_bank(d, d.tx, d.tx) + sum(fold(items, channel_clocks(d), unit) for items, unit in banks)


def correlate(d: Settings) -> int:
    return dot_bank(d, pairs(d.tx) + d.tx, d.tx)


def node_coefficients(d: Settings) -> int:
    return fold(3 * d.tx, d.clocks, SCALE)


def ring_insert(members: int) -> int:
    return 3 + clog2(members)


def ring_order(d: Settings) -> int:
    if d.order != "best" or d.tx <= 3:
        return 0
    scores = fold(pairs(d.tx), channel_clocks(d), dot(1) + MANTISSA + 1)
    walk = d.tx - 1
    return scores + sum(map(ring_insert, range(3, d.tx))) + walk


def edge_coefficients(d: Settings) -> int:
    return fold(d.tx * degree(d), d.clocks, EDGE)


def front_end(d: Settings) -> int:
    stages = (gram, factor, normalise, correlate, node_coefficients, ring_order, edge_coefficients)
    return sum(stage(d) for stage in stages)


def combine(count: int) -> int:
    return clog2(count) + 2


def normalise_costs(bits: int) -> int:
    return bits + 2


def min_sum(bits: int, clocks: int) -> int:
    beats = share(1 << bits, clocks)
    return 4 + SQUARES + bits - clog2(beats) + beats


def processing_element(bits: int, count: int, clocks: int) -> int:
    return combine(count) + 2 * normalise_costs(bits) + min_sum(bits, clocks) + 1


def lap(least: int, passes: int, slot: int, clocks: int) -> int:
    """The shortest lap, of `least` clocks or more, at which no pass round a loop ever meets another."""
    while not all(slot <= (turn * least) % clocks <= clocks - slot for turn in range(1, passes)):
        least += 1
    return least


def priors(d: Settings) -> int:
    bits = constellation(d.modulation).bits
    return fold(d.tx, d.clocks, 1 + SQUARES + normalise_costs(bits)) if d.rule == "anchored" else 0


def loop(d: Settings) -> tuple[int, int, int, int]:
    """Steps in all, passes round one loop, clocks that a pass holds the elements, and clocks a lap."""
    steps = d.iterations * (d.tx if d.schedule == "serial" else 1)
    passes = share(steps, d.clocks)
    bits = constellation(d.modulation).bits
    slot = share(1 << bits, d.clocks // passes)
    least = 1 + processing_element(bits, max(degree(d) - 1, 1), slot)
    return steps, passes, slot, lap(least, passes, slot, d.clocks)


def graph(d: Settings) -> int:
    """The ring or the array."""
    steps, _, _, clocks = loop(d)
    return steps * clocks + 1


def llrs(d: Settings) -> int:
    return fold(d.tx, d.clocks, combine(degree(d)) + constellation(d.modulation).bits + 2) + 1


def core(d: Settings) -> int:
    return priors(d) + graph(d) + llrs(d)


def detector_latency(d: Settings) -> int:
    return front_end(d) + core(d) + AXIS_SHELL
