"""Runs an uplink's own four stages, a block of lanes at a time."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...arrays import Ints
from ...design.design import Design
from ...design.formats import inner_formats
from ...jit import LANES, Workspace, outer_kernel, rows
from . import report, whitening
from .layout import signal_layout
from .tables import chords


@outer_kernel
def _white_channel(signals: Any, plan: NDArray[np.void], roots: Ints) -> None:
    whitening.white_channel(rows(signals), plan[0], roots)


@outer_kernel
def _white_vector(signals: Any, plan: NDArray[np.void], roots: Ints) -> None:
    whitening.white_vector(rows(signals), plan[0], roots)


@outer_kernel
def _report(signals: Any, plan: NDArray[np.void], roots: Ints) -> None:
    report.report(rows(signals), plan[0], roots)


@outer_kernel
def _llr_gain(signals: Any, plan: NDArray[np.void], roots: Ints) -> None:
    report.llr_gain(rows(signals), plan[0], roots)


STAGES = {
    "white_channel": (_white_channel, whitening.WhiteChannelSignals),
    "white_vector": (_white_vector, whitening.WhiteVectorSignals),
    "report": (_report, report.ReportSignals),
    "llr_gain": (_llr_gain, report.GainSignals),
}
"""Each has memory of its own, since the stages for a channel and for a vector take different lanes."""


@lru_cache(maxsize=64)
def uplink_plan(design: Design, counting: bool) -> tuple[NDArray[np.void], dict[str, str]]:
    """The plan of all four, and the format that each of its steps enters."""
    plan = report.ReportPlan(design, counting)
    return plan.as_array(), plan.counted() if counting else {}


class Stages:
    """Those of one design, for one thread."""

    def __init__(self, design: Design, counting: bool) -> None:
        plan, self._counted = uplink_plan(design, counting)
        self._plan, self._roots = plan.copy(), chords(design.formats.root.frac)
        self._memory = {name: Workspace(signal_layout(design, kind)) for name, (_, kind) in STAGES.items()}
        self.saturations = dict.fromkeys(inner_formats(design.datapath), 0)

    def run(
        self,
        stage: str,
        given: Mapping[str, Ints],
        wanted: str,
        shared: Mapping[str, Ints] = {},
        index: Any = None,
    ) -> dict[str, Ints]:
        """The `wanted` signals, for each row of the `given` ones and its `index` in the `shared`."""
        kernel, memory = STAGES[stage][0], self._memory[stage]
        count = len(next(iter(given.values())))
        found = {
            name: np.empty((count, *memory.arrays[name].shape[:-1]), np.int64) for name in wanted.split()
        }
        by_lane = {name: np.moveaxis(array, -1, 0) for name, array in memory.arrays.items()}
        for first in range(0, count, LANES):
            used = min(count - first, LANES)
            for name, words in given.items():
                by_lane[name][:used] = words[first : first + used]
            for name, words in shared.items():
                by_lane[name][:used] = words[index[first : first + used]]
            kernel(memory, self._plan, self._roots)
            for name, words in found.items():
                words[first : first + used] = by_lane[name][:used]
            for place, name in self._counted.items():
                counters = self._plan[place]["overflows"][0]
                self.saturations[name] += int(counters[:used].sum())
                counters.fill(0)
        return found
