"""The functional coverage of an AXI4-Stream top, on cocotb-coverage. It needs only a monitor."""

import itertools
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

from cocotb_coverage.coverage import CoverCross, CoverPoint, coverage_db

from pairbp.design.uplink import FLAGS

from .monitor import RESET_DELAYS, Monitor, Transfer, transfers_of
from .plan import LONGEST_PACKET

PAUSES = {"none": 0.0, "some": 0.5, "most": 0.95}
_STATES = ["idle", "stall", "transfer"]
_RESETS = ["when empty", "in mid-stream", "with an output waiting"]
_PACKET_RESETS = ["inside a packet", "with a channel that has no packet"]
_PACKETS = ["of one vector", "of several", "of the greatest length"]
_CHANNELS = ["awaited by a vector", "refused with no vector in sight"]
_roots = (f"pairbp{number}" for number in itertools.count())
"""The library keeps one database, so each `Coverage` takes a branch of it."""


class Coverage:
    """`features` are those that a vector can have. `pauses` adds bins that only a driver can hit."""

    def __init__(
        self, features: Sequence[str], has_channels: bool, *, pauses: bool = False, has_frames: bool = False
    ) -> None:
        self._root, self._reported = next(_roots), list[str]()
        ports, resets = ["input", "output"], list(_RESETS)
        if has_channels:
            ports.insert(0, "channel")
            resets += _PACKET_RESETS
        resets += [each.after(delay) for each in transfers_of(has_channels) for delay in RESET_DELAYS]

        self.vector = self._point("vector", features, rel=lambda held, feature: feature in held, inj=False)
        self._reset = self._point("reset", resets)
        # Sampling on every clock would be slow, so these count the first time only.
        self._handshake = cache(self._cross("handshake", _STATES, ports))
        if pauses:
            self.pauses = self._cross("pauses", list(PAUSES), ports)
        if has_channels:
            self._packet = self._point("packet", _PACKETS)
            self._channel = cache(self._point("channel", _CHANNELS))
        if has_frames:
            of_framing = FLAGS[FLAGS.index("no_channel") :]
            self._framing = self._point("frame", of_framing, rel=_is_raised, inj=False)

    def watch(self, monitor: Monitor) -> None:
        """Sample its handshakes, packets, channels and resets from now on."""
        monitor.on_clock.append(partial(self._sample_clock, monitor))
        monitor.on_reset.append(partial(self._sample_reset, monitor))
        if monitor.store:
            monitor.on_paired = lambda paired: self._framing(paired.flags)

    def hits(self) -> dict[str, int]:
        """By bin, with 0 for one that was missed."""
        return {
            _label(name, label): count
            for name in self._reported
            for label, count in coverage_db[f"{self._root}.{name}"].detailed_coverage.items()
        }

    def _sample_clock(self, monitor: Monitor) -> None:
        self._handshake(*monitor.states)
        if not monitor.has_channels:
            return
        channel, given, _ = monitor.states
        if given == "stall" and monitor.starved:
            self._channel("awaited by a vector")
        elif channel == "stall" and not monitor.vectors.offered:
            self._channel("refused with no vector in sight")
        elif given == "transfer" and not monitor.in_packet:
            length = monitor.ends[-1] - sum(monitor.ends[-2:-1])
            self._packet(_PACKETS[0 if length == 1 else 1 if length < LONGEST_PACKET else 2])

    def _sample_reset(self, monitor: Monitor) -> None:
        if monitor.states[-1] == "stall":
            self._reset("with an output waiting")
        else:
            self._reset("in mid-stream" if monitor.pending else "when empty")
        if monitor.in_packet:
            self._reset("inside a packet")
        if len(monitor.channels.accepted) > len(monitor.ends) + 1:
            self._reset("with a channel that has no packet")
        for transfer in monitor.transfers():
            self._reset(transfer.after(0))
        for transfer in Transfer:
            for clock in monitor.clocks_of(transfer)[-RESET_DELAYS[-1] :]:
                self._reset(transfer.after(monitor.clock - clock))

    def _point(self, name: str, bins: Sequence[str], **options: Any) -> Callable[..., None]:
        self._reported.append(name)
        point = CoverPoint(f"{self._root}.{name}", bins=bins, **options)
        sample: Callable[..., None] = point(lambda value: None)
        return sample

    def _cross(self, name: str, bins: Sequence[str], ports: Sequence[str]) -> Callable[..., None]:
        """Of each port with each other."""

        def pair(a: int, b: int) -> Callable[[str, str], None]:
            title = f"{name}/{ports[a]}/{ports[b]}"
            items = [f"{self._root}.{title} {side}" for side in ("first", "second")]
            first = CoverPoint(items[0], xf=lambda one, _: one, bins=bins)
            second = CoverPoint(items[1], xf=lambda _, other: other, bins=bins)
            both = CoverCross(f"{self._root}.{title}", items=items)
            sample: Callable[[str, str], None] = first(second(both(lambda one, other: None)))
            self._reported.append(title)
            return sample

        pairs = {places: pair(*places) for places in itertools.combinations(range(len(ports)), 2)}

        def sample_all(*values: str) -> None:
            for (a, b), sample in pairs.items():
                sample(values[a], values[b])

        return sample_all


def _is_raised(flags: int, name: str) -> bool:
    return bool((flags >> FLAGS.index(name)) & 1)


def _label(name: str, label: str | tuple[str, str]) -> str:
    title, *ports = name.split("/")
    return f"{title}: {', '.join(map(' '.join, zip(ports, label, strict=True))) if ports else label}"
