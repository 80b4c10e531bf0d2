"""The uplink's constants and exact widths, and the detector that it holds.

An uplink whitens its raw words into those that a receiver takes, and reports on what that receiver finds.
"""

import copy
import dataclasses
import math
from functools import lru_cache
from typing import Any, TypeVar

from ..errors import PairbpError
from .formats import FORMATS, Format
from .levels import energy
from .settings import SETTINGS, Settings
from .widths import MAX_SHIFT, clog2, octaves, require_exact, require_rows, require_within

_Design = TypeVar("_Design", bound=Settings)

UPLINK = "uplink"
FLAGS = (
    "clipped",
    "out_of_range",
    "misfit",
    "no_channel",
    "long_frame",
    "short_packet",
    "frame_cut",
    "packet_cut",
)
"""The bits of the output's field `flags`, from the lowest."""
FRAME_NUMBERS = 256
LEAST_LOADING, LOADING_BITS, MEAN_BITS = 2, 14, 7
"""R's diagonal gains this many LSB², and 2**-LOADING_BITS of its mean, whose 1/rx has MEAN_BITS."""
FAINT_POWER, MOST_QUIET = 8, 31
"""Noise of at most so many LSB², with its loading, is rivalled by the rounding of the input words."""
WHITENER_OCTAVES = 8
"""The whitener is 2**-this times the inverse of R's factor, so that it stays below 1."""
PRODUCT_WHOLE_BITS = 3
NOISE = Format(False, 32, 32)
"""σ² once it is whitened."""
MISFIT_EIGHTHS = 19
"""Of a stream's σ. Noise puts an axis of some stream further than this from every level in 1% of vectors."""
QUOTIENT_WHOLE_BITS = 6
"""Of an estimate's distance from its nearest level, in lattice units."""
UNBIAS_BITS, UNBIAS_FRAC = 16, 11
"""Of 1/SINR, which removes the estimate's bias down to an SINR of −13 dB."""
ENERGY_FRAC = 7
"""A lattice's energy over its count of points is exact with this fraction."""


def _unchecked(design: _Design, formats: dict[str, Any], **settings: Any) -> _Design:
    """A block's own view of a design, which need not be one that a user could build."""
    view = copy.copy(design)
    for name, value in (settings | {"formats": dataclasses.replace(design.formats, **formats)}).items():
        object.__setattr__(view, name, value)
    return view


@lru_cache(maxsize=64)
def detector_of(design: _Design) -> _Design:
    """The receiver within an uplink. Its LLRs are the gaps, and a single stream has a second that is off."""
    f = design.formats
    own = [name for name, row in FORMATS.items() if UPLINK in row.only]
    ports = {"h": f.white_h, "y": f.white_y, "noise_var": NOISE, "llr": f.gap}
    settings = {name: None for name, row in SETTINGS.items() if UPLINK in row.only}
    return _unchecked(design, dict.fromkeys(own) | ports, **settings, tx=max(design.tx, 2))


def factoriser_of(design: _Design) -> _Design:
    """The design as `factor` must see it, to work on the covariance."""
    formats = {"gram": design.formats.covariance, "factor": design.formats.whitener}
    floor = 2 * WHITENER_OCTAVES
    return _unchecked(design, formats, tx=design.rx, noise_floor=floor, messages="axis")


def reporter_of(design: _Design) -> _Design:
    """The design as `over_sigma` must see it, to give a `ratio`."""
    inner: _Design = detector_of(design)
    return _unchecked(inner, {"node": design.formats.ratio})


def mean_weight(design: Settings) -> int:
    """1/rx, with MEAN_BITS fractional bits."""
    return ((1 << MEAN_BITS) + design.rx // 2) // design.rx


def product_format(design: Settings) -> Format:
    """It holds a whitened word before its gain. Only a whitener that is flagged can overflow it."""
    frac = design.formats.h.frac + (design.formats.whitener.frac if design.whiten else 0)
    return Format(True, frac + PRODUCT_WHOLE_BITS + 1, frac, "floor")


def nearly_singular(design: Settings) -> int:
    """A whitener's diagonal word that reaches this has a pivot under 2**-13.5, which is mostly loading."""
    return 181 << (design.formats.whitener.frac - WHITENER_OCTAVES)


def power_frac(design: Settings) -> int:
    """Of the noise variance of such a word."""
    return design.formats.noise_var.frac + (2 * WHITENER_OCTAVES if design.whiten else 0)


def headroom_bits(design: Settings) -> int:
    """Gain control keeps each word of H this far below 1, which leaves y room for all streams."""
    return max(clog2(design.tx), 2)


def least_gain(design: Settings) -> int:
    """Gain control multiplies by 2**(its shift − this)."""
    return PRODUCT_WHOLE_BITS + headroom_bits(design)


def noise_drop(design: Settings) -> int:
    """The bits that take that variance, at the least gain, to NOISE."""
    return power_frac(design) + 2 * least_gain(design) - NOISE.frac


def least_noise(design: Settings) -> int:
    """The floor on whitened σ², as a word. It lies just above the noise of rounding y and H."""
    return 1 << max(NOISE.frac - 2 * design.formats.white_y.frac - 1, 0)


def least_span(design: Settings) -> int:
    """Rounding may cause errors where a stream's lattice step times its count of levels is under this word.

    The layered search is limited by y's last bit, and BP by its filter. reports/uplink.md tests both.
    """
    f = design.formats
    octaves_down = f.white_y.frac - 1 if f.triangle else min(f.white_y.frac - 1, f.filter.frac - 7)
    return 1 << max(f.estimate.frac - max(octaves_down, 0), 0)


def misfit_limit(design: Settings) -> int:
    """MISFIT_EIGHTHS, as the word of an offset times a diagonal."""
    return (MISFIT_EIGHTHS << (design.formats.node.frac + diagonal_format(design).frac)) >> 3


def diagonal_format(design: Settings) -> Format:
    """Of what turns a stream's `ratio` into its `reach`: the first word of its root's triangle, or 1."""
    triangle = design.formats.triangle
    return Format(False, max(triangle.width - 1, 2), triangle.frac) if triangle else Format(False, 2, 0)


def unbias_gain(top: int) -> int:
    """`lattice_gain`, with UNBIAS_FRAC fractional bits."""
    return math.isqrt(((top + 1) ** 2 << (2 * UNBIAS_FRAC)) // energy(top))


def position_frac(design: Settings) -> int:
    """Of a stream's MMSE estimate in lattice units."""
    return max(design.formats.symbol.frac - 2, 0)


def require_uplink(design: Settings) -> None:
    """Refuse an uplink that its blocks cannot run, or that the model cannot run exactly."""
    f, inner = design.formats, detector_of(design)
    require_rows(design)
    if design.channel_clocks < design.clocks:
        raise PairbpError(f"an uplink needs channel_clocks of at least its clocks, {design.clocks}")
    require_exact(inner)
    diagonal = diagonal_format(design).width
    require_within(
        {
            "whitener": f.covariance.width + f.root.width + WHITENER_OCTAVES + 1,
            "ratio": max(f.estimate.width + octaves(inner) + MAX_SHIFT, f.ratio.width + f.root.width + 1),
            "reach": f.ratio.width + diagonal + 5,
            "symbol": f.node.width - f.node.frac + f.ratio.frac + position_frac(design),
            "misfit": f.node.width + diagonal,
        }
    )
