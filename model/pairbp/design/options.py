"""Detector options: which detector takes which, their limits, and the two presets."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from ..errors import PairbpError, choose, real_number, true_or_false, unknown, whole_number
from ..mimo.inputs import MAX_DIMENSION
from .settings import SETTINGS

PRESETS = ("tuned", "paper")
MAX_ITERATIONS = 1000

_COMMON = ("maxlog", "llr_scale")
_ITERATIVE = (*_COMMON, "iterations", "tolerance")
_PAIRWISE = (*_ITERATIVE, "rule", "weight")
OPTIONS_OF = {
    "bp3": (*_PAIRWISE, "schedule", "order"),
    "bp2": _PAIRWISE,
    "ml": _COMMON,
    "mmse": _COMMON,
    "bp1": (*_ITERATIVE, "degree"),
    "bidiag": (*_ITERATIVE, "schedule"),
    "mrf": (*_ITERATIVE, "damping"),
    "gbp2": _ITERATIVE,
    "gbp3": (*_ITERATIVE, "schedule"),
}
DETECTORS = tuple(OPTIONS_OF)


@dataclass(frozen=True)
class Options:
    """Every option, spelt out. The field defaults are the paper's."""

    iterations: int = 4
    maxlog: bool = True
    rule: str = "paper"
    weight: float = 1.0
    llr_scale: float = 1.0
    schedule: str = "flooding"
    order: str = "natural"
    tolerance: float | None = None
    degree: int | None = None
    damping: float = 0.45

    def __post_init__(self) -> None:
        checked = {
            "iterations": whole_number("iterations", self.iterations, 1, MAX_ITERATIONS),
            "maxlog": true_or_false("maxlog", self.maxlog),
            "weight": real_number("weight", self.weight, "a positive number", lambda x: x > 0),
            "llr_scale": real_number("llr_scale", self.llr_scale, "a positive number", lambda x: x > 0),
            "damping": real_number("damping", self.damping, "from 0 to below 1", lambda x: 0 <= x < 1),
        }
        for name in ("rule", "schedule", "order"):
            checked[name] = SETTINGS[name].check(name, getattr(self, name))
        if self.tolerance is not None:
            checked["tolerance"] = real_number("tolerance", self.tolerance, "0 or more", lambda x: x >= 0)
        if self.degree is not None:
            checked["degree"] = whole_number("degree", self.degree, 1, MAX_DIMENSION)
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def stop(self) -> tuple[int, float]:
        """The iterations and the tolerance as kernels take them. No change is within a negative one."""
        return self.iterations, -1.0 if self.tolerance is None else self.tolerance


def preset_options(preset: str | None, detector: str, streams: int, bits: int) -> Options:
    """The paper's settings or the tuned ones (the default), for symbols of `bits` bits.

    Only BP2 and BP3 are tuned. The others have the paper's settings under both presets.
    """
    paper = choose("preset", "tuned" if preset is None else preset, PRESETS) == "paper"
    if paper or detector not in ("bp2", "bp3"):
        ring = 6 if bits >= 4 else 4
        iterations = {"bp3": ring, "bidiag": ring, "mrf": 6, "gbp2": 100, "gbp3": 100}
        return Options(iterations=iterations.get(detector, 4))
    if streams <= 2:
        # One pair is the whole graph, so one exchange is exact. The ring holds that pair twice.
        return Options(iterations=1, rule="anchored", weight=0.5 if detector == "bp3" else 1.0)
    if detector == "bp3":
        weight = 0.625 if streams == 3 else 0.75
        return Options(iterations=1, rule="anchored", weight=weight, schedule="serial", order="best")
    return Options(iterations=2, rule="anchored", weight=0.625)


def with_changes(options: Options, detector: str, changes: Mapping[str, Any]) -> Options:
    """`options` after a user's `changes`, each of which `detector` must take."""
    known = [field.name for field in fields(Options)]
    for name in changes:
        if name not in known:
            raise unknown("option", name, OPTIONS_OF[detector])
        if name not in OPTIONS_OF[detector]:
            raise PairbpError(
                f"{detector} has no option {name!r}: it takes {', '.join(OPTIONS_OF[detector])}"
            )
    return replace(options, **changes)
