"""The links that a design tolerates, worked out from its formats.

The constants are fitted. reports/steps/receiver_range.py holds them against the measured errors, a format at
a time, and reports/steps/hard_links.py does so for nearly singular channels. For the layered search,
reports/steps/layered_range.py checks the default formats.
"""

import math
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import NamedTuple

from ..design.architectures import UPLINKS
from ..design.design import Design
from ..design.formats import Format
from ..design.uplink import detector_of
from ..design.widths import octaves

MISFIT_LIMIT = 3.0
"""Three times the misfit that a true link can average. Runs of corner symbols come near it."""
REFERENCE_SNR = 400.0
"""A column's power over σ², on four antennas at 20 dB."""

# Rounding leaks a loud stream into the others. With f fractional bits and the n given here, a receiver's
# format alone doubles the errors of 16-QAM at the reference SNR once one stream is 4^(f − n) times louder.
_LEAKAGE_BITS = {
    "h": 4.8,
    "y": 4.0,
    "gram": 14.8,
    "root": 6.3,
    "factor": 5.0,
    "filter": 6.0,
    "correlation": 6.2,
    "estimate": 7.1,
}
_LAYERED_LEAKAGE_BITS = {
    "h": 4.8,
    "y": 4.0,
    "root": 2.7,
    "factor": 5.7,
    "filter": 4.5,
    "correlation": 3.4,
    "estimate": 5.0,
}
_FEWER_BITS = "switch the weakest streams off, give them fewer bits"
# A joint design's format causes no error below a sensitivity of 4^(f − n).
_SENSITIVITY_BITS = {"h": 1, "y": 1, "gram": 6, "factor": 6, "root": 4, "correlation": 4}


class Range(NamedTuple):
    """What an engine tolerates, as ratios of powers, and what to do beyond it."""

    floor: float
    """It takes σ² as at least this share of the loudest column's power."""
    spread: float = math.inf
    """Of the loudest column over the weakest."""
    understatement: float = math.inf
    """Of the true noise over the noise that it takes."""
    sensitivity: float = math.inf
    """Of the loudest column's SNR times the greatest noise enhancement. Beyond it, rounding may matter."""
    for_spread: str = ""
    for_understatement: str = ""
    steepness: float = 0.0
    """If columns are balanced, the power by which `spread` falls for denser symbols at a higher SNR."""

    @property
    def balanced(self) -> bool:
        """Whether each column has its own scale. `floor` is then of the weakest, and `spread` is for 16-QAM
        at the reference SNR."""
        return self.steepness > 0


FLOATING = Range(floor=1e-6)
"""The floor allows for data that was saved in single precision."""


@lru_cache(maxsize=64)
def range_of(design: Design) -> Range:
    return RANGES[design.architecture.name](design)


def _joint_range(design: Design) -> Range:
    """All columns have one scale, and the costs end at a few σ."""
    formats = design.formats
    usable_bits = min(design.noise_floor, 2 * formats.h.width - 10)
    greatest_cost = min(_greatest(formats.cost), _greatest(formats.error) ** 2)
    spare_bits = min(getattr(formats, name).frac - bits for name, bits in _SENSITIVITY_BITS.items())
    return Range(
        floor=2.0**-design.noise_floor,
        spread=2.0 ** max(usable_bits - 7, 7),  # which leaves the weakest column 21 dB above the floor
        understatement=MISFIT_LIMIT * max(greatest_cost / 32, 1),
        sensitivity=4.0**spare_bits,
        for_spread='use preset="receiver", or wider formats with a greater noise_floor',
        for_understatement='use preset="receiver", or wider error and cost formats',
    )


def _receiver_range(design: Design) -> Range:
    held = {"factor": octaves(design)}  # the inverse factor is held at 2^−E of its size
    leakage_bits = {name: bits + held.get(name, 0) for name, bits in _LEAKAGE_BITS.items()}
    return _balanced_range(design, leakage_bits, _greatest(design.formats.cost) / design.knee)._replace(
        for_spread=f"{_FEWER_BITS}, or widen gram, factor and filter",
        for_understatement="widen the coefficient, error and cost formats",
        steepness=2.0,
    )


def _layered_range(design: Design) -> Range:
    """Its costs are exact. With no Gram matrix, a nearly singular channel hardly magnifies the leakage."""
    return _balanced_range(design, _LAYERED_LEAKAGE_BITS, math.inf)._replace(
        for_spread=f"{_FEWER_BITS}, or widen factor and filter",
        for_understatement="widen the coefficient and error formats",
        steepness=1.25,
    )


def _balanced_range(design: Design, leakage_bits: Mapping[str, float], costliest_error: float) -> Range:
    """Each column has its own scale, and the costs are linear beyond the knee."""
    formats = design.formats
    leakage = sum(4.0 ** (bits - getattr(formats, name).frac) for name, bits in leakage_bits.items())
    greatest_error = min(  # in σ
        _greatest(formats.error),
        costliest_error,
        _greatest(formats.coefficient) / 3,
        _greatest(formats.node) * 1.4,
    )
    return Range(
        floor=2.0**-design.noise_floor,
        spread=1 / leakage,
        understatement=max(greatest_error**2 / 7, MISFIT_LIMIT),
        sensitivity=REFERENCE_SNR / leakage / 4,  # 16 dB short of `spread` on a typical Rayleigh channel
    )


def _greatest(form: Format) -> float:
    return form.max * form.lsb


RANGES: dict[str, Callable[[Design], Range]] = {
    "joint": _joint_range,
    "receiver": _receiver_range,
    "layered": _layered_range,
    **dict.fromkeys(UPLINKS, lambda design: range_of(detector_of(design))),
}
"""By architecture."""
