"""Reads numeric arrays from HDF5, as MATLAB's ``save -v7.3`` and Octave's ``save -hdf5`` write it, or plain.

A damaged file can crash the HDF5 library or keep it looping, so another process reads it: `mat73_worker`.
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import IO

import numpy as np

from ..errors import PairbpError
from .names import Array, Found, Wanted

PATIENCE = 20.0
"""Seconds that the worker may spend on one step."""


def read_mat73(file: IO[bytes], wanted: Wanted, path: Path, plain: bool = False) -> Found:
    """Arrays with MATLAB's shapes. With `plain`, also those of other programs, with HDF5's shapes."""
    request = json.dumps([wanted, plain])
    command = [sys.executable, "-P", "-m", f"{__name__}_worker", str(PATIENCE), str(path), request]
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
            return receive(worker.stdout, path)
        finally:
            worker.kill()


def receive(pipe: IO[bytes], path: Path) -> Found:
    """Each message is a line of JSON: an error, an array's shape, or the place of the slab that follows."""
    found: Found = {}
    array: Array = np.empty(0)
    while (line := pipe.readline()).endswith(b"\n"):
        match json.loads(line):
            case {"key": key, "error": message}:
                found[key] = PairbpError(message)
            case {"error": message}:
                raise PairbpError(message)
            case {"key": key, "shape": shape, "dtype": dtype, "plain": plain}:
                array = np.empty(shape, dtype)
                found[key] = array if plain else array.T  # HDF5 lists MATLAB's axes in reverse
            case {"slab": spans}:
                slab = array[tuple(slice(*span) for span in spans)]
                if len(data := pipe.read(slab.nbytes)) < slab.nbytes:
                    break
                slab[...] = np.frombuffer(data, slab.dtype).reshape(slab.shape)
            case "done":
                return found
    raise PairbpError(f"{path} is damaged: the HDF5 library crashed on it, or stalled for {PATIENCE:g} s")
