"""The parity-check matrix. A layer's 360 checks differ only by a rotation, so they share SIMD lanes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Ints

LANES = 360


@dataclass(frozen=True, eq=False)
class Layers:
    """The matrix, over bits held in rows of 360.

    Through edge e, lane v of its layer checks bit (v − shifts[e]) mod 360 of row rows[e]. The first check
    has no earlier parity bit, so the first layer's last edge lacks lane 0.
    """

    starts: Ints
    """Layer k has the edges from starts[k] to starts[k + 1]."""
    rows: Ints
    shifts: Ints

    def in_rows(self, frame: NDArray[Any]) -> NDArray[Any]:
        """From a codeword's order. Parity bit c is in the row of its check's layer, at that check's lane."""
        k = len(frame) - LANES * (len(self.starts) - 1)
        return np.concatenate([frame[:k].reshape(-1, LANES), frame[k:].reshape(LANES, -1).T])

    def sums(self, bits: NDArray[np.uint8]) -> NDArray[np.uint8]:
        """Each check's sum of its bits, (layers, 360)."""
        twice, shape = np.concatenate([bits, bits], axis=1), (len(bits), LANES + 1, LANES)
        rotations = np.ndarray(shape, np.uint8, twice, strides=(2 * LANES, 1, 1))
        eights = rotations[self.rows, LANES - self.shifts].view(np.uint64)
        return np.bitwise_xor.reduceat(eights, self.starts[:-1]).view(np.uint8)


def layers_of(addresses: list[list[int]], count: int) -> Layers:
    """Check c is lane c // count of layer c % count, and parity bit c is held at the same place."""
    edges: list[list[tuple[int, int]]] = [[] for _ in range(count)]
    for row, line in enumerate(addresses):
        for address in line:
            edges[address % count].append((row, address // count))
    parity = len(addresses)
    for layer, own in enumerate(edges):
        own += [(parity + layer, 0), (parity + (layer - 1) % count, int(layer == 0))]
    rows, shifts = np.array([edge for own in edges for edge in own]).T.copy()
    return Layers(np.cumsum([0, *map(len, edges)]), rows, shifts)
