"""Vectors a second of each detector, from complex arrays to LLRs."""

from functools import partial

import pairbp

from . import peer
from .timing import Work, best_times, figure, on_cores
from .workload import MODULATIONS, received

OURS = {
    f"{detector.upper()} {engine}": (detector, engine)
    for engine, detectors in (("fixed", ("bp3", "bp2")), ("float", ("bp3", "bp2", "mmse")))
    for detector in detectors
}
_VECTORS, _SLOW_VECTORS = 1 << 16, 1 << 12
_BATCHES = 1 << 10, 1 << 12, 1 << 14


def measure() -> dict[str, dict[str, float]]:
    with on_cores(1):
        return {modulation: _rates(modulation) for modulation in MODULATIONS}


def _rates(modulation: str) -> dict[str, float]:
    """Sionna's rate depends on its batch, so it gets the best of several."""
    y, H, noise_var = received(modulation, _VECTORS)
    works: dict[tuple[str, int, int], Work] = {
        (name, _VECTORS, _VECTORS): partial(pairbp.detect, y, H, noise_var, modulation, *choice)
        for name, choice in OURS.items()
    }
    for name in peer.DETECTORS:
        count = _VECTORS if "LMMSE" in name else _SLOW_VECTORS
        for batch in (batch for batch in _BATCHES if batch <= count):
            works[name, count, batch] = peer.detection(
                name, modulation, y[:count], H[:count], noise_var, batch
            )
    rates: dict[str, float] = {}
    for (name, count, _), time in best_times(works, rounds=7).items():
        rates[name] = max(rates.get(name, 0), figure(count / time))
    return rates
