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


def default_settings(tx: int, bits: int, detector: str) -> dict[str, Any]:
    """Everything in a design but its link and its algorithm."""
    if tx <= 4:
        frac, core = 5, {"error": "s6/3", "cost": "u6/2", "llr": "s8/3"}
    elif detector == "bp3":
        frac, core = 6, {"error": "s7/4", "cost": "u7/3", "llr": "s9/4"}
    else:
        # A belief here sums many messages and takes the prior off each, which multiplies both their
        # rounding and the harm of a saturated prior.
        frac, core = 7, {"error": "s8/4", "cost": "u9/4", "llr": "s10/4"}
    if bits == 6:
        frac = 7  # a coefficient's rounding is multiplied by levels of up to 7
    formats: dict[str, Any] = {**_FRONT_END, **core, "coefficient": f"s{10 + frac}/{frac}"}
    return {
        "headroom": 2 if tx <= 4 else 3,
        "noise_floor": 14,
        "clocks": 16 * (4 if tx > 4 else 1) * (4 if bits == 6 else 1),
        "formats": Formats(**formats),
    }
