"""Times that can be compared: the contenders take turns, and each keeps its best."""

import os
import resource
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import TypeVar

Work = Callable[[], object]
_Name = TypeVar("_Name")


def processor_time() -> float:
    """Of every thread of this process, and of its finished children."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def seconds(work: Work, clock: Callable[[], float] = processor_time) -> float:
    start = clock()
    work()
    return clock() - start


def best_times(
    works: Mapping[_Name, Work], rounds: int, clock: Callable[[], float] = processor_time
) -> dict[_Name, float]:
    """The least time of each. The first round warms up and is not counted."""
    times = [{name: seconds(work, clock) for name, work in works.items()} for _ in range(1 + rounds)]
    return {name: min(found[name] for found in times[1:]) for name in works}


@contextmanager
def on_cores(count: int) -> Iterator[None]:
    """Holds this thread, and what it starts, to `count` cores. pairbp then uses that many."""
    allowed = os.sched_getaffinity(0)
    if len(allowed) < count:
        raise SystemExit(f"this step needs {count} cores")
    os.sched_setaffinity(0, sorted(allowed)[:count])
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


def figure(value: float) -> float:
    """To four significant digits."""
    return float(f"{value:.4g}")
