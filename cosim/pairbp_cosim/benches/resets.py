"""Resets that meet every valid bit of a pipeline, and every handshake in every state of the queues.

What outlives a reset comes out ahead of the next words, or spoils them. So each trial starts with a vector
whose answer is unlike a filler's, and waits for it. export/templates/pairbp_tb.v runs the same trials.
"""

import itertools
from collections.abc import Iterator, Sequence
from enum import Enum
from typing import NamedTuple

import cocotb
from cocotb.triggers import ClockCycles, FallingEdge

from .monitor import RESET_DELAYS, Port, Transfer, require, transfers_of
from .plan import LONGEST_PACKET
from .rig import Rig, packet
from .traffic import Marked

_MOST_PHASES = 256
_LONG_RESET = 16
_SHORT_PACKET = 3
_MOST_WORDS = LONGEST_PACKET - _SHORT_PACKET
"""A trial puts no more into a queue. A deeper one is filled only once, ahead of the trials."""


class Queue(Enum):
    """What waits in one. The channel of the packet under way does not count."""

    EMPTY = "empty"
    IN_USE = "in use"
    FULL = "full"


class Trial(NamedTuple):
    transfer: Transfer
    delay: int
    """The clocks from that transfer to the reset."""
    outputs: Queue
    channels: Queue | None
    with_an_output: bool = False
    """Whether one is taken on the reset's own clock, so that two handshakes meet it."""

    def __str__(self) -> str:
        channels = f" and that of channels {self.channels.value}" if self.channels else ""
        return f"{self.transfer.after(self.delay)}, with the queue of outputs {self.outputs.value}{channels}"


def trials(has_channels: bool, seed: int) -> Iterator[Trial]:
    """Each transfer, at each delay, meets each state of each queue. The seed pairs the two queues' states."""
    states = list(Queue)
    for turn, (transfer, delay) in enumerate(
        itertools.product(transfers_of(has_channels), RESET_DELAYS), seed
    ):
        for k, outputs in enumerate(states):
            yield Trial(transfer, delay, outputs, states[(k + turn) % len(states)] if has_channels else None)
    yield Trial(Transfer.VECTOR, 1, Queue.IN_USE, Queue.EMPTY if has_channels else None, with_an_output=True)


async def reset_at_each_phase(rig: Rig, length: int, period: int) -> int:
    """In a full pipeline each valid bit is set once a period, so a reset at every phase meets them all.

    Where packets are short, the next channel comes late, so that it cannot hide one that was left over.
    Returns the period, which is measured where the module has its own.
    """
    monitor, start, late = rig.monitor, rig.monitor.clock, rig.channel_latency
    rig.taken.ready.value = 1
    rig.offer(rig.fillers(length))
    if not rig.timed:
        await rig.outputs(19)
        period = max(after - before for before, after in itertools.pairwise(monitor.delivered[1:]))
        late = monitor.delivered[0] - start
    for phase in rig.random.sample(range(period), min(period, _MOST_PHASES)):
        await rig.outputs(len(monitor.delivered) + 2 + phase % 2)
        if phase:
            await ClockCycles(rig.clock, phase)
        await rig.reset("in mid-stream")
        rig.offer(rig.fillers(length), late=late if length == 1 else 0)
    await rig.outputs(2)
    await rig.reset("in mid-stream")
    return period


async def reset_at_a_handshake(rig: Rig, trial: Trial, period: int, channel_period: int) -> None:
    """From one reset to the next. The periods are the module's clocks for a vector and for a channel."""
    await _lead_up_to(rig, trial, period, channel_period)
    await rig.reset(str(trial))


async def reset_for_long(rig: Rig, period: int, channel_period: int) -> None:
    """A module may be ready after a reset, or not. But a long reset must not leave tready as it found it."""

    async def levels(port: Port) -> set[str]:
        seen = set()
        for _ in range(_LONG_RESET):
            await rig.controls.edge
            seen.add(str(port.ready.value))
        return seen

    for port, transfer in zip(rig.controls.ports[-2::-1], (Transfer.VECTOR, Transfer.CHANNEL), strict=False):
        found = []
        for delay, state in enumerate((Queue.IN_USE, Queue.FULL)):  # tready is high, and then low
            trial = Trial(transfer, delay, state, state if rig.has_channels else None)
            await _lead_up_to(rig, trial, period, channel_period)
            rig.taken.ready.value = 0  # which an input's tready may follow
            watch = cocotb.start_soon(levels(port))
            await rig.reset(str(trial), _LONG_RESET)
            found.append(await watch)
        require(found != [{"1"}, {"0"}], f"{port.names['tready']} keeps its value through a reset")


async def _lead_up_to(rig: Rig, trial: Trial, period: int, channel_period: int) -> None:
    traffic = _Traffic(rig, trial)
    await traffic.fill_the_queues(period, channel_period)
    await traffic.await_the_transfer(period)
    for _ in range(trial.delay):
        await rig.controls.edge
        rig.taken.ready.value = trial.outputs is Queue.EMPTY or trial.with_an_output


class _Traffic:
    """That of one trial. It assumes no latency, rate or depth of queue."""

    def __init__(self, rig: Rig, trial: Trial) -> None:
        self._rig, self._trial, self._monitor = rig, trial, rig.monitor
        channel, word = rig.next_telling()
        first = packet(channel, [word] * (1 if trial.outputs is Queue.EMPTY else 2))
        self._fillers: Iterator[Marked] = iter(())
        self._spare_channels = {Queue.IN_USE: 1, Queue.FULL: _MOST_WORDS}.get(
            trial.channels or Queue.EMPTY, 0
        )
        rig.offers[-1].start(self._offered_vectors(first.vectors))
        if rig.has_channels:
            rig.offers[0].start(self._offered_channels(channel))

    def _offered_vectors(self, first: Sequence[Marked]) -> Iterator[Marked | None]:
        yield from first
        while True:
            yield next(self._fillers, None)

    def _offered_channels(self, first: int) -> Iterator[Marked | None]:
        yield first, 1
        for number in itertools.count(1):
            while number > max(len(self._monitor.ends), 1) + self._spare_channels:
                yield None
            yield self._rig.filler[0], 1

    async def fill_the_queues(self, period: int, channel_period: int) -> None:
        rig, trial, monitor = self._rig, self._trial, self._monitor
        # An output that is to leave an empty queue waits there until the rest is ready.
        rig.taken.ready.value = trial.outputs is Queue.EMPTY and trial.transfer is not Transfer.OUTPUT
        if trial.outputs is Queue.FULL:
            self._fillers = itertools.repeat((rig.filler[1], int(not rig.has_channels)), _MOST_WORDS)
        await monitor.until(lambda: monitor.states[-1] != "idle")
        if trial.outputs is Queue.IN_USE:
            await ClockCycles(rig.clock, period)  # for the second output
        elif trial.outputs is Queue.FULL:
            await self._rest(monitor.vectors.accepted, 2 * period + 2)
        if trial.channels is Queue.FULL:
            await self._rest(monitor.channels.accepted, 2 * channel_period + 2)
        elif trial.channels:
            await self._rest(monitor.channels.accepted, rig.channel_latency + 2)

    async def _rest(self, accepted: list[int], clocks: int) -> None:
        await self._monitor.until(lambda: self._monitor.clock - max(accepted[-1:], default=0) > clocks)

    async def await_the_transfer(self, period: int) -> None:
        """Until the middle of its clock. A full queue must first lose a word, so outputs leave one by one."""
        rig, trial = self._rig, self._trial
        interval = 2 * period + 4
        self._fillers = itertools.cycle(packet(0, [rig.filler[1]] * _SHORT_PACKET).vectors)
        if trial.transfer is Transfer.CHANNEL:
            self._spare_channels += 1
        for clock in itertools.count(0 if trial.transfer is Transfer.OUTPUT else 1):
            rig.taken.ready.value = trial.outputs is Queue.EMPTY or clock % interval == 0
            await FallingEdge(rig.clock)
            if trial.transfer in self._monitor.transfers():
                return
            await rig.controls.edge
