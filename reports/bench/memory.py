"""Peak resident memory in MB, each figure from a fresh process."""

import io
import re
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import redirect_stdout
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pairbp
from pairbp.cli import main

from .timing import figure
from .workload import ENDLESS, SNR_DB, received

_SWEEPS, _CALL = (10**6, 10**7), 10**6
_BOTH, _RECEIVER = "--engine float,fixed", "--engine fixed --preset receiver"


def measure() -> dict[str, Any]:
    for flags in (_BOTH, _RECEIVER):
        _sweep(1, flags)  # compiling is no part of the figures
    return {
        "sweep": {str(vectors): apart(partial(_sweep, vectors)) for vectors in _SWEEPS},
        "receiver": {str(vectors): apart(partial(_sweep, vectors, _RECEIVER)) for vectors in _SWEEPS},
        "detect": {engine: apart(partial(_detect, engine)) for engine in ("fixed", "float")},
    }


def apart(work: Callable[[], Any]) -> Any:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(work).result()


def _sweep(vectors: int, flags: str = _BOTH) -> float:
    """The command, with its plot."""
    words = f"ber {flags} --snr {SNR_DB} --vectors {vectors} --errors {ENDLESS} -o".split()
    with TemporaryDirectory() as output, redirect_stdout(io.StringIO()):
        if main([*words, output]):
            raise SystemExit("the sweep failed")
    return figure(peak())


def _detect(engine: str) -> dict[str, float]:
    y, H, noise_var = received("qam16", _CALL)
    pairbp.detect(y[:1], H[:1], noise_var, engine=engine)
    Path("/proc/self/clear_refs").write_text("5")  # the peak starts again from what is resident now
    before = peak()
    output = pairbp.detect(y, H, noise_var, engine=engine).nbytes / 1e6
    sizes = {
        "input": (y.nbytes + H.nbytes) / 1e6,
        "output": output,
        "more": max(peak() - before - output, 0),
    }
    return {"vectors": _CALL} | {name: round(size, 1) for name, size in sizes.items()}


def peak() -> float:
    """getrusage would give a child its parent's peak."""
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) * 1024 / 1e6
