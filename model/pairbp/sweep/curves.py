"""The curves of a sweep: each detector or design on each engine."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..arrays import Floats
from ..design.architectures import architecture_of
from ..design.defaults import design_options
from ..design.design import FIXED_DETECTORS, Design, options_of
from ..design.design_file import as_table
from ..design.options import OPTIONS_OF, Options, preset_options, with_changes
from ..errors import PairbpError, warn
from ..fixed.engines import changes_bits
from ..fixed.words import require_streams
from ..mimo.inputs import make_batch
from ..mimo.streams import with_streams
from ..reference import require_suited
from .designs import Designs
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
    name: str = ""
    """That of its design, where a sweep compares several."""

    @property
    def label(self) -> str:
        label = f"{self.detector} {self.engine}"
        return f"{label} ({self.name})" if self.name else label

    @property
    def algorithm(self) -> tuple[str, Options]:
        """Curves that share it have one floating-point reference."""
        return self.detector, self.options

    @property
    def arithmetic(self) -> tuple[object, ...]:
        """Curves that share it must give the same LLRs: a design's engines, or floating point alone."""
        return self.algorithm, self.design, self.name, self.blocks

    @property
    def blocks(self) -> str:
        """The name of its engine, if that has a user's blocks."""
        return str(self.engine) if changes_bits(self.engine) else ""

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
            "engine": str(self.engine),
            "options": {name: None if value == math.inf else value for name, value in options.items()},
            "design": design,
        }


def reference_of(curve: Curve, curves: Sequence[Curve]) -> Curve | None:
    """The floating-point curve that a fixed-point one is measured against."""
    floats = (other for other in curves if other.engine == "float" and other.algorithm == curve.algorithm)
    return next(floats, None) if curve.design else None


def make_curves(
    link: Link,
    detectors: Sequence[str],
    engines: Sequence[str],
    saved: Designs | None,
    preset: str | None,
    given: Mapping[str, Any],
    settings: Mapping[str, Any],
    dashes: str = "",
) -> list[Curve]:
    """Each detector on each engine that has it.

    An option in `given` goes to each detector that takes it, and `settings` change every design. The `saved`
    designs stand in for their own detectors. In an error, `dashes` go before the name of an argument.
    """
    if stray := [name for name in given if not any(name in OPTIONS_OF[detector] for detector in detectors)]:
        raise PairbpError(f"{dashes}{stray[0]} is not an option of {' or '.join(detectors)}")
    saved, turbo_in_fixed_point = saved or {}, link.passes > 1 and set(engines) != {"float"}
    for name, design in saved.items():
        if design.detector not in detectors:
            subject = name or "the design"
            raise PairbpError(f"{subject} is for {design.detector}, which {dashes}detector does not list")
    if preset is None and (link.stream_bits or turbo_in_fixed_point):
        preset = "receiver"
    maker = _Maker(link, engines, preset, given, settings)
    curves = [curve for detector in detectors for curve in maker.curves(detector, saved)]
    if len(saved) > len({curve.algorithm for curve in curves}) and set(engines) == {"float"}:
        warn(f"designs that differ only in fixed point share one curve in float: add fixed to {dashes}engine")
    return curves


@dataclass(frozen=True)
class _Maker:
    link: Link
    engines: Sequence[str]
    preset: str | None
    given: Mapping[str, Any]
    settings: Mapping[str, Any]

    def curves(self, detector: str, saved: Designs) -> Iterator[Curve]:
        """Designs with the same options share a floating-point curve."""
        by_options = self._by_options(detector, saved)
        for options, designs in by_options.items():
            for engine in self.engines:
                if engine == "float":
                    self._require_suited(detector, options)
                    yield Curve(
                        detector, engine, options, name="; ".join(designs) if len(by_options) > 1 else ""
                    )
                elif detector in FIXED_DETECTORS or "float" not in self.engines:
                    for name, design in designs.items():
                        yield Curve(
                            detector, engine, options, self._design(detector, options, design), name=name
                        )

    def _changes(self, detector: str) -> dict[str, Any]:
        return {name: value for name, value in self.given.items() if name in OPTIONS_OF[detector]}

    def _by_options(self, detector: str, saved: Designs) -> dict[Options, dict[str, Design | None]]:
        """The detector's designs. None stands for its default one."""
        changes, found = self._changes(detector), dict[Options, dict[str, Design | None]]()
        for name, design in saved.items():
            if design.detector == detector:
                found.setdefault(with_changes(options_of(design), detector, changes), {})[name] = design
        if found:
            return found
        usual = preset_options(self.preset, detector, self.link.channels.tx, self.link.symbols.bits)
        if set(self.engines) != {"float"}:  # a loss is against floating point with the design's options
            changes = design_options(usual.messages, self._soft) | changes
        return {with_changes(usual, detector, changes): {"": None}}

    def _design(self, detector: str, options: Options, design: Design | None) -> Design:
        link, changes = self.link, self._changes(detector)
        if design is None:
            ports = (
                {"soft_input": True} if self._soft and architecture_of(options).interface.takes_priors else {}
            )
            rx, tx = link.channels.rx, link.channels.tx
            design = Design.default(
                rx, tx, link.symbols.name, detector, preset=self.preset, **changes, **ports
            )
        design = design.replace(**changes, **self.settings)
        require_streams(design, link.stream_bits, self._prior)
        return design

    def _require_suited(self, detector: str, options: Options) -> None:
        link, rx, tx = self.link, self.link.channels.rx, self.link.channels.tx
        blank = make_batch(np.zeros(rx), np.zeros((rx, tx)), 1)
        sample = with_streams(blank, link.symbols, link.stream_bits, self._prior)
        require_suited(sample, link.symbols, detector, options)

    @property
    def _soft(self) -> bool:
        return self.link.passes > 1 or bool(self.settings.get("soft_input"))

    @property
    def _prior(self) -> Floats | None:
        return np.zeros((self.link.channels.tx, self.link.symbols.bits)) if self.link.passes > 1 else None
