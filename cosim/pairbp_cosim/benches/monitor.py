"""Watches a detector's ports on every clock, and holds each output to the input that it answers."""

from collections import deque
from collections.abc import Callable, Sequence
from enum import Enum
from typing import Any, NamedTuple

import cocotb
from cocotb.triggers import Event, RisingEdge

from ..dut.compare import mismatches
from ..dut.framing import NO_CHANNEL, Counting, Framing, Paired
from ..dut.packing import Field, bus_bytes, from_integers
from ..dut.ports import HANDSHAKE, QUALIFIERS, SIDEBANDS, Signals
from .plan import changed_latency

RESET_DELAYS = (0, 1, 2)
"""The clocks from a transfer to a reset that the bench tries, and the coverage counts."""


class Transfer(Enum):
    """Where a top has no channel port, tlast means nothing to it, and every input is a VECTOR."""

    CHANNEL = "a channel"
    VECTOR = "a vector"
    LAST = "a packet's last vector"
    OUTPUT = "an output"

    def after(self, clocks: int) -> str:
        when = {0: "on the clock of", 1: "1 clock after"}.get(clocks, f"{clocks} clocks after")
        return f"{when} {self.value}"


def transfers_of(has_channels: bool) -> list[Transfer]:
    return list(Transfer) if has_channels else [Transfer.VECTOR, Transfer.OUTPUT]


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

    def transfers(self) -> bool:
        """Unlike `state`, it may be asked during a reset, when signals are X."""
        return str(self.valid.value) == str(self.ready.value) == "1"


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
    sent: dict[str, str]


class Monitor:
    """It only reads. A fault raises AssertionError in its task, which fails the running test.

    `ports` are a top's streams. `predict` takes a vector's count, its channel's word or 0, and its own word.
    With `store`, the frames' numbers are cut from those words, and their flags join the answer.
    """

    def __init__(
        self,
        clock: Any,
        in_reset: Callable[[], bool],
        ports: Sequence[Port],
        predict: Callable[[int, int, int], Answer],
        patience: int,
        store: int = 0,
    ) -> None:
        self._clock, self._in_reset, self._predict, self._patience = clock, in_reset, predict, patience
        self._ports, self._source, self._sink = ports, ports[-2], ports[-1]
        self._channel = ports[0] if len(ports) > 2 else None
        self.clock = self.seen = self.checked = 0
        self.has_channels, self.store = self._channel is not None, store
        self.latency: int | None = None
        """While it is set, each output must be offered this many clocks after its vector was accepted."""
        self.context = ""
        """It ends the message of a fault."""
        self.on_clock: list[Callable[[], None]] = []
        self.on_reset: list[Callable[[], None]] = []
        """Called on a reset's first clock, before what was in flight is forgotten."""
        self.on_output: Callable[[int], None] = lambda vector: None
        self.on_paired: Callable[[Paired], None] = lambda paired: None
        self.on_mismatch: Callable[[str], None] = lambda message: require(False, message)
        """For LLRs that are wrong or unknown. If it returns, the monitor carries on."""
        self._awaited: list[tuple[Callable[[], bool], Event]] = []
        self._forget()
        cocotb.start_soon(self._watch())

    def _forget(self) -> None:
        self.states = ("idle",) * len(self._ports)
        """Of each port, on the last clock."""
        self.pending = deque[_Owed]()
        self.vectors, self.channels = Intake(), Intake()
        self.ends: list[int] = []
        """For each whole packet since the last reset, the vectors accepted up to its end."""
        self.delivered: list[int] = []
        self._words: dict[int, int] = {}
        self._framing = Framing(self.store) if self.store else Counting()
        self._unpaired, self._paired = deque[tuple[int, bool]](), deque[Paired]()
        """Each vector that was offered, and is not yet answered, is in one of these."""
        self._held: dict[str, str] | None = None
        self._answer: Answer | None = None
        self._quiet = 0

    @property
    def starved(self) -> bool:
        """Whether the next output needs a channel that could be offered, and is not."""
        return self._lacks_channel and self.states[0] == "idle"

    @property
    def in_packet(self) -> bool:
        """Whether a packet has begun, and not ended."""
        return self.has_channels and len(self.vectors.accepted) > sum(self.ends[-1:])

    def transfers(self) -> list[Transfer]:
        """Those that the ports show now, for the next rising edge."""
        ends = self.has_channels and str(self._source.sidebands["tlast"].value) == "1"
        kinds = Transfer.CHANNEL, Transfer.LAST if ends else Transfer.VECTOR, Transfer.OUTPUT
        ports = self._channel, self._source, self._sink
        return [kind for kind, port in zip(kinds, ports, strict=True) if port and port.transfers()]

    def clocks_of(self, transfer: Transfer) -> list[int]:
        """Of each such transfer since the last reset."""
        lasts = [self.vectors.accepted[count - 1] for count in self.ends]
        return {
            Transfer.CHANNEL: self.channels.accepted,
            Transfer.VECTOR: sorted({*self.vectors.accepted} - {*lasts}),
            Transfer.LAST: lasts,
            Transfer.OUTPUT: self.delivered,
        }[transfer]

    @property
    def _lacks_channel(self) -> bool:
        return self.has_channels and not self._paired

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
        edge, was_in_reset = RisingEdge(self._clock), True
        while True:
            await edge
            self.clock += 1
            if in_reset := self._in_reset():
                for hook in () if was_in_reset else self.on_reset:
                    hook()
                self._forget()
            else:
                try:
                    self._check_clock()
                except AssertionError as fault:
                    raise AssertionError(f"{fault}{self.context}") from None
                for hook in self.on_clock:
                    hook()
                for condition, event in self._awaited:
                    if condition():
                        event.set()
            was_in_reset = in_reset

    def _check_clock(self) -> None:
        flags = "".join(str(port.ready.value) for port in self._ports[:-1]) + str(self._sink.valid.value)
        require(_known(flags), f"clock {self.clock}: tready and tvalid are {flags}")
        self.states = tuple(port.state() for port in self._ports)
        *_, given, taken = self.states
        # A module may work from a channel that is on offer, and take it only as its packet ends.
        if self._channel and self.channels.note(self.clock, self.states[0]):
            word, number, last = self._parts(self._read(self._channel))
            self._words[len(self.channels.offered) - 1] = word
            if self.channels.offered[-1] == self.clock:
                self._framing.channel(number, last)
        if self.vectors.note(self.clock, given):
            if self._channel and self.vectors.offered[-1] == self.clock:
                self._unpaired.append(self._parts(self._read(self._source))[1:])
            if given == "transfer":
                self._accept()
        while self._unpaired and (paired := self._framing.vector(*self._unpaired[0])):
            self._unpaired.popleft()
            self._paired.append(paired)
        self._check_output(self.clock, taken)

        keeps_used_channel = self.states[0] == "stall" and len(self.channels.accepted) < len(self.ends)
        keeps_used_channel &= not self.store
        owes = given == "stall" or bool(self.pending) or keeps_used_channel
        waits = self._lacks_channel and self.states[0] != "stall"
        self._quiet = self._quiet + 1 if owes and taken == "idle" and not waits else 0
        if self._quiet > self._patience:
            self._require(not self.pending or self._lacks_channel, "the RTL gave no output")
            raise AssertionError(f"clock {self.clock}: the RTL has taken no input for {self._quiet} clocks")

    def _read(self, port: Port) -> dict[str, str]:
        word = port.word()
        read = word["tdata"] + (word.get("tlast", "") if self._channel else "")
        require(_known(read), f"clock {self.clock}: a valid input has X or Z bits")
        return word

    def _parts(self, word: dict[str, str]) -> tuple[int, int, bool]:
        """An input's word less any frame number, that number, and its tlast."""
        cut = 8 * bool(self.store)
        return int(word["tdata"][cut:], 2), int(word["tdata"][:cut] or "0", 2), word.get("tlast") == "1"

    def _accept(self) -> None:
        word = self._read(self._source)
        self.pending.append(_Owed(self.seen, word))
        self.seen += 1
        if self._channel and word["tlast"] == "1":
            self.ends.append(len(self.vectors.accepted))

    def _owed(self) -> Answer:
        """The answer to the oldest vector."""
        if not self._answer:
            count, sent = self.pending[0]
            require(
                not self._lacks_channel, f"clock {self.clock}: an output for a packet that has no channel yet"
            )
            channel, flags = self._paired[0] if self._channel else Paired(None, 0)
            while channel is not None and next(iter(self._words)) <= channel - max(self.store, 1):
                del self._words[next(iter(self._words))]
            channel_word = 0 if channel is None else self._words[channel]
            vector, word = self._predict(count, channel_word, self._parts(sent)[0])
            lsb = len(self._sink.data) - 8  # of the flags
            # A vector that has no channel keeps only its flag `clipped`.
            self._answer = Answer(
                vector, (word & (1 << lsb) if flags & NO_CHANNEL else word) | (flags << lsb)
            )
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
            if self.latency is not None:  # first, since a register too many may spoil the words too
                taken = clock - self.vectors.accepted[len(self.delivered)]
                require(taken == self.latency, changed_latency("latency", self.latency, taken))
            self._compare(offer)
        self._held = offer if state == "stall" else None
        if state == "transfer":
            self.delivered.append(clock)
            self.checked += 1
            self.on_output(self._owed().vector)
            self.pending.popleft()
            if self._channel:
                self.on_paired(self._paired.popleft())
            self._answer = None

    def _compare(self, offer: dict[str, str]) -> None:
        answer, sent, fields, data = self._owed(), self.pending[0].sent, self._sink.fields, offer["tdata"]
        if not _known(data):
            self.on_mismatch(f"vector {answer.vector}: the RTL's output has X or Z bits")
        elif int(data, 2) != answer.word:
            model, rtl = (from_integers([word], bus_bytes(fields)) for word in (answer.word, int(data, 2)))
            self.on_mismatch(mismatches(fields, model, rtl, answer.vector)[1])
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
