"""A driver for users' own cocotb tests."""

import random
from functools import cached_property
from itertools import count
from typing import Any

import cocotb
import numpy as np
from cocotb.triggers import Lock, RisingEdge, select

from pairbp import Design, Words
from pairbp.design import require_design
from pairbp.errors import PairbpError, real_number
from pairbp.fixed.frames import within_store
from pairbp.fixed.words import Frames, flat_batch, word_batch

from ..dut.inputs import Inputs, Traffic, input_signals
from ..dut.inputs import select as select_vectors
from ..dut.packing import to_integers
from ..dut.tops import make_top
from ..stimulus.vectors import Vectors, checked_inputs
from .handles import USUAL_PREFIXES, Reset, clock_of, ports_of, reset_of
from .monitor import require
from .traffic import Sink, Source, send_packets

_RESET_CLOCKS = 1000


class _NotGiven(int):
    """The published default of `seed` is 0, and a 0 that is given must still mean 0."""


_COCOTBS_SEED = _NotGiven(0)


class Driver:
    """Feeds a detector's input port, and a receiver's channel port, and takes what its output offers.

    Args:
        dut: the handle that holds the ports.
        design: gives the packing of the input buses.
        clock: found by its name, by default. The test starts it, and does the reset.
        prefixes: of the input's and the output's signals, after the channel's for a receiver design. If the
            module lacks the usual ones, others are sought.
        seed: of the pauses, the frames' lengths and tuser. If it is left out or None, cocotb's seed is used.
        reset: found by its name, by default. One found under such a name as aresetn is active low.
        reset_level: 1 for an active-high reset, 0 for an active-low one.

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
        prefixes: tuple[str, ...] = USUAL_PREFIXES,
        seed: int | None = _COCOTBS_SEED,
        reset: Any = None,
        reset_level: int = 1,
    ) -> None:
        require_design(design)
        self._design, self._top, self._clock = design, make_top(design), clock_of(dut, clock)
        *self._inputs, self._output = ports_of(dut, self._top, prefixes)
        for handshake in (*(port.valid for port in self._inputs), self._output.ready):
            handshake.value = 0
        # With the port's path in it, two drivers of one test do not pause together.
        cocotbs = f"{cocotb.RANDOM_SEED} {self._output.data._path}"
        self._random = random.Random(cocotbs if seed is None or seed is _COCOTBS_SEED else seed)
        self._sending, self._reset_is_guessed = Lock(), reset is None
        try:
            self._reset: Reset | None = reset_of(dut, reset, reset_level)
        except PairbpError:
            self._reset = None  # a test that never resets during a send needs none

    async def send(
        self,
        words: Words | Vectors,
        *,
        idle: float = 0,
        stall: float = 0,
        bits: Any = None,
        prior: Any = None,
        llr_gain: Any = None,
    ) -> None:
        """Send raw words, as `pairbp.quantise` or `hard_vectors` gives them. Returns once all are accepted.

        With `Words`, a receiver design also takes `bits` and `prior`, as `pairbp.detect_words` does. Vectors
        that share a channel make one packet, as with H of (n, 1, rx, tx, 2) and y of (n, k, rx, 2).
        An uplink also takes `llr_gain`, and gets its frames from the shapes, as `pairbp.receive` does.

        From now on each input pauses on the share `idle` of the clocks, and the output on the share `stall`.
        After a reset, it goes on from the first vector that was not accepted, and sends its channel again.
        """
        idle, stall = (
            real_number(name, share, "at least 0 and under 1", lambda x: 0 <= x < 1)
            for name, share in (("idle", idle), ("stall", stall))
        )
        design, inputs = self._design, self._checked(words, bits, prior, llr_gain)
        if design.interface.has_frames:
            inputs, _ = within_store(design, Frames(*inputs))
        async with self._sending:
            while True:
                await self._out_of_reset()
                sources, sink = self._ends
                sink.share = stall
                for source in sources:
                    source.share = idle
                traffic = self._top.traffic(input_signals(design, inputs))
                interrupted, accepted = await select(self._offer(traffic), self._accepted_until_reset())
                if not interrupted:
                    return
                for source in sources:
                    source.end.clear()
                    source.end.assert_reset()
                if accepted == len(inputs.y):
                    return
                inputs = select_vectors(design, inputs, slice(accepted, None))

    def _checked(self, words: Words | Vectors, bits: Any, prior: Any, llr_gain: Any) -> Inputs:
        if not isinstance(words, Vectors):
            return flat_batch(self._design, word_batch(self._design, *words, bits, prior, llr_gain))
        if bits is not None or prior is not None or llr_gain is not None:
            raise PairbpError(
                "Vectors hold their own bits and prior, and any llr_gain: change them with _replace"
            )
        return checked_inputs(self._design, words)

    @cached_property
    def _ends(self) -> tuple[list[Source], Sink]:
        """cocotbext-axi stops at an X, so these are made only when a reset has cleared the handshakes."""
        sources = [Source(port, self._clock, self._random) for port in self._inputs]
        return sources, Sink(self._output, self._clock, self._random)

    async def _offer(self, traffic: Traffic) -> None:
        lengths, widths = (
            list[int]() if last is None else np.diff(np.flatnonzero(last), prepend=-1).tolist()
            for last in (traffic.last, traffic.channel_last)
        )
        words = to_integers(traffic.channels), to_integers(traffic.vectors)
        await send_packets(self._ends[0], *words, lengths, widths)

    async def _accepted_until_reset(self) -> int:
        accepted, edge = 0, RisingEdge(self._clock)
        while True:
            await edge
            if self._in_reset():
                return accepted
            accepted += self._inputs[-1].transfers()

    def _in_reset(self) -> bool:
        return self._reset is not None and self._reset.is_active()

    async def _out_of_reset(self) -> None:
        handshakes = [*(port.ready for port in self._inputs), self._output.valid]
        for waited in count():
            known = all(signal.value.is_resolvable for signal in handshakes)
            if known and not self._in_reset():
                return
            if waited >= _RESET_CLOCKS:
                require(known, f"tready or tvalid is still unknown after {waited} clocks: reset the module")
                if self._reset_is_guessed and any(port.ready.value for port in self._inputs):
                    self._reset = None  # the module is running, so its name misled
            await RisingEdge(self._clock)
