"""The fast model: numba kernels, held bit for bit to the specification.

Vectors run side by side in SIMD lanes. Formats arrive as run-time values, so a new design compiles nothing.
A file of stages holds all that they need: their signals, their part of the plan, and their order.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...design.design import Design
from ...design.formats import inner_formats
from ...design.signals import format_names
from ...jit import LANES, Workspace
from ...mimo.constellations import constellation
from . import core, detector, receiver, search, window
from .inputs import NOT_FINITE
from .layout import signal_layout
from .plan import Plan
from .tables import Tables, make_tables

_NO_HISTORY = np.empty((0, 0), np.int64)


class Kernels(NamedTuple):
    """Those of one architecture."""

    run: Callable[..., int]
    ports: Callable[[tuple[Any, ...], bool], tuple[Any, ...]]
    """The arguments that bring a flat batch to `run`."""
    signals: type
    plan: type[Plan]
    short_of_a_column: tuple[str, ...] = ()
    """The signals whose last column the specification has only as zeros, and the kernels not at all."""


KERNELS = {
    "joint": Kernels(detector.run_detector, detector.ports, detector.Signals, core.CorePlan),
    "receiver": Kernels(
        receiver.run_receiver, receiver.ports, receiver.Signals, window.WindowPlan, ("gram", "factor")
    ),
    "layered": Kernels(receiver.run_layered, receiver.ports, receiver.LayeredSignals, search.SearchPlan),
}


class Datapath:
    """One design's kernels and their memory, for one thread. With `counting`, it counts saturations."""

    def __init__(self, design: Design, counting: bool) -> None:
        self.design, self._kernels = design, KERNELS[design.architecture.name]
        self._layout, tables, counted = prepared(design, counting)
        self._tables = tables._replace(plan=tables.plan.copy()) if counting else tables
        self._counted = counted if counting else {}
        self._workspace = Workspace(self._layout)
        self._saturations = dict.fromkeys(inner_formats(design.datapath), 0)
        self.saturated_words = 0
        """Of y, in the last call of `detect`."""

    def detect(self, values: tuple[Any, ...], llr: Floats) -> bool:
        """Fill in the LLRs, (vectors, tx, bits), of a flat batch in floating point, after gain control.

        Returns False, with `llr` unfinished, if y or H is not finite.
        """
        self.saturated_words = self._stages(
            llr, self.design.formats.llr.lsb, _NO_HISTORY, values, floating=True
        )
        return self.saturated_words != NOT_FINITE

    def detect_words(self, words: tuple[Any, ...]) -> Ints:
        """LLR words, (vectors, tx, bits), for a checked, flat batch of words."""
        return self._process(words)[0]

    def run(self, words: tuple[Any, ...]) -> dict[str, Ints]:
        """Every named signal, with the vectors on the last axis, for words with a channel to each vector."""
        vectors = len(words[0])
        whole = vectors - vectors % LANES
        # Overflows are counted by lane, so a last block with spare lanes runs alone.
        runs = [self._process(part_of(words, span), keep=True) for span in (slice(whole), slice(whole, None))]
        llr, history = (np.concatenate(parts) for parts in zip(*runs, strict=True))
        records, signals = history.view(self._layout)[:, 0], {}
        for name in format_names(self.design).keys() - {"llr"}:
            blocks = np.moveaxis(records[name], 0, -2)
            signals[name] = blocks.reshape(*blocks.shape[:-2], len(records) * LANES)[..., :vectors]
        for name in self._kernels.short_of_a_column:
            signals[name] = np.pad(signals[name], [(0, 0), (0, 1), (0, 0), (0, 0)])
        return signals | {"llr": np.moveaxis(llr, 0, -1)}

    def saturations(self) -> dict[str, int]:
        """The values that overflowed each format in every `run` so far."""
        return dict(self._saturations)

    def _process(self, words: tuple[Any, ...], keep: bool = False) -> tuple[Ints, Ints]:
        vectors = len(words[0])
        llr = np.empty((vectors, self.design.tx, constellation(self.design.modulation).bits))
        kept_blocks = -(-vectors // LANES) if keep else 0
        history = np.empty((kept_blocks, len(self._workspace.memory)), np.int64)
        self._stages(llr, 1.0, history, words, floating=False)
        for place, name in self._counted.items():
            counters = self._tables.plan[place]["overflows"][0]
            self._saturations[name] += sum(counters.tolist()[:vectors])
            counters.fill(0)
        return llr.astype(np.int64), history

    def _stages(self, llr: Floats, unit: float, history: Ints, batch: tuple[Any, ...], floating: bool) -> int:
        ports, workspace = self._kernels.ports(batch, floating), self._workspace
        return self._kernels.run(llr, unit, history, *ports, workspace.memory, workspace, self._tables)


def part_of(batch: tuple[Any, ...], span: slice) -> tuple[Any, ...]:
    """Some vectors of a flat batch that has a channel to each."""
    return tuple(None if part is None else part[span] for part in batch)


@lru_cache(maxsize=64)
def prepared(design: Design, counting: bool) -> tuple[np.dtype[Any], Tables, dict[str, str]]:
    """The layout of a block's memory, the tables, and the format that each of the plan's steps enters."""
    kernels = KERNELS[design.architecture.name]
    plan = kernels.plan(design, counting)
    return signal_layout(design, kernels.signals), make_tables(design, plan), plan.counted()
