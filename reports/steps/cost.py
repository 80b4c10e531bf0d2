"""Fits the cost model to Yosys."""

import json
from functools import partial

import numpy as np

from pairbp import Design
from pairbp.design import INTERFACES
from pairbp.exploration.cost import resources
from pairbp.exploration.cost.parts import LOGIC, REGISTER
from pairbp_cosim.dut.tops import make_top
from pairbp_cosim.synth.report import Flow, measure

from .common import REPORTS, Row, design_of, load_rows, resumed, save, save_rows
from .hardware import result_of
from .layered_rtl import DEFAULT as LAYERED

_CALIBRATION = REPORTS.parent / "model/pairbp/exploration/cost/calibration.json"
_NARROW = {
    **{"noise_floor": 10, "h": "s8/7", "y": "s9/7 floor", "noise_var": "u10/10", "gram": "s12/11 floor"},
    **{
        "root": "u9/8",
        "factor": "s11/10",
        "variance": "u13/13",
        "correlation": "s10/9",
        "node": "s11/4 floor",
    },
    **{"residual": "u10/10", "score": "u5/2", "coefficient": "s10/3 floor", "error": "s5/2", "cost": "u5/1"},
    "llr": "s5/1 half_even",
}
_MIDDLE = {
    **{"noise_floor": 12, "h": "s10/9", "y": "s12/9", "gram": "s14/13", "root": "u12/11 floor"},
    **{"factor": "s15/14 floor", "variance": "u18/18 floor", "correlation": "s13/12", "node": "s14/6"},
    **{"residual": "u13/12", "coefficient": "s12/4", "error": "s6/3 floor", "cost": "u6/2 floor"},
}
_WIDE_CORE = {"coefficient": "s16/7", "error": "s9/5", "cost": "u12/5", "llr": "s14/6", "score": "u13/9"}
_NARROW_RECEIVER = {
    **{"noise_floor": 12, "gram": "s18/17", "root": "u12/11 floor", "factor": "s17/16 floor"},
    **{"variance": "u16/16 floor", "filter": "s12/11", "correlation": "s12/11", "estimate": "s16/13 floor"},
    **{"node": "s11/5", "residual": "u12/12 floor", "coefficient": "s10/4", "error": "s7/2 floor"},
    **{"cost": "u7/2 floor", "llr": "s8/2"},
}
_receiver = partial(Design.default, preset="receiver")
FITTED = {
    "4x4 QPSK BP3, narrow": Design.default(4, 4, "qpsk", "bp3", **_NARROW),
    "3x3 QPSK BP2, middle": Design.default(3, 3, "qpsk", "bp2", **_MIDDLE),
    "2x2 16-QAM BP2, narrow": Design.default(2, 2, "qam16", "bp2", **_NARROW),
    "2x2 16-QAM BP2, wide core": Design.default(2, 2, "qam16", "bp2", **_MIDDLE | _WIDE_CORE),
    "3x3 QPSK BP3, wide core, 4 clocks": Design.default(
        3, 3, "qpsk", "bp3", clocks=4, **_NARROW | _WIDE_CORE
    ),
    "3x3 64-QAM BP3, window 2, narrow": _receiver(3, 3, "qam64", "bp3", window=2, **_NARROW_RECEIVER),
    "2x2 256-QAM BP2, soft input, 8 clocks": _receiver(
        2, 2, "qam256", "bp2", soft_input=True, clocks=8, channel_clocks=96
    ),
}
UNSEEN = {
    "6x5 BPSK BP3, middle, 32 clocks": Design.default(6, 5, "bpsk", "bp3", clocks=32, **_MIDDLE),
    "4x2 64-QAM BP2, narrow": Design.default(4, 2, "qam64", "bp2", **_NARROW),
    "3x3 QPSK BP3, paper, narrow": Design.default(3, 3, "qpsk", "bp3", preset="paper", **_NARROW),
    "2x2 64-QAM BP3, middle": Design.default(2, 2, "qam64", "bp3", **_MIDDLE),
    "3x3 64-QAM BP3, narrow": Design.default(3, 3, "qam64", "bp3", **_NARROW),
    "4x4 QPSK BP3, default": Design.default(4, 4, "qpsk", "bp3"),
    "4x3 16-QAM BP2, soft input, narrow, 24 clocks": _receiver(
        4, 3, "qam16", "bp2", soft_input=True, clocks=24, channel_clocks=288, **_NARROW_RECEIVER
    ),
    "2x2 64-QAM BP3, window 6, narrow": _receiver(2, 2, "qam64", "bp3", window=6, **_NARROW_RECEIVER),
    "4x4 256-QAM BP3, default": _receiver(4, 4, "qam256", "bp3"),
    "4x4 16-QAM BP3 receiver, default": _receiver(4, 4, "qam16", "bp3"),
    "4x4 256-QAM BP2, default": _receiver(4, 4, "qam256", "bp2"),
}


def synthesised(name: str, design: Design) -> Row:
    """Yosys's counts for the whole detector on an ECP5."""
    result = resumed(f"synthesis of {design}", lambda: measure(design, make_top(design), Flow()).result)
    return {"name": name, "design": result["design"], "blocks": result["blocks"]}


def cost() -> None:
    save_rows("explore/synthesised.jsonl", [synthesised(*entry) for entry in (FITTED | UNSEEN).items()])
    fit()


def fit() -> None:
    """From the stored syntheses, so it takes only a moment."""
    results = [row for row in load_rows("explore/synthesised.jsonl") if row["name"] in FITTED]
    for core in map(result_of, ("bp3_ring", "bp2_array")):
        del core["blocks"]["axis_shell"]  # a core alone has other ports
        results.append(core)
    pairs = [(design_of(result["design"]), result["blocks"]) for result in results]
    calibration = {
        interface.top: _fitted([pair for pair in pairs if pair[0].interface == interface])
        for interface in INTERFACES.values()
        if not interface.has_frames  # an uplink takes the prices of the receiver within it
    }
    layered = result_of(LAYERED)
    design = design_of(layered["design"])
    _add_blocks(calibration[design.interface.top], design, layered["blocks"])
    save(_CALIBRATION, json.dumps(calibration, indent=1) + "\n")


def _add_blocks(calibration: Row, design: Design, counts: Row) -> None:
    """Factors for the blocks that only this design has. The prices, and so every other estimate, stay."""
    prices = [calibration["luts_per_bit"][kind] for kind in LOGIC]
    for block, used in resources(design).items():
        if block not in calibration["luts"]:
            calibration["luts"][block] = round(counts[block]["luts"] / (used[: len(LOGIC)] @ prices), 3)
            calibration["flip_flops"][block] = round(counts[block]["flip_flops"] / (used @ REGISTER), 3)


def _fitted(results: list[tuple[Design, Row]]) -> Row:
    """Least squares, by turns for the price of each kind of logic and for each block's own factor."""
    rows = [
        (block, used, counts[block]["luts"], counts[block]["flip_flops"])
        for design, counts in results
        for block, used in resources(design).items()
        if block in counts and used.any()
    ]
    names, parts, luts, flip_flops = map(np.array, zip(*rows, strict=True))
    logic, factors = parts[:, : len(LOGIC)], dict.fromkeys(names.tolist(), 1.0)

    def ratios(counted: np.ndarray, modelled: np.ndarray) -> dict[str, float]:
        return {
            name: round(counted[names == name].sum() / modelled[names == name].sum(), 3) for name in factors
        }

    for _ in range(5):
        weights = luts**-0.5
        scaled = logic * (weights * [factors[name] for name in names])[:, None]
        # One LUT a bit is the prior, so that a kind which few designs exercise stays sensible.
        pull = 10 * np.eye(len(LOGIC))
        prices = np.linalg.lstsq(np.vstack([scaled, pull]), np.append(luts * weights, pull.diagonal()))[0]
        factors = ratios(luts, logic @ prices)
    unused = {block: 1.0 for design, _ in results for block in resources(design) if block not in factors}
    return {
        "luts_per_bit": dict(zip(LOGIC, prices.round(3).tolist(), strict=True)),
        "luts": factors | unused,
        "flip_flops": ratios(flip_flops, parts @ REGISTER) | unused,
    }
