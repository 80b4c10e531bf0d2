"""What quantisation costs on uncoded links."""

import itertools
import json
import math
from functools import partial
from typing import Any

import numpy as np

from pairbp import Design, detect
from pairbp.design.design import options_of
from pairbp.design.settings import SETTINGS
from pairbp.mimo.channels import Channels
from pairbp.mimo.constellations import constellation
from pairbp.sweep.links import Link
from pairbp.sweep.statistics import LOSS_TARGETS, Count, loss_at
from pairbp.sweep.sweep import Curve, Sweep

from .common import DATA, markdown, resumed, run_pairbp, save

SIZES = (2, 4, 6, 8)
LOSS_ERRORS = {6e-2: 30_000, 1e-3: 3000}
CURVES = {
    "qpsk": "--modulation qpsk --snr 0:2:16,20,25,30 --vectors 1e6",
    "qam16": "--modulation qam16 --snr 8:2:22,25,30 --vectors 1e6",
}
CURVE_FLAGS = "--size 4x4 --detector bp3,mmse --engine float,fixed --errors 2000"


def counts(
    design: Design, engines: list[str], snrs: list[float], errors: int, seed: int
) -> list[list[Count]]:
    curves = [
        Curve(design.detector, e, options_of(design), None if e == "float" else design) for e in engines
    ]
    link = Link(Channels(design.rx, design.tx), constellation(design.modulation))
    Sweep(link, curves, snrs, errors, 10**7, seed).run()
    return [curve.counts for curve in curves]


def design_loss(design: Design, rate: float) -> dict[str, Any]:
    """Find the SNR roughly, then measure both engines on fresh draws 0.75 dB either side of it."""
    snr, above = -12.0, 1.0
    while (ber := counts(design, ["fixed"], [snr], 600, seed=1)[0][0].ber) > rate:
        snr, above = snr + 2, ber
    snr = round(snr - 2 * math.log(rate / ber) / math.log(above / ber), 1)
    reference, fixed = counts(design, ["float", "fixed"], [snr - 0.75, snr + 0.75], LOSS_ERRORS[rate], seed=0)
    found = loss_at(reference, fixed, rate)
    assert found, "the two points must lie either side of that rate"
    return {"ber": rate, "snr_db": snr, "db": round(found.db, 4), "margin_db": round(found.margin_db, 4)}


def loss() -> None:
    rows = []
    for size, modulation, detector in itertools.product(SIZES, SETTINGS["modulation"].values, ("bp3", "bp2")):
        design, name = (
            Design.default(size, size, modulation, detector),
            f"{size}x{size} {modulation} {detector}",
        )
        found = [
            resumed(f"loss of {name} at {ber}", partial(design_loss, design, ber)) for ber in LOSS_TARGETS
        ]
        rows.append(json.dumps({"size": size, "modulation": modulation, "detector": detector, "loss": found}))
    save(DATA / "loss.jsonl", "\n".join([*rows, ""]))


def curves() -> None:
    for name, flags in CURVES.items():
        run_pairbp(f"ber {CURVE_FLAGS} {flags}", name)
        for copy in ("ber.csv", "ber.txt"):  # they repeat the JSON
            (DATA / name / copy).unlink(missing_ok=True)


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
    save(DATA / "understated.json", json.dumps(rows) + "\n")


def loss_table() -> str:
    rows: dict[str, list[str]] = {}
    for line in (DATA / "loss.jsonl").read_text().splitlines():
        row = json.loads(line)
        cells = rows.setdefault(f"{row['size']}x{row['size']} {row['modulation']}", [])
        cells += [f"{found['db']:.3f} ± {found['margin_db']:.3f}" for found in row["loss"]]
    heading = ["link", "BP3 at 6e-2", "BP3 at 1e-3", "BP2 at 6e-2", "BP2 at 1e-3"]
    return markdown(heading, [[link, *cells] for link, cells in rows.items()])


def floor_table() -> str:
    rows = []
    for name in CURVES:
        reference, fixed, _ = json.loads((DATA / name / "ber.json").read_text())["curves"]
        for ideal, real in list(zip(reference["points"], fixed["points"], strict=True))[-2:]:
            numbers = [real["bits"], ideal["errors"], real["errors"], f"{real['ber_high']:.1e}"]
            rows.append([f"4x4 {name}", f"{real['snr_db']:g}", *numbers])
    return markdown(["link", "SNR, dB", "bits", "errors, float", "errors, fixed", "fixed BER is below"], rows)


def understated_table() -> str:
    rows = json.loads((DATA / "understated.json").read_text())
    heading = ["understated by, dB", "float", "fixed, default", "fixed, `error=s9/3` and `cost=u10/2`"]
    return markdown(heading, [[db, *(f"{ber:.1e}" for ber in bers)] for db, *bers in rows])
