"""Seconds on the wall clock for a sweep on one core and on two. The machine must be idle."""

import os
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pairbp
from pairbp.parallel.cores import core_count

from .timing import Work, figure, on_cores, processor_time, seconds
from .workload import received, sweep

_SWEEPS = {
    "BP3 fixed, qpsk": partial(sweep, "qpsk", "fixed", 1 << 22),
    "BP3 fixed, qam16": partial(sweep, "qam16", "fixed", 1 << 21),
    "BP3 float, qam16": partial(sweep, "qam16", "float", 1 << 20),
    "BP3 fixed, qam16, coded": partial(sweep, "qam16", "fixed", 200, "dvbs2-3/4"),
}
_ROUNDS, _MOST_ROUNDS = 3, 8
_IDLE = 0.05  # cores


class _Run(NamedTuple):
    seconds: float
    others: float
    """The cores that other processes kept busy meanwhile."""


def measure() -> dict[str, Any]:
    control = partial(_in_threads, partial(pairbp.detect, *received("qam16", 1 << 17), engine="fixed"))
    return {"sweeps": {name: _times(work) for name, work in _SWEEPS.items()}, "control": _times(control)}


def _in_threads(work: Work) -> None:
    """Long calls that share nothing. They show what the machine's second core is worth."""
    with ThreadPoolExecutor(core_count()) as pool:
        list(pool.map(lambda _: work(), range(16)))


def _times(work: Work) -> dict[str, float]:
    """The best of some rounds, and of more while another process has disturbed the best."""
    work()
    ones, twos = list[_Run](), list[_Run]()
    for done in range(1, _MOST_ROUNDS + 1):
        ones.append(_timed(work, 1))
        twos.append(_timed(work, 2))
        one, two = min(ones), min(twos)
        others = max(one.others, two.others, 0)
        if done >= _ROUNDS and others <= _IDLE:
            break
    return {"one": figure(one.seconds), "two": figure(two.seconds), "others": round(others, 2)}


def _timed(work: Work, cores: int) -> _Run:
    with on_cores(cores):
        before = _others_time()
        took = seconds(work, time.perf_counter)
        return _Run(took, (_others_time() - before) / took)


def _others_time() -> float:
    """The machine's user, nice and system time, less this process's."""
    ticks = Path("/proc/stat").read_text().split()[1:4]
    return sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK") - processor_time()
