"""Gives each multiplier and block RAM a site on the ECP5-85F, so that the placer gathers its logic round it.

nextpnr places the logic first, and then takes the nearest site that is free. When few are, the last
multipliers land across the die from their logic, and their wires leave no room to route. Here the whole
design is placed roughly. By turns, its wires are made short as springs, and its cells are spread over the
die and assigned to sites, which then pull on the springs a little harder.
"""

from collections import defaultdict
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import cg

# A kit has a copy of this file, so it takes nothing from pairbp.
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

_DIE = np.array([124.0, 93.0])
_GROUPS = (*range(4, 59, 9), *range(69, 115, 9))
"""The columns at which a group of four multipliers, or of four RAMs, starts."""
SITES = {
    "MULT18X18D": {
        (x + k, y): f"X{x + k}/Y{y}/MULT18_{k}" for y in (10, 34, 58) for x in _GROUPS for k in (0, 1, 4, 5)
    },
    "DP16KD": {
        (x + 2 * k, y): f"X{x + 2 * k}/Y{y}/EBR{k}"
        for y in (22, 46, 70, 82)
        for x in _GROUPS
        for k in range(4)
    },
}
_AREAS = {"LUT4": 1, "CCU2C": 2, "TRELLIS_FF": 0.7, "TRELLIS_DPR16X4": 8}
_LOGIC = ("LUT4", "CCU2C", "PFUMX", "L6MUX21")
_NEAR = 3
"""In tiles. A shorter wire counts as this long, so that no spring grows infinitely stiff."""
_STARTS = 6
_PULLS = np.geomspace(0.02, 0.5, 40)


def pin_hard_blocks(module: dict[str, Any], seed: int) -> bool:
    """In a flat module of Yosys's JSON. It declines if half the multipliers are free, or too few are."""
    cells = list(module["cells"].values())
    kinds = np.array([cell["type"] for cell in cells])
    counts = {kind: (kinds == kind).sum() / len(sites) for kind, sites in SITES.items()}
    if counts["MULT18X18D"] <= 0.5 or max(counts.values()) > 1:
        return False
    node, springs = _springs(cells, kinds)
    areas = np.bincount(node, [_AREAS.get(kind, 0) for kind in kinds]).astype(float)
    hard = {kind: node[kinds == kind] for kind in SITES}
    starts = np.random.default_rng(seed).random((_STARTS, len(areas), 2)) * _DIE
    places = min(
        (_place(start, springs, areas, hard) for start in starts),
        key=lambda places: springs.data @ abs(places[springs.row] - places[springs.col]).sum(axis=1),
    )
    for kind, sites in SITES.items():
        for at in np.flatnonzero(kinds == kind):
            cells[at]["attributes"]["BEL"] = sites[tuple(places[node[at]])]
    return True


def _springs(cells: list[Any], kinds: np.ndarray) -> tuple[Ints, sparse.coo_array]:
    """Each cell's node, and the wires between nodes. Logic shares a node with the one cell that it feeds."""
    drivers, readers = {}, defaultdict[Any, set[int]](set)
    for at, cell in enumerate(cells):
        for port, bits in cell["connections"].items():
            for bit in bits:
                if cell["port_directions"][port] == "output":
                    drivers[bit] = at
                else:
                    readers[bit].add(at)
    wires = [(at, reader, len(readers[bit])) for bit, at in drivers.items() for reader in readers[bit]]
    start, end, fanout = np.array(wires).T
    tight = np.isin(kinds[start], _LOGIC) & np.isin(kinds[end], (*_LOGIC, "TRELLIS_FF")) & (fanout == 1)
    _, node = connected_components(
        sparse.coo_array((fanout[tight], (start[tight], end[tight])), 2 * kinds.shape)
    )
    # The readers of one signal share much of its wire.
    return node, sparse.coo_array((fanout**-0.6, (node[start], node[end])), (node.max() + 1,) * 2)


def _place(places: Floats, springs: sparse.coo_array, areas: Floats, hard: dict[str, Ints]) -> Floats:
    """A place for each node, which for a hard block is a site."""
    wires = springs.sum(axis=0) + springs.sum(axis=1)
    # A hard block's site holds it against all its wires, so that it is the logic that moves.
    grip = np.where(areas > 0, areas, 5 * wires) + 0.1
    for pull in _PULLS:
        wanted = _spread(places, areas)
        for kind, nodes in hard.items():
            sites = np.array([*SITES[kind]])
            costs = wires[nodes, None] * ((wanted[nodes, None] - sites) ** 2).sum(axis=2)
            wanted[nodes] = sites[linear_sum_assignment(costs)[1]]
        places = np.stack([_relax(places[:, k], springs, wanted[:, k], pull * grip) for k in (0, 1)], axis=1)
    return wanted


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
