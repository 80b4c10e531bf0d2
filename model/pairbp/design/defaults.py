"""Where the default designs leave the tables' defaults. reports/README.md gives what they cost."""

from typing import Any

from .formats import Formats, formats_at
from .settings import settings_at
from .timing import lanes

# By detector, and whether there are over four streams. A BP2 belief sums tx - 1 messages and takes the
# prior off each. That multiplies their rounding, and turns a saturated prior into an error floor.
_WIDER = {
    ("bp3", True): {"coefficient": "s16/6", "error": "s7/4", "cost": "u7/3", "llr": "s9/4"},
    ("bp2", False): {"error": "s7/3", "cost": "u7/2", "llr": "s9/3"},
    ("bp2", True): {"coefficient": "s17/7", "error": "s8/4", "cost": "u9/4", "llr": "s10/4"},
}

SEARCHED: dict[tuple[Any, ...], dict[str, str]] = {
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


def design_options(messages: str, soft_input: object) -> dict[str, Any]:
    """Where a default design's options are not floating point's. reports/layered.md has the measurements.

    Only a prior makes a second level worth trying, and only a turbo loop gains from smaller LLRs.
    """
    if messages != "none":
        return {}
    return {"llr_scale": 0.875} if soft_input else {"nearest": 1}


def default_settings(
    rx: int, tx: int, bits: int, detector: str, datapath: str, window: int = 4
) -> dict[str, Any]:
    """Everything in a design but its link and its algorithm, with the general formats."""
    settings = {name: row.default for name, row in settings_at(datapath).items() if row.default is not None}
    formats: dict[str, Any] = {name: row.default for name, row in formats_at(datapath).items()}
    messages, _, ports = datapath.partition(" ")
    if messages == "axis":
        # An element takes a clock for each level of the window. Four streams on a ring get one an update.
        turns = (4 if tx > 4 else 1) * (3 if detector == "bp2" and tx > 3 else 1)
        settings["clocks"] = max(settings["clocks"], min(window, 1 << (bits // 2))) * turns
        settings["channel_clocks"] = min(
            12 * settings["clocks"], 1024
        )  # a subcarrier's data symbols in a slot
    elif messages == "none":
        # A search takes a clock for each row of the window. By default two of them share the roots.
        settings["clocks"] = max(min(window, 1 << (bits // 2)), 4) * lanes(tx, 2)
        settings["channel_clocks"] = min(12 * settings["clocks"], 1024)
    else:
        formats |= _WIDER.get((detector, tx > 4), {})
        if bits == 6:
            formats["coefficient"] = "s17/7"  # its rounding is multiplied by levels of up to 7
        settings["headroom"] += tx > 4
        settings["clocks"] *= (4 if tx > 4 else 1) * (4 if bits == 6 else 1)
    if ports and messages == "none":
        formats["coefficient"] = "s17/6"  # at a low code rate, the levels lie a fraction of σ apart
    if ports and rx > 4:
        formats["covariance"] = "s21/20"  # its rounding adds up over the antennas, beside a strong interferer
    return settings | {"messages": messages, "ports": ports or None, "formats": Formats(**formats)}
