"""Vectors a second of a whole uncoded sweep, beside those of its detector alone."""

from functools import partial

import pairbp

from .timing import Work, best_times, figure, on_cores
from .workload import MODULATIONS, received, sweep

_VECTORS = {"detector": 1 << 17, "sweep": 1 << 19}


def measure() -> dict[str, dict[str, float]]:
    with on_cores(1):
        return {
            f"BP3 {engine}, {modulation}": _rates(modulation, engine)
            for engine in ("fixed", "float")
            for modulation in MODULATIONS
        }


def _rates(modulation: str, engine: str) -> dict[str, float]:
    inputs = received(modulation, _VECTORS["detector"])
    works: dict[str, Work] = {
        "detector": partial(pairbp.detect, *inputs, modulation, "bp3", engine),
        "sweep": partial(sweep, modulation, engine, _VECTORS["sweep"]),
    }
    return {name: figure(_VECTORS[name] / time) for name, time in best_times(works, rounds=5).items()}
