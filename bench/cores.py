"""Seconds on the wall clock for a sweep on one core and on two. The machine must be idle."""

import time
from functools import partial

from .timing import Work, best_times, figure, on_cores
from .workload import sweep

_SWEEPS = {
    "BP3 fixed, qpsk": partial(sweep, "qpsk", "fixed", 1 << 22),
    "BP3 fixed, qam16": partial(sweep, "qam16", "fixed", 1 << 21),
    "BP3 float, qam16": partial(sweep, "qam16", "float", 1 << 20),
    "BP3 fixed, qam16, coded": partial(sweep, "qam16", "fixed", 200, "dvbs2-3/4"),
}


def measure() -> dict[str, dict[str, float]]:
    return {name: _times(work) for name, work in _SWEEPS.items()}


def _times(work: Work) -> dict[str, float]:
    def run(count: int) -> None:
        with on_cores(count):
            work()

    times = best_times({"one": partial(run, 1), "two": partial(run, 2)}, rounds=3, clock=time.perf_counter)
    return {name: figure(value) for name, value in times.items()}
