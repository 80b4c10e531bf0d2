"""The fast model: numba kernels, held bit for bit to the specification.

Vectors run side by side in SIMD lanes. Formats arrive as run-time values, so a new design compiles nothing.
"""

from functools import cache, lru_cache
from typing import Any

import numpy as np

from ...arrays import Ints, aligned
from ...graph import Graph, make_graph
from ...simd import LANES
from ..design import Design
from ..formats import FORMAT_NAMES
from ..signals import FORMAT_OF
from ..widths import root_table
from .blocks import Blocks, to_blocks
from .plan import Plan, make_plan, places
from .stages import Signals, run_stages, signal_layout


class Datapath:
    """One design's kernels and their memory, for one thread. With `counting`, it counts saturations."""

    def __init__(self, design: Design, counting: bool) -> None:
        self.design, self._counting = design, counting
        self._graph, self._layout, plan = _prepared(design, counting)
        self._plan = plan.copy() if counting else plan
        self._memory = aligned((self._layout.itemsize // 8,), np.int64)
        self._memory.fill(0)
        record = self._memory.view(self._layout)[0]
        self._signals = Signals(*(record[name] for name in Signals._fields))
        self._saturations = dict.fromkeys(FORMAT_NAMES[FORMAT_NAMES.index("gram") :], 0)

    def llrs(self, blocks: Blocks) -> Ints:
        """LLR words, (vectors, tx, bits)."""
        return self._process(blocks, np.empty((0, len(self._memory)), np.int64))

    def run(self, words: tuple[Ints, Ints, Ints]) -> dict[str, Ints]:
        """Every named signal for a flat batch of `Words`, with the vectors on the last axis."""
        blocks = to_blocks(*words)
        history = np.empty((len(blocks.columns), len(self._memory)), np.int64)
        self._process(blocks, history)
        records = history.view(self._layout)[:, 0]
        signals = {name: np.moveaxis(records[name], 0, -2) for name in FORMAT_OF}
        return {
            name: signal.reshape(*signal.shape[:-2], len(records) * LANES)[..., : blocks.vectors]
            for name, signal in signals.items()
        }

    def saturations(self) -> dict[str, int]:
        """The values that overflowed each format so far."""
        return dict(self._saturations)

    def _process(self, blocks: Blocks, history: Ints) -> Ints:
        llr = np.empty((len(blocks.columns), LANES, *self._signals.llr.shape[:2]), np.int32)
        batch = llr, history, blocks.columns, blocks.noise_var
        fixed = self._memory, self._signals, self._graph, self._plan, _chords(self.design.formats.root.frac)
        if self._counting:  # the lanes that fill up the last block must not count
            whole, rest = divmod(blocks.vectors, LANES)
            for span, live in ((slice(whole), LANES), (slice(whole, None), rest)):
                run_stages(*(part[span] for part in batch), *fixed)
                self._collect(live)
        else:
            run_stages(*batch, *fixed)
        return llr.reshape(-1, *llr.shape[2:])[: blocks.vectors]

    def _collect(self, live: int) -> None:
        for place, (_, name) in places(self.design).items():
            counters = self._plan[place]["overflows"]
            self._saturations[name] += sum(counters.tolist()[:live])
            counters.fill(0)


@lru_cache(maxsize=64)
def _prepared(design: Design, counting: bool) -> tuple[Graph, np.dtype[Any], Plan]:
    graph = make_graph(design.detector, design.tx, design.schedule, design.iterations)
    return graph, signal_layout(design, graph), make_plan(design, counting)


@cache
def _chords(root_frac: int) -> Ints:
    """The root table as `rsqrt` takes it."""
    ends = np.array(root_table(root_frac), np.int64)
    return np.ravel((ends[:, :-1] << 32) + ends[:, :-1] - ends[:, 1:])
