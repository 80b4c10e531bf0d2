"""Nanoseconds a vector at three sizes of run, for BP3 at 16-QAM."""

from functools import partial

import pairbp

from .timing import Work, best_times, figure, on_cores
from .workload import received, sweep

_CALLS, _SWEEPS = (10**4, 10**5, 10**6), (10**5, 10**6, 10**7)


def measure() -> dict[str, dict[str, float]]:
    y, H, noise_var = received("qam16", max(_CALLS))
    runs: dict[str, dict[int, Work]] = {
        f"detect, {engine}": {
            size: partial(pairbp.detect, y[:size], H[:size], noise_var, engine=engine) for size in _CALLS
        }
        for engine in ("fixed", "float")
    }
    runs["sweep, fixed"] = {size: partial(sweep, "qam16", "fixed", size) for size in _SWEEPS}
    with on_cores(1):
        return {
            name: {str(size): figure(1e9 * time / size) for size, time in best_times(works, rounds=2).items()}
            for name, works in runs.items()
        }
