"""Reads arrays from .npz and .npy files, without trusting them, and writes results as .npz."""

import io
import math
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from ..errors import PairbpError
from .atomic import write_output

MAX_BYTES = 1 << 31
"""The largest array that is read."""
MARK = b"pairbp_format_version"
VERSION = 1
# Measured data hardly compresses. Past this size, an array that shrank this many times is a zip bomb.
_SUSPECT_BYTES, _SUSPECT_RATIO = 1 << 27, 200
_ALIASES = {"noise_var": ("n0", "noisevar")}


def read_arrays(path: Path, names: Sequence[str]) -> list[NDArray[Any]]:
    """The arrays of these names, in any case. A bare .npy file answers to a single name."""
    with _explained(path), path.open("rb") as file:
        start = file.read(len(npy.MAGIC_PREFIX))
        size = file.seek(0, io.SEEK_END)
        if start == npy.MAGIC_PREFIX and len(names) == 1:
            file.seek(0)
            return [_read_array(file, size, str(path))]
        if not start.startswith(b"PK"):
            raise PairbpError(f"{path} is not an .npz file: save {', '.join(names)} with numpy.savez")
        with zipfile.ZipFile(file) as archive:
            return [_read_member(archive, _find(archive, name, path), f"{name} in {path}") for name in names]


def write_arrays(path: Path, arrays: Mapping[str, NDArray[Any]]) -> None:
    """An .npz file whose first entry marks it as ours, and gives its version."""
    buffer = io.BytesIO()
    entries: dict[str, Any] = {MARK.decode(): VERSION, **arrays}
    np.savez(buffer, **entries)
    write_output(path, buffer.getvalue(), MARK)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except (PairbpError, MemoryError):
        raise
    except Exception as error:  # zipfile, zlib and numpy's header parser each have errors of their own
        if isinstance(error, OSError) and error.filename:
            raise PairbpError(f"cannot read {path}: {error.strerror}") from None
        raise PairbpError(f"{path} is damaged or cut short: {error}") from None


def _find(archive: zipfile.ZipFile, name: str, path: Path) -> zipfile.ZipInfo:
    members = {member.filename.removesuffix(".npy"): member for member in archive.infolist()}
    if name in members:
        return members[name]
    matches = [key for key in members if key.lower() in (name.lower(), *_ALIASES.get(name, ()))]
    if len(matches) > 1:
        raise PairbpError(f"{path} has more than one array that could be {name}: {matches}")
    if not matches:
        raise PairbpError(f"{path} has no array named {name}: it has {list(members)[:12]}")
    return members[matches[0]]


def _read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo, what: str) -> NDArray[Any]:
    if member.file_size > max(_SUSPECT_BYTES, _SUSPECT_RATIO * member.compress_size):
        raise PairbpError(
            f"{what} unpacks from {member.compress_size} to {member.file_size} bytes; "
            f"past {_SUSPECT_BYTES} bytes the limit is {_SUSPECT_RATIO} times"
        )
    with archive.open(member) as file:
        return _read_array(file, member.file_size, what)


def _read_array(file: IO[bytes], size: int, what: str) -> NDArray[Any]:
    read_header = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
    shape, _, dtype = read_header(file)
    if dtype.kind not in "iufc":
        raise PairbpError(f"{what} holds {'pickled objects' if dtype.hasobject else dtype}, not numbers")
    needed = math.prod(shape) * dtype.itemsize
    if needed > MAX_BYTES:
        raise PairbpError(f"{what} is {needed} bytes; the limit is {MAX_BYTES}")
    if needed > size:
        raise PairbpError(f"{what} is cut short: shape {shape} needs {needed} bytes, and it has {size}")
    file.seek(0)
    return npy.read_array(file, allow_pickle=False)
