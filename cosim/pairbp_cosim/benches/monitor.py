"""Watches a detector's ports on every clock, and holds each output to the input that it answers."""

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


class Intake:
    """The clocks on which an input's words were first offered, and taken, since the last reset."""

    def __init__(self) -> None:
        self.offered: list[int] = []
        self.accepted: list[int] = []

    def note(self, clock: int, state: str) -> bool:
        """Whether a word is new, or was taken, on this clock."""
        new = state != "idle" and len(self.offered) == len(self.accepted)
        if new:
            self.offered.append(clock)
        if state == "transfer":
            self.accepted.append(clock)
        return new or state == "transfer"


class _Owed(NamedTuple):
    number: int
    """The count of the vectors accepted before it."""
    packet: int
    sent: dict[str, str]


class Monitor:
    """It only reads. A fault raises AssertionError in its task, which fails the running test.

    `ports` are a top's streams. `predict` takes a vector's count, its channel's word or 0, and its own word.
    """

    def __init__(
        self,
        clock: Any,
        in_reset: Callable[[], bool],
        ports: Sequence[Port],
        predict: Callable[[int, int, int], Answer],
        patience: int,
    ) -> None:
        self._clock, self._in_reset, self._predict, self._patience = clock, in_reset, predict, patience
        self._ports, self._source, self._sink = ports, ports[-2], ports[-1]
        self._channel = ports[0] if len(ports) > 2 else None
        self.clock = self.seen = self.checked = 0
        self.states = ("idle",) * len(ports)
        """Of each port, on the last clock."""
        self.on_clock: Callable[[], None] = lambda: None
        self.on_output: Callable[[int], None] = lambda vector: None
        self._awaited: list[tuple[Callable[[], bool], Event]] = []
        self._forget()
        cocotb.start_soon(self._watch())

    def _forget(self) -> None:
        self.pending = deque[_Owed]()
        self.vectors, self.channels = Intake(), Intake()
        self.ends: list[int] = []
        """For each whole packet since the last reset, the vectors accepted up to its end."""
        self.delivered: list[int] = []
        self._words: dict[int, int] = {}
        self._held: dict[str, str] | None = None
        self._answer: Answer | None = None

    @property
    def starved(self) -> bool:
        """Whether the next output needs a channel that could be offered, and is not."""
        return self._lacks_channel and self.states[0] == "idle"

    @property
    def _lacks_channel(self) -> bool:
        packet = self.pending[0].packet if self.pending else len(self.ends)
        return bool(self._channel) and packet >= len(self.channels.offered)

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
                self._forget()
                quiet = 0
                continue
            flags = "".join(str(port.ready.value) for port in self._ports[:-1]) + str(self._sink.valid.value)
            require(_known(flags), f"clock {clock}: tready and tvalid are {flags}")
            self.states = tuple(port.state() for port in self._ports)
            *_, given, taken = self.states
            # A module may work from a channel that is on offer, and take it only as its packet ends.
            if self._channel and self.channels.note(clock, self.states[0]):
                self._words[len(self.channels.offered) - 1] = int(self._read(self._channel)["tdata"], 2)
            if self.vectors.note(clock, given) and given == "transfer":
                self._accept()
            self._check_output(clock, taken)
            used = (
                self._channel and self.states[0] == "stall" and len(self.channels.accepted) < len(self.ends)
            )
            waiting = taken == "idle" and (given == "stall" or self.pending or used) and not self.starved
            quiet = quiet + 1 if waiting else 0
            if quiet > self._patience:
                self._require(not self.pending or self._lacks_channel, "the RTL gave no output")
                raise AssertionError(f"clock {clock}: the RTL has taken no input for {quiet} clocks")
            self.on_clock()
            for condition, event in self._awaited:
                if condition():
                    event.set()

    def _read(self, port: Port) -> dict[str, str]:
        word = port.word()
        read = word["tdata"] + (word.get("tlast", "") if self._channel else "")
        require(_known(read), f"clock {self.clock}: a valid input has X or Z bits")
        return word

    def _accept(self) -> None:
        word = self._read(self._source)
        self.pending.append(_Owed(self.seen, len(self.ends), word))
        self.seen += 1
        if self._channel and word["tlast"] == "1":
            self.ends.append(len(self.vectors.accepted))

    def _owed(self) -> Answer:
        """The answer to the oldest vector."""
        if not self._answer:
            count, packet, sent = self.pending[0]
            require(
                not self._lacks_channel, f"clock {self.clock}: an output for a packet that has no channel yet"
            )
            self._words.pop(packet - 1, None)
            self._answer = self._predict(count, self._words.get(packet, 0), int(sent["tdata"], 2))
        return self._answer

    def _require(self, condition: bool, message: str) -> None:
        if not condition:
            raise AssertionError(f"vector {self._owed().vector}: {message}")

    def _check_output(self, clock: int, state: str) -> None:
        offer = None if state == "idle" else self._sink.word()
        if self._held:
            self._require(self._held == offer, "the output changed during a stall")
        elif offer:
            require(bool(self.pending), f"clock {clock}: an output with no input")
            self._compare(offer)
        self._held = offer if state == "stall" else None
        if state == "transfer":
            self.delivered.append(clock)
            self.checked += 1
            self.on_output(self._owed().vector)
            self.pending.popleft()
            self._answer = None

    def _compare(self, offer: dict[str, str]) -> None:
        answer, sent, fields, data = self._owed(), self.pending[0].sent, self._sink.fields, offer["tdata"]
        self._require(_known(data), "the RTL's output has X or Z bits")
        if int(data, 2) != answer.word:
            model, rtl = (from_integers([word], bus_bytes(fields)) for word in (answer.word, int(data, 2)))
            raise AssertionError(mismatches(fields, model, rtl, answer.vector)[1])
        for name in self._sink.sidebands.keys() & sent.keys():
            bits = min(len(offer[name]), len(sent[name]))  # a module may add bits of its own above
            same = offer[name][-bits:] == sent[name][-bits:]
            self._require(same, "tlast or tuser came out other than they went in")
        for name in self._sink.qualifiers:
            # A module may pass on what it was given, where a user's bench leaves it undriven.
            whole = set(offer[name]) == {"1"} or set(sent.get(name, "1")) != {"1"}
            self._require(whole, f"{name} is {offer[name]}, which drops bytes of the LLRs")


def require(condition: bool, message: str) -> None:
    if not condition:
        raise AssertionError(message)


def _known(bits: str) -> bool:
    return set(bits) <= {"0", "1"}
