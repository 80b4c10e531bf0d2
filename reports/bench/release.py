"""Processor time beside that of a release, which git unpacks: the first call, and the model's speed."""

import os
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np

from .timing import figure
from .workload import received

_RELEASE = "b159b85"
_ROOT = Path(__file__).parents[2]
_VECTORS, _ROUNDS = 1 << 16, 41
# The README's example, and then one timed call for each preset that it is sent.
_PROGRAM = """
import sys, time
import numpy as np
import pairbp

H = np.array([[1.0, 0.4j], [0.3, -0.9]])
y = H @ np.array([(3 - 1j) / 10**0.5, (-1 + 1j) / 2**0.5])
pairbp.detect(y, H, 0.1, "qam16", preset="receiver", bits=[4, 2], engine="fixed")
print(time.process_time(), flush=True)
link = dict(np.load("link.npz"))
for preset in sys.stdin:
    start = time.process_time()
    pairbp.detect(**link, preset=preset.strip(), engine="fixed")
    print(time.process_time() - start, flush=True)
"""


def measure() -> dict[str, dict[str, float]]:
    with TemporaryDirectory() as directory, ExitStack() as running:
        archive = subprocess.run(
            ["git", "archive", _RELEASE, "model"], cwd=_ROOT, check=True, capture_output=True
        )
        subprocess.run(["tar", "x"], input=archive.stdout, cwd=directory, check=True)
        y, H, noise_var = received("qam16", _VECTORS)
        np.savez(Path(directory, "link.npz"), y=y, H=H, noise_var=noise_var)
        homes = {"release": Path(directory), "now": _ROOT}
        sides = {
            side: running.enter_context(_start(home, Path(directory), side)) for side, home in homes.items()
        }
        found = {
            "the README's example, with nothing compiled": {side: _time(each) for side, each in sides.items()}
        }
        for preset in ("tuned", "receiver"):
            rounds = [{side: _time(each, preset) for side, each in sides.items()} for _ in range(_ROUNDS)]
            name = f"{_VECTORS:,} vectors, {preset} BP3, qam16"
            found[name] = {side: median(times[side] for times in rounds) for side in sides}
    return {name: {side: figure(time) for side, time in times.items()} for name, times in found.items()}


def _start(home: Path, directory: Path, side: str) -> "subprocess.Popen[str]":
    env = os.environ | {"PYTHONPATH": str(home / "model"), "NUMBA_CACHE_DIR": str(directory / side)}
    command, pipe = [sys.executable, "-c", _PROGRAM], subprocess.PIPE
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, bufsize=1, cwd=directory, env=env)


def _time(process: "subprocess.Popen[str]", preset: str = "") -> float:
    """The next time that the program prints, after asking it for `preset`."""
    assert process.stdin and process.stdout
    if preset:
        process.stdin.write(f"{preset}\n")
    return float(process.stdout.readline())
