"""A driver and a scoreboard for users' own cocotb tests."""

import random
from collections.abc import Sequence
from functools import cache
from typing import Any

from cocotb.handle import LogicArrayObject, LogicObject, PackedObject
from cocotb.triggers import RisingEdge

from pairbp import Design, Words, detect_words
from pairbp.design import require_design
from pairbp.errors import real_number
from pairbp.fixed.words import flat_words

from ..dut.packing import bus_bytes, from_integers, pack, to_integers, unpack
from ..dut.ports import Pin, active_level, find_clock, find_reset, find_streams
from ..dut.tops import Top, make_top
from .monitor import Answer, Monitor, Port, require
from .traffic import Sink, Source

_RESET_CLOCKS = 1000
_USUAL = ("s_axis", "m_axis")


class Driver:
    """Feeds a detector's input port, and takes what its output port offers.

    Args:
        dut: the handle that holds both ports.
        design: gives the packing of the input bus.
        clock: found by its name, by default. The test starts it, and does the reset.
        prefixes: of the input's and the output's signals. If the module lacks these, others are sought.
        seed: of the pauses, the frames' lengths and tuser.

    Example:
        >>> import cocotb, pairbp
        >>> from cocotb.clock import Clock
        >>> from cocotb.triggers import ClockCycles
        >>> from pairbp_cosim import Driver, hard_vectors
        >>> @cocotb.test()
        ... async def it_takes_vectors_between_stalls(dut):
        ...     design = pairbp.Design.default(2, 2, "qpsk")
        ...     driver, dut.rst.value = Driver(dut, design), 1
        ...     Clock(dut.clk, 10, "ns").start(start_high=False)
        ...     await ClockCycles(dut.clk, 2)
        ...     dut.rst.value = 0
        ...     await driver.send(hard_vectors(design, 4), idle=0.3, stall=0.5)
    """

    def __init__(
        self,
        dut: Any,
        design: Design,
        *,
        clock: Any = None,
        prefixes: tuple[str, str] = _USUAL,
        seed: int = 0,
    ) -> None:
        require_design(design)
        given, taken = _ports(dut, make_top(design), prefixes)
        self._design, self._fields, self._clock = design, given.fields, _clock(dut, clock)
        given.valid.value = taken.ready.value = 0
        self._handshakes, rng = (given.ready, taken.valid), random.Random(seed)
        self._ends = cache(lambda: (Source(given, self._clock, rng), Sink(taken, self._clock, rng)))

    async def send(self, words: Words, *, idle: float = 0, stall: float = 0) -> None:
        """Send raw words, as `pairbp.quantise` gives them. Returns once the last is accepted.

        From now on the input pauses on the share `idle` of the clocks, and the output on the share `stall`.
        """
        # cocotbext-axi stops at an X, so it starts only when a reset has cleared them.
        for _ in range(_RESET_CLOCKS):
            if known := all(port.value.is_resolvable for port in self._handshakes):
                break
            await RisingEdge(self._clock)
        require(known, f"tready or tvalid is still unknown after {_RESET_CLOCKS} clocks: reset the module")
        source, sink = self._ends()
        source.share, sink.share = (
            real_number(name, share, "at least 0 and under 1", lambda x: 0 <= x < 1)
            for name, share in (("idle", idle), ("stall", stall))
        )
        await source.send(to_integers(pack(self._fields, flat_words(self._design, *words)[0])))


class Scoreboard:
    """Holds every output of a detector to the golden model, whatever drives it. A fault fails the test.

    It also checks tlast and tuser if the ports have them, that an output is steady in a stall, and that
    outputs keep coming. A reset drops the vectors in flight. Make it during a reset, or after one.

    Args:
        dut, design, clock, prefixes: as for `Driver`.
        reset: found by its name, by default. One found under such a name as aresetn is active low.
        reset_level: 1 for an active-high reset, 0 for an active-low one.

    Example:
        >>> import cocotb, pairbp
        >>> from cocotb.clock import Clock
        >>> from cocotb.triggers import ClockCycles
        >>> from pairbp_cosim import Driver, Scoreboard, hard_vectors
        >>> @cocotb.test()
        ... async def it_equals_the_model(dut):
        ...     design = pairbp.Design.default(2, 2, "qpsk")
        ...     driver, scoreboard, dut.rst.value = Driver(dut, design), Scoreboard(dut, design), 1
        ...     Clock(dut.clk, 10, "ns").start(start_high=False)
        ...     await ClockCycles(dut.clk, 2)
        ...     dut.rst.value = 0
        ...     await driver.send(hard_vectors(design, 4))
        ...     await scoreboard.drain()
        ...     assert scoreboard.checked == 4
    """

    def __init__(
        self,
        dut: Any,
        design: Design,
        *,
        clock: Any = None,
        reset: Any = None,
        reset_level: int = 1,
        prefixes: tuple[str, str] = _USUAL,
    ) -> None:
        require_design(design)
        self._design, self._top, self._seen = design, make_top(design)._replace(timed=False), 0
        if reset is None:
            name = find_reset(_pins(dut), "reset=")
            reset, reset_level = dut[name], reset_level and active_level(name, None)
        released = str(int(not reset_level))
        self._monitor = Monitor(
            _clock(dut, clock),
            lambda: str(reset.value) != released,
            _ports(dut, self._top, prefixes),
            self._predict,
            self._top.patience,
        )

    @property
    def checked(self) -> int:
        """The outputs so far, each equal to the model's."""
        return self._monitor.checked

    async def drain(self) -> None:
        """Wait until every accepted vector has come out. It fails if there has never been one."""
        await self._monitor.drain()
        require(self._seen > 0, "the scoreboard has seen no input, and checked nothing: is its reset right?")

    def _predict(self, word: int) -> Answer:
        y, H, noise_var = unpack(self._top.inputs, from_integers([word], bus_bytes(self._top.inputs)))
        llr = detect_words(y, H, noise_var, self._design)
        self._seen += 1
        return Answer(self._seen - 1, to_integers(pack(self._top.outputs, [llr]))[0])


def _pins(dut: Any) -> dict[str, Pin]:
    """Every net of the module, since cocotb does not tell ports from the rest."""
    nets = (LogicObject, LogicArrayObject, PackedObject)
    return {
        name: Pin(len(net), None) for name, net in dut._items() if isinstance(net, nets) and not net.is_const
    }


def _clock(dut: Any, given: Any) -> Any:
    return dut[find_clock(_pins(dut), "clock=")] if given is None else given


def _ports(dut: Any, top: Top, prefixes: Sequence[str]) -> tuple[Port, Port]:
    names = find_streams(_pins(dut), top.streams, () if prefixes == _USUAL else prefixes, "prefixes=")
    given, taken = (Port(dut, names[stream.prefix], stream.fields) for stream in top.streams)
    return given, taken
