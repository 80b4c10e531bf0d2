"""Detector options: which detector takes which, their limits, and the presets."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from ..errors import PairbpError, choose, real_number, true_or_false, unknown, whole_number
from ..mimo.inputs import MAX_DIMENSION
from .settings import SETTINGS

PRESETS = ("tuned", "paper", "receiver", "uplink")
MESSAGES = ("joint", "axis", "none")
MAX_ITERATIONS = 1000

_COMMON = ("maxlog", "llr_scale")
_ITERATIVE = (*_COMMON, "iterations", "tolerance")
_AXIS = ("messages", "window", "knee")
_PAIRWISE = (*_ITERATIVE, "rule", "weight", *_AXIS)
OPTIONS_OF = {
    "bp3": (*_PAIRWISE, "schedule", "order"),
    "bp2": _PAIRWISE,
    "layered": (*_COMMON, "window", "knee", "nearest"),
    "ml": (*_COMMON, "clip"),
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
    messages: str = "joint"
    window: int = 4
    knee: float = 2.0
    nearest: int = 2
    clip: float | None = None

    def __post_init__(self) -> None:
        checked: dict[str, Any] = {
            "iterations": whole_number("iterations", self.iterations, 1, MAX_ITERATIONS),
            "maxlog": true_or_false("maxlog", self.maxlog),
            "weight": real_number("weight", self.weight, "a positive number", lambda x: x > 0),
            "llr_scale": real_number("llr_scale", self.llr_scale, "a positive number", lambda x: x > 0),
            "damping": real_number("damping", self.damping, "from 0 to below 1", lambda x: 0 <= x < 1),
        }
        for name in ("rule", "schedule", "order"):
            checked[name] = SETTINGS[name].check(name, getattr(self, name))
        checked["messages"] = choose("messages", self.messages, MESSAGES)
        checked["window"] = whole_number("window", self.window, 2, 16)
        checked["nearest"] = whole_number("nearest", self.nearest, 1, 16)
        if not (isinstance(self.knee, float) and self.knee == math.inf):
            checked["knee"] = real_number("knee", self.knee, "a positive number, or inf", lambda x: x > 0)
        if checked["messages"] == "axis" and not (checked["maxlog"] and checked["rule"] == "anchored"):
            raise PairbpError(
                "per-axis messages, as in preset 'receiver', need maxlog=True and rule='anchored': "
                "for anything else give messages='joint'"
            )
        if checked["messages"] == "none" and not checked["maxlog"]:
            raise PairbpError("the layered search is max-log only")
        if self.clip is not None:
            checked["clip"] = real_number("clip", self.clip, "a positive number", lambda x: x > 0)
        if self.tolerance is not None:
            checked["tolerance"] = real_number("tolerance", self.tolerance, "0 or more", lambda x: x >= 0)
        if self.degree is not None:
            checked["degree"] = whole_number("degree", self.degree, 1, MAX_DIMENSION)
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    @property
    def per_axis(self) -> bool:
        """Whether costs are kept for each level of I and of Q, and not for each symbol."""
        return self.messages != "joint"

    @property
    def datapath(self) -> str:
        """That of the plainest design with these options."""
        return self.messages

    def taken_by(self, detector: str) -> dict[str, Any]:
        """The options that act on `detector`, where they are set. Joint messages go without saying."""
        names = (name for name in OPTIONS_OF[detector] if self.per_axis or name not in _AXIS)
        return {name: value for name in names if (value := getattr(self, name)) is not None}

    def stop(self) -> tuple[int, float]:
        """The iterations and the tolerance as kernels take them. No change is within a negative one."""
        return self.iterations, -1.0 if self.tolerance is None else self.tolerance


def preset_options(preset: str | None, detector: str, streams: int, bits: int) -> Options:
    """A preset's settings for symbols of `bits` bits. The default is ``tuned``, or ``receiver`` for 256-QAM.

    Only BP2 and BP3 are tuned. The others have the paper's settings under every preset.
    """
    preset = choose("preset", ("receiver" if bits == 8 else "tuned") if preset is None else preset, PRESETS)
    if detector == "layered":
        return Options(messages="none")
    if preset == "paper" or detector not in ("bp2", "bp3"):
        ring = 6 if bits >= 4 else 4
        iterations = {"bp3": ring, "bidiag": ring, "mrf": 6, "gbp2": 100, "gbp3": 100}
        return Options(iterations=iterations.get(detector, 4))
    if preset in ("receiver", "uplink"):
        return replace(preset_options("tuned", detector, streams, bits), messages="axis")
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
    changed = replace(options, **changes)
    if (changed.messages == "none") != (detector == "layered"):
        raise PairbpError(f"{detector} passes messages, which are 'joint' or 'axis'")
    if not changed.per_axis and (idle := {"window", "knee"} & set(changes)):
        raise PairbpError(f"{min(idle)} acts on per-axis messages: give preset='receiver' or messages='axis'")
    return changed
