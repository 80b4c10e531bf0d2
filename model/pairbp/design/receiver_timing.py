"""The receiver's latencies in clocks. pairbp_plan_pkg.sv has the same functions; the benches check each."""

from . import timing
from .levels import axis_bits, slots
from .settings import Settings
from .timing import SCALE, SHIFT, beats, degree, dot_bank, fold, mac_bank, pairs
from .widths import clog2

OVER_SIGMA, ORIGIN, OWN_COSTS, SHELL = SHIFT + SCALE, 3, 7, 4
COLUMN_SHIFTS = 5
"""From the sums of HᴴH to each column's shift."""


def balanced_gram(d: Settings) -> int:
    sums = dot_bank(d, pairs(d.tx) + d.tx, d.rx)
    return sums + COLUMN_SHIFTS + fold(d.tx * d.tx + 1, d.channel_clocks, 1 + SHIFT)


def lattice_steps(d: Settings) -> int:
    return fold(d.tx, d.channel_clocks, SCALE + SHIFT + OVER_SIGMA)


def mmse_filter(d: Settings) -> int:
    return fold(2 * d.rx * d.tx, d.channel_clocks, SHIFT) + 2 * dot_bank(d, d.rx * d.tx, d.tx)


def channel_path(d: Settings) -> int:
    """Three things follow the unit columns: the order, the steps, and the filter's last product."""
    after = max(timing.correlate(d) + timing.ring_order(d), lattice_steps(d), dot_bank(d, d.rx * d.tx, d.tx))
    return balanced_gram(d) + timing.factor(d) + max(timing.normalise(d) + after, mmse_filter(d))


def equalise(d: Settings) -> int:
    return mac_bank(d.tx, d.clocks, d.rx) + fold(2 * d.tx, d.clocks, axis_bits(d) + OVER_SIGMA)


def origins(d: Settings) -> int:
    return fold(d.tx * degree(d), d.clocks, ORIGIN)


def incoming_delay(d: Settings) -> int:
    """Clocks after its edge at which an element takes the source's messages."""
    return 4 + axis_bits(d)


def window_element(d: Settings) -> int:
    return incoming_delay(d) + 10 + 3 * slots(d)


def turns(d: Settings) -> int:
    """The edges of one step that share an element."""
    width = 2 if d.schedule == "serial" else d.tx * degree(d)
    return beats(width, d.clocks // slots(d))


def window_step(d: Settings) -> int:
    return window_element(d) + (2 + (turns(d) - 1) * slots(d) if turns(d) > 1 else 0)


def window_graph(d: Settings) -> int:
    """A step starts early, so that it needs the last one's messages just as they come."""
    steps = d.iterations * (d.tx if d.schedule == "serial" else 1)
    return origins(d) + window_step(d) + (steps - 1) * (window_step(d) + clog2(feeds(d)) - incoming_delay(d))


def feeds(d: Settings) -> int:
    """The messages that an update reads, or 1 where it reads none."""
    return max(degree(d) - 1, 1)


def axis_llrs(d: Settings) -> int:
    return OWN_COSTS + axis_bits(d) + 5


def level_llrs(d: Settings) -> int:
    return fold(2 * d.tx, d.clocks, axis_llrs(d)) + 1


def vector_path(d: Settings) -> int:
    return equalise(d) + timing.edge_coefficients(d) + window_graph(d) + level_llrs(d)


def receiver(d: Settings) -> int:
    """From accepting a vector, which waits for its channel, to its LLRs."""
    return vector_path(d) + SHELL


def channel(d: Settings) -> int:
    """From accepting a channel to accepting the first vector of its packet."""
    return channel_path(d) + SHELL
