"""A design's size on an ECP5 and in standard cells, estimated in a millisecond.

The estimates of each block follow the RTL, and count bits of each kind of logic. calibration.json, which is
fitted to Yosys, turns them into LUTs, flip-flops and gates.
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
from .parts import BLOCK_RAM, ECP5_MULTIPLIER, KINDS, LOGIC, MULTIPLIER, MULTIPLIER_PORTS, NOTHING, REGISTER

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

    It unpacks to three counts, so `block_rams` and `kge` are read by name only.
    """

    def __new__(
        cls, luts: int, flip_flops: int, multipliers: int, block_rams: int = 0, kge: float = 0
    ) -> Self:
        cost = super().__new__(cls, luts, flip_flops, multipliers)
        cost.block_rams, cost.kge = block_rams, kge
        return cost

    block_rams: int = 0
    kge: float = 0

    def __repr__(self) -> str:
        return super().__repr__()[:-1] + f", block_rams={self.block_rams}" * bool(self.block_rams) + ")"


def _within(design: Design) -> Design:
    return detector_of(design) if design.interface.has_frames else design


def resources(design: Design) -> dict[str, Floats]:
    """By block, under the names that `pairbp synth` gives them."""
    own = {"axis_shell": SHELLS[design.interface.name]} | (
        uplink.ESTIMATES if design.interface.has_frames else {}
    )
    within = _within(design)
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
        by name only, ``block_rams`` and ``kge``. That is the area in standard cells, as
        ``pairbp synth --liberty FILE --flip-flop-rams`` counts it in the OSU 180 nm library.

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
        return priced(design, _calibration())
    finally:
        MULTIPLIER_PORTS.reset(token)


def corrected(design: Design, calibration: Any) -> dict[str, Floats]:
    """`resources`, times each block's factor for its logic and for its registers.

    An uplink takes those of the receiver within it. A block that is newer than the calibration has 1.
    """
    factors, found = calibration[_within(design).interface.top], resources(design)
    for block, used in found.items():
        logic, registers = (factors[name].get(block, 1) for name in ("luts", "flip_flops"))
        found[block] = used * [
            logic if kind in LOGIC else registers if kind == "register" else 1 for kind in KINDS
        ]
    return found


def priced(design: Design, calibration: Any) -> Cost:
    """At so many LUTs, and so many gates, for a bit of each kind."""
    used = sum(corrected(design, calibration).values(), NOTHING)
    luts, gates = (
        float(used @ [prices.get(kind, 0) for kind in KINDS])
        for prices in (
            calibration[_within(design).interface.top]["luts_per_bit"],
            calibration["gates_per_bit"],
        )
    )
    flip_flops, multipliers, rams = (round(float(used @ kind)) for kind in (REGISTER, MULTIPLIER, BLOCK_RAM))
    return Cost(round(luts), flip_flops, multipliers, rams, round(gates / 1000, 3))
