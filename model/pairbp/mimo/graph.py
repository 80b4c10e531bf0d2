"""The two pair-wise graphs and their schedules, as tables that every engine follows."""

from functools import cache
from typing import NamedTuple

import numpy as np

from ..arrays import Ints


class Graph(NamedTuple):
    """Directed edges between nodes. A node is a stream, or for BP3 a position on the ring."""

    edges: Ints
    """(edges, 2): source and target node."""
    feeds: Ints
    """(edges, count): the edges whose messages an edge's update reads."""
    into: Ints
    """(nodes, degree): the edges that end at a node."""
    steps: Ints
    """(steps, width): the edges updated together, from the messages that earlier steps left."""


@cache
def make_graph(detector: str, streams: int, schedule: str, iterations: int) -> Graph:
    """BP3's ring or BP2's full graph. Edges are numbered as the RTL packs them."""
    nodes = range(streams)
    if detector == "bp3":
        # Both directions start from node 0: edge k steps forward from k, edge streams + k back from -k.
        edges = [(way * k % streams, way * (k + 1) % streams) for way in (1, -1) for k in nodes]
        feeds = [[first + (k - 1) % streams] for first in (0, streams) for k in nodes]
    else:
        edges = [(i, j) for i in nodes for j in nodes if j != i]
        feeds = [[edges.index((k, i)) for k in nodes if k not in (i, j)] for i, j in edges]
    into = [[e for e, (_, target) in enumerate(edges) if target == node] for node in nodes]
    serial = detector == "bp3" and schedule == "serial"
    lap = [[k, streams + k] for k in nodes] if serial else [list(range(len(edges)))]
    return Graph(*(np.array(table, dtype=np.int64) for table in (edges, feeds, into, lap * iterations)))


def stream_pairs(streams: int) -> list[tuple[int, int]]:
    """The pairs i < j, in the order that signals list them: (0, 1), (0, 2), (1, 2), (0, 3) and so on."""
    return [(i, j) for j in range(streams) for i in range(j)]
