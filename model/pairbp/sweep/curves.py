"""The curves of a sweep: each detector on each engine."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..design.design import FIXED_DETECTORS, Design, options_of
from ..design.design_file import as_table
from ..design.options import OPTIONS_OF, Options, preset_options, with_changes
from ..errors import PairbpError
from ..fixed.words import require_streams
from ..mimo.inputs import make_batch
from ..mimo.streams import with_streams
from ..reference import require_suited
from .links import Link
from .statistics import Count


@dataclass(eq=False)
class Curve:
    """One detector on one engine. Every engine but float has a design."""

    detector: str
    engine: str
    options: Options
    design: Design | None = None
    counts: list[Count] = field(default_factory=list)
    """In order of SNR."""

    @property
    def label(self) -> str:
        return f"{self.detector} {self.engine}"

    def arguments(self, link: Link) -> dict[str, Any]:
        """What `detect` takes besides y, H and the noise."""
        if self.design:
            return {"engine": self.engine, "design": self.design, "bits": link.stream_bits}
        named = {"modulation": link.symbols.name, "detector": self.detector, "preset": "tuned"}
        return named | self.options.taken_by(self.detector) | {"bits": link.stream_bits}

    def description(self) -> dict[str, Any]:
        """All that its counts depend on, as plain values."""
        design = as_table(self.design) if self.design else None
        options = self.options.taken_by(self.detector)  # JSON has no infinity
        return {
            "detector": self.detector,
            "engine": self.engine,
            "options": {name: None if value == math.inf else value for name, value in options.items()},
            "design": design,
        }


def reference_of(curve: Curve, curves: Sequence[Curve]) -> Curve | None:
    """The floating-point curve that a fixed-point one is measured against."""
    floats = (other for other in curves if other.engine == "float" and other.detector == curve.detector)
    return next(floats, None) if curve.design else None


def make_curves(
    link: Link,
    detectors: Sequence[str],
    engines: Sequence[str],
    saved: Design | None,
    preset: str | None,
    given: Mapping[str, Any],
    settings: Mapping[str, Any],
    dashes: str = "",
) -> list[Curve]:
    """Each detector on each engine that has it.

    An option in `given` goes to each detector that takes it, and `settings` change every design. `saved`
    stands in for its own detector. In an error, `dashes` go before the name of an option.
    """
    if stray := [name for name in given if not any(name in OPTIONS_OF[detector] for detector in detectors)]:
        raise PairbpError(f"{dashes}{stray[0]} is not an option of {' or '.join(detectors)}")
    rx, tx, symbols, curves = link.channels.rx, link.channels.tx, link.symbols, []
    turbo = link.passes > 1
    if preset is None and (link.stream_bits or (turbo and set(engines) != {"float"})):
        preset = "receiver"
    prior = np.zeros((tx, symbols.bits)) if turbo else None
    sample = with_streams(make_batch(np.zeros(rx), np.zeros((rx, tx)), 1), symbols, link.stream_bits, prior)
    for detector in detectors:
        changes = {name: value for name, value in given.items() if name in OPTIONS_OF[detector]}
        design = saved if saved and saved.detector == detector else None
        base = options_of(design) if design else preset_options(preset, detector, tx, symbols.bits)
        options = with_changes(base, detector, changes)
        if "float" in engines:
            require_suited(sample, symbols, detector, options)
        for engine in engines:
            if engine == "float":
                curves.append(Curve(detector, engine, options))
            elif detector in FIXED_DETECTORS or "float" not in engines:
                ports = {"soft_input": True} if turbo and options.messages == "axis" else {}
                design = design or Design.default(
                    rx, tx, symbols.name, detector, preset=preset, **changes, **ports
                )
                design = design.replace(**changes, **settings)
                require_streams(design, link.stream_bits, prior)
                curves.append(Curve(detector, engine, options, design))
    return curves
