"""A design's size on an ECP5, estimated in a millisecond.

The bills of parts follow the RTL. calibration.json turns them into LUTs and flip-flops. It is fitted to
Yosys, and holds a digest of each module that it was fitted to, so that a test notices when one changes.
"""

from __future__ import annotations

import json
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple, Self

from ...arrays import Floats
from ...design.design import Design, require_design
from . import channel_path, core, front_end, vector_path
from .parts import BLOCK_RAM, LOGIC, MULTIPLIER, REGISTER

TOPS = {"joint": "pairbp_detector", "axis": "pairbp_receiver"}
"""By datapath. Each has its own calibration."""


class _Counts(NamedTuple):
    luts: int
    flip_flops: int
    multipliers: int


class Cost(_Counts):
    """The whole detector with its ports. A multiplier is an 18x18 block, and a block RAM holds 18 kb.

    It unpacks to three counts, so `block_rams` is read by name only.
    """

    def __new__(cls, luts: int, flip_flops: int, multipliers: int, block_rams: int = 0) -> Self:
        cost = super().__new__(cls, luts, flip_flops, multipliers)
        cost.block_rams = block_rams
        return cost

    block_rams: int = 0

    def __repr__(self) -> str:
        return super().__repr__()[:-1] + f", block_rams={self.block_rams}" * bool(self.block_rams) + ")"


def bills(design: Design) -> dict[str, Floats]:
    """By block, under the names that `pairbp synth` gives them."""
    if design.messages == "axis":
        return _receiver_bills(design)
    blocks = (
        *(core.axis_shell, front_end.gram, front_end.factor, front_end.normalise, front_end.correlate),
        *(front_end.node_coefficients, front_end.ring_order, front_end.edge_coefficients),
        *(core.priors, core.llrs),
    )
    graph = "bp3_ring" if design.detector == "bp3" else "bp2_array"
    return {block.__name__: block(design) for block in blocks} | {graph: core.graph(design)}


def _receiver_bills(design: Design) -> dict[str, Floats]:
    blocks = (
        *(channel_path.channel_path, channel_path.balanced_gram, front_end.factor, front_end.normalise),
        *(front_end.correlate, front_end.ring_order, channel_path.lattice_steps, channel_path.mmse_filter),
        *(vector_path.vector_path, vector_path.equalise, front_end.edge_coefficients),
        *(vector_path.window_graph, vector_path.level_llrs),
    )
    shell = {"axis_shell": channel_path.receiver_shell(design)}
    return shell | {block.__name__: block(design) for block in blocks}


@cache
def _calibration() -> Any:
    return json.loads(files(__name__).joinpath("calibration.json").read_text(encoding="utf-8"))


def estimate_cost(design: Design) -> Cost:
    """The LUTs, flip-flops, multipliers and block RAMs that ``pairbp synth --target ecp5`` would count.

    Returns:
        ``luts``, ``flip_flops`` and ``multipliers`` (18x18) of the whole detector with its ports, and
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
    return priced(design, _calibration()[TOPS[design.messages]])


def priced(design: Design, calibration: Any) -> Cost:
    """LUTs a bit of each kind of logic, then a factor for each block's LUTs and for its flip-flops."""
    prices = [calibration["luts_per_bit"][kind] for kind in LOGIC]
    luts = flip_flops = multipliers = block_rams = 0.0
    for block, bill in bills(design).items():
        luts += float(bill[: len(LOGIC)] @ prices) * calibration["luts"][block]
        flip_flops += float(bill @ REGISTER) * calibration["flip_flops"][block]
        multipliers += float(bill @ MULTIPLIER)
        block_rams += float(bill @ BLOCK_RAM)
    return Cost(round(luts), round(flip_flops), round(multipliers), round(block_rams))
