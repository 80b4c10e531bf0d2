"""`Design`: the one value that fixes every bit of the model and every parameter of the RTL."""

import dataclasses
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import PairbpError, choose, unknown, whole_number
from ..mimo.constellations import FIXED_MODULATIONS, Constellation, constellation
from . import design_file
from .defaults import SEARCHED, default_settings
from .formats import FORMAT_NAMES, Formats
from .options import DETECTORS, Options, preset_options
from .timing import detector_latency
from .widths import require_exact

FIXED_DETECTORS = ("bp3", "bp2")
ALGORITHM = ("iterations", "rule", "weight", "llr_scale", "schedule", "order")
_RANGES = {
    "rx": (1, 16),
    "tx": (2, 8),
    "iterations": (1, 16),
    "headroom": (1, 8),
    "noise_floor": (4, 24),
    "clocks": (1, 1024),
}


@dataclass(frozen=True, kw_only=True)
class Design:
    """A fixed-point detector: its size, algorithm, formats and folding.

    Start from `Design.default` or `Design.load`, and vary it with `replace`.
    """

    rx: int
    tx: int
    modulation: str
    detector: str
    iterations: int
    rule: str
    weight: float
    llr_scale: float
    schedule: str
    order: str
    headroom: int
    """Hᴴy is carried 2**headroom times smaller than HᴴH, to share its formats."""
    noise_floor: int
    """The noise variance is held at or above 2**-noise_floor, once the Gram matrix is scaled to below 1."""
    clocks: int
    """Clocks a vector. More clocks fold the RTL onto less logic, and change no output bit."""
    formats: Formats

    def __post_init__(self) -> None:
        checked: dict[str, Any] = {
            "detector": _fixed_detector(self.detector),
            "modulation": _fixed_constellation(self.modulation).name,
            **{name: _in_range(name, getattr(self, name)) for name in _RANGES},
        }
        checked |= _algorithm(options_of(self))
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        for name, steps, most in (("weight", 8, 2), ("llr_scale", 16, 4)):
            value = getattr(self, name)
            if value > most or value * steps % 1:
                raise PairbpError(
                    f"in fixed point, {name} must be a multiple of 1/{steps} up to {most}, not {value}"
                )
        if self.detector == "bp2" and (self.schedule, self.order) != ("flooding", "natural"):
            raise PairbpError("bp2 has no ring: its schedule is 'flooding' and its order 'natural'")
        if not isinstance(self.formats, Formats):
            raise PairbpError("set formats one by one, by name: design.replace(cost='u7/3')")
        require_exact(self)

    @classmethod
    def default(
        cls,
        rx: int = 4,
        tx: int = 4,
        modulation: str = "qam16",
        detector: str = "bp3",
        *,
        preset: str | None = None,
        **changes: Any,
    ) -> "Design":
        """The default design for a link, after any `changes` as `replace` takes them."""
        rx, tx, detector = _in_range("rx", rx), _in_range("tx", tx), _fixed_detector(detector)
        symbols = _fixed_constellation(modulation)
        options = _algorithm(preset_options(preset, detector, tx, symbols.bits))
        settings = default_settings(tx, symbols.bits, detector)
        searched = SEARCHED.get((rx, tx, symbols.name, detector))
        if searched and options == _algorithm(preset_options(None, detector, tx, symbols.bits)):
            settings["formats"] = dataclasses.replace(settings["formats"], **searched)
        design = cls(rx=rx, tx=tx, modulation=symbols.name, detector=detector, **options, **settings)
        return design.replace(**changes)

    def replace(self, **changes: Any) -> "Design":
        """A copy with some values changed. A format goes by its name: ``replace(clocks=4, cost="u7/3")``."""
        if not changes.pop("maxlog", True):
            raise PairbpError("fixed point is max-log only: maxlog=False needs engine='float'")
        if changes.pop("tolerance", None) is not None:
            raise PairbpError("fixed point always runs every iteration: tolerance needs engine='float'")
        known = [field.name for field in dataclasses.fields(self)] + list(FORMAT_NAMES)
        for name in changes:
            if name not in known:
                raise unknown("design setting", name, known)
        formats = {name: changes.pop(name) for name in FORMAT_NAMES if name in changes}
        design = changes.pop("formats", self.formats)
        return dataclasses.replace(
            self, formats=dataclasses.replace(design, **formats) if formats else design, **changes
        )

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Design":
        """Read a design that `save` wrote, or that was edited from one."""
        settings = [field.name for field in dataclasses.fields(cls) if field.name != "formats"]
        values, formats = design_file.read(Path(path), settings)
        try:
            return cls(**values, formats=Formats(**formats))
        except PairbpError as error:
            raise PairbpError(f"{path}: {error}") from None

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write every value as TOML. This replaces an earlier design, and no other file."""
        design_file.write(Path(path), self)

    @property
    def latency(self) -> int:
        """Clocks from the RTL accepting a vector to its LLRs being valid, with no back-pressure."""
        return detector_latency(self)


def with_default_formats(design: Design) -> Design:
    """The same link, algorithm and folding, in the formats that suit any algorithm at that size."""
    settings = default_settings(design.tx, constellation(design.modulation).bits, design.detector)
    return design.replace(**settings | {"clocks": design.clocks})


def options_of(design: Design) -> Options:
    """The design's algorithm, as the floating-point detectors take it."""
    return Options(**_algorithm(design))


def _algorithm(source: Design | Options) -> dict[str, Any]:
    return {name: getattr(source, name) for name in ALGORITHM}


def require_design(design: object, size: tuple[int, ...] | None = None) -> None:
    """Refuse anything but a design, and a design for another size than (rx, tx)."""
    if not isinstance(design, Design):
        raise PairbpError(f"design must be a pairbp.Design, such as Design.load(path) gives, not {design!r}")
    if size is not None and tuple(size) != (design.rx, design.tx):
        raise PairbpError(f"H is {'x'.join(map(str, size))}, but the design is for {design.rx}x{design.tx}")


def _in_range(name: str, value: object) -> int:
    label = {"rx": "rx (antennas)", "tx": "tx (streams)"}.get(name, name)
    return whole_number(f"in fixed point, {label}", value, *_RANGES[name])


def _fixed_detector(detector: object) -> str:
    name = choose("detector", detector, DETECTORS)
    if name not in FIXED_DETECTORS:
        raise PairbpError(f"{name} runs on engine 'float' only: fixed point has bp3 and bp2")
    return name


def _fixed_constellation(modulation: object) -> Constellation:
    symbols = constellation(modulation)
    if symbols.name not in FIXED_MODULATIONS:
        raise PairbpError(
            f"{symbols.name} runs on engine 'float' only: fixed point has {', '.join(FIXED_MODULATIONS)}"
        )
    return symbols
