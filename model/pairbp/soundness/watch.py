"""Watches one call of `detect`. A few vectors of each piece clear most links. Others get a closer look."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

import numpy as np

from ..arrays import Floats
from ..design.design import Design
from ..mimo.constellations import Constellation
from ..mimo.inputs import Batch
from .description import description_fault
from .evidence import Evidence
from .figures import ALL_BITS, UNSHARED, Sample, axis_levels, summary
from .precision import Decisions
from .ranges import FLOATING, MISFIT_LIMIT, range_of
from .spread import spread_fault

_Piece = TypeVar("_Piece")
_watching = ContextVar("watching", default=True)


@contextmanager
def unwatched() -> Iterator[None]:
    """For a caller that draws its own links and detects them in many calls, in this thread."""
    token = _watching.set(False)
    try:
        yield
    finally:
        _watching.reset(token)


class Watch:
    """The call puts its result in `llr`, (vectors, tx, bits). In floating point there is no `design`."""

    def __init__(self, batch: Batch, symbols: Constellation, design: Design | None, llr: Floats) -> None:
        self._batch, self._symbols, self._design, self._llr = batch, symbols, design, llr
        self._limits = FLOATING if design is None else range_of(design)
        self.watching = _watching.get()
        self._misfits = self._spreads = False
        self._decisions: Decisions | None = None

    def over(self, pieces: Iterable[tuple[slice, _Piece]]) -> Iterator[tuple[slice, _Piece]]:
        """The batch's `pieces`, in floating point. Each is screened once it has been detected."""
        for span, piece in pieces:
            yield span, piece
            if self.watching:
                self._screen(span, self._sample(span, piece))

    def faults(self, of_description: bool = True) -> list[str]:
        """Words for what is wrong, once every piece has been detected.

        Without `of_description`, only for what lies outside the design's range.
        """
        faults = []
        with np.errstate(all="ignore"):
            if self._spreads or (self._misfits and of_description):
                link = Evidence.from_batch(self._batch, self._symbols, self._limits)
                found = link.figures()
                if of_description:
                    faults.append(description_fault(link, found))
                faults.append(spread_fault(link, found))
            if self._decisions and not any(faults):
                faults.append(self._decisions.fault())
        return [fault for fault in faults if fault]

    def _sample(self, span: slice, piece: Any) -> Sample:
        interface = self._design.interface if self._design else None
        if interface and interface.has_frames:  # whose pieces are not white
            piece = self._batch.piece(span)
        elif interface and interface.shares_channel:
            return piece.y, piece.H, piece.noise_var, piece.bits, piece.lengths
        y, H, noise_var = piece
        bits = self._batch.bits
        return y, H, noise_var, ALL_BITS if bits is None else self._batch.take(bits, span, np.int64), UNSHARED

    def _screen(self, span: slice, sample: Sample) -> None:
        vectors, tx, limits = span.stop - span.start, self._llr.shape[1], self._limits
        count = min(vectors, max(vectors // 512, min(vectors // 128, 16), 16 // tx, 1))
        found = summary(sample, axis_levels(self._symbols), limits, count)
        # A true link's mean misfit is at most 1, give or take 1/√n for n distances.
        self._misfits |= found.mean_misfit > min(max(1 + 3.2 / (count * tx) ** 0.5, 1.4), 0.8 * MISFIT_LIMIT)
        self._spreads |= found.greatest_spread > limits.spread
        if (
            self._design is not None
            and len(self._llr) >= 3
            and found.greatest_sensitivity > limits.sensitivity
        ):
            self._decisions = self._decisions or Decisions(self._batch, self._design, self._llr)
            self._decisions.examine(span, sample)
