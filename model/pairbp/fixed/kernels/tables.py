"""Everything that the kernels know of a design."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats, Ints
from ...design.design import Design
from ...design.levels import axis_bits, level_count, slots
from ...design.widths import root_table
from ...jit import LANES
from ...mimo.constellations import constellation
from ...mimo.graph import Graph, make_graph
from .inputs import input_formats
from .plan import make_plan


class Tables(NamedTuple):
    plan: NDArray[np.void]
    """An array of one `Plan`: numba takes an array far more quickly than a record."""
    inputs: Floats
    roots: Ints
    """Each chord of the root table: its start, above 32 bits of its fall."""
    graph: Graph
    links: Ints
    """(edges / 2, 4): two nodes, and the edge that leaves each for the other."""
    reverse: Ints
    """The edge that goes back along each."""


def make_tables(design: Design, counting: bool) -> Tables:
    """With `counting`, the plan's steps count what overflows."""
    graph = make_graph(design.detector, design.tx, design.schedule, design.iterations)
    roots = _chords(design.formats.root.frac)
    links, reverse = _links(graph), np.empty(len(graph.edges), np.int64)
    reverse[links[:, 2:]] = links[:, :1:-1]
    return Tables(make_plan(design, counting), input_formats(design), roots, graph, links, reverse)


def signal_layout(design: Design, graph: Graph, layout: dict[str, Any]) -> np.dtype[Any]:
    """One record of the fields that `layout` gives a type and axes. Each ends in an axis of lanes."""
    symbols, tx = constellation(design.modulation), design.tx
    sizes = {"rx": design.rx, "tx": tx, "tx+1": tx + 1, "pairs": tx * (tx - 1) // 2}
    sizes |= {"edges": len(graph.edges), "steps": len(graph.steps), "updates": graph.steps.shape[1]}
    sizes |= {"bits": symbols.bits, "symbols": 1 << symbols.bits}
    sizes["levels"] = sum(len(set(axis)) for axis in symbols.lattice.T.tolist())
    if design.messages == "axis":
        sizes |= {"codes": axis_bits(design), "L": level_count(design), "W": slots(design)}
    return np.dtype(
        [
            (name, kind, (*(int(sizes.get(axis, axis)) for axis in axes.split()), LANES))
            for names, (kind, axes) in layout.items()
            for name in names.split()
        ]
    )


def _links(graph: Graph) -> Ints:
    free, links = dict(enumerate(graph.edges.tolist())), []
    while free:
        back, (j, i) = free.popitem()
        forth = next(e for e, ends in free.items() if ends == [i, j])
        links.append([*free.pop(forth), forth, back])
    return np.array(links, np.int64)


@cache
def _chords(root_frac: int) -> Ints:
    ends = np.array(root_table(root_frac), np.int64)
    return np.ravel((ends[:, :-1] << 32) + ends[:, :-1] - ends[:, 1:])
