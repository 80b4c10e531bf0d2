"""Frames a second of sum-product decoding, DVB-S2 rate 3/4, at a fixed count of iterations."""

from functools import partial
from typing import Any

import numpy as np

import pairbp

from . import peer
from .timing import best_times, figure, on_cores

_ITERATIONS, _FRAMES = 20, 4
_NOISE_VAR = 10**-0.5  # Es/N0 of QPSK is 5 dB, where flooding too decodes in that count


def measure() -> dict[str, Any]:
    code, rng = pairbp.dvbs2("3/4"), np.random.default_rng(0)
    messages = rng.integers(2, size=(_FRAMES, code.k))
    llr = rng.normal(1 - 2.0 * code.encode(messages), _NOISE_VAR**0.5) * 2 / _NOISE_VAR
    works = {
        f"{rule}, batch {batch}": peer.decoding(code, rule, _ITERATIONS, llr, batch)
        for rule in peer.CHECK_RULES
        for batch in (1, _FRAMES)
    }
    works["pairbp"] = partial(code.decode, llr, iterations=_ITERATIONS, early_stop=False)
    for name, work in works.items():
        if not np.array_equal(work(), messages):
            raise SystemExit(f"{name} did not decode the frames, so the two are not doing the same work")
    with on_cores(1):
        rates = {name: figure(_FRAMES / time) for name, time in best_times(works, rounds=2).items()}
    return {"iterations": _ITERATIONS, "pairbp": rates.pop("pairbp"), "sionna": rates}
