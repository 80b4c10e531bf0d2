"""Shares the chunks of a sweep's points among the workers.

Chunks come back in any order. A point takes them in by number, and asks after each whether it has had enough,
so neither the workers nor the size of their pieces can change a count. The points keep abreast, so that one
drawing of a chunk serves several.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from itertools import accumulate

from ..disk.journal import Journal
from ..parallel.workers import Workers
from .chunks import Counted, Piece, Place, Tallies
from .links import Link
from .statistics import Count

_LOCAL_SECONDS, _REMOTE_SECONDS = 0.1, 0.5
"""The length of a piece: enough to hide the cost of handing it out."""


class Point:
    """The journal has its counts under `key`, and under `key +k` a piece from chunk k that came early.

    `share_of` tells from the counts how far the point has come. At 1 it has had enough.
    """

    def __init__(
        self, place: Place, link: Link, share_of: Callable[[list[Count]], float], journal: Journal, key: str
    ) -> None:
        self.place, self._link, self._share_of = place, link, share_of
        self._journal, self._key, self._chunks = journal, key, -(-place.trials // link.chunk)
        self._taken, counts = journal.get(key, (0, [[place.snr_db]] * len(place.group)))
        self.counts = [Count(*fields) for fields in counts]
        self.share = self._measure_share() if self._taken else 0.0
        early = (name.removeprefix(f"{key} +") for name in journal if name.startswith(f"{key} +"))
        self._early: dict[int, list[Tallies]] = {int(k): journal[f"{key} +{k}"] for k in early}
        self._tidy()
        self.issued = self._past_early(self._taken)

    @property
    def over(self) -> bool:
        return self.share >= 1

    @property
    def all_issued(self) -> bool:
        return self.over or self.issued >= self._chunks

    @property
    def wanted(self) -> float:
        """The chunks that it should need beyond those handed out. Below 0, it has been given more."""
        return (self._taken / self.share if self._taken else 1) - self.issued

    @property
    def room(self) -> int:
        """The most chunks to hand out next. They are no more than it has seen, since those tell its need."""
        end = min(
            self._chunks, self.issued + max(self._taken, 1), *(k for k in self._early if k > self.issued)
        )
        return end - self.issued

    def issue(self, chunks: range) -> None:
        self.issued = self._past_early(chunks.stop)

    def take(self, first: int, chunks: list[Tallies]) -> None:
        if first != self._taken:
            self._early[first] = self._journal[f"{self._key} +{first}"] = chunks
            return
        while chunks and not self.over:
            for tallies in chunks:
                trials = min(self._link.chunk, self.place.trials - self._taken * self._link.chunk)
                for count, sums in zip(self.counts, tallies, strict=True):
                    count.add_tally(trials, self._link.bits, sums)
                self._taken += 1
                self.share = self._measure_share()
                if self.over:
                    break
            chunks = self._early.get(self._taken, [])
        self._journal[self._key] = self._taken, [[*vars(count).values()] for count in self.counts]
        self._tidy()

    def _measure_share(self) -> float:
        return min(max(self._share_of(self.counts), self._taken / self._chunks), 1)

    def _past_early(self, k: int) -> int:
        while k in self._early:
            k += len(self._early[k])
        return k

    def _tidy(self) -> None:
        for k in [k for k in self._early if k < self._taken or self.over]:
            del self._early[k], self._journal[f"{self._key} +{k}"]


def measure(
    points: Sequence[Point],
    workers: Workers,
    count: Callable[[Piece], Counted],
    show: Callable[[Point, float], object],
) -> None:
    """Run the points side by side. `show` gets the first unfinished one, and the sum of all the shares."""
    unfinished = {point.place: point for point in points if not point.over}
    seconds = _REMOTE_SECONDS if workers.remote else _LOCAL_SECONDS
    loads, shares = dict[Place, float](), sum(point.share for point in points)

    def pieces() -> Iterator[Piece]:
        while waiting := [point for point in unfinished.values() if not point.all_issued]:
            yield _next_piece(waiting, loads, workers.slots)

    # Locally nothing waits behind a busy core, so that each piece is chosen on the latest counts.
    with closing(workers.finished(count, pieces(), spare=int(workers.remote))) as results:
        while unfinished:
            show(next(iter(unfinished.values())), shares)
            (places, chunks), (found, times) = next(results)
            for place, tallies, each in zip(places, found, times, strict=True):
                if point := unfinished.get(place):
                    loads[place], before = max(each, 1e-4) / seconds, point.share
                    point.take(chunks.start, tallies)
                    shares += point.share - before
                    if point.over:
                        del unfinished[place]


def _next_piece(waiting: list[Point], loads: dict[Place, float], slots: int) -> Piece:
    """Work that is likely to count comes first. A guess is one chunk, for a worker that would be idle.

    The point furthest behind leads, and stops where another stands. A point hands out at most half its
    likely need at once. `loads` has the share of a piece's length that one chunk takes, if known.
    """
    behind = max(waiting, key=lambda point: (min(point.wanted, 1e-9), -point.issued))
    abreast = [point for point in waiting if point.issued == behind.issued and point.wanted > 0] or [behind]
    totals = [*accumulate(loads.get(point.place, 1) for point in abreast)]
    joined = abreast[: max(sum(total <= 1 for total in totals), 1)]
    size = min(
        1 / totals[len(joined) - 1],
        *(min(point.room, point.wanted / (2 * slots)) for point in joined),
        *(point.issued - behind.issued for point in waiting if point.issued > behind.issued),
    )
    chunks = range(behind.issued, behind.issued + max(int(size), 1))
    for point in joined:
        point.issue(chunks)
    return Piece(tuple(point.place for point in joined), chunks)
