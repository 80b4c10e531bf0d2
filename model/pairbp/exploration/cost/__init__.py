"""A design's size on an ECP5, estimated in a millisecond.

The estimates of each block follow the RTL, and count bits of each kind of logic. calibration.json, which is
fitted to Yosys, turns them into LUTs and flip-flops.
"""

from __future__ import annotations

import json
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple, Self

from ...arrays import Floats
from ...design.design import Design, require_design
from ...design.uplink import detector_of
from ...errors import PairbpError, whole_number
from . import channel_path, core, front_end, search_path, triangle_path, uplink, vector_path
from .parts import BLOCK_RAM, ECP5_MULTIPLIER, LOGIC, MULTIPLIER, MULTIPLIER_PORTS, REGISTER

ESTIMATES = front_end.ESTIMATES | core.ESTIMATES | channel_path.ESTIMATES | vector_path.ESTIMATES
ESTIMATES |= triangle_path.ESTIMATES | search_path.ESTIMATES
"""By block."""
SHELLS = {"detector": core.axis_shell, "receiver": channel_path.receiver_shell, "uplink": uplink.shell}
"""By interface."""


class _Counts(NamedTuple):
    luts: int
    flip_flops: int
    multipliers: int


class Cost(_Counts):
    """The whole detector with its ports. A multiplier is a hard block, and a block RAM holds 18 kb.

    It unpacks to three counts, so `block_rams` is read by name only.
    """

    def __new__(cls, luts: int, flip_flops: int, multipliers: int, block_rams: int = 0) -> Self:
        cost = super().__new__(cls, luts, flip_flops, multipliers)
        cost.block_rams = block_rams
        return cost

    block_rams: int = 0

    def __repr__(self) -> str:
        return super().__repr__()[:-1] + f", block_rams={self.block_rams}" * bool(self.block_rams) + ")"


def resources(design: Design) -> dict[str, Floats]:
    """By block, under the names that `pairbp synth` gives them."""
    own = uplink.ESTIMATES | {"axis_shell": SHELLS[design.interface.name]}
    within = detector_of(design) if design.interface.has_frames else design
    return {
        block: own[block](design) if block in own else ESTIMATES[block](within)
        for block in design.architecture.blocks(design).values()
    }


@cache
def _calibration() -> Any:
    return json.loads(files(__name__).joinpath("calibration.json").read_text(encoding="utf-8"))


def estimate_cost(design: Design, multiplier: tuple[int, int] = ECP5_MULTIPLIER) -> Cost:
    """The LUTs, flip-flops, multipliers and block RAMs that ``pairbp synth --target ecp5`` would count.

    Args:
        multiplier: the widths of a hard multiplier's inputs, as in (25, 18). The LUTs stay an ECP5's.

    Returns:
        ``luts``, ``flip_flops`` and ``multipliers`` of the whole detector with its ports, and
        by name only, ``block_rams``.

    Example:
        >>> import pairbp
        >>> design = pairbp.Design.default(4, 4, "qam16")
        >>> pairbp.estimate_cost(design).multipliers
        80
        >>> pairbp.estimate_cost(design.replace(clocks=4)).luts > pairbp.estimate_cost(design).luts
        True
    """
    require_design(design)
    if not isinstance(multiplier, tuple | list) or len(multiplier) != 2:
        raise PairbpError(f"multiplier must be two widths, as in (25, 18), not {multiplier!r}")
    one, other = (whole_number("each width of a multiplier", width, 8, 64) for width in multiplier)
    token = MULTIPLIER_PORTS.set((one, other))
    try:
        within = (
            detector_of(design) if design.interface.has_frames else design
        )  # it takes a receiver's prices
        return priced(design, _calibration()[within.interface.top])
    finally:
        MULTIPLIER_PORTS.reset(token)


def priced(design: Design, calibration: Any) -> Cost:
    """LUTs a bit of each kind of logic, then a factor for each block's LUTs and for its flip-flops.

    A block that is newer than the calibration has factors of 1.
    """
    prices = [calibration["luts_per_bit"][kind] for kind in LOGIC]
    luts = flip_flops = multipliers = block_rams = 0.0
    for block, used in resources(design).items():
        luts += float(used[: len(LOGIC)] @ prices) * calibration["luts"].get(block, 1)
        flip_flops += float(used @ REGISTER) * calibration["flip_flops"].get(block, 1)
        multipliers += float(used @ MULTIPLIER)
        block_rams += float(used @ BLOCK_RAM)
    return Cost(round(luts), round(flip_flops), round(multipliers), round(block_rams))
