"""Finds a module's clock, reset and streams among its pins, by their names, directions and widths."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from pairbp.errors import MismatchError, PairbpError, whole_number

from .packing import Field, bus_bytes

HANDSHAKE = ("tdata", "tvalid", "tready")
SIDEBANDS = ("tlast", "tuser")
"""These come out as they went in, where the input and the output both have them."""
QUALIFIERS = ("tkeep", "tstrb")
"""Every byte of a word counts, so these are all ones."""

CHANNEL_PORT = "s_axis_channel"

_LONGEST_RESET = 1000
_SIGNAL = re.compile(
    r"(?:[io]_)?(.*?)_?t?(data|valid|ready|last|user|keep|strb|id|dest)(?:_(?:i|o|in|out))?", re.IGNORECASE
)
_CLOCK = re.compile(r"(clk|clock)(?!_?en)|(^|_)ck(_|$)", re.IGNORECASE)
_RESET = re.compile(r"(?<!fi|bu)rst|reset", re.IGNORECASE)
_ACTIVE_LOW = re.compile(r"(rst|reset)_?[nbl]i?(_|$)|_ni?$|(^|_)n_?a?(rst|reset)", re.IGNORECASE)

Signals = dict[str, str]
"""The name of each pin of a stream, by its name in AXI4-Stream: tdata, tvalid and so on."""


class Pin(NamedTuple):
    width: int
    is_input: bool | None
    """None where that cannot be seen, as through a cocotb handle."""


class Stream(NamedTuple):
    """One that a module must have. `prefix` is what pairbp's own modules call it."""

    prefix: str
    is_input: bool
    fields: Sequence[Field]
    sidebands: tuple[str, ...] = SIDEBANDS

    @property
    def width(self) -> int:
        return 8 * bus_bytes(self.fields)


class Wiring(NamedTuple):
    """What the user says of a module's ports, each under the name of its flag. The rest is found."""

    clock: Sequence[str] = ()
    reset: Sequence[str] = ()
    reset_level: int | None = None
    reset_clocks: int = 1
    prefixes: Sequence[str] = ()
    tie: Mapping[str, int] = {}

    def checked(self) -> "Wiring":
        """From flags or from a file, with each list as a tuple."""
        lists = {name: getattr(self, name) for name in ("clock", "reset", "prefixes")}
        for flag, names in lists.items():
            if not isinstance(names, list | tuple) or not all(isinstance(name, str) for name in names):
                raise PairbpError(f"--{flag} must be a list of names, not {names!r}")
        if not isinstance(self.tie, dict) or any(type(v) is not int or v < 0 for v in self.tie.values()):
            raise PairbpError(f"--tie must give each port a whole number of at least 0, not {self.tie!r}")
        whole_number("--reset-level", 0 if self.reset_level is None else self.reset_level, 0, 1)
        whole_number("--reset-clocks", self.reset_clocks, 1, _LONGEST_RESET)
        return self._replace(clock=tuple(self.clock), reset=tuple(self.reset), prefixes=tuple(self.prefixes))

    def given(self) -> dict[str, object]:
        return {name: value for name, value in self._asdict().items() if value != self._field_defaults[name]}


class Ports(NamedTuple):
    clocks: Sequence[str]
    resets: dict[str, int]
    """The level at which each is active."""
    streams: dict[str, Signals]
    """By pairbp's prefix."""
    tied: Mapping[str, int]
    undriven: list[str]

    def __str__(self) -> str:
        resets = (f"{name} (active {'high' if level else 'low'})" for name, level in self.resets.items())
        streams = (signals["tdata"] for signals in self.streams.values())
        return f"clock {', '.join(self.clocks)}; reset {', '.join(resets)}; streams {', '.join(streams)}"


def usual_ports(streams: Sequence[Stream]) -> Ports:
    """Those of pairbp's own tops."""
    names = {
        s.prefix: {signal: f"{s.prefix}_{signal}" for signal in (*HANDSHAKE, *s.sidebands)} for s in streams
    }
    return Ports(["clk"], {"rst": 1}, names, {}, [])


def find_ports(pins: Mapping[str, Pin], streams: Sequence[Stream], wiring: Wiring) -> Ports:
    """Where the pins leave a doubt, the error names the flag that settles it."""
    found = find_streams(pins, streams, wiring.prefixes, "--prefixes")
    used = {name for signals in found.values() for name in signals.values()}
    spare = {name: pin for name, pin in pins.items() if pin.is_input is not False and name not in used}
    named = [*wiring.clock, *wiring.reset, *wiring.tie]
    for name in named:
        if name not in spare or named.count(name) > 1:
            problem = "is named twice" if name in spare else "is not an input outside the module's streams"
            raise PairbpError(f"{name!r} {problem}: choose from {', '.join(spare) or 'none'}")
    for name, value in wiring.tie.items():
        if value >> spare[name].width:
            raise PairbpError(f"--tie: {value} does not fit the {spare[name].width} bits of {name}")
    free = {name: pin for name, pin in spare.items() if name not in named}
    clocks = wiring.clock or [find_clock(free, "--clock")]
    resets = wiring.reset or [find_reset(free, "--reset")]
    levels = {name: active_level(name, wiring.reset_level) for name in resets}
    undriven = [name for name, pin in free.items() if pin.is_input and name not in (*clocks, *resets)]
    return Ports(clocks, levels, found, wiring.tie, undriven)


def find_clock(pins: Mapping[str, Pin], flag: str) -> str:
    names = [name for name in pins if pins[name].width == 1 and not _RESET.search(name)]
    return _only("clock", "clk", list(filter(_CLOCK.search, names)), flag)


def find_reset(pins: Mapping[str, Pin], flag: str) -> str:
    return _only(
        "reset", "rst", [name for name in pins if pins[name].width == 1 and _RESET.search(name)], flag
    )


def active_level(reset: str, given: int | None) -> int:
    """Unless it is given, 0 for such names as aresetn, rst_n, rst_ni and nreset."""
    return int(not _ACTIVE_LOW.search(reset)) if given is None else given


def find_streams(
    pins: Mapping[str, Pin], streams: Sequence[Stream], prefixes: Sequence[str], flag: str
) -> dict[str, Signals]:
    """The pins of each of `streams`, by its prefix. `prefixes`, if any, are the module's names for them."""
    if prefixes and len(prefixes) != len(streams):
        order = ", ".join(stream.prefix for stream in streams)
        raise PairbpError(f"{flag} takes {len(streams)} names, the module's own for {order}")
    found: dict[str, Signals] = {}
    for k, stream in enumerate(streams):
        groups, what = _groups(pins, stream.is_input), f"{'input' if stream.is_input else 'output'} stream"
        groups = {name: signals for name, signals in groups.items() if signals not in found.values()}
        what = "channel stream" if stream.prefix == CHANNEL_PORT else what
        fitting = [name for name, signals in groups.items() if pins[signals["tdata"]].width == stream.width]
        if prefixes:
            prefix = prefixes[k].lower().removesuffix("_")
        elif stream.prefix in groups:
            prefix = stream.prefix
        else:
            others = [name for name in groups if name not in (other.prefix for other in streams)]
            # Internal nets are told from ports by AXI's t, which few of them have.
            axi = [name for name in fitting if "tvalid" in groups[name]["tvalid"].lower()]
            blind = any(pin.is_input is None for pin in pins.values())
            names = (axi if blind else []) or fitting or others
            prefix = _only(f"{what} with data, valid and ready", stream.prefix, names, flag)
        if prefix not in groups:
            raise PairbpError(f"the module has no {what} {prefix!r}: it has {', '.join(groups) or 'none'}")
        data = groups[prefix]["tdata"]
        if prefix not in fitting:
            raise MismatchError(f"{data} has {pins[data].width} bits, and the design {stream.width}")
        if stream.is_input and CHANNEL_PORT in found and "tlast" not in groups[prefix]:
            raise PairbpError(f"{data} has no tlast beside it, which a receiver needs to end a packet")
        if stream.prefix == CHANNEL_PORT and stream.sidebands and "tlast" not in groups[prefix]:
            raise PairbpError(f"{data} has no tlast beside it, which an uplink needs to end a frame")
        found[stream.prefix] = groups[prefix]
    return found


def _groups(pins: Mapping[str, Pin], is_input: bool) -> dict[str, Signals]:
    """The streams that flow one way, by their prefixes in lower case."""
    groups: dict[str, Signals] = {}
    # Of s_axis_tdata and s_axis_tdata_i, the plainer name comes last and stays.
    for name in sorted(pins, key=lambda name: (name.lower().rpartition("_")[2][:1] == "t", -len(name), name)):
        if parts := _SIGNAL.fullmatch(name):
            signal = f"t{parts[2].lower()}"
            if pins[name].is_input in (None, is_input != (signal == "tready")):
                groups.setdefault(parts[1].lower(), {})[signal] = name
    return {prefix: signals for prefix, signals in sorted(groups.items()) if set(HANDSHAKE) <= set(signals)}


def _only(what: str, usual: str, names: Sequence[str], flag: str) -> str:
    if usual in names or len(names) == 1:
        return usual if usual in names else names[0]
    seen = f"it could be any of {', '.join(names)}" if names else "no port has a name that suggests one"
    raise PairbpError(f"cannot find the module's {what}: {seen}. Name it with {flag}")
