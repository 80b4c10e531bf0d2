"""The stated timing of pairbp's tops, held to what a monitor saw while the output was never stalled."""

from bisect import bisect_left, bisect_right

from .monitor import require
from .rig import Rig

_RETIRING = 8
"""Clocks within which the end of a packet frees its channel's place."""


def require_timing(rig: Rig) -> None:
    accepted = rig.monitor.vectors.accepted
    for vector, (taken, given) in enumerate(zip(accepted, rig.monitor.delivered, strict=True)):
        require(given - taken == rig.latency, f"vector {vector}: latency {given - taken}, not {rig.latency}")
        late = 0 if rig.has_channels else taken - accepted[0] - vector * rig.clocks
        require(late == 0, f"vector {vector}: accepted {late} clocks off a rate of one in {rig.clocks}")
    if rig.has_channels:
        _require_channels_pace(rig)
        _require_vectors_pace(rig)


def _require_vectors_pace(rig: Rig) -> None:
    """A vector is taken once it is offered, its channel is ready, and `clocks` have passed since the last."""
    vectors, channels, before = rig.monitor.vectors, rig.monitor.channels.accepted, -rig.clocks
    for k, (offered, taken) in enumerate(zip(vectors.offered, vectors.accepted, strict=True)):
        reasons = {
            "it was offered": offered,
            f"{rig.clocks} clocks had passed since the last": before + rig.clocks,
            f"{rig.channel_latency} clocks had passed since its channel": rig.channel_latency
            + channels[bisect_right(rig.monitor.ends, k)],
        }
        reason, before = max(reasons, key=reasons.__getitem__), taken
        late = taken - reasons[reason]
        require(late == 0, f"clock {taken}: a vector was accepted {late:+} clocks from when {reason}")


def _require_channels_pace(rig: Rig) -> None:
    """So is a channel, unless more are held than the full rate needs."""
    monitor, period = rig.monitor, rig.channel_clocks
    ended, before = [monitor.vectors.accepted[count - 1] for count in monitor.ends], -period
    for k, (offered, taken) in enumerate(
        zip(monitor.channels.offered, monitor.channels.accepted, strict=True)
    ):
        due, before = max(offered, before + period), taken
        full = k - bisect_left(ended, due - _RETIRING) > -(-rig.channel_latency // period)
        require(
            taken == due or (taken > due and full),
            f"clock {taken}: a channel was accepted {taken - due:+} clocks off a rate of one in {period}",
        )
