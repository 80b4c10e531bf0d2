"""Reads a capture or a set of channels, in any format, as arrays with the count first."""

from collections.abc import Sequence
from pathlib import Path
from typing import IO

from ..errors import PairbpError
from .csv_files import read_csv
from .layout import Array, Layout, arrange, arrange_noise, parse_layout
from .limits import explained
from .mat5 import read_mat5
from .mat73 import read_mat73
from .numpy_files import read_npy, read_npz

_READERS = {"npz": read_npz, "npy": read_npy, "mat5": read_mat5, "mat73": read_mat73}
_HDF5 = b"\x89HDF\r\n\x1a\n"


def read_capture(
    path: Path, layout: str | None = None, size: tuple[int, int] | None = None
) -> tuple[Array, Array, Array]:
    """y, H and noise_var. `size`, (rx, tx), settles what the file leaves open; the caller checks it."""
    axes = None if layout is None else parse_layout(layout)
    kind, (y, H, noise_var) = _read(path, ("y", "H", "noise_var"), axes, size)
    reading = None if kind == "csv" else arrange(H, y, path, axes, size, kind.startswith("np"))
    if reading is None or reading.y is None:
        return y, H, noise_var
    return reading.y, reading.H, arrange_noise(noise_var, reading.batch, path)


def read_channels(path: Path, layout: str | None = None, size: tuple[int, int] | None = None) -> Array:
    """H alone."""
    axes = None if layout is None else parse_layout(layout)
    kind, (H,) = _read(path, ("H",), axes, size)
    reading = None if kind == "csv" else arrange(H, None, path, axes, size, kind.startswith("np"))
    return H if reading is None else reading.H


def _read(
    path: Path, names: Sequence[str], axes: Layout | None, size: tuple[int, int] | None
) -> tuple[str, list[Array]]:
    with explained(path), path.open("rb") as file:
        if not file.seekable():
            raise PairbpError(f"cannot read {path}: it is a pipe, so save it to a file first")
        kind = _kind(file, path)
        if kind != "csv":
            return kind, _READERS[kind](file, names, path)
        by_rows = None if axes is None else axes.index("rx") < axes.index("tx")
        if axes and axes[0] != "count":
            raise PairbpError(f"{path} is CSV, with a vector a row: --layout is count,rx,tx or count,tx,rx")
        return kind, read_csv(file, names, path, size, by_rows)


def _kind(file: IO[bytes], path: Path) -> str:
    """The format, by the first bytes. The suffix only words the error."""
    start = file.read(512 + len(_HDF5))
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return "npz"
    if start.startswith(b"\x93NUMPY"):
        return "npy"
    if _HDF5 in (start[: len(_HDF5)], start[512:]):
        return "mat73"
    if start[124:128] in (b"\0\1IM", b"\1\0MI"):
        return "mat5"
    if not start:
        raise PairbpError(f"{path} is empty")
    if start[124:128] in (b"\0\2IM", b"\2\0MI"):
        raise PairbpError(f"{path} is damaged or cut short: no HDF5 follows its MATLAB v7.3 header")
    if path.suffix.lower() == ".mat" or start.startswith(b"# Created by Octave"):
        raise PairbpError(f"{path} is not a MATLAB v5 or v7.3 file, or is damaged: write it with save -v7")
    if path.suffix.lower() in (".npz", ".npy"):
        raise PairbpError(f"{path} is not an .npz or .npy file, or is damaged: write it with numpy.savez")
    return "csv"
