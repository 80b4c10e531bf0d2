"""Reads numeric arrays from a MATLAB v5 file, as ``save -v6`` and ``save -v7`` write it.

scipy.io.loadmat is not used: one wrong byte in a type tag crashes the interpreter, and it loads a
struct whole, with no bound on its size.
"""

import io
import math
from collections.abc import Iterator
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np

from ..errors import PairbpError
from .limits import require_few, require_no_bomb, require_small
from .mat5_stream import LONGEST_NAME, Stream
from .names import Array, Found, Wanted, not_numbers

_HEADER, _STRUCT, _OPAQUE, _COMPLEX, _LOGICAL = 128, 2, 17, 0x800, 0x200
_CLASSES = dict(enumerate(("f8", "f4", "i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8"), start=6))
_OTHER_CLASSES = {1: "cell", 2: "struct", 4: "char array", 5: "sparse"}
_STORAGE = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_DEPTH = 4
_BLOCK = 1 << 17
_LONGEST_TABLE = 1 << 20


class _Variable(NamedTuple):
    start: int
    """Of the top-level variable that holds it, in the file."""
    position: int
    """Of its values, in that variable's stream."""
    flags: int
    shape: tuple[int, ...]
    in_array: bool = False
    """Whether it is a field of a struct array."""


def read_mat5(file: IO[bytes], wanted: Wanted, path: Path) -> Found:
    """Arrays with MATLAB's shapes."""
    file.seek(_HEADER - 2)
    order = "<" if file.read(2) == b"IM" else ">"
    variables = _list(file, order, wanted, path)
    keys = wanted.keys(variables, path)
    found: Found = {}
    for start in {variables[key].start for key in keys}:
        stream = Stream(file, start, order)
        members = sorted((variables[key], key) for key in keys if variables[key].start == start)
        try:
            require_no_bomb(f"a variable in {path}", stream.stored, stream.size)
        except PairbpError as error:
            found |= {key: error for _, key in members}
            continue
        for variable, key in members:
            try:
                found[key] = _values(stream, variable, key, path)
            except PairbpError as error:
                found[key] = error
        if any(isinstance(found[key], np.ndarray) for _, key in members):
            stream.verify()
    return found


def _list(file: IO[bytes], order: str, wanted: Wanted, path: Path) -> dict[str, _Variable]:
    """The variables, and if those wanted are not all among them, the fields of structs too."""
    variables: dict[str, _Variable] = {}
    start, end, count = _HEADER, file.seek(0, io.SEEK_END), 0
    while start < end:
        stream = Stream(file, start, order)
        name, variable = _header(stream, start)
        if name:  # MATLAB keeps the data of objects in a variable with no name
            variables[name] = variable
        if start + 8 + stream.stored > end:
            raise ValueError(f"it ends inside {name!r}")
        start, count = start + 8 + stream.stored, count + 1
        require_few(path, count)
    if wanted.all_in(variables):
        return variables
    unpacked = 0
    for name, variable in list(variables.items()):
        if variable.flags & 0xFF == _STRUCT:
            stream = Stream(file, variable.start, order)
            unpacked += stream.size
            require_no_bomb(f"{name} in {path}", end, unpacked)
            stream.skip_to(variable.position)
            for key, field in _fields(stream, name, variable, _DEPTH):
                variables[key], count = field, count + 1
                require_few(path, count)
    return variables


def _header(stream: Stream, start: int) -> tuple[str, _Variable]:
    flags, _ = stream.integers()
    shape = () if flags & 0xFF == _OPAQUE else stream.integers()
    if len(shape) > 32:
        raise ValueError(f"a variable has {len(shape)} axes")
    name = stream.element().decode("latin-1")
    return name, _Variable(start, stream.position, flags, shape)


def _fields(stream: Stream, name: str, struct: _Variable, depth: int) -> Iterator[tuple[str, _Variable]]:
    (width,), table = stream.integers(), stream.element(_LONGEST_TABLE)
    if width > LONGEST_NAME:
        raise ValueError(f"the names of the fields of {name} are too long")
    for place in range(0, len(table), width or 1):
        key = name + "." + table[place : place + width].partition(b"\0")[0].decode("latin-1")
        if math.prod(struct.shape) != 1:
            yield key, struct._replace(in_array=True)
            continue
        _, length = stream.tag()
        end = stream.position + length
        if length:
            _, field = _header(stream, struct.start)
            yield key, field
            if field.flags & 0xFF == _STRUCT and depth > 1:
                yield from _fields(stream, key, field, depth - 1)
        stream.skip_to(end)


def _values(stream: Stream, variable: _Variable, key: str, path: Path) -> Array:
    kind = variable.flags & 0xFF
    if kind not in _CLASSES or variable.flags & _LOGICAL:
        other = "logical" if variable.flags & _LOGICAL else _OTHER_CLASSES.get(kind, "object")
        raise not_numbers(key, "struct array" if variable.in_array else other, path)
    dtype, count = np.dtype(_CLASSES[kind]), math.prod(variable.shape)
    if variable.flags & _COMPLEX:
        dtype = np.result_type(dtype, np.complex64)
    require_small(f"{key} in {path}", count * dtype.itemsize)
    if count > stream.size:
        raise ValueError(f"{key} has too few values for its shape {variable.shape}")
    stream.skip_to(variable.position)
    values = np.empty(count, dtype)
    for part in (values.real, values.imag) if variable.flags & _COMPLEX else (values,):
        storage, length = stream.tag()  # MATLAB stores whole numbers in the narrowest type that holds them
        stored = np.dtype(stream.order + _STORAGE[storage]) if storage in _STORAGE else None
        if stored is None or length != count * stored.itemsize:
            raise ValueError(f"the values of {key} do not suit its shape {variable.shape}")
        for first in range(0, count, _BLOCK):
            block = part[first : first + _BLOCK]
            with np.errstate(all="ignore"):  # NaN is refused later, by its index
                block[:] = np.frombuffer(stream.read(block.size * stored.itemsize), stored)
    return values.reshape(variable.shape, order="F")
