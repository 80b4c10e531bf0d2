"""Fits the cost model to Yosys."""

import json

import numpy as np

from pairbp import Design
from pairbp.design import INTERFACES
from pairbp.exploration.cost import resources
from pairbp.exploration.cost.parts import LOGIC, REGISTER
from pairbp_cosim.dut.tops import make_top
from pairbp_cosim.synth.report import Flow, measure

from .common import REPORTS, Row, design_of, load_rows, resumed, save, save_rows
from .cost_designs import FITTED, UNSEEN
from .gates import gates_per_bit
from .hardware import result_of
from .layered_rtl import DEFAULT as LAYERED
from .uplink_rtl import DEFAULT as UPLINK

_CALIBRATION = REPORTS.parent / "model/pairbp/exploration/cost/calibration.json"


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
    for result in map(result_of, (LAYERED, UPLINK)):
        _add_blocks(calibration[INTERFACES["receiver"].top], design_of(result["design"]), result["blocks"])
    calibration["gates_per_bit"] = gates_per_bit(calibration)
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
