"""Everything that the kernels know of a design."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats, Ints
from ...design.design import Design
from ...design.widths import root_table
from ...mimo.graph import Graph
from .inputs import input_formats
from .layout import graph_of
from .plan import Plan


class Tables(NamedTuple):
    plan: NDArray[np.void]
    """An array of one `Plan`."""
    inputs: Floats
    roots: Ints
    """Each chord of the root table: its start, above 32 bits of its fall."""
    graph: Graph
    links: Ints
    """(edges / 2, 4): two nodes, and the edge that leaves each for the other."""
    reverse: Ints
    """The edge that goes back along each."""


def make_tables(design: Design, plan: Plan) -> Tables:
    graph, roots = graph_of(design), chords(design.formats.root.frac)
    links, reverse = _links(graph), np.empty(len(graph.edges), np.int64)
    reverse[links[:, 2:]] = links[:, :1:-1]
    return Tables(plan.as_array(), input_formats(design), roots, graph, links, reverse)


def _links(graph: Graph) -> Ints:
    free, links = dict(enumerate(graph.edges.tolist())), []
    while free:
        back, (j, i) = free.popitem()
        forth = next(e for e, ends in free.items() if ends == [i, j])
        links.append([*free.pop(forth), forth, back])
    return np.array(links, np.int64).reshape(-1, 4)


@cache
def chords(root_frac: int) -> Ints:
    ends = np.array(root_table(root_frac), np.int64)
    return np.ravel((ends[:, :-1] << 32) + ends[:, :-1] - ends[:, 1:])
