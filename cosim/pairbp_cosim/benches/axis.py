"""The bench of an AXI4-Stream top: equal bits, stated timing, stalls and resets."""

import itertools
from typing import Any

import cocotb
from cocotb.triggers import ClockCycles

from .covergroups import PAUSES, Coverage
from .frames import frames_pair_by_their_numbers
from .monitor import require
from .pacing import require_channel_latency, require_timing
from .plan import LONGEST_PACKET, load_plan
from .resets import reset_at_a_handshake, reset_at_each_phase, reset_for_long, trials
from .rig import Rig, packet, split
from .traffic import Sink, Source, send_packets

_DEEP_QUEUES = (4200, 66_000)
_LONGEST_IN_BACKLOG = 16
_plan = load_plan()
_coverage = Coverage(
    _plan["features"], len(_plan["fields"]) > 2, pauses=True, has_frames=bool(_plan["store"])
)


async def _started(dut: Any) -> Rig:
    rig = Rig(dut, _plan, _coverage)
    await rig.reset()
    return rig


@cocotb.test()
async def full_rate_keeps_the_stated_timing(dut: Any) -> None:
    rig = await _started(dut)
    rig.monitor.latency = rig.latency if rig.timed else None
    Sink(rig.taken, rig.clock, rig.random)
    if rig.has_channels:
        await _packets_at_each_pace(rig)
    else:
        await Source(rig.controls.ports[0], rig.clock, rig.random).send([word for _, word in rig.inputs])
    await rig.finish()
    given = len(rig.monitor.delivered)
    require(given >= len(rig.inputs), f"vector {given}: the RTL gave no output")
    if rig.timed:
        require_timing(rig)


async def _packets_at_each_pace(rig: Rig) -> None:
    """Held up by the channels, then by the vectors, then by sources one clock slower than the design."""
    channel, word = rig.distinct[0]
    longest = packet(channel, [rig.filler[1]] * (LONGEST_PACKET - 1) + [word])
    singles = [packet(channel, [word]) for channel, word in rig.inputs]
    rig.offer([*singles, longest, *(rig.mixed(length) for length in (2, 1, 3))])
    if rig.timed:
        await require_channel_latency(rig)
    await rig.offered()
    rig.offer([rig.mixed(length) for length in (1, 1, 1, 6)], [rig.clocks], [rig.channel_clocks])
    await rig.offered()


@cocotb.test()
async def idling_and_back_pressure_change_nothing(dut: Any) -> None:
    rig = await _started(dut)
    if rig.has_channels:
        await _channels_far_ahead_and_late(rig)
        await _a_channel_as_a_packet_ends(rig)
    if rig.monitor.store:
        await frames_pair_by_their_numbers(rig)
    await _full_queues(rig)

    sources = [Source(port, rig.clock, rig.random) for port in rig.controls.ports[:-1]]
    sink, words, names = Sink(rig.taken, rig.clock, rig.random), itertools.cycle(rig.inputs), list(PAUSES)
    for idle, stall in itertools.product(range(len(names)), reversed(range(len(names)))):
        # The channel's pauses meet each of the input's, and each of the output's.
        chosen = [names[k] for k in ((idle + stall) % len(names), idle, stall)][-1 - len(sources) :]
        for end, name in zip((*sources, sink), chosen, strict=True):
            end.share = PAUSES[name]
        before = rig.monitor.checked
        while rig.monitor.checked == before:
            channels, vectors = zip(*itertools.islice(words, max(2, 16 // rig.clocks)), strict=True)
            await send_packets(sources, channels[:2], vectors, [1, len(vectors) - 1])
        _coverage.pauses(*chosen)
    await rig.finish()


def _depths(rig: Rig) -> tuple[int, ...]:
    """A module that never refuses has most often lost a word long before the deepest try."""
    in_flight = max(rig.latency / rig.clocks, rig.channel_latency / max(rig.channel_clocks, 1))
    return int(4 * in_flight) + 16, *_DEEP_QUEUES


async def _full_queues(rig: Rig) -> None:
    for most in _depths(rig):
        wanted = True
        rig.offer(itertools.takewhile(lambda _: wanted, rig.backlog(_LONGEST_IN_BACKLOG)))  # noqa: B023
        full = await rig.fill(most)
        for _ in range(3):  # single places come free, and are taken again
            rig.taken.ready.value = 1
            await rig.outputs(len(rig.monitor.delivered) + 1)
            rig.taken.ready.value = 0
            await ClockCycles(rig.clock, 2 * rig.clocks + rig.random.randint(1, 4))
        wanted, rig.taken.ready.value = False, 1
        await rig.offered()
        if full:
            break
        await rig.monitor.drain()


async def _channels_far_ahead_and_late(rig: Rig) -> None:
    """Channels alone until they are refused. Then each packet waits longer than its vectors would take."""
    rig.taken.ready.value, journey = 1, rig.channel_latency + rig.latency
    for most in _depths(rig):
        wanted = True
        channels, vectors = split(itertools.takewhile(lambda _: wanted, rig.backlog(1)))  # noqa: B023
        rig.offers[0].start(channels)
        full, wanted = await rig.refusal(most, 2 * journey + 200), False
        rig.offers[1].start(vectors)
        await rig.offered()
        if full:
            break
    rig.offer([rig.mixed(2), rig.mixed(1)], channel_gaps=[journey])
    await rig.offered()
    await rig.monitor.drain()


async def _a_channel_as_a_packet_ends(rig: Rig) -> None:
    """The second channel and the first packet's tlast come on one clock, to ports that are both at rest."""
    channels, vectors = split([rig.mixed(1), rig.mixed(1)])
    rig.offers[0].start(channels, [rig.channel_latency])
    rig.offers[1].start(vectors, late=2 * rig.channel_latency + 1)
    await rig.offered()
    await rig.monitor.drain()


@cocotb.test()
async def reset_drops_what_is_in_flight(dut: Any) -> None:
    rig = await _started(dut)
    rig.offer(rig.fillers(_LONGEST_IN_BACKLOG if rig.has_channels else 1))
    await rig.fill(_DEEP_QUEUES[0])
    await rig.reset("with every queue full")

    period = channel_period = await reset_at_each_phase(rig, 1, max(rig.clocks, rig.channel_clocks))
    if rig.has_channels:  # that kept the channel's path full, and this keeps the vector's
        period = await reset_at_each_phase(rig, LONGEST_PACKET, rig.clocks)
    for trial in trials(rig.has_channels, _plan["seed"]):
        await reset_at_a_handshake(rig, trial, period, channel_period)
    if not rig.timed:  # pairbp's own tready is checked after every reset
        await reset_for_long(rig, period, channel_period)

    rig.taken.ready.value = 1
    telling = [packet(channel, [word]) for channel, word in rig.distinct[:6]]
    telling += [rig.mixed(length) for length in (4, 2, 5) if rig.has_channels]
    rig.offer(telling, range(2 * rig.clocks + 1), range(2 * rig.channel_clocks + 1))
    await rig.offered()
    await rig.finish()
