"""Processor time and peak memory of ``pairbp trace``, each from a fresh process."""

import io
import time
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from pairbp.cli import main

from .memory import apart, peak
from .timing import figure
from .workload import received

_WARM_UP, _VECTORS = 100, (10**4, 10**6)


def measure() -> dict[str, dict[str, float]]:
    found = {}
    with TemporaryDirectory() as directory:
        capture = Path(directory, "capture.npz")
        for vectors in (_WARM_UP, *_VECTORS):  # compiling is no part of the figures
            y, H, noise_var = received("qpsk", vectors)
            np.savez(capture, y=y, H=H, noise_var=noise_var)
            found[vectors] = {"capture": figure(capture.stat().st_size / 1e6)} | apart(
                partial(_trace, capture)
            )
    return {str(vectors): found[vectors] for vectors in _VECTORS}


def _trace(capture: Path) -> dict[str, float]:
    with redirect_stdout(io.StringIO()):
        if main(["trace", str(capture), "--modulation", "qpsk", "-o", str(capture.with_name("traced"))]):
            raise SystemExit("the trace failed")
    return {"seconds": figure(time.process_time()), "peak": figure(peak())}
