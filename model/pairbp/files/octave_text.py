"""Reads numeric arrays from the text that Octave's ``save`` writes by default."""

import io
import math
import re
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np

from ..disk.text import decode
from ..errors import PairbpError
from .limits import require_few, require_short_text, require_small
from .names import Array, Found, Wanted, not_numbers

START = re.compile(r"(?m)^# name: (.{1,200}?) *\n+# type: (?:global )?(.{1,200}?) *\n")
"""Of a variable, a field or a cell's element."""
_HEADER = re.compile(r"\n*# (rows|columns|ndims|length): ([0-9]{1,12}) *\n")
_SIDES = re.compile(r"\n*((?: *[0-9]{1,12}(?![0-9])){1,32}) *\n")
_NUMERIC = re.compile(r"(u?int[0-9]+ |(float )?(complex )?)(scalar|(diagonal )?matrix)")
_DEPTH = 4


class _Variable(NamedTuple):
    kind: str
    shape: tuple[int, ...]
    by_rows: bool
    values: slice
    """Of the text."""


def read_octave_text(file: IO[bytes], wanted: Wanted, path: Path) -> Found:
    require_short_text(file, path)
    text = decode(file.read()) + "\n"
    variables = _list(text, path)
    return {key: _values(text, variables[key], key, path) for key in wanted.keys(variables, path)}


def octave_kind(kind: str) -> str | None:
    """What to call one of Octave's types in an error. None for those that hold numbers."""
    return None if _NUMERIC.fullmatch(kind) else "sparse" if "sparse" in kind else kind


def _list(text: str, path: Path) -> dict[str, _Variable]:
    """The variables, and the fields of scalar structs. Nothing ends a struct or a cell but its count."""
    variables: dict[str, _Variable] = {}
    owners: list[tuple[str | None, int]] = []  # the prefix of each one's members, and how many are to come
    start = START.search(text)
    while start:
        following = START.search(text, start.end())
        variable, members = _header(
            text, start[2], start.end(), following.start() if following else len(text)
        )
        prefix, left = owners.pop() if owners else ("", 1)
        key = None if prefix is None else prefix + start[1]
        if left > 1:
            owners.append((prefix, left - 1))
        if members:
            listed = key and variable.kind == "scalar struct" and key.count(".") < _DEPTH
            owners.append((f"{key}." if listed else None, members))
        if key:
            variables[key] = variable  # save -append may repeat a name, and load keeps the last
            require_few(path, len(variables))
        start = following
    return variables


def _header(text: str, kind: str, start: int, end: int) -> tuple[_Variable, int]:
    """A variable, and how many of those that follow belong to it."""
    sizes, shape = {}, None
    while header := _HEADER.match(text, start, end):
        sizes[header[1]], start = int(header[2]), header.end()
        if header[1] == "ndims" and (sides := _SIDES.match(text, start, end)):
            shape, start = tuple(map(int, sides[1].split())), sides.end()
    by_rows, shape = shape is None, shape or (sizes.get("rows", 1), sizes.get("columns", 1))
    members = math.prod(shape) if kind == "cell" else 0
    if "struct" in kind or kind in ("class", "function handle"):
        length = re.compile(r"(?m)^# length: ([0-9]{1,12})").findall(text, start, end)
        members = int(length[-1]) if length else sizes.get("length", 0)
    return _Variable(kind, shape, by_rows, slice(start, end)), members


def _values(text: str, variable: _Variable, key: str, path: Path) -> Array | PairbpError:
    if kind := octave_kind(variable.kind):
        return not_numbers(key, kind, path, "an Octave")
    if not math.prod(variable.shape):
        return PairbpError(f"{key} in {path} is empty")
    require_small(f"{key} in {path}", 16 * math.prod(variable.shape))
    numbers = text[variable.values].replace("NA", "nan").translate(str.maketrans("(,)", "   "))
    if not re.search(r"(?m)^ *[^#\s]", numbers):
        raise ValueError(f"{key} has no values")
    single = "float" in variable.kind  # it is written with just the digits that tell singles apart
    values: Array = np.loadtxt(io.BytesIO(numbers.encode()), "f4" if single else "f8").ravel()
    parts, diagonal = 1 + ("complex" in variable.kind), "diagonal" in variable.kind
    if values.size != parts * (min(variable.shape) if diagonal else math.prod(variable.shape)):
        raise ValueError(f"the values of {key} do not suit its shape {variable.shape}")
    values = values.view("c8" if single else "c16") if parts == 2 else values
    if diagonal:
        full = np.zeros(variable.shape, values.dtype)
        np.fill_diagonal(full, values)
        return full
    return values.reshape(variable.shape, order="C" if variable.by_rows else "F")
