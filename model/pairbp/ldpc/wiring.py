"""Where the integer decoder finds each block of SIMD lanes.

A row of 360 is held in whole blocks, and runs on into a copy of its start, so that a block can be read from
anywhere. An edge writes its bits back as its checks saw them, so a row stays at its last edge's rotation.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import jit
from ..arrays import Ints
from .layers import LANES, Layers

BLOCK = jit.LANES
BLOCKS = -(-LANES // BLOCK)
WIDTH = (BLOCKS + 1) * BLOCK
Places = NDArray[np.uint32]
"""Flat indices among all the rows."""


class Wiring(NamedTuple):
    starts: Ints
    rest: Ints
    """Each row's rotation between iterations: it holds bit v at (v + rest) mod 360."""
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
    count, lacking = int(rows.max()) + 1, starts[1] - 1
    turns, met, writes = np.zeros(count, np.int64), np.empty_like(shifts), np.full_like(rows, count)
    for _ in range(2):  # the first iteration finds where the rows come to rest
        extras: list[tuple[int, int, int]] = []
        for edges in map(range, starts[:-1], starts[1:]):
            met[edges] = turns[rows[edges]]
            writers = {rows[e]: e for e in edges if e != lacking}
            for row, e in writers.items():
                turns[row], writes[e] = shifts[e], row
            extras += [
                (e, rows[e] * WIDTH, (shifts[e] - turns[rows[e]]) % LANES)
                for e in edges
                if writes[e] == count
            ]

    def places(rotations: Ints) -> Places:
        firsts = np.arange(0, LANES, BLOCK)[:, None]
        return np.asarray(rows * WIDTH + (firsts + rotations - shifts) % LANES, np.uint32)

    table = np.array(extras)
    return Wiring(
        starts,
        turns,
        places(met),
        places(turns[rows]),
        (writes * WIDTH).astype(np.uint32),
        table,
        np.searchsorted(table[:, 0], starts),
    )
