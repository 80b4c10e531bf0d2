"""The named signals of the datapath, and the format that each is held in."""

from . import levels
from .formats import Format
from .settings import Settings
from .widths import MAX_SHIFT, WEIGHT_FRAC, clog2, octaves

FORMAT_OF = {
    "shift": None,
    "noise": "gram",
    "gram": "gram",
    "factor": "factor",
    "variance": "variance",
    "gain": "root",
    "gain_exponent": None,
    "unit": "factor",
    "spacing": "correlation",
    "correlation": "correlation",
    "estimate": "correlation",
    "node": "node",
    "residual": "residual",
    "score": "score",
    "order": None,
    "anchor": "coefficient",
    "edge": "coefficient",
    "prior": "cost",
    "incoming": "cost",
    "message": "cost",
    "belief": None,
    "llr": "llr",
}
"""The design's format that holds each signal. The others are exact, in a derived one."""
RECEIVER_FORMAT_OF = {
    "shift": None,
    "noise": "gram",
    "gram": "gram",
    "factor": "factor",
    "variance": "variance",
    "gain": "root",
    "gain_exponent": None,
    "unit": "filter",
    "spacing": "correlation",
    "correlation": "correlation",
    "residual": "residual",
    "score": "score",
    "order": None,
    "step": "estimate",
    "balanced": "filter",
    "projection": "filter",
    "filter": "filter",
    "estimate": "estimate",
    "nearest": None,
    "first": None,
    "node": "node",
    "anchor": "coefficient",
    "edge": "coefficient",
    "origin": None,
    "own": None,
    "message": "cost",
    "belief": None,
    "llr": "llr",
}
"""The same with per-axis messages. The signals before `estimate` depend on the channel alone."""


def format_names(design: Settings) -> dict[str, str | None]:
    return RECEIVER_FORMAT_OF if design.messages == "axis" else FORMAT_OF


def belief_format(design: Settings, count: int) -> Format:
    """The format that holds a prior plus the weighted gains of `count` messages exactly."""
    cost, one = design.formats.cost, 1 << WEIGHT_FRAC
    weights = round(design.weight * one) * count
    return Format(True, cost.width + clog2(max(weights, one)) + 1, cost.frac + WEIGHT_FRAC)


def signal_formats(design: Settings) -> dict[str, Format]:
    """Every named signal, in the order of the datapath. docs/fixed-point.md gives their shapes."""

    def count(most: int) -> Format:
        return Format(False, max(most.bit_length(), 2), 0)

    derived = {
        "shift": count(MAX_SHIFT),
        "gain_exponent": count(octaves(design) - 1),
        "order": count(design.tx - 1),
        "belief": belief_format(design, 2 if design.detector == "bp3" else design.tx - 1),
    }
    if design.messages == "axis":
        level = count(levels.level_count(design) - 1)
        derived |= {"nearest": level, "first": level, "origin": levels.centre_format(design)}
        derived |= {"own": levels.own_format(design), "belief": levels.belief_format(design)}
    return {
        signal: getattr(design.formats, name) if name else derived[signal]
        for signal, name in format_names(design).items()
    }
