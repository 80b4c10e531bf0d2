"""The functional coverage of the AXI4-Stream bench, on cocotb-coverage."""

import json
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from cocotb_coverage.coverage import CoverCross, CoverPoint, coverage_db

from .plan import FUNCTIONAL_COVERAGE

PAUSES = {"none": 0.0, "some": 0.5, "most": 0.95}
_STATES = ["idle", "stall", "transfer"]
_RESETS = ["when empty", "in mid-stream", "with an output waiting"]
_reported: list[str] = []


def _point(name: str, bins: Sequence[str], **options: Any) -> Callable[..., None]:
    _reported.append(name)
    sample: Callable[..., None] = CoverPoint(f"bench.{name}", bins=bins, **options)(lambda value: None)
    return sample


def _cross(name: str, bins: Sequence[str]) -> Callable[[str, str], None]:
    """Of the input port with the output port."""
    sides = [f"ports.{name} {side}" for side in ("in", "out")]
    first = CoverPoint(sides[0], xf=lambda given, _: given, bins=bins)
    second = CoverPoint(sides[1], xf=lambda _, taken: taken, bins=bins)
    both = CoverCross(f"bench.{name}", items=sides)
    sample: Callable[[str, str], None] = first(second(both(lambda given, taken: None)))
    _reported.append(name)
    return sample


class Coverage:
    """One for a whole simulation. `features` are those that a vector can have."""

    def __init__(self, features: Sequence[str]) -> None:
        self.vector = _point("vector", features, rel=lambda held, feature: feature in held, inj=False)
        self.reset = _point("reset", _RESETS)
        self.handshake = cache(_cross("handshake", _STATES))  # sampling on every clock would be slow
        self.pauses = _cross("pauses", list(PAUSES))

    def save(self) -> None:
        hits = {
            f"{name}: {label if isinstance(label, str) else 'input {}, output {}'.format(*label)}": count
            for name in _reported
            for label, count in coverage_db[f"bench.{name}"].detailed_coverage.items()
        }
        Path(FUNCTIONAL_COVERAGE).write_text(json.dumps(hits), encoding="utf-8")
