"""Watches a detector's two ports on every clock, and holds each output to the input that it answers."""

from collections import deque
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import cocotb
from cocotb.triggers import Event, RisingEdge

from ..dut.compare import mismatches
from ..dut.packing import Field, bus_bytes, from_integers
from ..dut.ports import HANDSHAKE, QUALIFIERS, SIDEBANDS, Signals


class Port:
    """The signals of one stream. Only tdata, tvalid and tready must be there."""

    def __init__(self, dut: Any, names: Signals, fields: Sequence[Field]) -> None:
        self.dut, self.names, self.fields = dut, names, fields
        self.data, self.valid, self.ready = (dut[names[signal]] for signal in HANDSHAKE)
        self.sidebands = {signal: dut[names[signal]] for signal in SIDEBANDS if signal in names}
        self.qualifiers = {signal: dut[names[signal]] for signal in QUALIFIERS if signal in names}
        bits, width = len(self.data), 8 * bus_bytes(fields)
        require(bits == width, f"{names['tdata']} has {bits} bits, and the design {width}")

    def word(self) -> dict[str, str]:
        signals = {"tdata": self.data, **self.sidebands, **self.qualifiers}
        return {name: str(signal.value) for name, signal in signals.items()}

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
        self.pending: deque[tuple[Answer, dict[str, str]]] = deque()
        self.accepted: list[int] = []
        """The clock of each input transfer since the last reset."""
        self.delivered: list[int] = []
        self.clock = self.checked = 0
        self.states = ("idle", "idle")
        """Of the two ports, on the last clock."""
        self.on_clock: Callable[[], None] = lambda: None
        self.on_output: Callable[[int], None] = lambda vector: None
        self._held: dict[str, str] | None = None
        self._awaited: list[tuple[Callable[[], bool], Event]] = []
        cocotb.start_soon(self._watch())

    async def drain(self) -> None:
        """Wait until every accepted vector has been answered."""
        await RisingEdge(self._clock)
        while self.pending:
            await RisingEdge(self._clock)

    async def until(self, condition: Callable[[], bool]) -> None:
        """Return at once, or on the first clock after which `condition` holds."""
        if not condition():
            self._awaited.append((condition, event := Event()))
            await event.wait()
            self._awaited.remove((condition, event))

    async def _watch(self) -> None:
        edge, quiet = RisingEdge(self._clock), 0
        while True:
            await edge
            self.clock = clock = self.clock + 1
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
            waiting = taken == "idle" and (given == "stall" or self.pending)
            quiet = quiet + 1 if waiting else 0
            if quiet > self._patience:
                require(not self.pending, f"{self._next}: the RTL gave no output")
                raise AssertionError(f"clock {clock}: the RTL has taken no input for {quiet} clocks")
            self.on_clock()
            for condition, event in self._awaited:
                if condition():
                    event.set()

    @property
    def _next(self) -> str:
        return f"vector {self.pending[0][0].vector}" if self.pending else "no vector"

    def _accept(self, clock: int) -> None:
        word = self._source.word()
        require(_known(word["tdata"]), f"clock {clock}: a valid input has X or Z bits")
        self.pending.append((self._predict(int(word["tdata"], 2)), word))
        self.accepted.append(clock)

    def _check_output(self, clock: int, state: str) -> None:
        offer = None if state == "idle" else self._sink.word()
        if self._held:
            require(self._held == offer, f"{self._next}: the output changed during a stall")
        elif offer:
            require(bool(self.pending), f"clock {clock}: an output with no input")
            self._compare(offer)
        self._held = offer if state == "stall" else None
        if state == "transfer":
            self.delivered.append(clock)
            self.checked += 1
            self.on_output(self.pending.popleft()[0].vector)

    def _compare(self, offer: dict[str, str]) -> None:
        (answer, sent), fields, data = self.pending[0], self._sink.fields, offer["tdata"]
        require(_known(data), f"{self._next}: the RTL's output has X or Z bits")
        if int(data, 2) != answer.word:
            model, rtl = (from_integers([word], bus_bytes(fields)) for word in (answer.word, int(data, 2)))
            raise AssertionError(mismatches(fields, model, rtl, answer.vector)[1])
        for name in self._sink.sidebands.keys() & sent.keys():
            bits = min(len(offer[name]), len(sent[name]))  # a module may add bits of its own above
            same = offer[name][-bits:] == sent[name][-bits:]
            require(same, f"{self._next}: tlast or tuser came out other than they went in")
        for name in self._sink.qualifiers:
            # A module may pass on what it was given, where a user's bench leaves it undriven.
            whole = set(offer[name]) == {"1"} or set(sent.get(name, "1")) != {"1"}
            require(whole, f"{self._next}: {name} is {offer[name]}, which drops bytes of the LLRs")


def require(condition: bool, message: str) -> None:
    if not condition:
        raise AssertionError(message)


def _known(bits: str) -> bool:
    return set(bits) <= {"0", "1"}
