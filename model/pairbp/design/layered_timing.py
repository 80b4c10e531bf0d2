"""The layered search's latencies in clocks. pairbp_layered_pkg.sv has the same functions."""

from .layers import offset_bits
from .levels import axis_bits, slots
from .receiver_timing import OWN_COSTS, SHELL, equalise
from .settings import Settings
from .timing import RSQRT, SCALE, SHIFT, beats, dot_bank, fold, lanes, pairs
from .widths import clog2

TO_SHIFTS, TO_SIGMA = 3, SHIFT + 1 + RSQRT + SCALE
"""From the columns' powers to their shifts, and from those to σ."""
MAC_UNIT, OTHER_HALF, RING_COLUMNS, ROW_ERRORS = 5, 2, 3, 2
SUBSTITUTE_LOOP = 2 + MAC_UNIT + SCALE
"""From the last term of a word of the filter to that word."""


def balance(d: Settings) -> int:
    columns = fold(2 * d.rx * d.tx, d.channel_clocks, SHIFT)
    deviations = TO_SIGMA + fold(d.tx, d.channel_clocks, SHIFT)
    return dot_bank(d, d.tx, d.rx) + TO_SHIFTS + max(columns, deviations)


def column_words(d: Settings) -> int:
    return 2 * (d.rx + d.tx)


def root_clocks(d: Settings) -> int:
    """Those that a root has in a chain of Gram-Schmidt steps: for a column's words, and the longest row's."""
    return column_words(d) + 2 * d.tx


def chain_turns(d: Settings) -> int:
    """The roots that share a chain."""
    return beats(d.tx, d.channel_clocks // root_clocks(d))


def later_roots(d: Settings) -> int:
    return (chain_turns(d) - 1) * root_clocks(d)


def column_products(d: Settings) -> int:
    return column_words(d) + 5


def shared_rsqrt(d: Settings) -> int:
    return d.tx + RSQRT + 2


def gram_schmidt_row(d: Settings) -> int:
    """From the start of a step to its row of the triangle."""
    return column_products(d) + shared_rsqrt(d) + 1 + SCALE


def gram_schmidt_step(d: Settings, k: int) -> int:
    return gram_schmidt_row(d) + (2 * k + 1) + OTHER_HALF + MAC_UNIT


def row_time(d: Settings, k: int) -> int:
    """From a balanced channel to layer k's row of root 0. The last layer goes first."""
    return RING_COLUMNS + gram_schmidt_row(d) + sum(gram_schmidt_step(d, m) for m in range(k + 1, d.tx))


def triangles(d: Settings) -> int:
    """To root 0's results."""
    return row_time(d, 0) + column_words(d)


def unit_reads(d: Settings) -> int:
    """The clocks for which `reorthogonalise` reads the unit columns."""
    return min(dot_bank(d, pairs(d.tx), d.rx + d.tx - 1), d.channel_clocks)


def reorthogonalise(d: Settings) -> int:
    return dot_bank(d, pairs(d.tx), d.rx + d.tx - 1) + dot_bank(d, (d.tx - 1) * d.rx, d.tx - 1)


def substitute_unit(d: Settings) -> int:
    """A row starts once the one before has had its terms, and its first tap will be there in time."""
    rows = (max(2 * d.rx * max(k, 1), 2 * max(k, 1) + SUBSTITUTE_LOOP - k) for k in range(d.tx - 1))
    return sum(rows) + 2 * d.rx * (d.tx - 1) + SUBSTITUTE_LOOP + 1


def substitute(d: Settings) -> int:
    return substitute_unit(d) + 2


def triangle_path(d: Settings) -> int:
    return balance(d) + triangles(d) + max(reorthogonalise(d) + substitute(d), later_roots(d))


def layer_terms(d: Settings) -> int:
    return max(fold(d.tx**2, 2, SCALE), 4 + clog2(d.tx))


def corner_errors(d: Settings) -> int:
    return clog2(clog2(slots(d)) + d.tx - 1) + 4


def decided_offset(d: Settings) -> int:
    """To its top digit."""
    return offset_bits(d) + 5 if d.nearest > 1 else 1


def decided_cost(d: Settings) -> int:
    return offset_bits(d) + (5 if d.nearest > 1 else 3)


def layer_start(d: Settings, k: int) -> int:
    """From a root's terms to the errors of its first row on layer k."""
    return corner_errors(d) - 1 + ROW_ERRORS + (k - 1) * (decided_offset(d) + offset_bits(d))


def row_sums(d: Settings) -> int:
    return layer_start(d, d.tx - 1) + decided_cost(d) + 2


def row_minima(d: Settings) -> int:
    return clog2(slots(d)) + slots(d) + 2


def root_unit(d: Settings) -> int:
    return row_sums(d) + row_minima(d)


def turns(d: Settings) -> int:
    """The roots that share a unit."""
    return beats(d.tx, d.clocks // slots(d))


def root_group(d: Settings) -> int:
    return layer_terms(d) + root_unit(d)


def group_units(d: Settings) -> int:
    """The most root units in a group. Each needs the group's shared work for two of its clocks."""
    return min(lanes(d.tx, turns(d)), slots(d) // 2)


def root_search(d: Settings) -> int:
    """From the places."""
    return root_group(d) + (turns(d) - 1) * slots(d) + 2 * group_units(d)


def offers(d: Settings) -> int:
    """Those that each axis gets from the other roots."""
    return (d.tx - 1) * slots(d)


def bit_offers(d: Settings) -> int:
    return 2 * clog2(lanes(offers(d), 2)) + 3


def axis_offers(d: Settings) -> int:
    return max(OWN_COSTS + axis_bits(d), bit_offers(d)) + 6


def offer_llrs(d: Settings) -> int:
    return fold(2 * d.tx, d.clocks, axis_offers(d))


def search_path(d: Settings) -> int:
    return equalise(d) + 1 + root_search(d) + offer_llrs(d)


def receiver(d: Settings) -> int:
    """From accepting a vector, which waits for its channel, to its LLRs."""
    return search_path(d) + SHELL


def channel(d: Settings) -> int:
    """From accepting a channel to accepting the first vector of its packet."""
    return triangle_path(d) + SHELL
