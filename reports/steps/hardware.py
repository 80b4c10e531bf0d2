"""The size and speed of the routed RTL."""

import itertools
import json

from pairbp import Design
from pairbp_cosim.streaming.rate import measure_rate

from .common import DATA, Row, load_rows, markdown, run_pairbp, save_rows

SYNTHESIS = {
    "bp3_detector": "--modulation qam16 --detector bp3 --mhz 150",
    "bp2_detector": "--modulation qpsk --detector bp2 --mhz 80",
    "bp3_ring": "--modulation qpsk --detector bp3 --part core --set clocks=1 --mhz 100",
    "bp2_array": "--modulation qpsk --detector bp2 --preset paper --part core --set clocks=4 --mhz 100",
}
_CARRIERS = (16.8, 92)
"""The millions of vectors a second of a 20 MHz carrier, and of a 100 MHz one."""
RECEIVERS = {
    "receiver_qam256": "--size 4x4 --modulation qam256 --mhz 120",
    "receiver_qam16": "--size 4x4 --modulation qam16 --mhz 135",
    "receiver_bp2": "--size 4x4 --modulation qam256 --detector bp2 --no-route",
    "receiver_qam256_xc7": "--size 4x4 --modulation qam256 --target xc7",
    "receiver_qam16_xc7": "--size 4x4 --modulation qam16 --target xc7",
    "receiver_bp2_xc7": "--size 4x4 --modulation qam256 --detector bp2 --target xc7",
}


def synthesis() -> None:
    for name, flags in SYNTHESIS.items():
        run_pairbp(f"synth --size 4x4 {flags}", name)


def synthesis_tables() -> tuple[str, str]:
    results = {name: result_of(name) for name in SYNTHESIS}
    rows = []
    for name, result in results.items():
        total, routed = result["blocks"]["total"], result["routed"]
        speed = [result["clocks"], result["latency"], f"{routed['mhz']:.1f}", f"{result['mbps']:.0f}"]
        size = [routed["logic_cells"], total["flip_flops"], total["dsps"], total["block_rams"]]
        rows.append([f"`{SYNTHESIS[name]}`", *speed, *size])
    heading = [
        "flags",
        "clocks a vector",
        "latency",
        "MHz",
        "Mb/s",
        "logic cells",
        "flip-flops",
        "DSPs",
        "block RAMs",
    ]
    return markdown(heading, rows), by_block(results["bp3_detector"])


def result_of(name: str) -> Row:
    return json.loads((DATA / name / "synth.json").read_text(encoding="utf-8"))


def by_block(result: Row) -> str:
    rows = [[block, *row.values()] for block, row in result["blocks"].items()]
    return markdown(["block", "LUTs", "flip-flops", "DSPs", "LUT RAMs", "block RAMs"], rows)


def receiver_synthesis() -> None:
    for name, flags in RECEIVERS.items():
        run_pairbp(f"synth --preset receiver {flags}", name)


def receiver_rate() -> None:
    def measure(detector: str, length: int) -> Row:
        design = Design.default(4, 4, "qam256", detector, preset="receiver")
        return {"detector": detector, "length": length, **measure_rate(design, length, 50)._asdict()}

    cases = itertools.product(("bp3", "bp2"), (1, 6, 12, 48))
    save_rows("receiver/rate.jsonl", [measure(*case) for case in cases])


def receiver_tables() -> tuple[str, str, str]:
    rows, results = [], {name: result_of(name) for name in RECEIVERS}
    for name, result in results.items():
        routed, total = result["routed"], result["blocks"]["total"]
        speed = ["not routed", "", ""]
        if routed:
            speed = [f"{routed['mhz']:.1f}", f"{routed['mhz'] / result['clocks']:.1f}", routed["logic_cells"]]
        size = [total[key] for key in ("luts", "flip_flops", "dsps", "block_rams")]
        rows.append([f"`{RECEIVERS[name]}`", result["clocks"], *speed, *size])
    heading = ["flags", "clocks a vector", "MHz", "million vectors/s", "logic cells"]
    return (
        markdown([*heading, "LUTs", "flip-flops", "DSPs", "block RAMs"], rows),
        by_block(results["receiver_qam256"]),
        _rate_table(),
    )


def _rate_table() -> str:
    rows = [
        [row["detector"].upper(), row["length"], f"{row['clocks']:g}", row["latency"]]
        + [f"{million * row['clocks']:.0f}" for million in _CARRIERS]
        for row in load_rows("receiver/rate.jsonl")
    ]
    needs = [f"MHz for {million:g} million vectors/s" for million in _CARRIERS]
    return markdown(["design", "vectors a channel", "clocks a vector", "latency", *needs], rows)
