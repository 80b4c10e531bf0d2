"""Where the integer decoder finds each block of SIMD lanes.

A row is held in whole blocks, and runs on into a copy of its start, so that a block can be read from
anywhere. An edge writes its bits back as its checks saw them, so a row stays at its last edge's rotation.
The lanes of the last block that lie past the row's end compute on whatever is there, and nothing reads them.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import jit
from ..arrays import Ints
from .layers import Layers

BLOCK = jit.LANES
Places = NDArray[np.uint32]
"""Flat indices among all the rows."""


class Wiring(NamedTuple):
    lifting: int
    width: int
    """Of a row in memory."""
    lacking: int
    live: NDArray[np.int16]
    """(blocks, lanes): all ones in a lane that has a check, and otherwise 0."""
    starts: Ints
    rest: Ints
    """Each row's rotation between iterations: it holds bit v at (v + rest) mod `lifting`."""
    reads: Places
    """(blocks, edges): the bits that a block of checks meets, when its layer's turn comes."""
    reads_at_rest: Places
    writes: Places
    """(edges,): the start of its row, or for an extra edge of a spare row after the last."""
    extras: Ints
    """The edges that cannot write a whole row: they lack a lane, or share the row within their layer.

    Each is an edge, the start of its row, and the lane that meets what the row holds first.
    """
    extra_starts: Ints


@lru_cache(maxsize=32)
def wiring_of(layers: Layers) -> Wiring:
    starts, rows, shifts = layers.starts, layers.rows, layers.shifts
    count, lifting, lacking = int(rows.max()) + 1, layers.lifting, layers.lacking
    firsts = np.arange(0, lifting, BLOCK)[:, None]
    width = (len(firsts) + 1) * BLOCK
    turns, met, writes = np.zeros(count, np.int64), np.empty_like(shifts), np.full_like(rows, count)
    for _ in range(2):  # the first iteration finds where the rows come to rest
        extras: list[tuple[int, int, int]] = []
        for edges in map(range, starts[:-1], starts[1:]):
            met[edges] = turns[rows[edges]]
            writers = {rows[e]: e for e in edges if e != lacking}
            for row, e in writers.items():
                turns[row], writes[e] = shifts[e], row
            extras += [
                (e, rows[e] * width, (shifts[e] - turns[rows[e]]) % lifting)
                for e in edges
                if writes[e] == count
            ]

    def places(rotations: Ints) -> Places:
        return np.asarray(rows * width + (firsts + rotations - shifts) % lifting, np.uint32)

    table = np.array(extras, np.int64).reshape(-1, 3)
    return Wiring(
        lifting,
        width,
        lacking,
        -(firsts + np.arange(BLOCK) < lifting).astype(np.int16),
        starts,
        turns,
        places(met),
        places(turns[rows]),
        (writes * width).astype(np.uint32),
        table,
        np.searchsorted(table[:, 0], starts),
    )
