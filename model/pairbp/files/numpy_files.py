"""Reads arrays from .npz and .npy files, without trusting them."""

import io
import math
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import IO, Any

from numpy.lib import format as npy
from numpy.typing import NDArray

from ..errors import PairbpError
from .limits import require_no_bomb, require_small
from .names import find


def read_npy(file: IO[bytes], names: Sequence[str], path: Path) -> list[NDArray[Any]]:
    """A bare array answers to a single name."""
    if len(names) > 1:
        raise PairbpError(f"{path} is not an .npz file: save {', '.join(names)} with numpy.savez")
    return [_read_array(file, file.seek(0, io.SEEK_END), str(path))]


def read_npz(file: IO[bytes], names: Sequence[str], path: Path) -> list[NDArray[Any]]:
    """The arrays of these names."""
    with zipfile.ZipFile(file) as archive:
        members = {member.filename.removesuffix(".npy"): member for member in archive.infolist()}
        if {"[Content_Types].xml", "content.xml"} & set(members):
            raise PairbpError(f"{path} is a spreadsheet or a document: save it as CSV")
        return [
            _read_member(archive, members[find(name, members, path)], f"{name} in {path}") for name in names
        ]


def _read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo, what: str) -> NDArray[Any]:
    require_no_bomb(what, member.compress_size, member.file_size)
    with archive.open(member) as file:
        return _read_array(file, member.file_size, what)


def _read_array(file: IO[bytes], size: int, what: str) -> NDArray[Any]:
    file.seek(0)
    read_header = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
    shape, _, dtype = read_header(file)
    if dtype.kind not in "iufc":
        raise PairbpError(f"{what} holds {'pickled objects' if dtype.hasobject else dtype}, not numbers")
    needed = math.prod(shape) * dtype.itemsize
    require_small(what, needed)
    if needed > size:
        raise PairbpError(f"{what} is cut short: shape {shape} needs {needed} bytes, and it has {size}")
    file.seek(0)
    return npy.read_array(file, allow_pickle=False)
