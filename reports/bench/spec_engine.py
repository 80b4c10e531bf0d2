"""Vectors a second of the specification as an engine, with no block replaced, and of the kernels."""

from functools import partial

import numpy as np

import pairbp

from .timing import best_times, figure, on_cores
from .workload import received

_DESIGNS = (
    ("tuned", "bp3", "qpsk"),
    ("tuned", "bp3", "qam16"),
    ("tuned", "bp2", "qam16"),
    ("tuned", "bp3", "qam64"),
    ("paper", "bp3", "qam16"),
    ("receiver", "bp3", "qam16"),
    ("receiver", "bp3", "qam256"),
)
_VECTORS = {"fixed": 1 << 15, "spec": 1 << 12}


def measure() -> dict[str, dict[str, float]]:
    rates = {}
    for preset, detector, modulation in _DESIGNS:
        name = f"{preset} {detector.upper()}, {modulation}"
        y, H, noise_var = received(modulation, _VECTORS["fixed"])
        works = {
            engine: partial(
                pairbp.detect, y[:count], H[:count], noise_var, modulation, detector, engine, preset=preset
            )
            for engine, count in _VECTORS.items()
        }
        if not np.array_equal(works["spec"](), works["fixed"]()[: _VECTORS["spec"]]):
            raise SystemExit(f"the specification and the kernels differ on {name}")
        with on_cores(1):
            times = best_times(works, rounds=3)
        rates[name] = {engine: figure(count / times[engine]) for engine, count in _VECTORS.items()}
    return rates
