"""The bench of an AXI4-Stream top: equal bits, stated timing, stalls and resets."""

import logging
import random
from collections.abc import Iterator
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, RisingEdge
from cocotb.types import LogicArray
from cocotbext.axi import AxiStreamBus, AxiStreamFrame, AxiStreamSink, AxiStreamSource

from ..compare import mismatches
from ..packing import Field, bus_bytes, from_integers
from .plan import load_plan


class Bench:
    """Watches both ports on every clock, and holds each output to the input that it answers."""

    def __init__(self, dut: Any) -> None:
        plan = load_plan()
        self.dut, self.latency, self.clocks = dut, plan["latency"], plan["clocks"]
        self.inputs, self.expected = (
            [int(word, 16) for word in plan[side]] for side in ("inputs", "expected")
        )
        self.fields = [
            Field._make(tuple(p) if isinstance(p, list) else p for p in field) for field in plan["fields"]
        ]
        self.random = random.Random(plan["seed"])
        self.accepted: list[int] = []  # the clock of each transfer since the last reset
        self.delivered: list[int] = []
        self.first = 0  # the vector that the first of them carries

    async def start(self) -> None:
        self.dut.s_axis_tvalid.value = self.dut.m_axis_tready.value = 0
        Clock(self.dut.clk, 2, "step").start(start_high=False)
        await self.reset()
        cocotb.start_soon(self._watch())

    async def reset(self) -> None:
        """For one clock."""
        self.dut.rst.value = 1
        await RisingEdge(self.dut.clk)
        self.dut.rst.value = 0

    async def _watch(self) -> None:
        dut, clock, stalled = self.dut, 0, None
        while True:
            await RisingEdge(dut.clk)
            clock += 1
            if dut.rst.value:
                self.accepted, self.delivered, stalled = [], [], None
                continue
            flags = f"{dut.s_axis_tready.value}{dut.m_axis_tvalid.value}"
            _require(set(flags) <= {"0", "1"}, f"clock {clock}: tready and tvalid are {flags}")
            if dut.s_axis_tvalid.value and dut.s_axis_tready.value:
                self.accepted.append(clock)
            offer = None
            if dut.m_axis_tvalid.value:
                offer = [str(port.value) for port in (dut.m_axis_tdata, dut.m_axis_tlast, dut.m_axis_tuser)]
            vector = self.first + len(self.delivered)
            _require(stalled in (None, offer), f"vector {vector}: the output changed during a stall")
            stalled = None if dut.m_axis_tready.value else offer
            if offer:
                _require(len(self.delivered) < len(self.accepted), f"clock {clock}: an output with no input")
                _require(
                    set("".join(offer)) <= {"0", "1"}, f"vector {vector}: the RTL's output has X or Z bits"
                )
                self._compare(vector, int(offer[0], 2))
                if not stalled:
                    self.delivered.append(clock)

    def _compare(self, vector: int, word: int) -> None:
        vector %= len(self.expected)
        if word != self.expected[vector]:
            model, rtl = (
                from_integers([value], bus_bytes(self.fields)) for value in (self.expected[vector], word)
            )
            raise AssertionError(mismatches(self.fields, model, rtl, vector)[1])

    async def drain(self, count: int) -> None:
        """Wait for `count` outputs, for as long as the design keeps moving."""
        quiet, seen = 0, 0
        while len(self.delivered) < count:
            await RisingEdge(self.dut.clk)
            progress = len(self.accepted) + len(self.delivered)
            quiet, seen = (quiet + 1 if progress == seen else 0), progress
            patient = quiet < 2 * self.latency + 50 * self.clocks + 200
            _require(patient, f"vector {self.first + len(self.delivered)}: the RTL gave no output")

    def drivers(self) -> tuple[Any, Any]:
        """cocotbext-axi's source and sink, a word to a transfer."""
        dut = self.dut
        source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), dut.clk, byte_lanes=1)
        sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), dut.clk, byte_lanes=1)
        source.log.setLevel(logging.WARNING)
        sink.log.setLevel(logging.WARNING)
        return source, sink

    async def exchange(self, source: Any, sink: Any, count: int) -> None:
        """Send `count` vectors in frames of random length, and check that tlast and tuser come back."""
        frames, sent = [], 0
        while sent < count:
            size = min(self.random.randint(1, 5), count - sent)
            frames.append([self.random.getrandbits(len(self.dut.s_axis_tuser)) for _ in range(size)])
            words = [self.inputs[k % len(self.inputs)] for k in range(sent, sent + size)]
            source.send_nowait(AxiStreamFrame(words, tuser=frames[-1]))
            sent += size
        await self.drain(count)
        await ClockCycles(self.dut.clk, 2)
        received = [list(sink.recv_nowait(compact=False).tuser) for _ in range(sink.count())]
        _require(received == frames, "tlast or tuser came out other than they went in")

    def pauses(self, shares: list[float], span: int) -> Iterator[bool]:
        """Random pauses, whose share of the clocks moves on through `shares` every `span` clocks."""
        while True:
            for share in shares:
                yield from (self.random.random() < share for _ in range(span))

    async def offer(self, vector: int, gap: int) -> None:
        """Drive X with valid low for `gap` clocks, then one vector until it is taken."""
        dut = self.dut
        for _ in range(gap):
            await RisingEdge(dut.clk)
        dut.s_axis_tdata.value = self.inputs[vector % len(self.inputs)]
        dut.s_axis_tvalid.value = dut.s_axis_tlast.value = dut.s_axis_tuser.value = 1
        for _ in range(self.clocks + 1):
            await RisingEdge(dut.clk)
            if dut.s_axis_tready.value:
                break
        dut.s_axis_tvalid.value = 0
        for port in (dut.s_axis_tdata, dut.s_axis_tlast, dut.s_axis_tuser):
            port.value = LogicArray("X" * len(port))


def _require(condition: bool, message: str) -> None:
    if not condition:
        raise AssertionError(message)


@cocotb.test()
async def full_rate_keeps_the_stated_timing(dut: Any) -> None:
    bench = Bench(dut)
    await bench.start()
    await bench.exchange(*bench.drivers(), len(bench.inputs))
    for vector, (taken, given) in enumerate(zip(bench.accepted, bench.delivered, strict=True)):
        _require(
            given - taken == bench.latency, f"vector {vector}: latency {given - taken}, not {bench.latency}"
        )
        late = taken - bench.accepted[0] - vector * bench.clocks
        _require(late == 0, f"vector {vector}: accepted {late} clocks off a rate of one in {bench.clocks}")


@cocotb.test()
async def idling_and_back_pressure_change_nothing(dut: Any) -> None:
    bench = Bench(dut)
    await bench.start()
    source, sink = bench.drivers()
    span = 3 * bench.clocks + 5

    def stalls() -> Iterator[bool]:
        # First hold everything back until the queue is full and the design has to refuse its input.
        while True:
            before = len(bench.accepted)
            yield from [True] * (2 * bench.clocks + 4)
            if len(bench.accepted) == before:
                break
        source.set_pause_generator(bench.pauses([0, 0.5, 0.95], span))
        yield from bench.pauses([0.5, 0, 0.9, 0.2], span)

    sink.set_pause_generator(stalls())
    await bench.exchange(source, sink, 2 ** (bench.latency // bench.clocks + 2).bit_length() + 12)


@cocotb.test()
async def reset_drops_what_is_in_flight(dut: Any) -> None:
    bench = Bench(dut)
    await bench.start()
    # Fill the pipeline until a result waits at the output.
    for vector in range(bench.latency // bench.clocks + 2):
        await bench.offer(vector, 0)
    await ClockCycles(dut.clk, 2)
    _require(bool(dut.m_axis_tvalid.value), "vector 0: the RTL gave no output")
    await bench.reset()
    bench.first, dut.m_axis_tready.value = 3, 1
    for vector in range(3, 7):
        await bench.offer(vector, bench.random.randint(1, 2 * bench.clocks))
    await bench.drain(4)
    await ClockCycles(dut.clk, 4 * bench.clocks)
