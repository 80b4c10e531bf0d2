"""Shortens a legal placement's wires by simulated annealing.

Every move trades the cells of two equal windows of sites: their LUTs, their flip-flops, or both. A window
grows until it cuts no run of LUTs, so carry chains and multiplexers move whole.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from .congestion import MOST_DEMAND, demand, pins
from .jit import compiled_in_place
from .legalise import ABSENT, is_legal
from .packed import ANYWHERE, HARD_SITES, LUT, ROW, TILE, Cells, Ints, Wires
from .timing import allowances, longest_paths, spans

_UNIT = 64
"""The cost of a tile of wire with one reader. Costs are integers, so that every machine adds alike."""
_APART = 3 * _UNIT // 2
"""That of a flip-flop which is not beside the LUT that drives it."""
_HEATS = np.geomspace(2.5, 0.12, 90) * _UNIT
_SWEEPS = 45
"""At each heat, so many moves for each site."""
_MARGIN = 0.88
"""The share of the period that paths aim at, which leaves the router room for detours."""
_LONGEST = 64
"""The most sites in a window."""


class _Ties(NamedTuple):
    """Each cell's wires, in both directions."""

    starts: Ints
    """Where those of each cell start."""
    rows: Ints
    """The other cell, the cost of a tile, the tiles allowed, the cost of each one more, and _APART or 0."""
    loads: Ints
    """By cell, the signals that it reads, in sixteenths."""
    prices: Ints
    """By tile, sixteen times what each costs there. It rises while the tile would be hard to route."""


def anneal(grid: Ints, cells: Cells, wires: Wires, sites: Ints, period: float, seed: int) -> None:
    own, other = np.r_[wires.start, wires.end], np.r_[wires.end, wires.start]
    order = np.flatnonzero(np.tile(wires.routed, 2))
    order = order[np.argsort(own[order], kind="stable")]
    starts, wire = (
        np.searchsorted(own[order], np.arange(len(sites) + 1)).astype(np.int32),
        order % len(wires.start),
    )
    weight, apart = _UNIT * wires.fanout**-0.5, _APART * (cells.source[wires.end] == wires.start)
    goal, urgency, reach = _MARGIN * period, np.ones(len(wires.start)), 6.0
    loads = np.bincount(wires.end, 16 * pins(wires), len(sites)).astype(np.int32)
    prices = np.zeros(len(grid) // TILE)
    for step, heat in enumerate(_HEATS):
        is_late = longest_paths(wires, sites) > goal
        urgency = np.where(is_late, np.minimum(urgency + 0.3, 16), 1 + 0.95 * (urgency - 1))
        allowed = allowances(wires, sites, goal).clip(0, 250)
        columns = (each[wire] for each in (weight, allowed, _UNIT * urgency * wires.fanout**-0.2, apart))
        prices = np.clip(prices + 0.08 * (demand(wires, sites) - MOST_DEMAND) * (heat < 2 * _UNIT), 0, 16)
        rows = np.stack([other[order], *columns], axis=1).astype(np.int32)
        ties = _Ties(starts, rows, loads, (16 * prices).astype(np.int32))
        _move_hard_blocks(cells, sites, ties)
        taken = _sweeps(grid, cells, sites, ties, heat, round(reach), seed * len(_HEATS) + step)
        reach = min(max(reach * (0.85 + taken), 2), 12)


def _move_hard_blocks(cells: Cells, sites: Ints, ties: _Ties) -> None:
    """To the sites that suit the logic as it now lies."""
    for kind, numbers in HARD_SITES.items():
        blocks, free = np.flatnonzero(cells.kind == kind), np.array([*numbers])
        costs = np.zeros((len(blocks), len(free)))
        for row, at in zip(costs, blocks, strict=True):
            other, weight, allowed, late, _ = ties.rows[ties.starts[at] : ties.starts[at + 1]].T
            lengths = np.add(*spans(sites[other, None], free))
            row += weight @ lengths + late @ np.maximum(lengths - allowed[:, None], 0)
        sites[blocks] = free[linear_sum_assignment(costs)[1]]


@compiled_in_place
def _sweeps(grid: Ints, cells: Cells, sites: Ints, ties: _Ties, heat: float, reach: int, seed: int) -> float:
    """Returns the share of moves that were taken."""
    state, taken, tried = np.uint64(2 * seed + 1), 0, 1
    for _ in range(_SWEEPS):
        for site in range(len(grid)):
            if grid[site, LUT] == ABSENT:
                continue
            state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
            dice = np.int64(state >> np.uint64(16))
            shape = dice & 31
            length = 1 if shape < 22 else 2 if shape < 30 else TILE
            layers = (1, 2) if shape < 9 or 22 <= shape < 25 else (0, 1) if shape < 13 else (0, 2)
            a, b = (
                site & -length,
                _target(site, grid[site, layers[1] - 1], sites, ties, reach, int(dice)) & -length,
            )
            if not 0 <= b < len(grid) or grid[b, LUT] == ABSENT:
                continue
            if layers[0] == LUT:
                b, length = _whole_runs(grid, cells, a, b, length)
            if not 0 < length <= abs(a - b):
                continue
            tried += 1
            change = _change(grid, cells, sites, ties, a, b, length, layers)
            if change <= 0 or change <= -heat * np.log((((dice >> 24) & 0xFFFFF) + 1) / 0x100000):
                _trade(grid, sites, a, b, length, layers)
                if _are_legal(grid, cells, a, length) and _are_legal(grid, cells, b, length):
                    taken += 1
                else:
                    _trade(grid, sites, a, b, length, layers)
    return taken / tried


@compiled_in_place
def _target(site: int, cell: int, sites: Ints, ties: _Ties, reach: int, dice: int) -> int:
    """A site within `reach`. One time in four it is by any cell that this one is wired to."""
    count = int(ties.starts[cell + 1] - ties.starts[cell]) if cell >= 0 else 0
    across, down, place = (dice >> 5) & 255, (dice >> 13) & 255, (dice >> 21) & 7
    if dice >> 46 == 0 and count:
        site, reach = int(sites[ties.rows[ties.starts[cell] + ((dice >> 30) & 0xFFFF) % count, 0]]), 1
        if (dice >> 45) & 1:
            return site
    columns, rows = ((across * (2 * reach + 1)) >> 8) - reach, ((down * (2 * reach + 1)) >> 8) - reach
    return (site & -TILE) + rows * ROW + columns * TILE + place


@compiled_in_place
def _whole_runs(grid: Ints, cells: Cells, a: int, b: int, length: int) -> tuple[int, int]:
    """b, in step with any run that starts at a, and a length that cuts none. That is 0 if there is none."""
    lut = grid[a, LUT]
    if lut >= 0 and cells.places[lut] != ANYWHERE:
        b = b & -2 if cells.places[lut] == 0x55 else (b & -TILE) | (a % TILE)
    if _runs_on(grid, cells, a - 1) or _runs_on(grid, cells, b - 1):
        return b, 0
    while _runs_on(grid, cells, a + length - 1) or _runs_on(grid, cells, b + length - 1):
        length += 1
    fits = length <= _LONGEST and grid[a + length - 1, LUT] != ABSENT and grid[b + length - 1, LUT] != ABSENT
    return b, length * fits


@compiled_in_place
def _runs_on(grid: Ints, cells: Cells, site: int) -> bool:
    return bool(grid[site, LUT] >= 0 and cells.follower[grid[site, LUT]] >= 0)


@compiled_in_place
def _change(
    grid: Ints, cells: Cells, sites: Ints, ties: _Ties, a: int, b: int, length: int, layers: tuple[int, int]
) -> int:
    """In cost, if the windows were traded."""
    change = 0
    for k in range(length):
        for layer in range(layers[0], layers[1]):
            for here, there in ((a + k, b + k), (b + k, a + k)):
                cell = grid[here, layer]
                if cell < 0:
                    continue
                change += ties.loads[cell] * (ties.prices[there // TILE] - ties.prices[here // TILE]) // 16
                for tie in range(ties.starts[cell], ties.starts[cell + 1]):
                    other = ties.rows[tie, 0]
                    was = now = sites[other]
                    if (0 <= was - a < length or 0 <= was - b < length) and layers[0] <= cells.kind[
                        other
                    ] < layers[1]:
                        now += b - a if 0 <= was - a < length else a - b
                    step = _cost(ties.rows, tie, there, now) - _cost(ties.rows, tie, here, was)
                    change += step if now == was else step // 2  # a wire between two that move is met twice
    return change


@compiled_in_place
def _cost(rows: Ints, tie: int, a: int, b: int) -> int:
    tiles = abs((a >> 10) - (b >> 10)) + abs(((a >> 3) & 127) - ((b >> 3) & 127))
    over = max(tiles - rows[tie, 2], 0)
    return int(rows[tie, 1] * (tiles + (tiles > 0)) + rows[tie, 3] * over + rows[tie, 4] * (a != b))


@compiled_in_place
def _trade(grid: Ints, sites: Ints, a: int, b: int, length: int, layers: tuple[int, int]) -> None:
    for k in range(length):
        for layer in range(layers[0], layers[1]):
            one, other = grid[a + k, layer], grid[b + k, layer]
            grid[a + k, layer], grid[b + k, layer] = other, one
            if one >= 0:
                sites[one] = b + k
            if other >= 0:
                sites[other] = a + k


@compiled_in_place
def _are_legal(grid: Ints, cells: Cells, start: int, length: int) -> bool:
    for tile in range(start & -TILE, start + length, TILE):  # noqa: SIM110, since numba has no generators
        if not is_legal(grid, cells, tile):
            return False
    return True
