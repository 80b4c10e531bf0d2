"""The named signals of the datapath, and the format that each is held in."""

from .design import Design
from .formats import Format
from .widths import MAX_SHIFT, WEIGHT_FRAC, clog2, octaves


def belief_format(design: Design, count: int) -> Format:
    """The format that holds a prior plus the weighted gains of `count` messages exactly."""
    cost, one = design.formats.cost, 1 << WEIGHT_FRAC
    weights = round(design.weight * one) * count
    return Format(True, cost.width + clog2(max(weights, one)) + 1, cost.frac + WEIGHT_FRAC)


def signal_formats(design: Design) -> dict[str, Format]:
    """Every named signal, in the order of the datapath. docs/fixed-point.md gives their shapes."""
    f = design.formats

    def count(most: int) -> Format:
        return Format(False, max(most.bit_length(), 2), 0)

    return {
        "shift": count(MAX_SHIFT),
        "noise": f.gram,
        "gram": f.gram,
        "factor": f.factor,
        "variance": f.variance,
        "gain": f.root,
        "gain_exponent": count(octaves(design) - 1),
        "unit": f.factor,
        "spacing": f.correlation,
        "correlation": f.correlation,
        "estimate": f.correlation,
        "node": f.node,
        "residual": f.residual,
        "score": f.score,
        "order": count(design.tx - 1),
        "anchor": f.coefficient,
        "edge": f.coefficient,
        "prior": f.cost,
        "incoming": f.cost,
        "message": f.cost,
        "belief": belief_format(design, 2 if design.detector == "bp3" else design.tx - 1),
        "llr": f.llr,
    }
