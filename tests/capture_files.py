"""Captures as other programs save them, and damage to them. None of that uses the code under test."""

import random

import h5py
import numpy as np
import scipy.io

from pairbp.files.captures import read_capture
from pairbp.mimo.inputs import make_batch

MATLAB_CLASSES = {"float64": "double", "float32": "single"}


def capture(rx=3, tx=2, count=7):
    """y, H and noise_var, count first, in sixteenths so that every format and precision holds them."""
    rng = np.random.default_rng(count)
    y, H = (rng.integers(-40, 40, (count, *shape, 2)) @ [1, 1j] / 16 for shape in ((rx,), (rx, tx)))
    return y, H, rng.integers(1, 16, count) / 16


def read(*args, **options):
    """y, H and the noise, in that order."""
    return tuple(read_capture(*args, **options).values())


def assert_same_batch(found, expected):
    for one, other in zip(make_batch(*found)[:3], make_batch(*expected)[:3], strict=True):
        np.testing.assert_array_equal(one, other, strict=True)


def saved(path, variables):
    save_v6(path, variables) if path.suffix == ".mat" else np.savez(path, **variables)
    return path


def as_matlab(y, H, noise_var):
    return {"y": y.T, "H": np.moveaxis(H, 0, -1), "N0": noise_var[None]}


def save_v6(path, variables):
    scipy.io.savemat(path, variables)


def save_v7(path, variables):
    scipy.io.savemat(path, variables, do_compression=True)


def save_v73(path, variables, **storage):
    """HDF5 behind a 512-byte header, with reversed axes, compound complex numbers, and groups for structs."""

    def put(group, name, value):
        if callable(value):
            return value(group, name)
        if isinstance(value, dict):
            group.create_group(name).attrs["MATLAB_class"] = np.bytes_("struct")
            return [put(group[name], *field) for field in value.items()]
        stored = value = np.atleast_2d(value).T
        if value.dtype.kind == "c":
            stored = np.rec.fromarrays([value.real, value.imag], names="real,imag")
        kind = value.real.dtype.name
        dataset = group.create_dataset(name, data=stored, **{"compression": "gzip", **storage})
        dataset.attrs["MATLAB_class"] = np.bytes_(MATLAB_CLASSES.get(kind, kind))

    with h5py.File(path, "w", userblock_size=512) as file:
        for variable in variables.items():
            put(file, *variable)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def csv_text(y, H, noise_var, cell=lambda z: f"{z.real}{z.imag:+}i", delimiter=","):
    _, rx, tx = H.shape
    names = [f"y{a + 1}" for a in range(rx)] + [f"H{a + 1}_{s + 1}" for a in range(rx) for s in range(tx)]
    rows = [[*map(cell, [*v, *h.ravel()]), str(n)] for v, h, n in zip(y, H, noise_var, strict=True)]
    return "".join(delimiter.join(row) + "\n" for row in [[*names, "noise_var"], *rows])


def damaged(content, count, start=0):
    """Seeded copies of `content`: cut short, or with bytes changed, dropped or repeated."""
    rng = random.Random(0)
    for _ in range(count):
        place, length = rng.randrange(start, len(content)), rng.choice((1, 1, 2, 4, 8))
        head, middle, tail = content[:place], content[place : place + length], content[place + length :]
        changed = [head + new + tail for new in (rng.randbytes(length), b"\xff" * length, bytes(length))]
        yield rng.choice([*changed, *changed, head, head + tail, head + 2 * middle + tail])
