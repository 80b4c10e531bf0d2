"""Detector options: which detector takes which, their limits, and the two presets."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from .errors import PairbpError, choose, unknown, whole_number

RULES = ("paper", "anchored")
SCHEDULES = ("flooding", "serial")
ORDERS = ("natural", "best")
PRESETS = ("tuned", "paper")
MAX_ITERATIONS = 1000

_COMMON = ("maxlog", "llr_scale")
_PAIRWISE = (*_COMMON, "iterations", "rule", "weight")
OPTIONS_OF = {"bp3": (*_PAIRWISE, "schedule", "order"), "bp2": _PAIRWISE, "ml": _COMMON, "mmse": _COMMON}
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

    def __post_init__(self) -> None:
        if not isinstance(self.maxlog, bool | np.bool_):
            raise PairbpError(f"maxlog must be True or False, not {self.maxlog!r}")
        checked = {
            "iterations": whole_number("iterations", self.iterations, 1, MAX_ITERATIONS),
            "maxlog": bool(self.maxlog),
            "rule": choose("rule", self.rule, RULES),
            "weight": _positive("weight", self.weight),
            "llr_scale": _positive("llr_scale", self.llr_scale),
            "schedule": choose("schedule", self.schedule, SCHEDULES),
            "order": choose("order", self.order, ORDERS),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)


def _positive(what: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise PairbpError(f"{what} must be a positive number, not {value!r}")
    return float(value)


def preset_options(preset: str | None, detector: str, streams: int, bits: int) -> Options:
    """The paper's settings or the tuned ones (the default), for symbols of `bits` bits."""
    if choose("preset", "tuned" if preset is None else preset, PRESETS) == "paper":
        return Options(iterations=6 if detector == "bp3" and bits >= 4 else 4)
    if streams <= 2:
        # One pair is the whole graph, so one exchange is exact. The ring holds that pair twice.
        return Options(iterations=1, rule="anchored", weight=0.5 if detector == "bp3" else 1.0)
    if detector == "bp3":
        weight = 0.625 if streams == 3 else 0.75
        return Options(iterations=1, rule="anchored", weight=weight, schedule="serial", order="best")
    return Options(iterations=2, rule="anchored", weight=0.625)


def with_changes(options: Options, detector: str, changes: Mapping[str, Any]) -> Options:
    """`options` after a user's `changes`, each of which `detector` must take."""
    for name in changes:
        if name not in OPTIONS_OF["bp3"]:
            raise unknown("option", name, OPTIONS_OF["bp3"])
        if name not in OPTIONS_OF[detector]:
            raise PairbpError(
                f"{detector} has no option {name!r}: it takes {', '.join(OPTIONS_OF[detector])}"
            )
    return replace(options, **changes)
