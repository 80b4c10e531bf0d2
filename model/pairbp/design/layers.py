"""The constants of the layered search: how far a candidate may stray, and the exact widths that follow.

A candidate holds each level as its offset from the level nearest to the MMSE estimate.
"""

from .formats import Format
from .levels import axis_bits, own_bound
from .settings import Settings

MOST_OFFSET_BITS = 4


def offset_bits(design: Settings) -> int:
    """D: a stream that is not the root takes offsets from −2**(D−1) to 2**(D−1) − 1."""
    return min(axis_bits(design) + 1, MOST_OFFSET_BITS)


def total_format(design: Settings) -> Format:
    """It holds the cost of a candidate exactly. Its greatest word marks no candidate."""
    return Format(True, (2 * design.tx * own_bound(design)).bit_length() + 1, design.formats.cost.frac)
