"""Compares a dump with an export's expected words, and names the simple ways in which it may differ."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from pairbp.disk import read_text
from pairbp.errors import MismatchError, PairbpError, choose, warn

from ..dut.packing import Field, bus_bytes, from_integers, pack, to_integers, unpack
from .dumps import Dump, Form, read_dump
from .folder import FILE_LIMIT, checksum, read_manifest

_FARTHEST_SHIFT = 4096
_ENOUGH = 3
"""Words that must agree before a shift is believed."""


def check_dump(directory: Path, path: Path, stage: str, form: Form) -> Dump:
    """The dump, if all its words are as expected. Otherwise it raises MismatchError."""
    manifest = read_manifest(directory)
    stage = choose("stage", stage, manifest["stages"])
    name = f"vectors/{stage}.out.hex"
    _require_one_export(directory, manifest["sha256"], name)
    lines = read_text(directory / name, FILE_LIMIT).split()
    fields, fracs = _fields(manifest["stages"][stage], directory)
    if not lines or not all(re.fullmatch(f"[0-9a-f]{{{2 * bus_bytes(fields)}}}", line) for line in lines):
        raise PairbpError(f"{directory / 'manifest.json'} is damaged: its bit packing does not fit {name}")
    expected = [int(line, 16) for line in lines]
    dump, *others = read_dump(path, fields, len(expected), form)
    if dump.words == expected and not dump.fault:
        return dump
    # The dump has failed. The expected words now choose only which reading the message is about.
    known = set(expected) - {0}
    dump = max(
        [dump, *others], key=lambda dump: len(known.intersection(dump.words + (dump.high_first or [])))
    )
    if not dump.fault:
        _require_settled(path, dump, expected)
    raise MismatchError(f"{path}{_difference(fields, fracs, expected, dump)}{dump.read_as}")


def _require_one_export(directory: Path, checksums: Mapping[str, Any], expected: str) -> None:
    """Refuse vectors from two exports. The other files are the user's to edit, so they only warn."""
    present = {
        path.relative_to(directory).as_posix() for path in [*directory.glob("*"), *directory.glob("*/*")]
    }
    edited = []
    for name in sorted((present & checksums.keys()) | {expected}):
        text = read_text(directory / name, FILE_LIMIT)
        if name.startswith("vectors/"):
            if checksum("".join(f"{word}\n" for word in text.split())) != checksums.get(name):
                raise PairbpError(
                    f"{directory / name} has changed since it was exported, or is another export's: "
                    "the kit's files do not belong together, so export again"
                )
        elif checksum(text) != checksums[name]:
            edited.append(name)
    if edited:
        warn(f"in {directory}, these files are not as they were exported: {', '.join(edited)}")


def _require_settled(path: Path, dump: Dump, expected: list[int]) -> None:
    """No form shows these two. They never make a dump pass: they only keep the blame from the design."""
    if dump.high_first == expected != dump.words:
        raise PairbpError(
            f"{path} is right only if the high end of each word comes first: "
            "say which does with --first high or --first low"
        )
    rest = dump.words[len(expected) :]
    if len(rest) > 1 and not any(rest) and dump.words[: len(expected)] == expected:
        raise PairbpError(
            f"{path} is right, and then has {len(rest)} words of zero: "
            "if those are unwritten memory and not the design's, give --padded"
        )


def _difference(fields: list[Field], fracs: list[int], expected: list[int], dump: Dump) -> str:
    if dump.fault:
        return f", {dump.fault}"
    if not dump.words:
        return f" has no words, and {len(expected)} are expected"
    for place, word in zip(dump.places, dump.words, strict=True):
        if word >> (8 * bus_bytes(fields)):
            return f", {place}: the padding above the word is not zero"
    for change, words in _changed(fields, expected):
        if words == dump.words:
            return f" is right but for one thing: {change}"
        if slip := _slip(dump, words):
            return f" {slip}; also, {change}" if change else f" {slip}"
    return f", {_first_wrong(fields, fracs, expected, dump)}"


def _fields(stage: Any, directory: Path) -> tuple[list[Field], list[int]]:
    try:
        fields = [
            Field(str(f["name"]), f["width"], bool(f["signed"]), tuple(f["shape"])) for f in stage["out"]
        ]
        fracs = [f["frac"] for f in stage["out"]]
        sizes = [n for field in fields for n in (field.width, *field.shape)]
        sound = all(type(n) is int and 0 <= n <= 64 for n in (*sizes, *fracs)) and min(sizes) > 0
        if sound and sum(field.bits for field in fields) < (1 << 20) and max(f.width for f in fields) < 63:
            return fields, fracs
    except (KeyError, TypeError, ValueError):
        pass
    raise PairbpError(f"{directory / 'manifest.json'} is damaged: its bit packing cannot be read")


def _changed(fields: list[Field], expected: list[int]) -> Iterator[tuple[str, list[int]]]:
    """The expected words as they are, then as each common slip would leave them."""
    yield "", expected
    rows = from_integers(expected, bus_bytes(fields))
    if [field.name for field in fields] == ["llr"]:
        (llr,), most = unpack(fields, rows), (1 << (fields[0].width - 1)) - 1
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
        return f"is cut short at {dump.places[-1]}: its {len(words)} words are right, of {len(expected)}"
    if at is None:
        extra = len(words) - len(expected)
        return f"is right, but has {_count(extra)} too many, from {dump.places[len(expected)]}"
    for shift in range(1, min(max(len(words), len(expected)) - at, _FARTHEST_SHIFT)):
        for long, short, what in ((words, expected, "extra"), (expected, words, "missing")):
            count = min(len(long) - at - shift, len(short) - at)
            enough = count >= _ENOUGH or (count > 0 and len(long) - shift == len(short))
            if enough and all(long[at + shift + k] == short[at + k] for k in range(count)):
                return f"is shifted: {_count(shift)} {what} at {dump.places[at]}; the rest are right"
    return ""


def _count(words: int) -> str:
    return "1 word" if words == 1 else f"{words} words"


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
    length = "" if len(dump.words) == len(expected) else f", and it has {len(dump.words)} in all"
    return f"{dump.places[at]}, vector {at}: {what}. {len(wrong)} of {len(expected)} words differ{length}"
