"""The table of settings. docs/contributing.md lists all that follows from a row.

`pairbp --help` reads it, so it must not load numpy.
"""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from ..errors import PairbpError
from .formats import FORMATS, Formats, formats_at
from .rows import Row, Setting, multiples, rows_at, rows_in, whole

_PER_AXIS = ("axis", "none")
_AXIS: dict[str, Any] = {"only": _PER_AXIS, "since": 2}
_UPLINK: dict[str, Any] = {"only": ("uplink",), "since": 3}
_SWITCH = {False: 0, True: 1}
_BP: dict[str, Any] = {"only": ("joint", "axis")}


def _row(*columns: Any, **more: Any) -> Any:
    return Setting(*columns, **more).as_field()


@dataclass(frozen=True, kw_only=True, repr=False)
class Settings:
    """A design's values, each within its row's limits. `Design` adds the rules that join them."""

    rx: int = _row("link", whole(1, 16), "antennas")
    tx: int = _row("link", whole(2, 8), "streams", on={"uplink": {"values": whole(1, 8)}})
    modulation: str = _row(
        "link",
        {"bpsk": 1, "qpsk": 2, "qam16": 4, "qam64": 6},
        "the symbols; with per-axis messages, the largest that a stream may have",
        "BITS",
        on={path: {"values": {"qpsk": 2, "qam16": 4, "qam64": 6, "qam256": 8}} for path in _PER_AXIS},
    )
    detector: str = _row(
        "link",
        {"bp3": 3, "bp2": 2},
        "the ring, the array of all pairs, or the layered search",
        "BP",
        on={"none": {"values": {"layered": 0}}},
    )
    messages: str = _row(
        "datapath",
        {"joint": 0, "axis": 1, "none": 2},
        "a message has a cost for each symbol, or for each level of I and of Q; the layered search has none",
        None,
        "joint",
        since=2,
        old="joint",
    )
    ports: str = _row("interface", {"uplink": 0}, "raw samples in frames, and a report", None, **_UPLINK)
    iterations: int = _row("algorithm", whole(1, 16), "updates of every message", **_BP)
    rule: str = _row(
        "algorithm",
        {"paper": 0, "anchored": 1},
        "how a message is updated",
        "ANCHORED",
        on={"axis": {"values": {"anchored": 1}, "parameter": None}},
        **_BP,
    )
    weight: float = _row("algorithm", multiples(8, 2), "the factor on each message", **_BP)
    llr_scale: float = _row("algorithm", multiples(16, 4), "the factor on each LLR")
    schedule: str = _row(
        "algorithm", {"flooding": 0, "serial": 1}, "how a ring takes its turns", "SERIAL", **_BP
    )
    order: str = _row(
        "algorithm", {"natural": 0, "best": 1}, "the streams' order on the ring", "BEST_ORDER", **_BP
    )
    window: int = _row(
        "algorithm", whole(2, 16), "levels of an axis that a message or a root covers", **_AXIS
    )
    knee: float = _row("algorithm", multiples(2, 8), "the error, in σ, from which a cost is linear", **_AXIS)
    nearest: int = _row(
        "algorithm", whole(1, 2), "levels of an axis that a layer tries", only=("none",), since=3
    )
    soft_input: bool = _row("ports", _SWITCH, "whether it takes priors", default=False, **_AXIS)
    store: int = _row("ports", whole(1, 4096), "the most channels in a frame", default=612, **_UPLINK)
    whiten: bool = _row("ports", _SWITCH, "whether it takes a covariance", default=True, **_UPLINK)
    symbols: bool = _row("ports", _SWITCH, "whether it gives the symbols", default=True, **_UPLINK)
    headroom: int = _row(
        "scaling", whole(1, 8), "bits by which Hᴴy is carried below HᴴH", default=2, only=("joint",)
    )
    noise_floor: int = _row(
        "scaling",
        whole(4, 24),
        "n, where the scaled σ² is at least 2^−n",
        default=14,
        on={"axis": {"default": 15}, "none": {"default": 18}},
    )
    clocks: int = _row(
        "folding",
        whole(1, 1024),
        "clocks a vector in the RTL; it changes no output bit",
        default=16,
        on={
            "axis": {"values": whole(3, 1024), "default": 4},
            "none": {"values": whole(3, 1024), "default": 8},
            "uplink": {"values": whole(4, 1024)},
        },
    )
    channel_clocks: int = _row(
        "folding",
        whole(2, 1024),
        "clocks a channel in the RTL; it changes no output bit",
        default=48,
        **_AXIS,
    )
    formats: Formats

    def __post_init__(self) -> None:
        if not isinstance(self.formats, Formats):
            raise PairbpError("set formats one by one, by name: design.replace(cost='u7/3')")
        values, datapath = vars(self) | vars(self.formats), self.datapath
        rows = rows_of(datapath)
        for name in (*SETTINGS, *FORMATS):
            if name in rows:
                value = rows[name].old_value(values) if values[name] is None else values[name]
                values[name] = rows[name].check(name, value)
            elif values[name] is not None:
                raise PairbpError(_lacked(name, datapath))
        for name in SETTINGS:
            object.__setattr__(self, name, values[name])
        if filled := {
            name: values[name] for name, form in vars(self.formats).items() if form != values[name]
        }:
            object.__setattr__(self, "formats", dataclasses.replace(self.formats, **filled))

    @property
    def datapath(self) -> str:
        """The key that selects its rows of the settings and the formats."""
        return checked_datapath(self.messages, self.ports)

    def __repr__(self) -> str:
        """A later key shows only once it leaves its old value: checkpoints know a design by this text."""
        values = vars(self) | vars(self.formats)

        def shown(rows: Mapping[str, Row]) -> str:
            olds = {name: row.old_value(values) for name, row in rows.items()}
            same = [n for n, old in olds.items() if old is not None and rows[n].check(n, old) == values[n]]
            return ", ".join(f"{name}={values[name]!r}" for name in rows if name not in same)

        settings, formats = shown(settings_at(self.datapath)), shown(formats_at(self.datapath))
        return f"{type(self).__name__}({settings}, formats=Formats({formats}))"


SETTINGS: dict[str, Setting] = rows_in(Settings)
"""Of every datapath."""


def checked_datapath(messages: object, ports: object = None) -> str:
    messages = str(SETTINGS["messages"].check("messages", messages))
    if ports is None:
        return messages
    if messages not in _PER_AXIS:
        raise PairbpError("an uplink needs per-axis messages, or the layered search")
    return f"{messages} {SETTINGS['ports'].check('ports', ports)}"


def _lacked(name: str, datapath: str) -> str:
    if "uplink" in (SETTINGS | FORMATS)[name].only:
        return f"only preset 'uplink' has {name}"
    return f"a design with {datapath.split()[0]} messages has no {name}"


@cache
def settings_at(datapath: str) -> dict[str, Setting]:
    return rows_at(SETTINGS, datapath)


def rows_of(datapath: str) -> dict[str, Row]:
    return {**settings_at(datapath), **formats_at(datapath)}


def with_role(*roles: str, datapath: str | None = None) -> tuple[str, ...]:
    """The names of such settings, in one datapath or in any."""
    rows = settings_at(datapath) if datapath else SETTINGS
    return tuple(name for name, row in rows.items() if row.role in roles)
