"""What receiver designs tolerate: unequal powers, understated noise and a high SNR, and when they warn."""

import math
import warnings
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from pairbp import Design, PairbpWarning, detect
from pairbp.mimo.channels import Channels
from pairbp.mimo.constellations import constellation
from pairbp.soundness import range_of
from pairbp.sweep.given import with_conditions
from pairbp.sweep.links import Link

from .common import Row, channel_file, load_rows, markdown, resumed, save_rows

DETECTORS = ("bp3", "bp2")
_PIECE, _ERRORS, _MOST_PIECES = 50_000, 2000, 20
NAMES = {"qpsk": "QPSK", "qam16": "16-QAM", "qam64": "64-QAM", "qam256": "256-QAM"}
_CASES: dict[str, list[Row]] = {
    "powers": [
        *({"modulation": "qam16", "snr_db": 20, "louder": db} for db in (0, 10, 20, 30, 40, 45, 50)),
        *({"modulation": "qam256", "snr_db": 22, "louder": db} for db in (30, 40, 50)),
        *({"modulation": "qam256", "snr_db": 32, "louder": db} for db in (10, 20, 30, 40)),
    ],
    "noise": [
        *({"modulation": "qam16", "snr_db": 20, "understated": db} for db in (5, 10, 15, 20, 25, 30)),
        *({"modulation": "qpsk", "snr_db": 10, "understated": db} for db in (10, 20, 30)),
    ],
    "floor": [
        *({"modulation": "qam256", "snr_db": db} for db in (35, 40, 45, 60)),
        *({"modulation": "qam16", "snr_db": db} for db in (30, 60)),
    ],
}
_FORMATS: dict[str, list[Row]] = {
    "louder": [
        {},
        {"gram": "s26/25", "factor": "s24/23", "filter": "s18/17", "correlation": "s18/17"},
        {"gram": "s20/19"},
        {"gram": "s18/17", "factor": "s18/17"},
        {"factor": "s19/18"},
        {"filter": "s12/11", "correlation": "s12/11"},
        {"root": "u13/12"},
        {"estimate": "s16/12"},
        {"h": "s16/10"},
        {"y": "s16/9"},
    ],
    "understated": [{"error": "s8/3 floor"}, {"cost": "u7/3"}, {"coefficient": "s11/5"}, {"node": "s11/7"}],
}


def _count(design: Design, snr_db: float, H: Any = None, pieces: int = _MOST_PIECES, **case: Any) -> Row:
    """The errors of both engines on the same draws, and whether the first call warned."""
    link = Link(Channels(4, 4, measured=H), constellation(design.modulation))
    if "louder" in case:
        link = with_conditions(link, powers_db=[case["louder"], 0, 0, 0], streams=[1, 2, 3])
    link, noise_var = with_conditions(link, understate_db=case.get("understated")), 10 ** (-snr_db / 10)
    found, rng = {"bits": 0, "float": 0, "fixed": 0}, np.random.default_rng(0)
    while found["float"] < _ERRORS and found["bits"] < pieces * _PIECE * link.bits:
        sent = link.send([rng], _PIECE)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", PairbpWarning)
            for engine in ("float", "fixed"):
                llr = detect(
                    sent.received(noise_var), sent.H, link.stated(noise_var), engine=engine, design=design
                )
                found[engine] += int(sent.errors(llr).sum())
        found.setdefault("warns", bool(caught))
        found["bits"] += _PIECE * link.bits
    return found


def _measure(case: Row, H: Any = None) -> Row:
    design = partial(Design.default, 4, 4, case["modulation"], preset="receiver")
    return case | {name: _count(design(name), H=H, **case) for name in DETECTORS}


def _first_db(too_much: Callable[[int], bool]) -> int:
    """By bisection."""
    low, high = 0, 64
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if too_much(middle) else (middle, high)
    return high


def _limit(fault: str, changes: Row) -> Row:
    design = Design.default(preset="receiver", **changes)

    def doubled(db: int) -> bool:
        found = _count(design, 20, None, 2, **{fault: db})
        return bool(found["fixed"] > 2 * found["float"])

    limits = range_of(design)
    stated = 10 * math.log10(limits.spread if fault == "louder" else limits.understatement)
    return {"fault": fault, "changes": changes, "stated": round(stated), "measured": _first_db(doubled)}


def receiver_range() -> None:
    for name, cases in _CASES.items():
        save_rows(f"receiver/{name}.jsonl", [resumed(f"{case}", partial(_measure, case)) for case in cases])
    limits = [(fault, changes) for fault, several in _FORMATS.items() for changes in several]
    save_rows("receiver/formats.jsonl", [resumed(f"{each}", partial(_limit, *each)) for each in limits])


def path_loss() -> None:
    """The channels keep their scale, at which the weakest stream has unit power."""
    if not (path := channel_file("umi_path_loss_4x4.npz")):
        return
    H = np.load(path)["H"].astype(complex)
    powers = 10 * np.log10((abs(H) ** 2).sum(axis=1))
    spreads, rows = np.ptp(powers, axis=1), []
    for snr_db, low, high in ((14, 0, 40), (20, 0, 40), (20, 30, 40), (20, 40, 50), (20, 50, 100)):
        some = H[(low < spreads) & (spreads <= high)]
        case = {"modulation": "qam16", "snr_db": snr_db, "spread": f"{low} to {high} ({len(some)})"}
        rows.append(resumed(f"{case}", partial(_measure, case, some)))
    save_rows("receiver/path_loss.jsonl", rows)


def _table(name: str, *column: str) -> str:
    rows = []
    for row in load_rows(f"receiver/{name}.jsonl"):
        fault = [row[key] for key in ("louder", "spread", "understated") if key in row]
        rates = (
            f"{row[detector][engine] / row[detector]['bits']:.1e}" if row[detector][engine] else "0"
            for detector, engine in product(DETECTORS, ("float", "fixed"))
        )
        warns = ", ".join(detector.upper() for detector in DETECTORS if row[detector]["warns"]) or "neither"
        rows.append([NAMES[row["modulation"]], row["snr_db"], *fault, *rates, warns])
    engines = (f"{detector.upper()}, {engine}" for detector, engine in product(DETECTORS, ("float", "fixed")))
    return markdown(["", "SNR, dB", *column, *engines, "warns"], rows)


def _formats_table() -> str:
    faults = {"louder": "one stream louder", "understated": "noise understated"}
    rows = [
        [
            ", ".join(f"`{name}={form}`" for name, form in row["changes"].items()) or "the default",
            faults[row["fault"]],
            row["stated"],
            row["measured"],
        ]
        for row in load_rows("receiver/formats.jsonl")
    ]
    return markdown(["formats", "link", "its range, dB", "errors double at, dB"], rows)


def tables() -> list[str]:
    return [
        _table("powers", "louder by, dB"),
        _table("path_loss", "spread, dB (channels)"),
        _table("noise", "understated by, dB"),
        _table("floor"),
        _formats_table(),
    ]
