"""The memory of one block of vectors: its named signals, and the stages' working space.

A file of stages declares what it needs as a class of fields such as ``gram: Annotated[Rows, i64("tx 2")]``.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, get_type_hints

import numpy as np

from ...design.design import Design
from ...design.levels import axis_bits, level_count, slots
from ...jit import LANES
from ...mimo.constellations import constellation
from ...mimo.graph import Graph, make_graph


class Axes(NamedTuple):
    kind: type
    names: str = ""
    """Numbers, or keys of `_SIZES`. An axis of lanes follows them."""


i16, i32, i64, f64 = (partial(Axes, kind) for kind in (np.int16, np.int32, np.int64, np.float64))


def graph_of(design: Design) -> Graph:
    """It is empty if the design passes no messages."""
    if design.iterations is None:
        return Graph(*[np.empty((0, 2), np.int64)] * len(Graph._fields))
    return make_graph(design.detector, design.tx, design.schedule, design.iterations)


_SIZES: dict[str, Callable[[Design], int]] = {
    "rx": lambda d: d.rx,
    "tx": lambda d: d.tx,
    "tx+1": lambda d: d.tx + 1,
    "tx-1": lambda d: d.tx - 1,
    "rx+tx": lambda d: d.rx + d.tx,
    "pairs": lambda d: d.tx * (d.tx - 1) // 2,
    "edges": lambda d: len(graph_of(d).edges),
    "steps": lambda d: len(graph_of(d).steps),
    "updates": lambda d: int(graph_of(d).steps.shape[1]),
    "bits": lambda d: constellation(d.modulation).bits,
    "symbols": lambda d: 1 << constellation(d.modulation).bits,
    "levels": lambda d: sum(len(np.unique(axis)) for axis in constellation(d.modulation).lattice.T),
    "codes": axis_bits,
    "L": level_count,
    "W": slots,
    "W*W": lambda d: slots(d) ** 2,
}


def signal_layout(design: Design, signals: type) -> np.dtype[Any]:
    """One record with the fields of the class `signals`."""
    fields = []
    for name, hint in get_type_hints(signals, include_extras=True).items():
        kind, axes = hint.__metadata__[0]
        shape = (int(axis) if axis.isdigit() else _SIZES[axis](design) for axis in axes.split())
        fields.append((name, kind, (*shape, LANES)))
    return np.dtype(fields)
