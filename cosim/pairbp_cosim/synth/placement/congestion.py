"""How hard each tile of a placement will be to route.

The weights follow the wires that nextpnr overused in a 4x4 uplink. Most were short ones, round tiles that
read many signals.
"""

import numpy as np
from scipy.ndimage import uniform_filter

from .packed import ROW, ROWS, TILE, Floats, Ints, Wires

MOST_DEMAND = 31
"""Above this, the router's trouble grows quickly."""
_SHAPE = ROWS[-1] + 2, ROW // TILE
_PASSING = 0.25
"""What a wire counts for in a tile that it only crosses."""


def pins(wires: Wires) -> Floats:
    """What each wire asks of its reader's tile. Readers of one signal often share that."""
    return np.asarray(wires.routed * wires.fanout**-0.25)


def demand(wires: Wires, sites: Ints) -> Floats:
    """By a site over TILE, and smoothed. Each wire is spread over the box round its ends."""
    a, b = sites[wires.start], sites[wires.end]
    (top, bottom), (left, right) = (
        np.sort(each, 0) for each in np.divmod(np.array([a, b]) // TILE, _SHAPE[1])
    )
    high, wide = bottom + 1 - top, right + 1 - left
    share = wires.routed * wires.fanout**-0.5 * (high + wide - 2) / (high * wide)
    corners = _by_tile(top, left, share) + _by_tile(bottom + 1, right + 1, share)
    corners -= _by_tile(top, right + 1, share) + _by_tile(bottom + 1, left, share)
    entering = _by_tile(b // ROW, b % ROW // TILE, pins(wires) * (a != b))
    return np.asarray(uniform_filter(entering + _PASSING * corners.cumsum(0).cumsum(1), 5).ravel())


def _by_tile(rows: Ints, columns: Ints, amounts: Floats) -> Floats:
    return (
        np.bincount(rows * _SHAPE[1] + columns, amounts, _SHAPE[0] * _SHAPE[1]).reshape(_SHAPE).astype(float)
    )
