"""A worker's part in a sweep: it draws chunks of trials, and counts every curve's errors in each."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..detection import detect
from ..errors import MismatchError
from .curves import Curve, reference_of
from .links import Link
from .statistics import tally

Tallies = list[list[int]]
"""One chunk's `tally` for each curve of a group."""


class Place(NamedTuple):
    """What a point measures."""

    group: tuple[int, ...]
    """Indices among the sweep's curves."""
    snr_db: float
    trials: int
    """At most. They may cut the last chunk short."""


class Piece(NamedTuple):
    """The chunks of one call."""

    place: Place
    chunks: range


@dataclass(frozen=True)
class ErrorCounter:
    link: Link
    curves: Sequence[Curve]
    seed: int

    def __call__(self, piece: Piece) -> tuple[list[Tallies], float]:
        """Each chunk's tallies, and the seconds that a chunk took."""
        began = time.perf_counter()
        found = [self._chunk(piece.place, k) for k in piece.chunks]
        return found, (time.perf_counter() - began) / len(found)

    def _chunk(self, place: Place, k: int) -> Tallies:
        """Chunk k is seeded by (seed, k), so its counts do not depend on who draws it."""
        link, group, start = self.link, [self.curves[index] for index in place.group], k * self.link.chunk
        rng, noise_var = np.random.default_rng([self.seed, k]), 10 ** (-place.snr_db / 10)
        y, H, count_errors = link.send(rng, min(link.chunk, place.trials - start), noise_var)
        errors, exact = dict[Curve | None, Ints](), dict[str, tuple[Curve, Floats]]()
        for curve in group:
            twin = curve
            if curve.design:
                llr = detect(y, H, noise_var, engine=curve.engine, design=curve.design)
                twin, expected = exact.setdefault(curve.detector, (curve, llr))
                if twin is not curve:
                    _require_same(twin, expected, curve, llr, place.snr_db, start * link.vectors)
            else:
                llr = detect(y, H, noise_var, link.symbols.name, curve.detector, **curve.settings())
            errors[curve] = count_errors(llr) if twin is curve else errors[twin]
        return [tally(errors[curve], errors.get(reference_of(curve, group))) for curve in group]


def _require_same(
    first: Curve, expected: Floats, curve: Curve, llr: Floats, snr_db: float, start: int
) -> None:
    if not np.array_equal(expected, llr):
        vector, stream, bit = index = tuple(np.argwhere(expected != llr)[0])
        raise MismatchError(
            f"{snr_db:g} dB, vector {start + vector}, stream {stream}, bit {bit}: "
            f"the LLR is {expected[index]} on {first.engine} and {llr[index]} on {curve.engine}"
        )
