"""The stated timing of pairbp's tops, held to what a monitor saw while the output was never stalled."""

import math
from bisect import bisect_left, bisect_right

from .monitor import require
from .plan import changed_latency
from .rig import Rig

_RETIRING = 8
"""Clocks within which the end of a packet frees its channel's place."""


def require_timing(rig: Rig) -> None:
    """The monitor has held each vector to the latency."""
    if rig.has_channels:
        _require_channels_pace(rig)
        _require_vectors_pace(rig)
        return
    accepted = rig.monitor.vectors.accepted
    for vector, taken in enumerate(accepted):
        late = taken - accepted[0] - vector * rig.clocks
        require(late == 0, f"vector {vector}: accepted {late} clocks off a rate of one in {rig.clocks}")


async def require_channel_latency(rig: Rig) -> None:
    """Of the first channel, whose vector was offered with it, and before any output can be blamed."""
    monitor = rig.monitor
    await monitor.until(lambda: bool(monitor.vectors.accepted and monitor.channels.accepted))
    waited = monitor.vectors.accepted[0] - monitor.channels.accepted[0]
    require(waited == rig.channel_latency, changed_latency("channel latency", rig.channel_latency, waited))


def _require_vectors_pace(rig: Rig) -> None:
    """A vector is taken once it is offered, its channel is ready, and `clocks` have passed since the last."""
    vectors, channels, before = rig.monitor.vectors, rig.monitor.channels.accepted, -rig.clocks
    for k, (offered, taken) in enumerate(zip(vectors.offered, vectors.accepted, strict=True)):
        reasons = {
            "it was offered": offered + _to_look(rig, k),
            f"{rig.clocks} clocks had passed since the last": before + rig.clocks,
            f"{rig.channel_latency} clocks had passed since its channel": rig.channel_latency
            + channels[bisect_right(rig.monitor.ends, k)],
        }
        reason, before = max(reasons, key=reasons.__getitem__), taken
        late = taken - reasons[reason]
        require(late == 0, f"clock {taken}: a vector was accepted {late:+} clocks from when {reason}")


def _to_look(rig: Rig, vector: int) -> int:
    """The clocks that an uplink needs to read a vector's frame number, and one more to find that frame."""
    return 2 + (vector == 0 or vector in rig.monitor.ends) if rig.monitor.store else 0


def _require_channels_pace(rig: Rig) -> None:
    """So is a channel, unless more are held than the full rate needs."""
    monitor, period = rig.monitor, rig.channel_clocks
    ended, before = [monitor.vectors.accepted[count - 1] for count in monitor.ends], -period
    for k, (offered, taken) in enumerate(
        zip(monitor.channels.offered, monitor.channels.accepted, strict=True)
    ):
        due, before = max(offered, before + period), taken
        held = k - bisect_left(ended, due - _RETIRING)
        full = held > math.ceil(rig.channel_latency / period)
        require(
            taken == due or (taken > due and full),
            f"clock {taken}: a channel was accepted {taken - due:+} clocks off a rate of one in {period}",
        )
