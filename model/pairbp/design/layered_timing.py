"""The layered search's latencies in clocks. pairbp_layered_pkg.sv has the same functions."""

from .layers import offset_bits
from .levels import axis_bits, slots
from .receiver_timing import OWN_COSTS, SHELL, equalise
from .settings import Settings
from .timing import RSQRT, SCALE, SHIFT, beats, dot_bank, fold, mac_bank, pairs
from .widths import clog2

TO_SHIFTS, TO_SIGMA = 3, SHIFT + 1 + RSQRT + SCALE
"""From the columns' powers to their shifts, and from those to σ."""


def balance(d: Settings) -> int:
    columns = fold(2 * d.rx * d.tx, d.channel_clocks, SHIFT)
    deviations = TO_SIGMA + fold(d.tx, d.channel_clocks, SHIFT)
    return dot_bank(d, d.tx, d.rx) + TO_SHIFTS + max(columns, deviations)


def root_clocks(d: Settings) -> int:
    """Those that each root has in the one chain of Gram-Schmidt steps."""
    return d.channel_clocks // d.tx


def gram_schmidt_row(d: Settings, k: int) -> int:
    """From the start of layer k's step to its row of the triangle."""
    rows, clocks = d.rx + d.tx, root_clocks(d)
    return mac_bank(k + 1, clocks, rows - k) + RSQRT + fold(2 * rows, clocks, SCALE)


def gram_schmidt_step(d: Settings, k: int) -> int:
    return gram_schmidt_row(d, k) + (mac_bank(k * (d.rx + d.tx - k), root_clocks(d), 1) if k else 0)


def triangles(d: Settings) -> int:
    """To root 0's results."""
    return sum(gram_schmidt_step(d, k) for k in range(d.tx)) + 2


def later_roots(d: Settings) -> int:
    return (d.tx - 1) * root_clocks(d)


def reorthogonalise(d: Settings) -> int:
    return dot_bank(d, pairs(d.tx), d.rx + d.tx - 1) + dot_bank(d, (d.tx - 1) * d.rx, d.tx - 1)


def substitute(d: Settings) -> int:
    scaling = fold(2 * d.rx, d.channel_clocks, SCALE) + 1
    return 1 + d.tx * scaling + sum(dot_bank(d, d.rx, k) for k in range(1, d.tx))


def triangle_path(d: Settings) -> int:
    return balance(d) + triangles(d) + max(reorthogonalise(d) + substitute(d), later_roots(d))


def layer_terms(d: Settings) -> int:
    centres = (mac_bank(d.tx, d.clocks, k + 1) for k in range(d.tx))
    return max(fold(d.tx**3, d.clocks, SCALE), *centres)


def decided_offset(d: Settings) -> int:
    return offset_bits(d) + (5 if d.nearest > 1 else 0)


def decided_cost(d: Settings) -> int:
    return offset_bits(d) + (5 if d.nearest > 1 else 3)


def row_errors(d: Settings) -> int:
    return clog2(d.tx) + 2 + clog2(slots(d)) + 2


def layer_start(d: Settings, k: int) -> int:
    """From a root's terms to the errors of its first row on layer k."""
    return row_errors(d) + (k - 1) * (decided_offset(d) + offset_bits(d))


def row_sums(d: Settings) -> int:
    return layer_start(d, d.tx - 1) + decided_cost(d) + 1 + clog2(d.tx - 1)


def row_minima(d: Settings) -> int:
    return clog2(slots(d)) + slots(d) + 2


def root_unit(d: Settings) -> int:
    return row_sums(d) + row_minima(d)


def turns(d: Settings) -> int:
    """The roots that share a unit."""
    return beats(d.tx, d.clocks // slots(d))


def root_search(d: Settings) -> int:
    return root_unit(d) + (turns(d) - 1) * slots(d) + 2


def axis_offers(d: Settings) -> int:
    return OWN_COSTS + axis_bits(d) + 6


def offer_llrs(d: Settings) -> int:
    return fold(2 * d.tx, d.clocks, axis_offers(d))


def search_path(d: Settings) -> int:
    return equalise(d) + layer_terms(d) + root_search(d) + offer_llrs(d)


def receiver(d: Settings) -> int:
    """From accepting a vector, which waits for its channel, to its LLRs."""
    return search_path(d) + SHELL


def channel(d: Settings) -> int:
    """From accepting a channel to accepting the first vector of its packet."""
    return triangle_path(d) + SHELL
