"""What three passes gain, beside MMSE-PIC and one pass of exact ML."""

from functools import partial

from pairbp import ber
from pairbp.sweep.statistics import Count
from pairbp.sweep.thresholds import Target, threshold

from . import coded
from .common import Row, load_rows, markdown, resumed, save_rows
from .thresholds import with_interval

_ML_SNRS = (8.2, 8.3, 8.4, 8.5)
"""Given, since a search starts at low SNRs, where exact ML can skip no hypothesis."""


def _passes(channels: str) -> list[Row]:
    return [
        {
            "mode": mode,
            "bp3": coded.search(channels, 60, engine="fixed", passes=3, **link)["fixed"],
            "mmse": coded.search(channels, 30, detector="mmse", passes=3, **link)["float"],
        }
        for mode, link in coded.MODES.items()
        if "modulation" in link
    ]


def _exact_ml() -> Row:
    def failed(snr_db: float) -> list[float]:
        result = ber(
            snr_db, "qam16", "ml", maxlog=False, code=coded.CODE, errors=15, trials=30, progress=False
        )
        (point,) = result["curves"][0]["points"]
        return [snr_db, point["frame_errors"], point["frames"]]

    points = [resumed(f"exact ML at {snr_db} dB", partial(failed, snr_db)) for snr_db in _ML_SNRS]
    counts = [Count(snr_db, frames, failures=failures) for snr_db, failures, frames in points]
    found = threshold(counts, Target("fer", 0.5))._asdict()
    return {**{name: db and round(db, 3) for name, db in found.items()}, "failed": points}


def turbo() -> None:
    coded.save_for_each_set("turbo/passes.jsonl", _passes)
    search = partial(coded.search, "Rayleigh", 60, modulation="qam16")
    rivals = {
        "exact ML, 1 pass": _exact_ml(),
        "MMSE with exact demapping, 1 pass": search(detector="mmse", maxlog=False)["float"],
        "MMSE-PIC with exact demapping, 3 passes": search(detector="mmse", maxlog=False, passes=3)["float"],
        "BP3, fixed point, 2 passes": search(engine="fixed", passes=2)["fixed"],
        "BP3, fixed point, 5 passes": search(engine="fixed", passes=5)["fixed"],
        "BP3, fixed point, 3 passes, decoder `int16`": search(engine="fixed", passes=3, decoder="int16")[
            "fixed"
        ],
        "BP3, floating point, 3 passes": search(passes=3)["float"],
        "BP2, fixed point, 3 passes": search(detector="bp2", engine="fixed", passes=3)["fixed"],
    }
    save_rows("turbo/rivals.jsonl", [{"name": name, **found} for name, found in rivals.items()])


def tables() -> list[str]:
    once = {(row["channels"], row["mode"]): row["fixed"]["db"] for row in load_rows(coded.DATA_FILE)}
    rows = load_rows("turbo/passes.jsonl")
    passes = [
        [
            row["channels"],
            row["mode"],
            with_interval(row["bp3"]),
            f"{once[row['channels'], row['mode']] - row['bp3']['db']:.2f}",
            with_interval(row["mmse"]),
        ]
        for row in rows
    ]
    ours = next(row["bp3"]["db"] for row in rows if (row["channels"], row["mode"]) == ("Rayleigh", "16-QAM"))
    rivals = [
        [row["name"], with_interval(row), f"{row['db'] - ours:+.2f}"]
        for row in load_rows("turbo/rivals.jsonl")
    ]
    return [
        markdown(["channels", "streams", "BP3, fixed point", "its gain over one pass", "MMSE-PIC"], passes),
        markdown(["receiver", "threshold", "against three passes of BP3"], rivals),
    ]
