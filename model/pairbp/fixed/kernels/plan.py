"""A design's constants, as the one record that every kernel reads. So a new design compiles nothing."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...design.design import Design
from ...design.formats import Format, lower_limit
from ...design.widths import (
    LLR_SCALE_FRAC,
    MAX_SHIFT,
    ROOT_GUARD,
    WEIGHT_FRAC,
    gram_frac,
    lattice_step,
    octaves,
    segment_bits,
)
from ...jit import LANES

MOST_LEVELS, MOST_NARROW = 16, 0x7FFF
"""Of an axis, and the greatest word of a 16-bit lane."""


class Step(NamedTuple):
    """One place where an exact value enters a format."""

    frac: int
    left: int
    right: int
    """The format's fractional bits, and the shifts that bring the value to them."""
    half: int
    even: int
    if_negative: int
    """What rounding adds: always, where the result would be odd, and where the value is negative."""
    low: int
    high: int
    mask: int
    """Of the bits that a format which wraps keeps."""
    careful: int
    """Whether it must do more than add, shift right and clip."""
    counting: int
    lift: int
    fall: int
    outside: int
    """For `requantise`: once `lift` is added, a value that overflows has one of these bits."""
    overflows: Any = 0
    """A count for each lane."""


STEP = np.dtype([(name, np.int64, (LANES,) if name == "overflows" else ()) for name in Step._fields])


def make_step(frac: int, form: Format, counting: bool) -> Step:
    """From `frac` fractional bits to `form`."""
    left, right = max(form.frac - frac, 0), max(frac - form.frac, 0)
    unit = 1 << right
    half, even, if_negative = {
        "floor": (0, 0, 0),
        "half_up": (unit // 2, 0, 0),
        "half_even": (unit // 2 - 1, 1, 0),
        "toward_zero": (0, 0, unit - 1),
        "half_away": (unit // 2, 0, -1),
    }[form.rounding if right else "floor"]
    low, wraps = lower_limit(form), form.overflow == "wrap"
    only_adds = not (left or even or if_negative)
    if only_adds and low == form.min and form.width + right <= 62:
        lift, outside = half - (low << right), -1 << (form.width + right)
    else:  # `requantise` can take no short cut
        lift, outside = -1 << 62, -1
    mask, careful = (1 << form.width) - 1 if wraps else -1, counting or wraps or not only_adds
    rounding = form.frac, left, right, half, even, if_negative
    return Step(*rounding, low, form.max, mask, careful, counting, lift, -lift, outside)


class Plan:
    """The steps and the constants of the stages that all architectures share.

    Each file of stages adds its own. A kernel gets the attributes as the fields of a record. Tables are
    padded, so that all have one type.
    """

    gram: Step
    unit: Step
    node: Step
    llr: Step

    def __init__(self, design: Design, counting: bool) -> None:
        self._design, self._counting = design, counting
        self._formats: dict[int, str] = {}
        f, root = design.formats, design.formats.root.frac
        self.root = self.step_into("root", 2 * root + 1 + ROOT_GUARD - segment_bits(root))
        self.factor = self.step_into("factor", f.gram.frac + root)
        self.unit = self.step_into(str(design.architecture.signals["unit"]), f.factor.frac + root)
        self.error = self.step_into("error", f.coefficient.frac)

        # These shifts bring HᴴH and σ² to one fraction.
        self.peak_up = gram_frac(design) - 2 * f.h.frac
        self.noise_up = gram_frac(design) - f.noise_var.frac
        self.max_shift = MAX_SHIFT
        self.octaves = octaves(design)
        self.segment_bits = segment_bits(root)
        self.llr_scale = round(design.llr_scale * (1 << LLR_SCALE_FRAC))

    def step_into(self, name: str, frac: int) -> Step:
        """A place where a value with `frac` fractional bits enters the design's format of this name."""
        step = make_step(frac, getattr(self._design.formats, name), self._counting)
        self._formats[id(step)] = name
        return step

    def counted(self) -> dict[str, str]:
        """For each such place, the format that it enters."""
        return {
            place: self._formats[id(step)] for place, step in vars(self).items() if id(step) in self._formats
        }

    def as_array(self) -> NDArray[np.void]:
        """An array of the one record: numba takes an array far more quickly than a record."""
        fields = {
            name: np.array(value, STEP if isinstance(value, Step) else np.int64)
            for name, value in vars(self).items()
            if not name.startswith("_")
        }
        layout = [(name, value.dtype, value.shape) for name, value in fields.items()]
        return np.array([tuple(fields.values())], layout)


class PairwisePlan(Plan):
    """What every architecture that passes messages has too: the inverse, and its graph's coefficients."""

    def __init__(self, design: Design, counting: bool) -> None:
        super().__init__(design, counting)
        f, root = design.formats, design.formats.root.frac
        self.eliminated = self.step_into("gram", max(f.gram.frac, 2 * f.factor.frac))
        self.variance = self.step_into("variance", 2 * f.factor.frac)
        self.noise_variance = self.step_into("variance", f.gram.frac)
        self.spacing = self.step_into("correlation", f.factor.frac + root + octaves(design))
        self.correlation = self.step_into("correlation", 2 * self.unit.frac)
        self.residual = self.step_into("residual", 2 * f.correlation.frac)
        self.score = self.step_into("score", root + 1)
        self.anchor = self.step_into("coefficient", f.node.frac)
        self.conjugate = self.step_into("correlation", f.correlation.frac)
        self.term = self.step_into("node", f.correlation.frac + f.node.frac)
        self.edge = self.step_into("coefficient", f.node.frac + root)
        self.lattice_step = lattice_step(design)
        self.best_order = design.order == "best"
        self.weight = round(design.weight * (1 << WEIGHT_FRAC))
