"""A worker's part in a sweep: it draws chunks of trials, and counts every curve's errors in each."""

import time
from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import groupby, islice
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..detection import detect
from ..errors import MismatchError
from ..soundness import unwatched
from .curves import Curve, reference_of
from .links import Link, Sent
from .searches import Searches
from .statistics import tallies

Tallies = list[list[int]]
"""One chunk's row of `tallies` for each curve of a group."""
Counted = tuple[list[list[Tallies]], list[float]]


class Place(NamedTuple):
    """What a point measures."""

    group: tuple[int, ...]
    """Indices among the sweep's curves."""
    snr_db: float
    trials: int
    """At most. They may cut the last chunk short."""


class Piece(NamedTuple):
    """The chunks of one call. They are drawn once, for places that have the same number of trials."""

    places: tuple[Place, ...]
    chunks: range


@dataclass(frozen=True)
class ErrorCounter:
    link: Link
    curves: Sequence[Curve]
    seed: int
    searches: Searches = field(default_factory=Searches)

    def __call__(self, piece: Piece) -> Counted:
        """Each place's tallies of each chunk, and the seconds that a chunk took at each place."""
        _keep_freed_memory()
        link, most, began = self.link, piece.places[0].trials, time.perf_counter()
        found, detecting = [list[Tallies]() for _ in piece.places], np.zeros(len(piece.places))
        # A last chunk that is cut short goes alone.
        for trials, equal in groupby(piece.chunks, lambda k: min(link.chunk, most - k * link.chunk)):
            while batch := list(islice(equal, link.batch)):
                # Chunk k is seeded by (seed, k), so its counts do not depend on who draws it, or for what.
                sent = link.send([np.random.default_rng([self.seed, k]) for k in batch], trials)
                for index, place in enumerate(piece.places):
                    started = time.perf_counter()
                    found[index] += self._batch(place, batch, sent)
                    detecting[index] += time.perf_counter() - started
        drawing = time.perf_counter() - began - detecting.sum()
        seconds = (detecting + drawing / len(piece.places)) / len(piece.chunks)
        return found, seconds.tolist()

    @unwatched()
    def _batch(self, place: Place, chunks: list[int], sent: Sent) -> list[Tallies]:
        """Consecutive chunks of one length, detected in one call."""
        link, group = self.link, [self.curves[index] for index in place.group]
        start, noise_var = chunks[0] * link.chunk, 10 ** (-place.snr_db / 10)
        y, H = sent.received(noise_var), sent.H

        def llrs(twins: list[Curve], prior: Floats | None = None) -> Floats:
            is_search = twins[0].detector == "ml"
            with self.searches.followed(y[..., 0].size, place.snr_db) if is_search else nullcontext():
                expected, *others = (
                    detect(y, H, link.stated(noise_var), prior=prior, **curve.arguments(link))
                    for curve in twins
                )
            for curve, llr in zip(twins[1:], others, strict=True):
                _require_same(twins[0], expected, curve, llr, place.snr_db, start * link.vectors)
            return expected

        errors = dict[Curve | None, Ints]()
        for twins in _twins(group):
            errors |= dict.fromkeys(
                twins, sent.errors(llrs(twins), partial(llrs, twins)).reshape(len(chunks), -1)
            )
        sums = [tallies(errors[curve], errors.get(reference_of(curve, group))) for curve in group]
        return [list(of_chunk) for of_chunk in zip(*sums, strict=True)]


@cache
def _keep_freed_memory() -> None:
    """Once it has freed so large a block, glibc keeps a batch's memory for the next: no page faults."""
    np.empty(1 << 24, np.uint8)


def _twins(curves: list[Curve]) -> Iterable[list[Curve]]:
    """In sets that must give the same LLRs."""
    sets = dict[object, list[Curve]]()
    for curve in curves:
        sets.setdefault(curve.arithmetic, []).append(curve)
    return sets.values()


def _require_same(
    first: Curve, expected: Floats, curve: Curve, llr: Floats, snr_db: float, start: int
) -> None:
    if not np.array_equal(expected, llr):
        vector, stream, bit = index = tuple(np.argwhere(expected != llr)[0])
        design = f"{curve.name}, " if curve.name else ""
        raise MismatchError(
            f"{design}{snr_db:g} dB, vector {start + vector}, stream {stream}, bit {bit}: "
            f"the LLR is {expected[index]} on {first.engine} and {llr[index]} on {curve.engine}"
        )
