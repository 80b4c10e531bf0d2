"""The word lengths and folding of the default designs. reports/README.md gives what they cost."""

from typing import Any

from .formats import Formats

# No multiplier operand is over 18 bits.
_FRONT_END = {
    "h": "s12/11",
    "y": "s14/11",
    "noise_var": "u20/18",
    "gram": "s18/17",
    "root": "u17/16",
    "factor": "s18/17",
    "variance": "u30/30 floor",
    "correlation": "s18/17",
    "node": "s18/9",
    "residual": "u19/18 floor",
    "score": "u9/5 floor",
}

SEARCHED: dict[tuple[int, int, str, str], dict[str, str]] = {
    (4, 4, "qpsk", "bp3"): {
        "root": "u16/15 floor",
        "variance": "u18/18 floor",
        "correlation": "s15/14",
        "node": "s15/7",
        "residual": "u14/14 floor",
        "score": "u6/4 floor",
    },
}
"""By link, where the search beats the general formats for the tuned algorithm: reports/word-lengths.md."""


def default_settings(tx: int, bits: int, detector: str) -> dict[str, Any]:
    """Everything in a design but its link and its algorithm, with the general formats."""
    # A BP2 belief sums tx - 1 messages and takes the prior off each. That multiplies their rounding,
    # and turns a saturated prior into an error floor, so the array has the wider costs.
    frac, error, cost, llr = {
        ("bp3", False): (5, "s6/3", "u6/2", "s8/3"),
        ("bp3", True): (6, "s7/4", "u7/3", "s9/4"),
        ("bp2", False): (5, "s7/3", "u7/2", "s9/3"),
        ("bp2", True): (7, "s8/4", "u9/4", "s10/4"),
    }[detector, tx > 4]
    core = {"error": error, "cost": cost, "llr": llr}
    if bits == 6:
        frac = 7  # a coefficient's rounding is multiplied by levels of up to 7
    formats: dict[str, Any] = {**_FRONT_END, **core, "coefficient": f"s{10 + frac}/{frac}"}
    return {
        "headroom": 2 if tx <= 4 else 3,
        "noise_floor": 14,
        "clocks": 16 * (4 if tx > 4 else 1) * (4 if bits == 6 else 1),
        "formats": Formats(**formats),
    }
