"""The bench of an AXI4-Stream top: equal bits, stated timing, stalls and resets."""

import itertools
import random
from collections.abc import Iterator
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, RisingEdge

from ..dut.packing import Field
from .covergroups import PAUSES, Coverage
from .monitor import Answer, Monitor, Port, require
from .plan import load_plan
from .traffic import Offers, Sink, Source

_PERIOD_US = 10  # far longer than any delay in a user's sources
_DEEP_QUEUES = (4200, 66_000)
_MOST_PHASES = 256
_HEADS = 4
_plan = load_plan()
_coverage = Coverage(_plan["features"])


class Bench:
    """A monitor on the plan's vectors, a source for them, and the reset."""

    def __init__(self, dut: Any) -> None:
        self.dut, self.latency, self.clocks = dut, _plan["latency"], _plan["clocks"]
        self.random = random.Random(_plan["seed"])
        self.inputs, expected = ([int(word, 16) for word in _plan[side]] for side in ("inputs", "expected"))
        answers = {word: Answer(k, expected[k]) for k, word in enumerate(self.inputs)}
        self.filler = min(self.inputs, key=int.bit_count)
        """The vector that stirs the datapath least, and so simulates fastest."""
        others = {answer.word: word for word, answer in answers.items()}
        del others[answers[self.filler].word]
        self.distinct = list(others.values()) or self.inputs
        """Vectors whose answers differ from each other's and from the filler's."""
        self.given, self.taken = (
            Port(dut, names, [Field._make(tuple(p) if isinstance(p, list) else p for p in f) for f in fields])
            for names, fields in _plan["streams"]
        )
        dut.rst.value, self.taken.ready.value = 1, 0
        self.offers = Offers(self.given, dut.clk, self.random)
        Clock(dut.clk, _PERIOD_US, "us").start(start_high=False)
        self.monitor = Monitor(
            dut.clk,
            lambda: bool(dut.rst.value),
            (self.given, self.taken),
            answers.__getitem__,
            _plan["patience"],
        )
        self.monitor.on_output = lambda vector: _coverage.vector(_plan["vectors"][vector])
        self.monitor.on_clock = lambda: _coverage.handshake(*self.monitor.states)

    async def reset(self) -> None:
        """The source shares the reset, so its word is still on offer at the first clock."""
        dut, waiting = self.dut, self.monitor.states[1] == "stall"
        _coverage.reset(
            "with an output waiting" if waiting else "in mid-stream" if self.monitor.pending else "when empty"
        )
        dut.rst.value = 1
        for _ in range(_plan["reset_clocks"]):
            await RisingEdge(dut.clk)
            self.offers.stop()
        dut.rst.value = 0
        await RisingEdge(dut.clk)

    def offer_fillers(self) -> None:
        """For ever, behind one vector that nothing left over from before the reset can pass for."""
        self.distinct.append(first := self.distinct.pop(0))
        self.offers.start((word, 1) for word in itertools.chain([first], itertools.repeat(self.filler)))

    def backlog(self) -> Iterator[tuple[int, int]]:
        """A full queue loses its oldest words to its newest, so the first differ from all that follow."""
        heads = min(_HEADS, len(self.distinct) - 1)
        yield from ((word, 1) for word in self.distinct[:heads])
        for count in itertools.count(1):
            # An occasional tlast, for a module that waits for a whole packet.
            yield self.random.choice(self.distinct[heads:]), int(count % 7 == 0 and not _plan["timed"])

    async def outputs(self, count: int) -> None:
        """Until there have been this many since the reset."""
        await self.monitor.until(lambda: len(self.monitor.delivered) >= count)

    async def fill(self, most: int) -> bool:
        """Stall the output until every vector has gone as far as it can. False if it takes `most` first."""
        monitor, start, before = self.monitor, self.monitor.clock, len(self.monitor.accepted)
        self.taken.ready.value = 0
        await monitor.until(lambda: monitor.states[1] == "stall")
        settle = self.latency + 2 * self.clocks if _plan["timed"] else 2 * (monitor.clock - start) + 200
        await monitor.until(
            lambda: monitor.clock - monitor.accepted[-1] > settle or len(monitor.accepted) - before >= most
        )
        return len(monitor.accepted) - before < most

    async def finish(self) -> None:
        """Drain, and watch for an output too many."""
        await self.monitor.drain()
        await ClockCycles(self.dut.clk, 4 * self.clocks)
        require(self.monitor.checked > 0, "the RTL gave no output")
        _coverage.save()


@cocotb.test()
async def full_rate_keeps_the_stated_timing(dut: Any) -> None:
    bench = Bench(dut)
    await bench.reset()
    Sink(bench.taken, dut.clk, bench.random)
    await Source(bench.given, dut.clk, bench.random).send(bench.inputs)
    await bench.finish()
    accepted, delivered = bench.monitor.accepted, bench.monitor.delivered
    require(len(delivered) == len(bench.inputs), f"vector {len(delivered)}: the RTL gave no output")
    for vector, (taken, given) in enumerate(zip(accepted, delivered, strict=True) if _plan["timed"] else ()):
        require(
            given - taken == bench.latency, f"vector {vector}: latency {given - taken}, not {bench.latency}"
        )
        late = taken - accepted[0] - vector * bench.clocks
        require(late == 0, f"vector {vector}: accepted {late} clocks off a rate of one in {bench.clocks}")


@cocotb.test()
async def idling_and_back_pressure_change_nothing(dut: Any) -> None:
    bench = Bench(dut)
    monitor = bench.monitor
    await bench.reset()

    # A module that never refuses has most often lost a word long before the deepest try.
    for most in (4 * bench.latency // bench.clocks + 16, *_DEEP_QUEUES):
        wanted = True
        bench.offers.start(itertools.takewhile(lambda _: wanted, bench.backlog()))  # noqa: B023
        full = await bench.fill(most)
        for _ in range(3):  # single places come free, and are taken again
            bench.taken.ready.value = 1
            await bench.outputs(len(monitor.delivered) + 1)
            bench.taken.ready.value = 0
            await ClockCycles(dut.clk, 2 * bench.clocks + bench.random.randint(1, 4))
        wanted, bench.taken.ready.value = False, 1
        await bench.offers.finished()
        if full:
            break
        await monitor.drain()

    source, sink = Source(bench.given, dut.clk, bench.random), Sink(bench.taken, dut.clk, bench.random)
    words = itertools.cycle(bench.inputs)
    for idle, stall in itertools.product(PAUSES, reversed(PAUSES)):
        source.share, sink.share = PAUSES[idle], PAUSES[stall]
        before = monitor.checked
        while monitor.checked == before:
            await source.send(list(itertools.islice(words, max(2, 16 // bench.clocks))))
        _coverage.pauses(idle, stall)
    await bench.finish()


@cocotb.test()
async def reset_drops_what_is_in_flight(dut: Any) -> None:
    bench = Bench(dut)
    monitor, period = bench.monitor, bench.clocks
    await bench.reset()
    bench.offer_fillers()
    await bench.fill(_DEEP_QUEUES[0])
    await bench.reset()

    bench.taken.ready.value = 1
    bench.offer_fillers()
    if not _plan["timed"]:
        await bench.outputs(18)
        period = max(after - before for before, after in itertools.pairwise(monitor.delivered))
    # In a full pipeline each valid bit is set once a period, so a reset at every phase meets them all.
    for phase in bench.random.sample(range(period), min(period, _MOST_PHASES)):
        await bench.outputs(len(monitor.delivered) + 2 + phase % 2)
        if phase:
            await ClockCycles(dut.clk, phase)
        await bench.reset()
        bench.offer_fillers()
    await bench.outputs(2)
    await bench.reset()

    bench.offers.start(((word, 1) for word in bench.distinct[:6]), gaps=2 * bench.clocks)
    await bench.offers.finished()
    await bench.finish()
