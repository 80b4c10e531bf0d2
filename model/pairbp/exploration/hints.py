"""What the search knows of each architecture, beyond the tables of a design."""

from collections.abc import Mapping
from typing import NamedTuple

from ..design.design import Design
from ..design.uplink import detector_of

_ALL = slice(None)


class Hints(NamedTuple):
    more_range: Mapping[str, int]
    """The integer bits that a search starts with, beyond the default design's."""
    long_operands: tuple[str, ...]
    """Formats that may take the wider input of a multiplier. No product has two of them."""
    spanning: tuple[str, ...] = ()
    """Operands that may span two multipliers."""
    noise_ranged: tuple[str, ...] = ()
    """Formats whose range follows the noise floor."""
    with_y: tuple[str, ...] = ()
    """Signals whose last column is y's, and so can be larger than the channel allows."""
    large: Mapping[str, slice] = {"edge": _ALL, "variance": slice(-1)}
    """The rows of other signals whose greatest word marks a hard vector."""
    small: tuple[str, ...] = ("residual",)
    """Signals whose least word does."""
    hard_links: bool = False
    """Whether a winner must tolerate them by default."""
    kept: tuple[str, ...] = ()
    """Formats that it leaves alone, since its links and its measure would not show what they cost."""


HINTS = {
    "joint": Hints(
        more_range=dict.fromkeys(("coefficient", "error", "cost", "llr", "score"), 1),
        long_operands=("y", "gram", "node"),
        noise_ranged=("node",),
        with_y=("gram", "factor"),
    ),
    "receiver": Hints(
        more_range=dict.fromkeys(("coefficient", "error", "cost", "node", "estimate", "score"), 1),
        long_operands=("gram", "node"),
        spanning=("gram", "factor"),  # they serve once a channel, and a loud stream needs the bits
        hard_links=True,
    ),
    "layered": Hints(
        more_range=dict.fromkeys(("coefficient", "error", "node", "estimate"), 1),
        long_operands=("gram", "filter", "node"),
        spanning=("gram", "filter"),  # a nearly singular channel needs the bits
        large=dict.fromkeys(("filter", "pivot_exponent", "slope", "centre"), _ALL),
        small=(),
        hard_links=True,
    ),
}
_UPLINKS_OWN = ("covariance", "whitener", "ratio", "reach", "sinr", "symbol", "llr")
"""The search's links have white noise, and it judges only the LLRs, at a gain of 1."""


def hints_for(design: Design) -> Hints:
    if design.interface.has_frames:
        return HINTS[detector_of(design).architecture.name]._replace(kept=_UPLINKS_OWN)
    return HINTS[design.architecture.name]
