"""Reads arrays from .npz and .npy files, without trusting them."""

import bz2
import copy
import io
import lzma
import math
import struct
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import IO

from numpy.lib import format as npy

from ..errors import PairbpError
from .limits import require_no_bomb, require_small
from .names import Array, Found, Wanted
from .parts import joined, value_type

_LZMA_DICTIONARY = 1 << 28


def read_npy(file: IO[bytes], wanted: Wanted, path: Path) -> Found:
    """A bare array answers to a single name."""
    if len(wanted.needed) > 1:
        raise PairbpError(f"{path} is not an .npz file: save {', '.join(wanted.needed)} with numpy.savez")
    return {wanted.chosen.get("H", "H"): _read_array(file, file.seek(0, io.SEEK_END), str(path))}


def read_npz(file: IO[bytes], wanted: Wanted, path: Path) -> Found:
    found: Found = {}
    size = file.seek(0, io.SEEK_END)
    with zipfile.ZipFile(file) as archive:
        members = {member.filename.removesuffix(".npy"): member for member in archive.infolist()}
        if {"[Content_Types].xml", "content.xml"} & set(members):
            raise PairbpError(f"{path} is a spreadsheet or a document: save it as CSV")
        for key in wanted.keys(members, path):
            try:
                found[key] = _read_member(archive, members[key], size, f"{key} in {path}")
            except PairbpError as error:
                found[key] = error
    return found


def _read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo, stored: int, what: str) -> Array:
    require_no_bomb(what, min(member.compress_size, stored), member.file_size)
    if member.flag_bits & 1:
        raise PairbpError(f"{what} is encrypted: save it with numpy.savez")
    if member.compress_type in (zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA):
        _require_stated_size(archive, member, what)
    elif member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise PairbpError(f"{what} is packed by zip method {member.compress_type}: save it with numpy.savez")
    with archive.open(member) as file:
        return _read_array(file, member.file_size, what)


def _require_stated_size(archive: zipfile.ZipFile, member: zipfile.ZipInfo, what: str) -> None:
    """zipfile bounds what deflate gives, but unpacks bzip2 and LZMA to any length that they like."""
    require_small(what, member.file_size)
    raw = copy.copy(member)
    raw.compress_type, raw.file_size = zipfile.ZIP_STORED, member.compress_size
    del raw.CRC  # it is that of the unpacked bytes
    with archive.open(raw) as packed, suppress(EOFError):  # LZMA in a zip needs no end mark
        stream = bz2.BZ2File(packed) if member.compress_type == zipfile.ZIP_BZIP2 else _lzma(packed, what)
        unpacked = 0
        while block := stream.read(1 << 20):
            if (unpacked := unpacked + len(block)) > member.file_size:
                raise PairbpError(f"{what} is damaged: it unpacks to more than its {member.file_size} bytes")


def _lzma(packed: IO[bytes], what: str) -> lzma.LZMAFile:
    """After a version and a length come three settings in one byte, and the size of the dictionary."""
    settings, dictionary = struct.unpack("<4xBI", packed.read(9))
    if dictionary > _LZMA_DICTIONARY:
        raise PairbpError(f"{what} needs an LZMA dictionary of {dictionary} bytes: save it with numpy.savez")
    options = {"lc": settings % 9, "lp": settings // 9 % 5, "pb": settings // 45, "dict_size": dictionary}
    return lzma.LZMAFile(packed, format=lzma.FORMAT_RAW, filters=[{"id": lzma.FILTER_LZMA1, **options}])


def _read_array(file: IO[bytes], size: int, what: str) -> Array:
    file.seek(0)
    read_header = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
    shape, _, stored = read_header(file)
    if (dtype := value_type(stored)) is None:
        raise PairbpError(f"{what} holds {'pickled objects' if stored.hasobject else stored}, not numbers")
    require_small(what, math.prod(shape) * dtype.itemsize)
    if (needed := math.prod(shape) * stored.itemsize) > size:
        raise PairbpError(f"{what} is cut short: shape {shape} needs {needed} bytes, and it has {size}")
    file.seek(0)
    return joined(npy.read_array(file, allow_pickle=False))
