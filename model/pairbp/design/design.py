"""`Design`: the one value that fixes every bit of the model and every parameter of the RTL."""

import dataclasses
import math
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import PairbpError, choose, unknown
from ..mimo.constellations import constellation
from . import design_file
from .architectures import ARCHITECTURES, Architecture, architecture_of
from .defaults import SEARCHED, default_settings, design_options
from .formats import FORMAT_NAMES
from .interfaces import Interface
from .layered_timing import root_clocks
from .levels import slots
from .options import DETECTORS, PRESETS, Options, preset_options
from .settings import SETTINGS, Settings, checked_datapath, settings_at, with_role
from .uplink import UPLINK, detector_of, require_uplink
from .widths import require_exact

FIXED_DETECTORS = tuple(dict.fromkeys(name for each in ARCHITECTURES.values() for name in each.detectors))
ALGORITHM = with_role("algorithm")


@dataclass(frozen=True, kw_only=True, repr=False)
class Design(Settings):
    """A fixed-point detector: one frozen value that fixes every output bit and every RTL parameter.

    It takes y as (..., rx) and H as (..., rx, tx), and gives LLRs as (..., tx, bits a symbol).
    Start from `Design.default` or `Design.load`, and vary it with `replace`.

    Attributes:
        rx, tx, modulation, detector: the link: antennas, streams, their symbols, and bp3, bp2 or layered.
        messages, iterations, rule, weight, llr_scale, schedule, order: the algorithm.
        window, knee, soft_input, channel_clocks: only with per-axis messages, as preset ``receiver`` has,
            and in the layered search.
        nearest: only in the layered search: the levels of an axis that a layer tries.
        ports, store, whiten, symbols: only in an uplink, as preset ``uplink`` gives.
        headroom, noise_floor: how the front end scales Hᴴy and σ² beside HᴴH.
        clocks: clocks a vector. More fold the RTL onto less logic, and change no output bit.
        formats: a `Format` for each place that loses bits. docs/fixed-point.md has every range.

    Example:
        >>> from pairbp import Design
        >>> design = Design.default(4, 4, "qam16", "bp3").replace(cost="u7/3", clocks=4)
        >>> print(design.tx, design.clocks, design.formats.cost)
        4 4 u7/3 half_up saturate
    """

    def __post_init__(self) -> None:
        for name, value in _link(self.rx, self.tx, self.modulation, self.detector, self.datapath).items():
            object.__setattr__(self, name, value)
        super().__post_init__()
        if self.detector == "bp2" and (self.schedule, self.order) != ("flooding", "natural"):
            raise PairbpError("bp2 has no ring: its schedule is 'flooding' and its order 'natural'")
        if self.architecture.per_axis and self.clocks < slots(self):
            raise PairbpError(f"a window of {slots(self)} levels needs clocks of at least {slots(self)}")
        if self.nearest and self.channel_clocks < (least := root_clocks(detector_of(self))):
            raise PairbpError(
                f"the layered search needs channel_clocks of at least {least} at {self.rx}x{self.tx}"
            )
        (require_uplink if self.ports else require_exact)(self)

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
        bits = constellation(modulation).bits
        named = "layered" if choose("detector", detector, DETECTORS) == "layered" else "bp3"
        preset = None if preset is None else choose("preset", preset, PRESETS)
        if named == "layered" and preset not in (None, "receiver", UPLINK):
            raise PairbpError("in fixed point, layered needs preset 'receiver' or 'uplink'")
        messages = changes.get("messages", preset_options(preset, named, 2, bits).messages)
        datapath = checked_datapath(messages, UPLINK if preset == UPLINK else None)
        link = _link(rx, tx, modulation, detector, datapath)
        tx, detector = link["tx"], link["detector"]
        options, tuned = (preset_options(name, detector, tx, bits) for name in (preset, None))
        window = changes.get("window", options.window) if "window" in settings_at(datapath) else 2
        window = SETTINGS["window"].check("window", window)
        settings = default_settings(link["rx"], tx, bits, detector, datapath, window)
        as_searched = options == tuned and datapath == "joint"
        searched: dict[str, Any] = SEARCHED.get(tuple(link.values()), {}) if as_searched else {}
        settings["formats"] = dataclasses.replace(settings["formats"], **searched)
        options = dataclasses.replace(options, **design_options(messages, changes.get("soft_input")))
        return cls(**link, **_algorithm(options, datapath), **settings).replace(**changes)

    def replace(self, **changes: Any) -> "Design":
        """A copy with some values changed. A format goes by its name: ``replace(clocks=4, cost="u7/3")``."""
        if not changes.pop("maxlog", True):
            raise PairbpError("fixed point is max-log only: maxlog=False needs engine='float'")
        if changes.pop("tolerance", None) is not None:
            raise PairbpError("fixed point always runs every iteration: tolerance needs engine='float'")
        if isinstance(knee := changes.get("knee"), float) and knee == math.inf:
            raise PairbpError("fixed point always has a knee, of at most 8: knee=inf needs engine='float'")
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
        """Read a design that `save` wrote, in this release or an earlier one, or that was edited from one."""
        return from_table(design_file.read(_file(path)), path, cls)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write every value as TOML. This replaces an earlier design, and no other file."""
        design_file.write(_file(path), self)

    @property
    def latency(self) -> int:
        """Clocks from the RTL accepting a vector to its LLRs being valid, with no backpressure."""
        return self.architecture.latency(self)

    @property
    def architecture(self) -> Architecture:
        """The stages between its ports. Only its ``name`` is public."""
        return architecture_of(self)

    @property
    def interface(self) -> Interface:
        """How channels and vectors reach it. Only its ``name`` and its RTL module, ``top``, are public."""
        return self.architecture.interface


def _file(path: object) -> Path:
    name = os.fspath(path) if isinstance(path, os.PathLike) else path
    if not isinstance(name, str) or "\0" in name:
        raise PairbpError(f"path must name a file, such as 'design.toml', not {path!r}")
    return Path(name)


def from_table(
    table: Mapping[str, Any], source: object = "the design", kind: type[Design] = Design
) -> Design:
    """The inverse of `as_table`, for a table of any version. An error starts with `source`."""
    try:
        return kind(**design_file.arguments(table))
    except PairbpError as error:
        raise PairbpError(f"{source}: {error}") from None


def upgraded(record: Any) -> Any:
    """JSON values, with each design's table among them as `as_table` would write it now."""
    if not isinstance(record, dict):
        return [upgraded(each) for each in record] if isinstance(record, list) else record
    with suppress(PairbpError):
        return design_file.as_table(from_table(record))
    return {key: upgraded(value) for key, value in record.items()}


def with_default_formats(design: Design) -> Design:
    """The same link, algorithm and folding, in the formats that suit any algorithm at that size."""
    bits, folding = constellation(design.modulation).bits, with_role("folding", "ports")
    settings = default_settings(design.rx, design.tx, bits, design.detector, design.datapath)
    return design.replace(**{name: value for name, value in settings.items() if name not in folding})


def options_of(design: Design) -> Options:
    """The design's algorithm, as the floating-point detectors take it."""
    return Options(messages=design.messages, **_algorithm(design, design.datapath))


def _algorithm(source: Design | Options, datapath: str) -> dict[str, Any]:
    return {name: getattr(source, name) for name in with_role("algorithm", datapath=datapath)}


def require_design(design: object, size: tuple[int, ...] | None = None) -> None:
    """Refuse anything but a design, and a design for another size than (rx, tx)."""
    if not isinstance(design, Design):
        raise PairbpError(f"design must be a pairbp.Design, such as Design.load(path) gives, not {design!r}")
    if size is not None and tuple(size) != (design.rx, design.tx):
        raise PairbpError(f"H is {'x'.join(map(str, size))}, but the design is for {design.rx}x{design.tx}")


def require_agreement(design: Design, modulation: object, detector: object, preset: object) -> None:
    """Refuse those arguments of a call that contradict its design. None is one that was not given."""
    if modulation is not None and constellation(modulation).name != design.modulation:
        raise PairbpError(f"modulation is {modulation!r}, but the design is for {design.modulation}")
    if detector is not None and choose("detector", detector, DETECTORS) != design.detector:
        raise PairbpError(f"detector is {detector!r}, but the design is for {design.detector}")
    if preset is not None:
        raise PairbpError("a design spells out every option, so it cannot be given with a preset")


def _link(rx: object, tx: object, modulation: object, detector: object, datapath: str) -> dict[str, Any]:
    """Checked, and with a word of advice for what only floating point has."""
    rows = settings_at(datapath)
    names = {
        "modulation": constellation(modulation).name,
        "detector": choose("detector", detector, DETECTORS),
    }
    for key, name in names.items():
        if name not in rows[key].values:
            for other in ARCHITECTURES.values():
                if name in settings_at(other.datapath)[key].values:
                    raise PairbpError(f"in fixed point, {name} needs preset {other.preset!r}")
            raise PairbpError(f"{name} runs on engine 'float' only: fixed point has {rows[key].span}")
    return {"rx": rows["rx"].check("rx", rx), "tx": rows["tx"].check("tx", tx), **names}
