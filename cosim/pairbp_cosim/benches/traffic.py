"""Drives streams: through cocotbext-axi with random pauses, or word by word with junk between."""

import logging
import random
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import cocotb
from cocotb.triggers import ClockCycles, RisingEdge, gather
from cocotb.types import LogicArray
from cocotbext.axi import AxiStreamBus, AxiStreamFrame, AxiStreamSink, AxiStreamSource

from ..dut.ports import HANDSHAKE, SIDEBANDS
from .monitor import Port

Marked = tuple[int, int]
"""A word, and the low bit of its tlast and tuser."""


def hold_qualifiers(port: Port) -> None:
    for signal in port.qualifiers.values():
        signal.value = (1 << len(signal)) - 1
    for name in port.names.keys() & {"tid", "tdest"}:
        port.dut[port.names[name]].value = 0


async def send_packets(
    sources: Sequence["Source"],
    channels: Sequence[int],
    vectors: Sequence[int],
    lengths: Sequence[int],
    widths: Sequence[int] = (),
) -> None:
    """Each port at its own pace. With one source there are no channels, and packets are of random length.

    `widths` are the channels in each of an uplink's frames.
    """
    if len(sources) == 1:
        await sources[0].send(vectors)
    else:
        await gather(
            sources[0].send(channels, widths or [1] * len(channels)), sources[1].send(vectors, lengths)
        )


class Paused:
    """One end of a stream, on cocotbext-axi. It pauses on the share `share` of the clocks."""

    def __init__(self, kind: Any, port: Port, signals: Sequence[str], clock: Any, rng: random.Random) -> None:
        self.share, self._random = 0.0, rng
        # Shown tkeep, the library would cut each word into bytes.
        names = {signal: port.names[signal] for signal in signals if signal in port.names}
        bus = type("Bus", (AxiStreamBus,), {"_signals": names, "_optional_signals": []})(port.dut)
        self.end = kind(bus, clock, byte_lanes=1)
        self.end.log.setLevel(logging.WARNING)
        self.end.set_pause_generator(self._pauses())

    def _pauses(self) -> Iterator[bool]:
        while True:
            yield self._random.random() < self.share


class Source(Paused):
    def __init__(self, port: Port, clock: Any, rng: random.Random) -> None:
        super().__init__(AxiStreamSource, port, (*HANDSHAKE, *SIDEBANDS), clock, rng)
        self._user_bits = len(port.sidebands.get("tuser", ()))
        hold_qualifiers(port)

    async def send(self, words: Sequence[int], lengths: Iterable[int] = ()) -> None:
        """In frames of these lengths or random ones, with a random tuser. Returns once all are accepted."""
        start, sizes = 0, iter(lengths)
        while start < len(words):
            frame = list(words[start : start + (next(sizes, 0) or self._random.randint(1, 5))])
            users = [self._random.getrandbits(self._user_bits) for _ in frame]
            self.end.send_nowait(AxiStreamFrame(frame, tuser=users))
            start += len(frame)
        await self.end.wait()


class Sink(Paused):
    def __init__(self, port: Port, clock: Any, rng: random.Random) -> None:
        super().__init__(AxiStreamSink, port, HANDSHAKE, clock, rng)
        cocotb.start_soon(self._discard())

    async def _discard(self) -> None:
        while True:
            await self.end.recv()


class Offers:
    """A source that a reset can cut short, and that shows junk whenever tvalid is low."""

    def __init__(self, port: Port, clock: Any, rng: random.Random) -> None:
        self._port, self._clock, self._random = port, clock, rng
        self._task: Any = None
        self._has_x = "verilator" not in cocotb.SIM_NAME.lower()
        hold_qualifiers(port)
        self.stop()

    def start(self, words: Iterable[Marked | None], gaps: Sequence[int] = (0,), late: int = 0) -> None:
        """Each word comes after one of `gaps` idle clocks, the first `late` more. None is an idle clock."""
        self._task = cocotb.start_soon(self._offer(words, gaps, late))

    async def finished(self) -> None:
        await self._task

    def stop(self) -> None:
        if self._task:
            self._task.cancel()
        self._withdraw()

    async def _offer(self, words: Iterable[Marked | None], gaps: Sequence[int], late: int) -> None:
        port, edge, offering = self._port, RisingEdge(self._clock), False
        for marked in words:
            if marked is None:
                if offering:
                    self._withdraw()
                offering = False
                await edge
                continue
            (word, mark), offering = marked, True
            if idle := late + self._random.choice(gaps):
                late = 0
                self._withdraw()
                await ClockCycles(self._clock, idle)
            port.valid.value, port.data.value = 1, word
            for signal in port.sidebands.values():
                signal.value = (self._random.getrandbits(len(signal)) & ~1) | mark
            await edge
            while not port.ready.value:
                await edge
        self._withdraw()

    def _withdraw(self) -> None:
        """X shows any use of the bits, except in a condition. Random bits show that."""
        port, unknown = self._port, self._has_x and self._random.random() < 0.5
        port.valid.value = 0
        for signal in (port.data, *port.sidebands.values()):
            signal.value = LogicArray("X" * len(signal)) if unknown else self._random.getrandbits(len(signal))
