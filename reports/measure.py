"""Measures the figures in reports/README.md, and rewrites its tables from reports/data/.

python reports/measure.py [loss] [curves] [understated] [synthesis] [tables]      (default: all)
"""

import itertools
import json
import math
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np

from pairbp import Design, detect
from pairbp.fixed.design import options_of
from pairbp.link.channels import Channels
from pairbp.link.constellations import MODULATIONS, constellation
from pairbp.link.statistics import LOSS_TARGETS, Count, loss_at
from pairbp.link.sweep import Curve, Sweep

HERE = Path(__file__).parent
SIZES = (2, 4, 6, 8)
LOSS_ERRORS = {6e-2: 30_000, 1e-3: 3000}
CURVES = {
    "qpsk": "--modulation qpsk --snr 0:2:16,20,25,30 --vectors 1e6",
    "qam16": "--modulation qam16 --snr 8:2:22,25,30 --vectors 1e6",
}
CURVE_FLAGS = "--size 4x4 --detector bp3,mmse --engine float,fixed --errors 2000"
SYNTHESIS = {
    "bp3_detector": "--modulation qam16 --detector bp3 --mhz 80",
    "bp2_detector": "--modulation qpsk --detector bp2 --mhz 80",
    "bp3_ring": "--modulation qpsk --detector bp3 --part core --set clocks=1 --mhz 100",
    "bp2_array": "--modulation qpsk --detector bp2 --preset paper --part core --set clocks=4 --mhz 100",
}


def run_pairbp(words: str, output: str) -> None:
    """Exit status 1 is a missed target, which is still a result."""
    command = [
        str(Path(sys.executable).with_name("pairbp")),
        *words.split(),
        "-o",
        str(HERE / "data" / output),
    ]
    if subprocess.run(command).returncode not in (0, 1):
        sys.exit(f"pairbp {words} failed")


def counts(
    design: Design, engines: list[str], snrs: list[float], errors: int, seed: int
) -> list[list[Count]]:
    curves = [
        Curve(design.detector, e, options_of(design), None if e == "float" else design) for e in engines
    ]
    link = Channels(design.rx, design.tx), constellation(design.modulation)
    Sweep(*link, curves, snrs, errors, 10**7, seed).run()
    return [curve.counts for curve in curves]


def design_loss(design: Design, target: float) -> dict[str, Any]:
    """Find the SNR roughly, then measure both engines on fresh draws 0.75 dB either side of it."""
    snr, above = -12.0, 1.0
    while (ber := counts(design, ["fixed"], [snr], 600, seed=1)[0][0].ber) > target:
        snr, above = snr + 2, ber
    snr = round(snr - 2 * math.log(target / ber) / math.log(above / ber), 1)
    reference, fixed = counts(
        design, ["float", "fixed"], [snr - 0.75, snr + 0.75], LOSS_ERRORS[target], seed=0
    )
    found = loss_at(reference, fixed, target)
    assert found, "the two points must lie either side of the target"
    return {"ber": target, "snr_db": snr, "db": round(found.db, 4), "margin_db": round(found.margin_db, 4)}


def loss() -> None:
    rows = []
    for size, modulation, detector in itertools.product(SIZES, MODULATIONS, ("bp3", "bp2")):
        found = [
            design_loss(Design.default(size, size, modulation, detector), target) for target in LOSS_TARGETS
        ]
        rows.append(json.dumps({"size": size, "modulation": modulation, "detector": detector, "loss": found}))
        print(rows[-1], flush=True)
    (HERE / "data" / "loss.jsonl").write_text("\n".join([*rows, ""]))


def curves() -> None:
    for name, flags in CURVES.items():
        run_pairbp(f"ber {CURVE_FLAGS} {flags}", name)
        for copy in ("ber.csv", "ber.txt"):  # they repeat the JSON
            (HERE / "data" / name / copy).unlink()


def understated() -> None:
    """BER when the detector is told of less noise than there is."""
    rng, symbols, noise_var = np.random.default_rng(0), constellation("qam16"), 10**-2.2
    y, H, sent = Channels(4, 4).transmit(rng, 200_000, symbols.points, noise_var)
    default = Design.default()
    runs = [("float", default), ("fixed", default), ("fixed", default.replace(error="s9/3", cost="u10/2"))]
    rows = []
    for db in (-3, 0, 2, 3, 5, 10):
        llrs = (detect(y, H, noise_var * 10 ** (-db / 10), engine=e, design=design) for e, design in runs)
        rows.append([db, *(((llr < 0) != symbols.labels[sent]).mean() for llr in llrs)])
    (HERE / "data" / "understated.json").write_text(json.dumps(rows) + "\n")


def synthesis() -> None:
    for name, flags in SYNTHESIS.items():
        run_pairbp(f"synth --size 4x4 {flags}", name)


def markdown(heading: list[str], rows: list[list[Any]]) -> str:
    return "".join(f"| {' | '.join(map(str, row))} |\n" for row in (heading, ["---"] * len(heading), *rows))


def loss_table() -> str:
    rows: dict[str, list[str]] = {}
    for line in (HERE / "data" / "loss.jsonl").read_text().splitlines():
        row = json.loads(line)
        cells = rows.setdefault(f"{row['size']}x{row['size']} {row['modulation']}", [])
        cells += [f"{found['db']:.3f} ± {found['margin_db']:.3f}" for found in row["loss"]]
    heading = ["link", "BP3 at 6e-2", "BP3 at 1e-3", "BP2 at 6e-2", "BP2 at 1e-3"]
    return markdown(heading, [[link, *cells] for link, cells in rows.items()])


def floor_table() -> str:
    rows = []
    for name in CURVES:
        reference, fixed, _ = json.loads((HERE / "data" / name / "ber.json").read_text())["curves"]
        for ideal, real in list(zip(reference["points"], fixed["points"], strict=True))[-2:]:
            numbers = [real["bits"], ideal["errors"], real["errors"], f"{real['ber_high']:.1e}"]
            rows.append([f"4x4 {name}", f"{real['snr_db']:g}", *numbers])
    return markdown(["link", "SNR, dB", "bits", "errors, float", "errors, fixed", "fixed BER is below"], rows)


def understated_table() -> str:
    rows = json.loads((HERE / "data" / "understated.json").read_text())
    heading = ["understated by, dB", "float", "fixed, default", "fixed, `error=s9/3` and `cost=u10/2`"]
    return markdown(heading, [[db, *(f"{ber:.1e}" for ber in bers)] for db, *bers in rows])


def synthesis_tables() -> tuple[str, str]:
    results = {name: json.loads((HERE / "data" / name / "synth.json").read_text()) for name in SYNTHESIS}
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


def tables() -> None:
    """Each table replaces the one at its place in the page."""
    page, fresh = (
        HERE / "README.md",
        iter([loss_table(), floor_table(), understated_table(), *synthesis_tables()]),
    )
    page.write_text(re.sub(r"(?m)(^\|.*\n)+", lambda _: next(fresh), page.read_text()))


if __name__ == "__main__":
    steps = {step.__name__: step for step in (loss, curves, understated, synthesis, tables)}
    if not set(sys.argv[1:]) <= set(steps):
        sys.exit(__doc__)
    for name in sys.argv[1:] or steps:
        steps[name]()
