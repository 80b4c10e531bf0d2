"""The constants of per-axis messages: levels, the window, the cost of an error, and exact widths.

The L levels of an axis are numbered from 0 at the lowest. Level k lies at 2k − top, where `top` is L − 1.
"""

import math
from functools import cache

from ..mimo.constellations import constellation
from .formats import Format, round_words
from .settings import Settings
from .timing import degree
from .widths import clog2

PRIOR_BITS = 8


def axis_bits(design: Settings) -> int:
    """Of the largest modulation."""
    return constellation(design.modulation).bits // 2


def level_count(design: Settings) -> int:
    return 1 << axis_bits(design)


def slots(design: Settings) -> int:
    """W: the levels that a message covers."""
    return min(design.window, level_count(design))


def energy(top: int) -> int:
    """The mean of I² + Q² on a square lattice."""
    return 2 * top * (top + 2) // 3


def lattice_gain(design: Settings, top: int) -> int:
    """L times one lattice unit of a unit-energy constellation, which is from 1 to 2, as a root's word."""
    return math.isqrt(((top + 1) ** 2 << (2 * design.formats.root.frac)) // energy(top))


def energy_bias(design: Settings, top: int, level: int) -> int:
    """−α² of a level, raised to be 0 at the outermost, at the fraction of a cost."""
    exact = (4 * level * (top - level)) << design.formats.cost.frac
    return (exact + energy(top) // 2) // energy(top)


@cache
def knee_table(error: Format, cost: Format, knee: float) -> tuple[int, ...]:
    """φ + κ², at the fraction of a cost, in the middle of each step of |error|. κ² changes no LLR."""
    bend, drop = round(knee * 2) << error.frac, 2 * error.frac + 2 - cost.frac
    middles = range(1, 1 << error.width, 2)
    exact = (x * x + bend * bend if x < bend else 2 * bend * x for x in middles)
    return tuple(round_words(value, drop, cost.rounding) for value in exact)


def centre_format(design: Settings) -> Format:
    """It holds s times the source's estimate, given any target in the window, exactly."""
    form = design.formats.coefficient
    return Format(True, form.width + clog2(level_count(design) + 4 * (slots(design) - 1)), form.frac)


def own_bound(design: Settings) -> int:
    """No level's own cost is further from zero than this, with or without priors."""
    f = design.formats
    priors = axis_bits(design) << (PRIOR_BITS - 1 + f.cost.frac - f.llr.frac)
    return knee_table(f.error, f.cost, design.knee)[-1] + (2 << f.cost.frac) + priors


def own_format(design: Settings) -> Format:
    """It holds a level's own cost exactly. Its greatest word marks no level."""
    return Format(True, own_bound(design).bit_length() + 1, design.formats.cost.frac)


def belief_format(design: Settings) -> Format:
    own = own_format(design)
    return Format(True, (own.max + degree(design) * design.formats.cost.max).bit_length() + 1, own.frac)
