"""Everything that the kernels know of a design."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats, Ints
from ...design.design import Design
from ...design.widths import root_table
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


def make_tables(design: Design, counting: bool) -> Tables:
    """With `counting`, the plan's steps count what overflows."""
    graph = make_graph(design.detector, design.tx, design.schedule, design.iterations)
    roots = _chords(design.formats.root.frac)
    return Tables(make_plan(design, counting), input_formats(design), roots, graph, _links(graph))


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
