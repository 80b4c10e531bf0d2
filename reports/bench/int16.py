"""Seconds with the decoder `int16` and with the default, sum-product: alone, and in coded sweeps."""

from collections.abc import Callable
from functools import partial

import numpy as np

import pairbp

from .timing import best_times, figure, on_cores
from .workload import ENDLESS

_FRAMES, _NOISE_VAR = 4, 10**-0.5
_SWEEPS = (
    ("through the waterfall", "qam16", (8.9, 9.0, 9.1, 9.2)),
    ("through the waterfall", "qam256", (21.3, 21.4, 21.5, 21.6)),
    ("beyond it", "qam16", (9.3, 9.4, 9.5, 9.6)),
)
_sweep = partial(
    pairbp.ber, engine="fixed", preset="receiver", code="dvbs2-3/4", trials=40, errors=ENDLESS, progress=False
)


def measure() -> dict[str, dict[str, float]]:
    code, rng = pairbp.dvbs2("3/4"), np.random.default_rng(0)
    words = code.encode(rng.integers(2, size=(_FRAMES, code.k)))
    llr = rng.normal(1 - 2.0 * words, _NOISE_VAR**0.5) * 2 / _NOISE_VAR

    def decode(decoder: str) -> object:
        return code.decode(llr, algorithm=decoder, iterations=20, early_stop=False)

    with on_cores(1):
        found = {f"decoding {_FRAMES} frames, 20 iterations each": _times(decode, rounds=20)}
        for place, modulation, snrs in _SWEEPS:
            name = f"a sweep {place}: {modulation}, {snrs[0]} to {snrs[-1]} dB"
            found[name] = _times(partial(_sweep, snrs, modulation), rounds=2)
    return found


def _times(work: Callable[..., object], rounds: int) -> dict[str, float]:
    works = {name: partial(work, decoder=name) for name in ("sum-product", "int16")}
    return {name: figure(time) for name, time in best_times(works, rounds).items()}
