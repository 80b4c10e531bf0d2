"""A rough place for every cell, and a site for each multiplier and block RAM.

By turns, the wires are made short as springs, and the cells are spread evenly over the die. Those places then
pull on the springs a little harder. A wire on a slow path grows stiffer, and a crowded cell grows larger.
"""

import numpy as np
from scipy import sparse
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import cg

from .congestion import MOST_DEMAND, demand
from .packed import COLUMNS, HARD_SITES, ROW, ROWS, TILE, Cells, Floats, Ints, Wires
from .timing import longest_paths, spans

_CORNER, _DIE = np.array([COLUMNS[0], ROWS[0]]), np.array([len(COLUMNS), ROWS[-1] + 1.0 - ROWS[0]])
_AREAS = (0.3, 1, 0, 0)
"""By kind. It is the flip-flops that run out."""
_NEAR = 3
"""In tiles. A shorter wire counts as this long, so that no spring grows infinitely stiff."""
_STARTS = 6
_PULLS = np.geomspace(0.02, 0.5, 40)


def floorplan(cells: Cells, wires: Wires, period: float, seed: int) -> Ints:
    """The best of a few starts. Sites are still shared, and may lie on a row that has no logic."""
    node = _nodes(cells, wires)

    def cost(sites: Ints) -> float:
        lengths = sum(spans(sites[wires.start], sites[wires.end]))
        lateness = np.maximum(longest_paths(wires, sites) - period, 0)
        excess = np.maximum(demand(wires, sites) - MOST_DEMAND, 0)
        return float(
            lengths @ wires.fanout**-0.5 + 20 * lateness.sum() + 20_000 * lateness.max() + 5 * excess @ excess
        )

    starts = np.random.default_rng(seed).random((_STARTS, node.max() + 1, 2)) * _DIE
    return min((_place(start, node, cells, wires, period) for start in starts), key=cost)


def _nodes(cells: Cells, wires: Wires) -> Ints:
    """A node for each cell. A run of LUTs is one, with the flip-flops that alone read them."""
    tight = (cells.source[wires.end] == wires.start) & (wires.fanout == 1)
    leaders = np.flatnonzero(cells.follower >= 0)
    pairs = np.r_[wires.start[tight], leaders], np.r_[wires.end[tight], cells.follower[leaders]]
    return np.asarray(
        connected_components(sparse.coo_array((np.ones(len(pairs[0])), pairs), 2 * cells.kind.shape))[1]
    )


def _place(places: Floats, node: Ints, cells: Cells, wires: Wires, period: float) -> Ints:
    apart, size = node[wires.start] != node[wires.end], 2 * (len(places),)
    ends = node[wires.start[apart]], node[wires.end[apart]]
    areas = np.bincount(node, np.choose(cells.kind, _AREAS) + 0.3 * cells.selects).astype(float)
    fanout, urgency = wires.fanout[apart], np.zeros(apart.sum())
    stiffness = fanout**-0.55  # the readers of one signal share much of its wire
    held = sum(np.bincount(each, stiffness, len(places)) for each in ends) + np.zeros(len(places))
    # A hard block's site holds it against all its wires, so that it is the logic that moves.
    grip = np.where(areas > 0, areas, 5 * held) + 0.1
    swelling = np.ones(len(places))
    for pull in _PULLS:
        wanted = _spread(places, areas * swelling) + _CORNER
        for kind, numbers in HARD_SITES.items():
            nodes, free = node[cells.kind == kind], np.array([(s % ROW // TILE, s // ROW) for s in numbers])
            costs = held[nodes, None] * ((wanted[nodes, None] - free) ** 2).sum(axis=2)
            wanted[nodes] = free[linear_sum_assignment(costs)[1]]
        at = wanted.astype(int) @ [TILE, ROW]
        sites = at[node].astype(np.int32)
        crowding = demand(wires, sites)[at // TILE]
        limit = max(MOST_DEMAND, np.quantile(crowding, 0.85))
        swelling = np.clip(swelling * (crowding / limit) ** 0.25, 1, 1.6)
        paths = longest_paths(wires, sites)[apart]
        urgency = 0.9 * urgency + np.clip(paths / max(period, np.quantile(paths, 0.95)) - 0.9, 0, 0.3)
        springs = sparse.coo_array((stiffness + urgency * fanout**-0.2, ends), size)
        places = np.stack([_relax(places[:, k], springs, wanted[:, k], pull * grip) for k in (0, 1)], axis=1)
    return np.asarray(sites)


def _spread(places: Floats, areas: Floats) -> Floats:
    """Evenly over the die and in the same order, by halving it again and again."""
    box, corners, size = np.zeros(len(places), int), np.zeros_like(places), _DIE.copy()
    for axis in np.arange(11) % 2:
        order, totals = np.lexsort((places[:, axis], box)), np.bincount(box, areas)
        upper = np.empty(len(places), bool)
        upper[order] = np.cumsum(areas[order]) > (np.cumsum(totals) - totals / 2)[box[order]]
        size[axis] /= 2
        corners[:, axis] += upper * size[axis]
        box = 2 * box + upper
    return np.asarray(corners + size / 2)


def _relax(places: Floats, springs: sparse.coo_array, wanted: Floats, pull: Floats) -> Floats:
    """Along one axis. A spring's stiffness is over its length, so that its energy is that length."""
    lengths = np.maximum(abs(places[springs.row] - places[springs.col]), _NEAR)
    stiffness = sparse.csr_array((springs.data / lengths, springs.coords), springs.shape)
    ties = pull / np.maximum(abs(places - wanted), _NEAR)
    system = (
        sparse.diags_array(ties + stiffness.sum(axis=0) + stiffness.sum(axis=1)) - stiffness - stiffness.T
    )
    moved, _ = cg(system, ties * wanted, places, maxiter=40, M=sparse.diags_array(1 / system.diagonal()))
    # Threads change the order of a sum's terms, and that must change no site.
    return np.asarray(moved.round(2))
