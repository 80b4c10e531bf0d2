"""What the tests of an AXI4-Stream top share: its monitor, its sources, and traffic from the plan's words.

The plan has an answer for each of its vectors under each of its channels, so any may go with any. A top with
no channel port has the one channel 0.
"""

import itertools
import json
import random
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from cocotb.triggers import ClockCycles

from .controls import Controls
from .covergroups import Coverage
from .monitor import Answer, Monitor, require
from .plan import FUNCTIONAL_COVERAGE
from .traffic import Marked, Offers

_HEADS = 4


class Packet(NamedTuple):
    channel: int
    vectors: Sequence[Marked]


def packet(channel: int, words: Sequence[int]) -> Packet:
    return Packet(channel, [(word, int(k == len(words))) for k, word in enumerate(words, 1)])


def split(packets: Iterable[Packet]) -> tuple[Iterator[Marked], Iterator[Marked]]:
    """The words of the channel port and of the input, which either may draw ahead of the other."""
    first, second = itertools.tee(packets)
    return ((each.channel, 1) for each in first), (word for each in second for word in each.vectors)


class Rig:
    def __init__(self, dut: Any, plan: Any, coverage: Coverage) -> None:
        self.plan, self.coverage, self.random = plan, coverage, random.Random(plan["seed"])
        self.latency, self.clocks, self.timed = plan["latency"], plan["clocks"], plan["timed"]
        self.channel_latency, self.channel_clocks = plan["channel_latency"], plan["channel_clocks"]
        self.controls = controls = Controls(dut, plan)
        self.clock, self.taken = controls.clock, controls.ports[-1]
        self.offers = [Offers(port, self.clock, self.random) for port in controls.ports[:-1]]
        self.has_channels = len(self.offers) > 1

        pairs = [(int(channel, 16), int(word, 16)) for channel, word in plan["inputs"]]
        self._answers: dict[tuple[int, int], Answer] = {}
        for k, (pair, word) in enumerate(zip(pairs, plan["expected"], strict=True)):
            self._answers.setdefault(pair, Answer(k, int(word, 16)))
        self.inputs = pairs[: len(plan["vectors"])]
        """Each vector, after its own channel."""
        self.filler = min(self.inputs, key=lambda pair: sum(map(int.bit_count, pair)))
        """The one that stirs the datapath least, and so simulates fastest."""
        others = {self._answers[pair].word: pair for pair in self.inputs}
        del others[self._answers[self.filler].word]
        self.distinct = list(others.values()) or self.inputs
        """Those whose answers differ from each other's and from the filler's."""

        self.monitor = Monitor(
            self.clock,
            controls.in_reset,
            controls.ports,
            lambda _, *pair: self._answers[pair],
            plan["patience"],
            plan["store"],
        )
        self.monitor.on_output = lambda k: coverage.vector(plan["vectors"][k] if k < len(self.inputs) else [])
        coverage.watch(self.monitor)

    async def reset(self, when: str = "", longer: int = 0) -> None:
        """The sources share the reset, so their words are still on offer at the first clock."""
        self.controls.drive_reset(True)
        for _ in range(self.plan["reset_clocks"] + longer):
            await self.controls.edge
            for offers in self.offers:
                offers.stop()
        self.controls.drive_reset(False)
        self.monitor.context = f", after a reset {when}" if when else ""
        await self.controls.edge
        for port in self.controls.ports[:-1] if self.timed else ():  # AXI lets a user's module be ready
            fault = f"{port.names['tready']} is not low on the next clock, after a reset {when}"
            require(str(port.ready.value) == "0", f"clock {self.monitor.clock}: {fault}".strip())

    def offer(
        self,
        packets: Iterable[Packet],
        gaps: Sequence[int] = (0,),
        channel_gaps: Sequence[int] = (0,),
        late: int = 0,
    ) -> None:
        """The first channel comes `late` clocks after the first vector."""
        channels, vectors = split(packets)
        self.offers[-1].start(vectors, gaps)
        if self.has_channels:
            self.offers[0].start(channels, channel_gaps, late)

    async def offered(self) -> None:
        """Until every word has been taken."""
        for offers in self.offers:
            await offers.finished()

    def mixed(self, length: int) -> Packet:
        """Any telling channel, with any telling vectors."""
        channel = self.random.choice(self.distinct)[0]
        return packet(channel, [self.random.choice(self.distinct)[1] for _ in range(length)])

    def next_telling(self) -> tuple[int, int]:
        """A channel and a vector that nothing left over from before a reset can pass for."""
        self.distinct.append(self.distinct.pop(0))
        return self.distinct[-1]

    def fillers(self, length: int = 1) -> Iterator[Packet]:
        """For ever, behind one telling vector."""
        channel, word = self.next_telling()
        rest = packet(self.filler[0], [self.filler[1]] * length)
        return itertools.chain([packet(channel, [word])], itertools.repeat(rest))

    def backlog(self, longest: int) -> Iterator[Packet]:
        """A full queue loses its oldest words to its newest, so the first differ from all that follow."""
        count = min(_HEADS, len(self.distinct) - 1)
        heads, others = self.distinct[:count], self.distinct[count:]
        yield from (packet(channel, [word]) for channel, word in heads)
        spent = {self._answers[pair].word for pair in heads}
        for number in itertools.count(1):
            channel, word = self.random.choice(others)
            if self.has_channels:
                words = [word for _, word in others if self._answers[channel, word].word not in spent]
                yield packet(channel, [word, *self.random.choices(words, k=self.random.randrange(longest))])
            else:  # an occasional tlast, for a module that waits for a whole packet
                yield Packet(channel, [(word, int(number % 7 == 0 and not self.timed))])

    async def outputs(self, count: int) -> None:
        """Until there have been this many since the reset."""
        await self.monitor.until(lambda: len(self.monitor.delivered) >= count)

    async def fill(self, most: int) -> bool:
        """Stall the output until every word has gone as far as it can. False if a port takes `most` first."""
        monitor, start = self.monitor, self.monitor.clock
        self.taken.ready.value = 0
        await monitor.until(lambda: monitor.states[-1] == "stall")
        return await self.refusal(most, 2 * (monitor.clock - start) + 200)

    async def refusal(self, most: int, untimed: int) -> bool:
        """Until the inputs have taken nothing for as long as a word can travel. False if one takes `most`."""
        monitor, start = self.monitor, self.monitor.clock
        intakes = [(intake.accepted, len(intake.accepted)) for intake in (monitor.vectors, monitor.channels)]
        stated = max(self.latency, self.channel_latency) + 2 * max(self.clocks, self.channel_clocks)

        def flooded() -> bool:
            return any(len(clocks) - before >= most for clocks, before in intakes)

        def settled() -> bool:
            last = max((clocks[-1] for clocks, _ in intakes if clocks), default=start)
            return bool(monitor.clock - last > (stated if self.timed else untimed))

        await monitor.until(lambda: settled() or flooded())
        return not flooded()

    async def finish(self) -> None:
        """Drain, and watch for an output too many."""
        await self.monitor.drain()
        await ClockCycles(self.clock, 4 * self.clocks)
        require(self.monitor.checked > 0, "the RTL gave no output")
        Path(FUNCTIONAL_COVERAGE).write_text(json.dumps(self.coverage.hits()), encoding="utf-8")
