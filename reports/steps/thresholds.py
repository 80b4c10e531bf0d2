"""The coded thresholds of the three links, and what the tuned fixed-point detectors gain and lose."""

from .common import Row, markdown
from .experiments import LINKS, load

FER, BER = 0, 1
"""Places in a curve's thresholds: FER 0.5 and BER 1e-4."""
_AFF3CT = {0.5: 3.91, 0.01: 4.06}


def link_curves() -> dict[str, dict[str, Row]]:
    return {link: load(link.lower().replace(" ", "-")) for link in LINKS}


def snr(row: Row, place: int = FER) -> float:
    return float(row["thresholds"][place]["db"])


def with_interval(found: Row) -> str:
    if found["db"] is None:
        return "never"
    low, high = ("?" if found[end] is None else f"{found[end]:.2f}" for end in ("low_db", "high_db"))
    return f"{found['db']:.2f} ({low} to {high})"


def _threshold_table() -> str:
    links = link_curves().values()
    names = [name for name in next(iter(links)) if all(name in curves for curves in links)]
    rows = [
        [
            name,
            *(with_interval(curves[name]["thresholds"][FER]) for curves in links),
            *(f"{snr(curves[name], BER):.2f}" for curves in links),
        ]
        for name in names
    ]
    return markdown(
        ["detector", *(f"{link}, {at}" for at in ("FER 0.5", "BER 1e-4") for link in LINKS)], rows
    )


def _gain_table() -> str:
    rows = []
    for detector in ("BP3", "BP2"):
        for link, curves in link_curves().items():
            paper, tuned, fixed = (
                curves[f"{detector}, {v}"] for v in ("paper", "tuned", "tuned, fixed point")
            )
            gains = [f"{snr(paper, at) - snr(fixed, at):.2f}" for at in (FER, BER)]
            loss = "{db:.3f} ± {margin_db:.3f}".format(**fixed["loss"][FER])
            rows.append([detector, link, *gains, loss, f"{snr(fixed, BER) - snr(tuned, BER):.2f}"])
    heading = ["", "link", "gain, FER 0.5", "gain, BER 1e-4", "loss, FER 0.5", "loss, BER 1e-4"]
    return markdown(heading, rows)


def _decoder_table() -> str:
    rows = [[f"pairbp, {name}", *map(with_interval, row["thresholds"])] for name, row in load("awgn").items()]
    rows.append(["AFF3CT's reference curve", _AFF3CT[0.5], f"under {_AFF3CT[0.01]}"])
    return markdown(["decoder", *(f"Es/N0 for FER {fer}, dB" for fer in _AFF3CT)], rows)


def tables() -> list[str]:
    return [_threshold_table(), _gain_table(), _decoder_table()]
