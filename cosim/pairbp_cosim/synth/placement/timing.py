"""A rough timing analysis of a placement, in ns. It only steers the placer: the figures are nextpnr's."""

import numpy as np

from .jit import compiled
from .packed import ROW, TILE, Floats, Ints, Wires

_BESIDE, _ANY_WIRE, _A_TILE, _SHORT = 0.1, 0.45, 0.06, 5
"""The first _SHORT tiles along each axis count twice, since the wires that span more are faster."""
_DEEPEST = 200
"""The most cells on a path."""


def spans(a: Ints, b: Ints) -> tuple[Ints, Ints]:
    """The columns and the rows between sites."""
    return abs(a % ROW // TILE - b % ROW // TILE), abs(a // ROW - b // ROW)


def longest_paths(wires: Wires, sites: Ints) -> Floats:
    """Through each wire."""
    a, b = sites[wires.start], sites[wires.end]
    tiles = sum(each + np.minimum(each, _SHORT) for each in spans(a, b))
    routing = np.where(a == b, _BESIDE, _ANY_WIRE + _A_TILE * tiles)
    return np.asarray(_through(wires, wires.delay + wires.routed * routing, len(sites)))


def allowances(wires: Wires, sites: Ints, period: float) -> Floats:
    """The length that each wire may have, if those of its longest path all grow or shrink in proportion."""
    fixed = _through(wires, wires.delay + wires.routed * (_ANY_WIRE - 2 * _A_TILE), len(sites))
    ratio = np.maximum(period - fixed, 0.3) / np.maximum(longest_paths(wires, sites) - fixed, 0.3)
    return np.asarray((sum(spans(sites[wires.start], sites[wires.end])) + 1) * ratio - 1)


@compiled
def _through(wires: Wires, delays: Floats, cells: int) -> Floats:
    before, after = np.zeros(cells), np.zeros(cells)
    for _ in range(_DEEPEST):
        changed = False
        for k, delay in enumerate(delays):
            start, end = wires.start[k], wires.end[k]
            if not wires.captured[k] and before[start] + delay > before[end]:
                before[end], changed = before[start] + delay, True
            rest = delay + (0 if wires.captured[k] else after[end])
            if not wires.launched[k] and rest > after[start]:
                after[start], changed = rest, True
        if not changed:
            break
    return before[wires.start] + delays + after[wires.end] * ~wires.captured
