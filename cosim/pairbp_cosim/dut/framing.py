"""Which channel each vector gets, whatever the tlasts and the frame numbers on a top's two input ports.

The answers depend on each port's order of words, and never on their timing.
"""

from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

from pairbp.design.uplink import FLAGS, FRAME_NUMBERS

NO_CHANNEL, LONG_FRAME, SHORT_PACKET, FRAME_CUT, PACKET_CUT = (1 << bit for bit in range(3, len(FLAGS)))
_NEAR = 3
"""Numbers this close are taken at their word. Of two that lie further apart, one may be corrupt."""
_NO_DOUBT, _DOUBTED_A_PACKET, _DOUBTED_A_FRAME = range(3)


@dataclass
class _Frame:
    number: int
    first: int
    """The count of the channel port's words before it."""
    count: int = 0
    cut: bool = False


class Paired(NamedTuple):
    channel: int | None
    """The count of the channel port's words before this vector's channel, or None if it has none."""
    flags: int
    """Those of `FLAGS` that tell of the framing."""


class Counting:
    """A receiver since a reset: packet n uses channel n. It has the methods of `Framing`."""

    def __init__(self) -> None:
        self._channels = self._packets = 0

    def channel(self, number: int, last: bool) -> None:
        self._channels += 1

    def vector(self, number: int, last: bool) -> Paired | None:
        if self._packets >= self._channels:
            return None
        self._packets += last
        return Paired(self._packets - last, 0)


class Framing:
    """An uplink since a reset. It is the model of pairbp_frames."""

    def __init__(self, store: int) -> None:
        self._store, self._channels = store, 0
        self._complete = deque[_Frame]()
        self._filling: _Frame | None = None
        self._packet: int | None = None
        self._in_use: _Frame | None = None
        self._vectors, self._was_cut = 0, False
        self._matched: int | None = None
        self._doubt = _NO_DOUBT

    def channel(self, number: int, last: bool) -> None:
        """Take the channel port's next word."""
        if self._filling and self._filling.number != number:
            self._filling.cut = True
            self._complete.append(self._filling)
            self._filling = None
        self._filling = self._filling or _Frame(number, self._channels)
        self._filling.count += 1
        self._channels += 1
        if last:
            self._complete.append(self._filling)
            self._filling = None

    def vector(self, number: int, last: bool) -> Paired | None:
        """Take the data port's next word. With None it must wait: offer it again after more channels."""
        if self._packet is not None and self._packet != number:
            self._packet, self._was_cut = None, True
        if self._packet is None and not self._start(number):
            return None
        frame, flags = self._in_use, PACKET_CUT * self._was_cut
        self._packet, self._was_cut = None if last else number, False
        if frame is None:
            return Paired(None, flags | NO_CHANNEL)
        flags |= FRAME_CUT * frame.cut
        if frame.count > self._store:
            return Paired(None, flags | NO_CHANNEL | LONG_FRAME)
        index, self._vectors = self._vectors % frame.count, self._vectors + 1
        return Paired(frame.first + index, flags | SHORT_PACKET * (last and index != frame.count - 1))

    def _start(self, number: int) -> bool:
        """Drop the frames that a new packet has passed. False if none is left to decide by."""
        self._in_use, self._vectors = None, 0
        while self._complete:
            ahead = _ahead(self._complete[0].number, number)
            if ahead == 0:
                self._in_use, self._matched, self._doubt = self._complete.popleft(), number, _NO_DOUBT
                return True
            if abs(ahead) > _NEAR and self._doubt != _DOUBTED_A_FRAME:
                expected = self._matched is not None and abs(_ahead(number, self._matched)) <= _NEAR
                if self._doubt == _NO_DOUBT and not expected:
                    self._doubt = _DOUBTED_A_PACKET
                    return True
                self._doubt = _DOUBTED_A_FRAME
            elif ahead > 0:
                return True
            self._complete.popleft()
        return False


def _ahead(number: int, other: int) -> int:
    """From −128 to 127."""
    half = FRAME_NUMBERS // 2
    return (number - other + half) % FRAME_NUMBERS - half
