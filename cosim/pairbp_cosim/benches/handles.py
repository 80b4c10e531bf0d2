"""Finds a module's clock, reset and streams from a cocotb handle, for users' own tests."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ..dut.ports import active_level, find_clock, find_reset, find_streams
from ..dut.tops import Top
from ..simulators.nets import nets
from .monitor import Port

USUAL_PREFIXES = ("s_axis", "m_axis")


class Reset(NamedTuple):
    signal: Any
    level: int

    def is_active(self) -> bool:
        """An unknown level counts."""
        return str(self.signal.value) != str(1 - self.level)


def clock_of(dut: Any, given: Any) -> Any:
    return dut[find_clock(nets(dut), "clock=")] if given is None else given


def reset_of(dut: Any, given: Any, level: int) -> Reset:
    if given is not None:
        return Reset(given, int(bool(level)))
    name = find_reset(nets(dut), "reset=")
    return Reset(dut[name], active_level(name, None) if level else 0)


def ports_of(dut: Any, top: Top, prefixes: Sequence[str]) -> list[Port]:
    names = find_streams(nets(dut), top.streams, given_prefixes(prefixes), "prefixes=")
    return [Port(dut, names[stream.prefix], stream.fields) for stream in top.streams]


def given_prefixes(prefixes: Sequence[str]) -> tuple[str, ...]:
    return () if prefixes == USUAL_PREFIXES else tuple(prefixes)
