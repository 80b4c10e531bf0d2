"""The size and speed of the routed RTL."""

import json

from .common import DATA, markdown, run_pairbp

SYNTHESIS = {
    "bp3_detector": "--modulation qam16 --detector bp3 --mhz 80",
    "bp2_detector": "--modulation qpsk --detector bp2 --mhz 80",
    "bp3_ring": "--modulation qpsk --detector bp3 --part core --set clocks=1 --mhz 100",
    "bp2_array": "--modulation qpsk --detector bp2 --preset paper --part core --set clocks=4 --mhz 100",
}


def synthesis() -> None:
    for name, flags in SYNTHESIS.items():
        run_pairbp(f"synth --size 4x4 {flags}", name)


def synthesis_tables() -> tuple[str, str]:
    results = {name: json.loads((DATA / name / "synth.json").read_text()) for name in SYNTHESIS}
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
    blocks = [[block, *row.values()] for block, row in results["bp3_detector"]["blocks"].items()]
    return markdown(heading, rows), markdown(
        ["block", "LUTs", "flip-flops", "DSPs", "LUT RAMs", "block RAMs"], blocks
    )
