"""Constants and exact widths that follow from a design, and the limits that they must keep."""

import math
from functools import cache, partial

from ..errors import PairbpError
from ..mimo.constellations import Constellation, constellation
from .formats import EXACT_BITS, Format, formats_at, integer_bits
from .settings import Settings

MAX_SHIFT = 15
"""The most that the Gram stage scales a weak vector up, in bits."""
ROOT_GUARD = 2
"""Fractional bits that the root table keeps beyond the root format."""
PIVOT_OCTAVES = 2
"""How far the layered search's pivots may fall below the floor on σ, at the weakest stream's scale."""
WEIGHT_FRAC = 3
LLR_SCALE_FRAC = 4


def clog2(count: int) -> int:
    """The bits that number `count` things."""
    return max(count - 1, 0).bit_length()


def count_format(most: int) -> Format:
    """It holds a whole number from 0 to `most`."""
    return Format(False, max(most.bit_length(), 2), 0)


def belief_format(design: Settings, count: int) -> Format:
    """It holds a prior plus the weighted gains of `count` joint messages exactly."""
    cost, one = design.formats.cost, 1 << WEIGHT_FRAC
    weights = round(design.weight * one) * count
    return Format(True, cost.width + clog2(max(weights, one)) + 1, cost.frac + WEIGHT_FRAC)


def _joint(design: Settings) -> bool:
    return design.messages == "joint"


def octaves(design: Settings) -> int:
    """E: every reciprocal square root takes a value in [4**-E, 1), and ε is 2**-E."""
    return (design.noise_floor + 1) // 2 + (PIVOT_OCTAVES if design.messages == "none" else 0)


def gram_frac(design: Settings) -> int:
    """Fractional bits that hold HᴴH, Hᴴy/2**headroom and σ² exactly."""
    f = design.formats
    return max(2 * f.h.frac, f.h.frac + f.y.frac + design.headroom if _joint(design) else 0, f.noise_var.frac)


def peak_bits(design: Settings) -> int:
    """P: a diagonal entry of HᴴH plus σ² is always below 2**P."""
    f = design.formats
    return max(2 * integer_bits(f.h) + clog2(2 * design.rx), integer_bits(f.noise_var)) + 1


def column_bits(design: Settings) -> int:
    """The length of a column of H, with σ under it, is always below 2**this."""
    return (peak_bits(design) + 1) // 2


def segment_bits(root_frac: int) -> int:
    """The root table has 2**this segments an octave, which keeps its chords within four LSBs."""
    return max((root_frac - 3) // 2, 1)


@cache
def root_table(root_frac: int) -> tuple[tuple[int, ...], ...]:
    """floor(sqrt(2/m)) and floor(sqrt(4/m)) at each segment's end, for m from 1 to 2, as raw words."""
    bits, frac = segment_bits(root_frac), root_frac + ROOT_GUARD
    ends = range(1 << bits, (2 << bits) + 1)
    return tuple(tuple(math.isqrt((2 << (2 * frac + bits + odd)) // m) for m in ends) for odd in (0, 1))


def lattice_step(design: Settings) -> int:
    """2**-headroom times the size of one lattice unit, as a raw word in the factor format.

    It is ½ for a receiver, whose lattices are known only at run time.
    """
    if not _joint(design):
        return 1 << (design.formats.factor.frac - 1)
    energy = constellation(design.modulation).energy
    return math.isqrt((1 << (2 * (design.formats.factor.frac - design.headroom))) // energy)


def level_biases(design: Settings) -> dict[int, int]:
    """−e(x) for each level of one axis, raised to be non-negative, at the fraction of a squared error."""
    symbols: Constellation = constellation(design.modulation)
    levels = set(symbols.lattice.ravel().tolist())
    top = max(levels) ** 2
    unit = 1 << (2 * design.formats.error.frac) if design.rule == "anchored" else 0
    # BPSK's Q axis has the one level 0, so it has nothing to tell apart.
    return {x: ((top - x * x) * unit + symbols.energy // 2) // symbols.energy if x else 0 for x in levels}


def require_rows(design: Settings) -> None:
    """Refuse formats that cannot hold the datapath's constants."""
    f, e = design.formats, octaves(design)
    for name, row in formats_at(design.datapath).items():
        form, least = getattr(f, name), row.least_frac
        if isinstance(least, str):
            least = getattr(f, least).frac if hasattr(f, least) else getattr(design, least)
        if form.frac < (frac := max(int(least), row.per_octave * e)):
            raise PairbpError(f"format {name} needs at least {frac} fractional bits {row.why}")
        if integer_bits(form) < row.least_whole:
            raise PairbpError(f"format {name} needs an integer bit {row.why}")


def require_exact(design: Settings) -> None:
    """Refuse those, and formats that the model cannot run exactly."""
    require_rows(design)
    f, e, total, bits = design.formats, octaves(design), _sum_bits, partial(_product_bits, design)
    if design.messages == "none":
        require_within(_layered_widths(design))
        return
    if _joint(design):
        peak, unit = peak_bits(design), "factor"
        # By Cauchy-Schwarz, Hᴴy shrinks with the root of the peak, so it grows by only half of the shift.
        matched = (MAX_SHIFT - peak + clog2(2 * design.rx) + 1) // 2 + integer_bits(f.y) - design.headroom
        node, own = bits("correlation", "root", shift=e + design.headroom), {}
    else:
        peak, unit, matched, node = 2 * column_bits(design), "filter", 1, bits("node", "root")
        own = {
            "filter": max(
                total(bits("factor", "filter"), count=2 * design.tx),
                total(bits("filter", "filter"), count=2 * design.tx),
            ),
            "estimate": _estimate_width(design),
        }
    needs = {
        "gram": max(
            total((matched, gram_frac(design) + peak), bits("gram")),
            total(bits("gram"), bits("factor", "factor"), count=3),
        ),
        "factor": max(
            total(bits("gram", "root", shift=e), bits("factor")), total(bits("factor", "root", shift=e))
        ),
        "variance": total(bits("factor", "factor"), bits("variance"), bits("gram"), count=2 * design.tx),
        "correlation": max(
            total(bits(unit, unit), bits("correlation"), count=2 * design.tx),
            total((integer_bits(f.factor) + integer_bits(f.root), f.factor.frac + f.root.frac + e)),
        ),
        "node": max(
            total(node, bits("node")),
            total(bits("correlation", "node"), count=3),
        ),
        "residual": total(bits("correlation", "correlation"), bits("residual"), count=3),
        "coefficient": total(bits("node", "root", shift=e), bits("coefficient")),
    }
    require_within(needs | own)


def _sum_bits(*terms: tuple[int, int], count: int = 1) -> int:
    """Bits of a signed sum of `count` terms, the widest of which have these (integer, fraction) bits."""
    return max(whole for whole, _ in terms) + max(frac for _, frac in terms) + clog2(count) + 2


def _product_bits(design: Settings, *names: str, shift: int = 0) -> tuple[int, int]:
    """The integer and fraction bits of a product of words in these formats."""
    forms = [getattr(design.formats, name) for name in names]
    return sum(map(integer_bits, forms)) + shift, sum(form.frac for form in forms)


def _layered_widths(design: Settings) -> dict[str, int]:
    total, bits, e = _sum_bits, partial(_product_bits, design), octaves(design)
    rows, span = design.rx + design.tx, column_bits(design)
    return {
        "gram": max(
            total((0, gram_frac(design) + 2 * span), bits("gram")),
            total(bits("factor", "factor"), bits("gram"), count=2 * rows),
        ),
        # By Cauchy-Schwarz, a product of two columns over the length of one is no longer than the other.
        "factor": max(
            total(bits("gram", "root", shift=clog2(rows)), bits("factor")),
            total(bits("factor", "root", shift=e)),
            total(bits("correlation", "factor"), count=2 * design.tx),
            total((0, design.formats.factor.frac + MAX_SHIFT), bits("factor")),
        ),
        "correlation": max(
            total(bits("factor", "factor"), bits("correlation"), count=2 * rows),
            total(bits("correlation", "root")),
        ),
        "filter": max(
            total(bits("factor", "filter"), count=2 * design.tx), total(bits("filter", "root", shift=3))
        ),
        "estimate": _estimate_width(design),
        "node": total(bits("node", "root"), bits("node")),
        "coefficient": total(bits("triangle", "node"), bits("coefficient"), count=2 * design.tx),
    }


def _estimate_width(design: Settings) -> int:
    total, bits = _sum_bits, partial(_product_bits, design)
    return max(
        total(bits("filter", "y"), bits("estimate"), count=2 * design.rx),
        total(bits("correlation", shift=MAX_SHIFT + 4)),
        total(bits("estimate", shift=octaves(design) + MAX_SHIFT - 1)),
    )


def require_within(needs: dict[str, int]) -> None:
    """Refuse a signal that needs more bits than the model holds exactly."""
    for name, width in needs.items():
        if width > EXACT_BITS:
            raise PairbpError(
                f"signal {name} would need {width} bits before it is rounded, and the model is exact to "
                f"{EXACT_BITS}: narrow the formats that feed it"
            )
