"""Reads numeric arrays from a MATLAB v7.3 file, which is HDF5.

A damaged file can crash the HDF5 library or keep it looping, so another process reads it: `mat73_worker`.
"""

import json
import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ..errors import PairbpError

PATIENCE = 20.0
"""Seconds that the worker may spend on one step."""


def read_mat73(file: IO[bytes], names: Sequence[str], path: Path) -> list[NDArray[Any]]:
    """The arrays of these names, with MATLAB's shapes."""
    command = [sys.executable, "-P", "-m", f"{__name__}_worker", str(PATIENCE), str(path), *names]
    settings = {
        "PYTHONPATH": os.pathsep.join([*filter(None, sys.path), str(Path(__file__).parents[2])]),
        "HDF5_PLUGIN_PRELOAD": "::",  # a file may not ask for a filter to be loaded
        "OPENBLAS_NUM_THREADS": "1",
    }
    with subprocess.Popen(
        command, stdin=file, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=os.environ | settings
    ) as worker:
        assert worker.stdout
        try:
            return receive(worker.stdout, len(names), path)
        finally:
            worker.kill()


def receive(pipe: IO[bytes], count: int, path: Path) -> list[NDArray[Any]]:
    """Each message is a line of JSON: an error, an array's shape, or the place of the slab that follows."""
    arrays: list[NDArray[Any]] = []
    while (line := pipe.readline()).endswith(b"\n"):
        match json.loads(line):
            case {"error": message}:
                raise PairbpError(message)
            case {"shape": shape, "dtype": dtype}:
                arrays.append(np.empty(shape, dtype))
            case {"slab": spans}:
                slab = arrays[-1][tuple(slice(*span) for span in spans)]
                if len(data := pipe.read(slab.nbytes)) < slab.nbytes:
                    break
                slab[...] = np.frombuffer(data, slab.dtype).reshape(slab.shape)
            case "done" if len(arrays) == count:
                return [array.T for array in arrays]  # HDF5 lists MATLAB's axes in reverse
    raise PairbpError(f"{path} is damaged: the HDF5 library crashed on it, or stalled for {PATIENCE:g} s")
