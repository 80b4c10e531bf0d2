"""A driver and a scoreboard for users' own cocotb tests."""

import random
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from cocotb.triggers import RisingEdge

from pairbp import Design, Words
from pairbp.design import require_design
from pairbp.errors import real_number
from pairbp.fixed.words import Packets, flat_batch, word_batch

from ..dut.inputs import as_inputs, input_signals, model_llrs
from ..dut.packing import bus_bytes, from_integers, pack, to_integers, unpack
from ..dut.ports import active_level, find_clock, find_reset, find_streams
from ..dut.tops import Top, make_top
from ..simulators.nets import nets
from .monitor import Answer, Monitor, Port, require
from .traffic import Sink, Source, send_packets

_RESET_CLOCKS = 1000
_USUAL = ("s_axis", "m_axis")


class Driver:
    """Feeds a detector's input port, and a receiver's channel port, and takes what its output offers.

    Args:
        dut: the handle that holds the ports.
        design: gives the packing of the input buses.
        clock: found by its name, by default. The test starts it, and does the reset.
        prefixes: of the input's and the output's signals, after the channel's for a receiver design. If the
            module lacks the usual ones, others are sought.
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
        prefixes: tuple[str, ...] = _USUAL,
        seed: int = 0,
    ) -> None:
        require_design(design)
        self._design, self._top, self._clock = design, make_top(design), _clock(dut, clock)
        *inputs, taken = _ports(dut, self._top, prefixes)
        for handshake in (*(port.valid for port in inputs), taken.ready):
            handshake.value = 0
        self._handshakes, rng = (*(port.ready for port in inputs), taken.valid), random.Random(seed)
        self._ends = cache(
            lambda: ([Source(p, self._clock, rng) for p in inputs], Sink(taken, self._clock, rng))
        )

    async def send(
        self, words: Words, *, idle: float = 0, stall: float = 0, bits: Any = None, prior: Any = None
    ) -> None:
        """Send raw words, as `pairbp.quantise` gives them. Returns once the last is accepted.

        A receiver design also takes `bits` and `prior`, as `pairbp.detect_words` does. Vectors over which
        a channel broadcasts make one packet, as with H of (n, 1, rx, tx, 2) and y of (n, k, rx, 2).

        From now on each input pauses on the share `idle` of the clocks, and the output on the share `stall`.
        """
        # cocotbext-axi stops at an X, so it starts only when a reset has cleared them.
        for _ in range(_RESET_CLOCKS):
            if known := all(port.value.is_resolvable for port in self._handshakes):
                break
            await RisingEdge(self._clock)
        require(known, f"tready or tvalid is still unknown after {_RESET_CLOCKS} clocks: reset the module")
        sources, sink = self._ends()
        idle, sink.share = (
            real_number(name, share, "at least 0 and under 1", lambda x: 0 <= x < 1)
            for name, share in (("idle", idle), ("stall", stall))
        )
        for source in sources:
            source.share = idle
        flat = flat_batch(self._design, word_batch(self._design, *words, bits, prior))
        vectors, _, channels = self._top.traffic(input_signals(self._design, flat))
        lengths = flat.lengths.tolist() if isinstance(flat, Packets) else []
        await send_packets(sources, to_integers(channels), to_integers(vectors), lengths)


class Scoreboard:
    """Holds every output of a detector to the golden model, whatever drives it. A fault fails the test.

    It also checks tlast and tuser if the ports have them, that an output is steady in a stall, and that
    outputs keep coming. A reset drops the vectors in flight. Make it during a reset, or after one.
    With a receiver design it pairs each packet, up to tlast, with the next word on the channel port.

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
        prefixes: tuple[str, ...] = _USUAL,
    ) -> None:
        require_design(design)
        self._design, self._top = design, make_top(design)._replace(timed=False)
        if reset is None:
            name = find_reset(nets(dut), "reset=")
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
        require(
            self._monitor.seen > 0,
            "the scoreboard has seen no input, and checked nothing: is its reset right?",
        )

    def _predict(self, count: int, channel: int, word: int) -> Answer:
        top, signals = self._top, {"last": np.ones(1, np.int64)} if self._top.channel else {}
        for fields, given in ((top.inputs, word), (top.channel, channel))[: len(top.streams) - 1]:
            arrays = unpack(fields, from_integers([given], bus_bytes(fields)))
            signals |= {field.name: array for field, array in zip(fields, arrays, strict=True)}
        return Answer(
            count, to_integers(pack(top.outputs, [model_llrs(self._design, as_inputs(signals))]))[0]
        )


def _clock(dut: Any, given: Any) -> Any:
    return dut[find_clock(nets(dut), "clock=")] if given is None else given


def _ports(dut: Any, top: Top, prefixes: Sequence[str]) -> list[Port]:
    names = find_streams(nets(dut), top.streams, () if prefixes == _USUAL else prefixes, "prefixes=")
    return [Port(dut, names[stream.prefix], stream.fields) for stream in top.streams]
