"""Compares a dump with an export's expected words, and names the simple ways in which it may differ."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from pairbp.disk import read_text
from pairbp.errors import MismatchError, PairbpError, choose

from ..dut.packing import Field, bus_bytes, from_integers, pack, to_integers, unpack
from .dumps import Dump, read_dump
from .folder import FILE_LIMIT, checksum, read_manifest

_FARTHEST_SHIFT = 4096
_ENOUGH = 3
"""Words that must agree before a shift is believed."""


def check_dump(directory: Path, path: Path, stage: str) -> int:
    """The number of words, if all are as expected. Otherwise it raises MismatchError."""
    manifest = read_manifest(directory)
    stage = choose("stage", stage, manifest["stages"])
    name = f"vectors/{stage}.out.hex"
    if checksum(read_text(directory / name, FILE_LIMIT).rstrip("\n") + "\n") != manifest["sha256"].get(name):
        raise PairbpError(f"{directory / name} has changed since it was exported: export again")
    fields, fracs = _fields(manifest["stages"][stage], directory)
    size = bus_bytes(fields)
    expected, dump = read_dump(directory / name, 8 * size).words, read_dump(path, 8 * size)
    if dump.words == expected:
        return len(expected)
    if not dump.words:
        raise MismatchError(f"{path} has no words, and {len(expected)} are expected")
    for change, words in _changed(fields, expected):
        if words == dump.words:
            raise MismatchError(f"{path} is right but for one thing: {change}")
        if slip := _slip(dump, words):
            raise MismatchError(f"{path} {slip}{change and f'; also, {change}'}")
    raise MismatchError(f"{path}, {_first_wrong(fields, fracs, expected, dump)}")


def _fields(stage: Any, directory: Path) -> tuple[list[Field], list[int]]:
    try:
        fields = [
            Field(str(f["name"]), f["width"], bool(f["signed"]), tuple(f["shape"])) for f in stage["out"]
        ]
        fracs = [f["frac"] for f in stage["out"]]
        sizes = [n for field in fields for n in (field.width, *field.shape)]
        sound = all(type(n) is int and 0 <= n <= 64 for n in (*sizes, *fracs)) and min(sizes) > 0
        if sound and sum(field.bits for field in fields) < 1 << 20 and max(f.width for f in fields) < 63:
            return fields, fracs
    except (KeyError, TypeError, ValueError):
        pass
    raise PairbpError(f"{directory / 'manifest.json'} is damaged: its bit packing cannot be read")


def _changed(fields: list[Field], expected: list[int]) -> Iterator[tuple[str, list[int]]]:
    """The expected words as they are, then as each common slip would leave them."""
    yield "", expected
    rows = from_integers(expected, bus_bytes(fields))
    if [field.name for field in fields] == ["llr"]:
        (llr,), most = unpack(fields, rows), (1 << fields[0].width - 1) - 1
        # The least word has no negative: it may saturate, wrap, or have been the limit of the other sign.
        for flipped in (
            np.minimum(-llr, most),
            -llr,
            np.where(llr == most, -most - 1, np.minimum(-llr, most)),
        ):
            yield "every LLR is sign-flipped; pairbp's is ln P(0)/P(1)", to_integers(pack(fields, [flipped]))
    yield "the bytes of each word are in reverse order", to_integers(rows[:, ::-1])


def _slip(dump: Dump, expected: list[int]) -> str:
    """How `dump` is merely cut short, too long or shifted; empty if it is none of them."""
    words = dump.words
    at = next((k for k, pair in enumerate(zip(words, expected, strict=False)) if pair[0] != pair[1]), None)
    if at is None and len(words) < len(expected):
        return f"is cut short at line {dump.lines[-1]}: its {len(words)} words are right, of {len(expected)}"
    if at is None:
        extra = len(words) - len(expected)
        return f"is right, but has {_count(extra)} too many, from line {dump.lines[len(expected)]}"
    for shift in range(1, min(max(len(words), len(expected)) - at, _FARTHEST_SHIFT)):
        for long, short, what in ((words, expected, "extra"), (expected, words, "missing")):
            count = min(len(long) - at - shift, len(short) - at)
            enough = count >= _ENOUGH or (count > 0 and len(long) - shift == len(short))
            if enough and all(long[at + shift + k] == short[at + k] for k in range(count)):
                return f"is shifted: {_count(shift)} {what} at line {dump.lines[at]}; the rest are right"
    return ""


def _count(words: int) -> str:
    return f"{words} word{'s' * (words != 1)}"


def _first_wrong(fields: list[Field], fracs: list[int], expected: list[int], dump: Dump) -> str:
    wrong = [k for k, (ours, theirs) in enumerate(zip(expected, dump.words, strict=False)) if ours != theirs]
    at, what = wrong[0], "its padding is not zero"
    both = unpack(fields, from_integers([expected[at], dump.words[at]], bus_bytes(fields)))
    for field, frac, (ours, theirs) in reversed(list(zip(fields, fracs, both, strict=True))):
        if (ours != theirs).any():
            index = np.unravel_index(np.argmax(ours != theirs), ours.shape)
            model, seen = (f"{word} ({word / 2**frac:.10g})" for word in (ours[index], theirs[index]))
            place = "".join(f"[{k}]" for k in index)
            what = f"{field.name}{place} is {model} in the model and {seen} in the dump"
    length = f", and it has {len(dump.words)} in all" * (len(dump.words) != len(expected))
    return f"line {dump.lines[at]}, vector {at}: {what}. {len(wrong)} of {len(expected)} words differ{length}"
