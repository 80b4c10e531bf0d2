"""Gives every LUT and flip-flop a site of its own near its rough one, within the rules of an ECP5's tile.

A grid has the LUT and the flip-flop of each site.
"""

import numpy as np

from .jit import compiled, compiled_in_place
from .packed import ANYWHERE, COLUMNS, FLIP_FLOP, LUT, ROW, ROWS, TILE, Cells, Ints, runs

EMPTY, ABSENT = -1, -2
_FURTHEST = len(COLUMNS) + ROWS[-1]


def legalise(cells: Cells, sites: Ints) -> Ints | None:
    """The grid, or None if some cell finds no room. Those that are hardest to fit go first."""
    grid = np.full(((ROWS[-1] + 2) * ROW, 2), ABSENT, np.int32)
    grid.reshape(-1, ROW // TILE, TILE, 2)[np.ix_(ROWS, COLUMNS)] = EMPTY
    order = np.random.default_rng(0).permutation(len(sites)).astype(np.int32)
    singles = order[(cells.kind[order] == LUT) & (cells.places[order] == ANYWHERE)]
    for run in (*sorted(runs(cells.follower), key=len, reverse=True), *singles[:, None]):
        sites[run[0]] -= (
            min(len(run) // (2 * TILE), sites[run[0]] % ROW // TILE) * TILE
        )  # its middle is there
        if not _settle(grid, cells, sites, np.array(run, np.int32), (0, 0)):
            return None

    registers = order[cells.kind[order] == FLIP_FLOP]
    has_enable, has_reset = (
        each != np.bincount(each[registers]).argmax() for each in (cells.enable, cells.reset)
    )
    waiting = []
    for at in registers:
        source = cells.source[at]
        # No other flip-flop could use the site of a multiplexer.
        if (
            source >= 0
            and cells.selects[source]
            and not has_reset[at]
            and grid[sites[source], FLIP_FLOP] == EMPTY
        ):
            grid[sites[source], FLIP_FLOP], sites[at] = at, sites[source]
        else:
            waiting.append(at)
    for at in sorted(waiting, key=lambda at: (not has_reset[at], not has_enable[at])):
        thrift = 4 * int(has_enable[at] or has_reset[at]), 10 * int(has_reset[at])
        if not _settle(grid, cells, sites, np.array([at], np.int32), thrift):
            return None
    return grid


@compiled_in_place
def is_legal(grid: Ints, cells: Cells, tile: int) -> bool:
    reset = enable = -1
    for place in range(TILE):
        lut, register = grid[tile + place]
        if lut >= 0 and not (cells.places[lut] >> place) & 1:
            return False
        enable = enable if place % 2 else -1
        if register >= 0:
            if lut >= 0 and cells.selects[lut] and cells.source[register] != lut:
                return False
            if (enable >= 0 and enable != cells.enable[register]) or (
                reset >= 0 and reset != cells.reset[register]
            ):
                return False
            enable, reset = cells.enable[register], cells.reset[register]
    return True


@compiled
def _settle(grid: Ints, cells: Cells, sites: Ints, run: Ints, thrift: tuple[int, int]) -> bool:
    """Put a run of LUTs, or one flip-flop, on the nearest free sites.

    A flip-flop goes `thrift` tiles further to share a slice, and a tile, which leaves whole ones for others.
    """
    layer, x, y, best, least = (
        cells.kind[run[0]],
        sites[run[0]] % ROW // TILE,
        sites[run[0]] // ROW,
        -1,
        2 * _FURTHEST,
    )
    for radius in range(_FURTHEST):
        if radius >= least:
            break
        for row in range(max(y - radius, 0), min(y + radius + 1, len(grid) // ROW - 1)):
            for column in (x - radius + abs(row - y), x + radius - abs(row - y)):
                tile = row * ROW + column * TILE
                for site in range(tile, tile + TILE if 0 <= column < ROW // TILE else 0):
                    if grid[site, layer] != EMPTY or (grid[site : site + len(run), layer] != EMPTY).any():
                        continue
                    cost = radius + thrift[0] * (grid[site ^ 1, layer] < 0)
                    cost += thrift[1] * (grid[tile : tile + TILE, layer].max() < 0)
                    grid[site : site + len(run), layer] = run
                    if cost < least and is_legal(grid, cells, tile):
                        best, least = site, cost
                    grid[site : site + len(run), layer] = EMPTY
    if best >= 0:
        grid[best : best + len(run), layer], sites[run] = run, best + np.arange(len(run))
    return best >= 0
