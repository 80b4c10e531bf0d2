"""The receiver BP3's coded thresholds, in fixed against floating point, on Rayleigh and 3GPP channels."""

from collections.abc import Callable
from typing import Any

from pairbp import ber

from .common import Row, channel_file, load_rows, markdown, resumed, save_rows
from .thresholds import with_interval

MODES: dict[str, Row] = {
    "QPSK": {"modulation": "qpsk"},
    "16-QAM": {"modulation": "qam16"},
    "64-QAM": {"modulation": "qam64"},
    "256-QAM": {"modulation": "qam256"},
    "8, 6, 4 and 2 bits": {"bits": [8, 6, 4, 2]},
}
SETS = {"Rayleigh": None, "UMi": "umi_4x4.npz", "CDL-B": "cdl_b_4x4.npz"}
CODE = "dvbs2-3/4"
DATA_FILE = "receiver/coded.jsonl"


def search(channels: str, frames: int, **arguments: Any) -> Row:
    """Each engine's threshold at FER 0.5, the counts that it rests on, and any loss."""

    def run() -> Row:
        file = SETS[channels]
        link: Row = {"code": CODE, "preset": "receiver", "channels": file and channel_file(file)}
        result = ber(target_fer=0.5, errors=frames // 2, trials=frames, progress=False, **link, **arguments)
        return {
            curve["engine"]: {
                **{name: value and round(value, 3) for name, value in curve["thresholds"][0].items()},
                "loss": [round(loss[name], 3) for loss in curve["loss"] for name in ("db", "margin_db")],
                "failed": [[at["snr_db"], at["frame_errors"], at["frames"]] for at in curve["points"]],
            }
            for curve in result["curves"]
        }

    return dict(resumed(f"threshold on {channels}, {frames} frames: {arguments}", run))


def save_for_each_set(name: str, measure: Callable[[str], list[Row]]) -> None:
    """Without PAIRBP_CHANNELS, the rows of the sets that need a file stay as they are."""
    rows = []
    for channels, file in SETS.items():
        if file and not channel_file(file):
            rows += [row for row in load_rows(name) if row["channels"] == channels]
        else:
            rows += [{"channels": channels, **row} for row in measure(channels)]
    save_rows(name, rows)


def coded() -> None:
    def measure(channels: str) -> list[Row]:
        return [
            {"mode": mode, **search(channels, 100, engine=["float", "fixed"], **link)}
            for mode, link in MODES.items()
        ]

    save_for_each_set(DATA_FILE, measure)


def table() -> str:
    rows = [
        [
            row["channels"],
            row["mode"],
            *(with_interval(row[engine]) for engine in ("float", "fixed")),
            "{:.3f} ± {:.3f}".format(*row["fixed"]["loss"]),
        ]
        for row in load_rows(DATA_FILE)
    ]
    return markdown(["channels", "streams", "floating point", "fixed point", "loss"], rows)
