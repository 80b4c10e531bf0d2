"""Drives a detector's two ports through cocotbext-axi, with random idling and back-pressure."""

import logging
import random
from collections.abc import Iterator, Sequence
from typing import Any

from cocotbext.axi import AxiStreamBus, AxiStreamFrame, AxiStreamSink, AxiStreamSource


class Traffic:
    """`idle` and `stall` are the shares of the clocks on which the source and the sink pause."""

    def __init__(self, dut: Any, clock: Any, prefixes: tuple[str, str], seed: int) -> None:
        self.idle = self.stall = 0.0
        self._random = random.Random(seed)
        given, taken = (AxiStreamBus.from_prefix(dut, prefix) for prefix in prefixes)
        self._user_bits = len(given.tuser) if hasattr(given, "tuser") else 0
        self.source = AxiStreamSource(given, clock, byte_lanes=1)
        self.sink = AxiStreamSink(taken, clock, byte_lanes=1)
        for side, share in ((self.source, "idle"), (self.sink, "stall")):
            side.log.setLevel(logging.WARNING)
            side.set_pause_generator(self._pauses(share))

    def queue(self, words: Sequence[int]) -> None:
        """In frames of random length, each word with a random tuser."""
        start = 0
        while start < len(words):
            frame = list(words[start : start + self._random.randint(1, 5)])
            users = [self._random.getrandbits(self._user_bits) for _ in frame]
            self.source.send_nowait(AxiStreamFrame(frame, tuser=users))
            start += len(frame)

    async def send(self, words: Sequence[int]) -> None:
        """Returns once the last word is accepted."""
        self.queue(words)
        await self.source.wait()
        self.sink.clear()

    def _pauses(self, share: str) -> Iterator[bool]:
        while True:
            yield self._random.random() < getattr(self, share)
