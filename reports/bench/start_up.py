"""Seconds on the wall clock for a command, from a read-only copy of the packages with nothing compiled."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import pairbp
import pairbp_cosim

from .timing import best_times, figure, seconds
from .workload import received

_VECTORS = 100


def measure() -> dict[str, float]:
    times = {}
    for engine in ("float", "fixed"):
        with TemporaryDirectory() as directory, _read_only_copy(Path(directory)) as env:
            y, H, noise_var = received("qam16", _VECTORS)
            np.savez(Path(directory, "in.npz"), y=y, H=H, noise_var=noise_var)
            run = partial(_run, directory, env)
            detect = partial(run, f"detect in.npz -o out.npz --engine {engine}")
            times[f"first {engine}"] = seconds(detect, time.perf_counter)
            warm = {f"warm {engine}": detect, "help": partial(run, "--help")}
            times |= best_times(warm, rounds=3, clock=time.perf_counter)
            with np.load(Path(directory, "out.npz")) as output:
                if not np.array_equal(output["llr"], pairbp.detect(y, H, noise_var, engine=engine)):
                    raise SystemExit(f"the read-only copy gave other LLRs on engine {engine}")
    return {name: figure(value) for name, value in times.items()}


def _run(directory: str, env: dict[str, str], words: str) -> None:
    command = [str(Path(sys.executable).with_name("pairbp")), *words.split()]
    subprocess.run(command, cwd=directory, env=env, stdout=subprocess.DEVNULL, check=True)


@contextmanager
def _read_only_copy(directory: Path) -> Iterator[dict[str, str]]:
    """The environment that runs the copy, with an empty cache directory for its user."""
    site = directory / "site"
    for package in (pairbp, pairbp_cosim):
        shutil.copytree(
            package.__path__[0], site / package.__name__, ignore=shutil.ignore_patterns("__pycache__")
        )
    folders = [path for path in site.rglob("*") if path.is_dir()]
    for folder in folders:
        (folder / "__pycache__").touch()  # root ignores modes, but cannot make a directory of a file
        folder.chmod(0o555)
    env = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    try:
        yield env | {"PYTHONPATH": str(site), "XDG_CACHE_HOME": str(directory / "cache")}
    finally:
        for folder in folders:
            folder.chmod(0o755)
