"""A quasi-cyclic parity-check matrix. A layer's checks differ only by a rotation, so they share lanes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Ints

Edges = Sequence[Sequence[tuple[int, int]]]
"""A base graph: for each layer, the row and the shift of each edge."""


@dataclass(frozen=True, eq=False)
class Layers:
    """The matrix, over bits held in rows. A row of bits is a column of the base graph.

    Through edge e, lane v of its layer checks bit (v − shifts[e]) mod `lifting` of row rows[e].
    """

    lifting: int
    """The bits in a row, and the checks in a layer."""
    starts: Ints
    """Layer k has the edges from starts[k] to starts[k + 1]."""
    rows: Ints
    shifts: Ints
    woven: int = 0
    """So many rows at the end of a frame take its bits in turn. The others each take a run of them."""
    lacking: int = -1
    """An edge of the first layer that lacks lane 0, if there is one. Its shift is 1."""

    @classmethod
    def of(cls, lifting: int, edges: Edges, woven: int = 0, lacking: int = -1) -> "Layers":
        rows, shifts = np.array([edge for own in edges for edge in own]).T.copy()
        return cls(lifting, np.cumsum([0, *map(len, edges)]), rows, shifts, woven, lacking)

    def in_rows(self, frame: NDArray[Any]) -> NDArray[Any]:
        """(rows, lifting), from a frame's order."""
        plain, woven = np.split(frame, [len(frame) - self.lifting * self.woven])
        return np.concatenate([plain.reshape(-1, self.lifting), woven.reshape(self.lifting, self.woven).T])

    def in_order(self, rows: NDArray[Any]) -> NDArray[Any]:
        """The inverse of `in_rows`."""
        plain = len(rows) - self.woven
        return np.concatenate([rows[:plain].ravel(), rows[plain:].T.ravel()])

    def sums(self, bits: NDArray[np.uint8]) -> NDArray[np.uint8]:
        """Each check's sum of its bits, (layers, lifting)."""
        size, twice = self.lifting, np.concatenate([bits, bits], axis=1)
        rotations = np.ndarray((len(bits), size + 1, size), np.uint8, twice, strides=(2 * size, 1, 1))
        words = rotations[self.rows, size - self.shifts].view(f"u{math.gcd(size, 8)}")
        return np.asarray(np.bitwise_xor.reduceat(words, self.starts[:-1]).view(np.uint8))
