"""The bench of an AXI4-Stream top: equal bits, stated timing, stalls and resets."""

import itertools
import random
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, FallingEdge, RisingEdge
from cocotb.types import LogicArray

from ..dut.packing import Field
from .covergroups import PAUSES, Coverage
from .monitor import Answer, Monitor, Port, require
from .plan import load_plan
from .traffic import Traffic

_PERIOD = 10_000  # in steps: 10 ns if a user's sources set the precision to 1 ps
_DEEPEST_QUEUE = 4096
_plan = load_plan()
_coverage = Coverage(_plan["features"])


class Bench:
    """A monitor on the plan's vectors, which are sent round and round."""

    def __init__(self, dut: Any) -> None:
        self.dut, self.latency, self.clocks = dut, _plan["latency"], _plan["clocks"]
        self.random = random.Random(_plan["seed"])
        inputs, expected = ([int(word, 16) for word in _plan[side]] for side in ("inputs", "expected"))
        self._words = itertools.cycle(inputs)
        answers = {word: Answer(k, expected[k]) for k, word in enumerate(inputs)}
        source, sink = (
            Port(
                dut, prefix, [Field._make(tuple(p) if isinstance(p, list) else p for p in f) for f in fields]
            )
            for prefix, fields in zip(("s_axis", "m_axis"), _plan["fields"], strict=True)
        )
        for name in ("clk", "rst", "s_axis_tlast", "s_axis_tuser", "m_axis_tlast", "m_axis_tuser"):
            require(hasattr(dut, name), f"the module has no port {name}")
        dut.rst.value, dut.s_axis_tvalid.value, dut.m_axis_tready.value = 1, 0, 0
        Clock(dut.clk, _PERIOD, "step").start(start_high=False)
        self.monitor = Monitor(
            dut.clk, lambda: bool(dut.rst.value), (source, sink), answers.__getitem__, _plan["patience"]
        )
        self.monitor.on_output = lambda vector: _coverage.vector(_plan["vectors"][vector])
        self.monitor.on_clock = lambda: _coverage.handshake(*self.monitor.states)

    def words(self, count: int) -> list[int]:
        return list(itertools.islice(self._words, count))

    async def start(self) -> Traffic:
        await self.reset()
        return Traffic(self.dut, self.dut.clk, ("s_axis", "m_axis"), _plan["seed"])

    async def reset(self) -> None:
        """For one clock."""
        waiting = self.monitor.states[1] == "stall"
        _coverage.reset(
            "with an output waiting" if waiting else "in mid-stream" if self.monitor.pending else "when empty"
        )
        self.dut.rst.value = 1
        await RisingEdge(self.dut.clk)
        self.dut.rst.value = 0

    async def offer(self, gaps: int) -> None:
        """Vectors for ever, each after up to `gaps` clocks of X with valid low."""
        dut = self.dut
        while True:
            self.withdraw()
            for _ in range(self.random.randint(0, gaps)):
                await RisingEdge(dut.clk)
            dut.s_axis_tdata.value = next(self._words)
            dut.s_axis_tvalid.value = dut.s_axis_tlast.value = dut.s_axis_tuser.value = 1
            await RisingEdge(dut.clk)
            while not dut.s_axis_tready.value:
                await RisingEdge(dut.clk)

    def withdraw(self) -> None:
        dut = self.dut
        dut.s_axis_tvalid.value = 0
        for port in (dut.s_axis_tdata, dut.s_axis_tlast, dut.s_axis_tuser):
            port.value = LogicArray("X" * len(port))

    async def finish(self) -> None:
        """Drain, and watch a little longer for an output too many."""
        await self.monitor.drain()
        await ClockCycles(self.dut.clk, 4 * self.clocks)
        _coverage.save()


@cocotb.test()
async def full_rate_keeps_the_stated_timing(dut: Any) -> None:
    bench = Bench(dut)
    traffic = await bench.start()
    await traffic.send(bench.words(len(_plan["inputs"])))
    await bench.finish()
    accepted, delivered = bench.monitor.accepted, bench.monitor.delivered
    require(len(delivered) == len(_plan["inputs"]), f"vector {len(delivered)}: the RTL gave no output")
    for vector, (taken, given) in enumerate(zip(accepted, delivered, strict=True) if _plan["timed"] else ()):
        require(
            given - taken == bench.latency, f"vector {vector}: latency {given - taken}, not {bench.latency}"
        )
        late = taken - accepted[0] - vector * bench.clocks
        require(late == 0, f"vector {vector}: accepted {late} clocks off a rate of one in {bench.clocks}")


@cocotb.test()
async def idling_and_back_pressure_change_nothing(dut: Any) -> None:
    bench = Bench(dut)
    traffic, monitor = await bench.start(), bench.monitor

    # First hold everything back, until the queue is full and the design has to refuse its input.
    traffic.stall, refused = 1, 0
    # pairbp's own queue is the power of two that holds what is in flight.
    pause, deepest = (4, 2 * bench.latency // bench.clocks + 16) if _plan["timed"] else (200, _DEEPEST_QUEUE)
    while refused < 2 * bench.clocks + pause and len(monitor.accepted) < deepest:
        if traffic.source.empty():
            traffic.queue(bench.words(1))
        await RisingEdge(dut.clk)
        refused = refused + 1 if monitor.states == ("stall", "stall") else 0

    for idle, stall in itertools.product(PAUSES, reversed(PAUSES)):
        traffic.idle, traffic.stall = PAUSES[idle], PAUSES[stall]
        before = monitor.checked
        while monitor.checked == before:
            await traffic.send(bench.words(max(2, 16 // bench.clocks)))
        _coverage.pauses(idle, stall)
    await bench.finish()


@cocotb.test()
async def reset_drops_what_is_in_flight(dut: Any) -> None:
    bench = Bench(dut)
    monitor = bench.monitor
    await bench.reset()

    async def until(ready: int, gaps: int, accepted: int, states: tuple[str, ...] = ()) -> None:
        dut.m_axis_tready.value = ready
        offering = cocotb.start_soon(bench.offer(gaps))
        while len(monitor.accepted) < accepted or (states and monitor.states[1] not in states):
            await FallingEdge(dut.clk)
        offering.cancel()
        bench.withdraw()

    await until(ready=0, gaps=0, accepted=1, states=("stall",))
    await bench.reset()
    # Each valid bit is set on one clock in `clocks`, so a reset meets other ones at each try.
    for _ in range(max(1, 600 // bench.latency)):
        await until(ready=1, gaps=0, accepted=bench.random.randint(1, bench.latency // bench.clocks + 1))
        await ClockCycles(dut.clk, bench.random.randint(1, bench.clocks))
        await bench.reset()
        await FallingEdge(dut.clk)
    await until(ready=1, gaps=2 * bench.clocks, accepted=4)
    await bench.finish()
