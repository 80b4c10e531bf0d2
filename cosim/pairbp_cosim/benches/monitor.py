"""Watches a detector's two ports on every clock, and holds each output to the input that it answers."""

from collections import deque
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import cocotb
from cocotb.triggers import RisingEdge

from ..dut.compare import mismatches
from ..dut.packing import Field, bus_bytes, from_integers


class Port:
    """The AXI4-Stream signals that share a prefix. tlast and tuser may be missing."""

    def __init__(self, dut: Any, prefix: str, fields: Sequence[Field]) -> None:
        for name in ("tdata", "tvalid", "tready"):
            require(hasattr(dut, f"{prefix}_{name}"), f"the module has no port {prefix}_{name}")
        self.data, self.valid, self.ready = (dut[f"{prefix}_t{name}"] for name in ("data", "valid", "ready"))
        self.sidebands = [dut[name] for name in (f"{prefix}_tlast", f"{prefix}_tuser") if hasattr(dut, name)]
        self.fields, width = fields, 8 * bus_bytes(fields)
        require(len(self.data) == width, f"{prefix}_tdata has {len(self.data)} bits, and the design {width}")

    def word(self) -> list[str]:
        return [str(signal.value) for signal in (self.data, *self.sidebands)]

    def state(self) -> str:
        return ("transfer" if self.ready.value else "stall") if self.valid.value else "idle"


class Answer(NamedTuple):
    vector: int
    """Its number, for messages."""
    word: int


class Monitor:
    """It only reads. A fault raises AssertionError in its task, which fails the running test."""

    def __init__(
        self,
        clock: Any,
        in_reset: Callable[[], bool],
        ports: tuple[Port, Port],
        predict: Callable[[int], Answer],
        patience: int,
    ) -> None:
        self._clock, self._in_reset, self._predict, self._patience = clock, in_reset, predict, patience
        self._source, self._sink = ports
        self.pending: deque[tuple[Answer, list[str]]] = deque()
        self.accepted: list[int] = []
        """The clock of each input transfer since the last reset."""
        self.delivered: list[int] = []
        self.checked = 0
        self.states = ("idle", "idle")
        """Of the two ports, on the last clock."""
        self.on_clock: Callable[[], None] = lambda: None
        self.on_output: Callable[[int], None] = lambda vector: None
        self._held: list[str] | None = None
        cocotb.start_soon(self._watch())

    async def drain(self) -> None:
        """Wait until every accepted vector has been answered."""
        await RisingEdge(self._clock)
        while self.pending:
            await RisingEdge(self._clock)

    async def _watch(self) -> None:
        clock = quiet = 0
        while True:
            await RisingEdge(self._clock)
            clock += 1
            if self._in_reset():
                self.pending.clear()
                self.accepted, self.delivered, self._held, quiet = [], [], None, 0
                continue
            flags = f"{self._source.ready.value}{self._sink.valid.value}"
            require(_known(flags), f"clock {clock}: tready and tvalid are {flags}")
            self.states = given, taken = self._source.state(), self._sink.state()
            if given == "transfer":
                self._accept(clock)
            self._check_output(clock, taken)
            waiting = taken == "idle" and (given == "stall" or (given == "idle" and self.pending))
            quiet = quiet + 1 if waiting else 0
            if quiet > self._patience:
                require(not self.pending, f"{self._next}: the RTL gave no output")
                raise AssertionError(f"clock {clock}: the RTL has taken no input for {quiet} clocks")
            self.on_clock()

    @property
    def _next(self) -> str:
        return f"vector {self.pending[0][0].vector}" if self.pending else "no vector"

    def _accept(self, clock: int) -> None:
        data, *sidebands = self._source.word()
        require(_known(data), f"clock {clock}: a valid input has X or Z bits")
        self.pending.append((self._predict(int(data, 2)), sidebands))
        self.accepted.append(clock)

    def _check_output(self, clock: int, state: str) -> None:
        offer = None if state == "idle" else self._sink.word()
        if self._held:
            require(self._held == offer, f"{self._next}: the output changed during a stall")
        elif offer:
            require(bool(self.pending), f"clock {clock}: an output with no input")
            self._compare(*offer)
        self._held = offer if state == "stall" else None
        if state == "transfer":
            self.delivered.append(clock)
            self.checked += 1
            self.on_output(self.pending.popleft()[0].vector)

    def _compare(self, data: str, *sidebands: str) -> None:
        (answer, sent), fields = self.pending[0], self._sink.fields
        require(_known(data), f"{self._next}: the RTL's output has X or Z bits")
        if int(data, 2) != answer.word:
            model, rtl = (from_integers([word], bus_bytes(fields)) for word in (answer.word, int(data, 2)))
            raise AssertionError(mismatches(fields, model, rtl, answer.vector)[1])
        same = len(sidebands) != len(sent) or list(sidebands) == sent
        require(same, f"{self._next}: tlast or tuser came out other than they went in")


def require(condition: bool, message: str) -> None:
    if not condition:
        raise AssertionError(message)


def _known(bits: str) -> bool:
    return set(bits) <= {"0", "1"}
