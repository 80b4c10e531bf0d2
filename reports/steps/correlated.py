"""How far BP falls behind ML as the channel's correlation grows."""

from functools import partial
from itertools import product

from .common import Row, load_rows, markdown, resumed, save_rows
from .experiments import LINKS, THRESHOLD, run_ber
from .thresholds import FER, link_curves, snr, with_interval

_LINKS, _CORRELATIONS = ("4x4 QPSK", "4x4 16-QAM"), (0.7, 0.8, 0.9)
_DETECTORS = {
    "ML": "--detector ml",
    "BP2, tuned": "--detector bp2",
    "BP3, tuned": "--detector bp3 --engine float,fixed",
    "MMSE": "--detector mmse",
}
_SHOWN = ("BP2, tuned", "BP3, tuned", "BP3, tuned, fixed point", "MMSE")


def correlated() -> None:
    rows = []
    for link, correlation, name in product(_LINKS, _CORRELATIONS, _DETECTORS):
        flags = f"{LINKS[link]} --correlation {correlation} {THRESHOLD} {_DETECTORS[name]}"
        for curve in resumed(f"pairbp ber {flags}", partial(run_ber, flags)):
            label = name + (", fixed point" if curve["engine"] == "fixed" else "")
            rows.append({"name": label, "link": link, "correlation": correlation, "flags": flags, **curve})
    save_rows("correlated.jsonl", rows)


def table() -> str:
    curves: dict[tuple[str, float], dict[str, Row]] = {(link, 0): link_curves()[link] for link in _LINKS}
    for row in load_rows("correlated.jsonl"):
        curves.setdefault((row["link"], row["correlation"]), {})[row["name"]] = row
    rows = []
    for place in product(_LINKS, (0, *_CORRELATIONS)):
        ml = curves[place]["ML"]
        gaps = (f"{snr(curves[place][name]) - snr(ml):.2f}" for name in _SHOWN)
        rows.append([*place, with_interval(ml["thresholds"][FER]), *gaps])
    return markdown(["link", "correlation", "ML's threshold", *_SHOWN], rows)
