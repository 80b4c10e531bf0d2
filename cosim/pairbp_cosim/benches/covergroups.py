"""The functional coverage of the AXI4-Stream bench, on cocotb-coverage."""

import itertools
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
_RECEIVER_RESETS = ["inside a packet", "with a channel that has no packet"]
_PACKETS = ["of one vector", "of several", "of the greatest length"]
_CHANNELS = ["awaited by a vector", "refused with no vector in sight"]
_reported: list[str] = []


def _point(name: str, bins: Sequence[str], **options: Any) -> Callable[..., None]:
    _reported.append(name)
    sample: Callable[..., None] = CoverPoint(f"bench.{name}", bins=bins, **options)(lambda value: None)
    return sample


def _cross(name: str, bins: Sequence[str], ports: Sequence[str]) -> Callable[..., None]:
    """Of each port with each other."""

    def pair(a: int, b: int) -> Callable[[str, str], None]:
        title = f"{name}/{ports[a]}/{ports[b]}"
        first = CoverPoint(f"ports.{title} first", xf=lambda one, _: one, bins=bins)
        second = CoverPoint(f"ports.{title} second", xf=lambda _, other: other, bins=bins)
        both = CoverCross(f"bench.{title}", items=[f"ports.{title} first", f"ports.{title} second"])
        sample: Callable[[str, str], None] = first(second(both(lambda one, other: None)))
        _reported.append(title)
        return sample

    pairs = {places: pair(*places) for places in itertools.combinations(range(len(ports)), 2)}

    def sample_all(*values: str) -> None:
        for (a, b), sample in pairs.items():
            sample(values[a], values[b])

    return sample_all


def _label(name: str, label: str | tuple[str, str]) -> str:
    title, *ports = name.split("/")
    return f"{title}: {', '.join(map(' '.join, zip(ports, label, strict=True))) if ports else label}"


class Coverage:
    """One for a whole simulation. `features` are those that a vector can have."""

    def __init__(self, features: Sequence[str], has_channels: bool) -> None:
        ports = ["channel"] * has_channels + ["input", "output"]
        self.vector = _point("vector", features, rel=lambda held, feature: feature in held, inj=False)
        self.reset = _point("reset", _RESETS + _RECEIVER_RESETS * has_channels)
        self.handshake = cache(_cross("handshake", _STATES, ports))  # sampling on every clock would be slow
        self.pauses = _cross("pauses", list(PAUSES), ports)
        if has_channels:
            self.packet = _point("packet", _PACKETS)
            self.channel = cache(_point("channel", _CHANNELS))

    def save(self) -> None:
        hits = {
            _label(name, label): count
            for name in _reported
            for label, count in coverage_db[f"bench.{name}"].detailed_coverage.items()
        }
        Path(FUNCTIONAL_COVERAGE).write_text(json.dumps(hits), encoding="utf-8")
