"""What a receiver design's window costs and buys, and what a stream that is switched off loses."""

from functools import partial
from itertools import product
from typing import Any

from pairbp import Design, ber, estimate_cost

from .common import Row, load_rows, markdown, resumed, save_rows
from .receiver_range import DETECTORS, NAMES

_WINDOWS = {"qam16": (2, 3, 4), "qam64": (2, 3, 4, 6, 8), "qam256": (2, 3, 4, 6, 8, 16)}
_TARGETS: dict[str, Row] = {
    "coded": {"code": "dvbs2-3/4", "decoder": "int16", "target_fer": 0.5, "errors": 20, "trials": 40},
    "uncoded": {"target_ber": 1e-3, "errors": 10_000, "trials": 1_000_000},
}


def _thresholds(**link: Any) -> Row:
    """For each target, the SNR that fixed point needs, and the ends of its interval."""

    def measure(target: Row) -> list[float]:
        (curve,) = ber(engine="fixed", preset="receiver", progress=False, **link, **target)["curves"]
        return [round(curve["thresholds"][0][key], 3) for key in ("db", "low_db", "high_db")]

    return {name: resumed(f"{name} {link}", partial(measure, target)) for name, target in _TARGETS.items()}


def windows() -> None:
    links = [{"modulation": name, "window": each} for name, several in _WINDOWS.items() for each in several]
    save_rows("receiver/windows.jsonl", [link | _thresholds(**link) for link in links])


def switched_off() -> None:
    rows = []
    for detector, on in product(DETECTORS, (3, 2)):
        measure = partial(_thresholds, modulation="qam64", detector=detector)
        few, off = measure(size=(4, on)), measure(bits=[6] * on + [0] * (4 - on))
        rows.append({"detector": detector, "on": on, "few": few, "off": off})
    save_rows("receiver/off.jsonl", rows)


def _against(row: Row, best: Row) -> list[str]:
    return [
        f"{db:.2f}" for name in _TARGETS for db in (row[name][0], round(row[name][0] - best[name][0], 2) + 0)
    ]


def _window_table() -> str:
    rows = load_rows("receiver/windows.jsonl")
    widest, cells = {row["modulation"]: row for row in rows}, []
    for row in rows:
        name, window = row["modulation"], row["window"]
        design = Design.default(4, 4, name, preset="receiver", window=window)
        luts = round(estimate_cost(design).luts, -2)
        cells.append([NAMES[name], window, design.clocks, luts, *_against(row, widest[name])])
    return markdown(["", "window", "clocks a vector", "LUTs", "coded", "loss", "BER 1e-3", "loss"], cells)


def _off_table() -> str:
    cells = [
        [row["detector"].upper(), row["on"], *_against(row["off"], row["few"])]
        for row in load_rows("receiver/off.jsonl")
    ]
    return markdown(["", "streams on", "coded", "loss", "BER 1e-3", "loss"], cells)


def tables() -> list[str]:
    return [_window_table(), _off_table()]
