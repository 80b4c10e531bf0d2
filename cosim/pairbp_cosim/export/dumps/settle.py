"""Settles how to read a dump, from its form and the count of words that it should have.

A right design gives that count exactly. So if one reading has it, that is the only one that could pass. If
two have it and give different words, the user must choose. If none has it, the dump is wrong in all of them,
unless none is near it or plain to see: then the file may be of a kind that is not known here.
"""

import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from pairbp.disk import read_bytes
from pairbp.errors import PairbpError

from ...dut.packing import Field, bus_bytes
from . import files
from .form import Form, Numbers, quoted
from .readings import Reading, readings

SIZE_LIMIT = 1 << 28
_TELLING = 24
"""Slices that leave this many bits unused in all are something narrower, if something narrower fits."""


class Dump(NamedTuple):
    words: list[int]
    places: list[str]
    """Where each word starts, such as ``line 3``."""
    reading: str = ""
    """How it was read, unless as hex words."""
    fault: str = ""
    """What is wrong with it whatever words are expected, from its place on."""
    high_first: list[int] | None = None
    """The words if the high end of each came first, where nothing says which does."""

    @property
    def read_as(self) -> str:
        """For the end of a verdict."""
        return f" (read as {self.reading})" if self.reading else ""


def read_dump(path: Path, fields: Sequence[Field], count: int, form: Form) -> list[Dump]:
    """The reading that decides, and then any with a wrong count, which may better explain a failure."""
    data = read_bytes(path, SIZE_LIMIT)
    try:
        if form.radix == "raw" or (form.radix is None and not files.is_text(data)):
            found = Numbers([])
            runs = files.raw_runs(data, 8 * count * sum(field.bits // field.width for field in fields) + 64)
        else:
            found = files.text_numbers(data, form)
            runs = files.text_runs(found, form.radix)
        if not runs[0].numbers:
            return [Dump([], [])]
        named_hex = path.suffix.lower() == ".hex"
        allowed = [reading for run in runs for reading in readings(run, fields, form, named_hex)]
        exact = [reading for reading in allowed if _is_exact(reading, count)]
        others = [
            r for r in allowed if not _is_exact(r, count) and (form.each or _is_credible(r, count, found))
        ]
        others.sort(key=lambda reading: (len(reading.misfits), not reading.full, abs(reading.words - count)))
        chosen = _the_one(exact, [] if form.each else allowed, count) + others
        if not chosen:
            what = f"{len(runs[0].numbers)} {'numbers' if found.rows else files.RAW}"
            raise PairbpError(
                f"its {what} do not make {count} words of {8 * bus_bytes(fields)} bits: "
                "say what each is with --radix and --each, and which to read with --after or --column"
            )
        if count < 3 and not (form.each or _is_evident(chosen[0]) or any(chosen[0].values)):
            raise PairbpError("so few zeros do not show what each one is: say it with --each")
        if found.doubt and not exact and chosen[0].words > count:
            raise PairbpError(found.doubt)
        return [_dump(reading, count, form) for reading in chosen]
    except PairbpError as error:
        raise type(error)(f"{path}{',' if str(error).startswith('line') else ':'} {error}") from None


def _is_exact(reading: Reading, count: int) -> bool:
    return len(reading.values) == reading.layout.numbers_in(count)


def _is_credible(reading: Reading, count: int, found: Numbers) -> bool:
    """Whether a wrong count in this reading is the design's doing."""
    layout, rows = reading.layout, len(found.rows)
    tight = reading.full or 2 * reading.spare_bits < max(layout.widths)
    if reading.words < 1:
        return False
    if (abs(rows - count) <= 1 and reading.words >= 2 * rows > 0) or (rows == count == 1 < reading.words):
        return False  # the rows are the vectors, and have other columns
    if abs(reading.words - count) <= max(1, count / 8):
        return tight or layout.each == "word"
    if layout.packed:
        return False
    if reading.run.note == files.RAW:  # any file at all is a run of bytes
        return max(layout.widths) == 8 and reading.words.is_integer()
    return reading.full or (tight and reading.words.is_integer() and not reading.misfits)


def _the_one(exact: list[Reading], allowed: list[Reading], count: int) -> list[Reading]:
    """Of readings with the right count, the one that the form leaves; none if there are none."""

    def doubt(reading: Reading) -> tuple[int, bool]:
        unused = reading.spare_bits * sum(map(bool, reading.values))
        return len(reading.misfits), isinstance(reading.layout.each, int) and unused >= _TELLING

    least = min(map(doubt, exact), default=None)
    best = [reading for reading in exact if doubt(reading) == least]
    for first, other in pairwise(best):
        if first.layout.join(first.values, False) != other.layout.join(other.values, False):
            raise _unsettled(first, other)
    # The count alone must not turn a word too many or too few into the right count of something else.
    if best and not any(map(_is_evident, best)):
        for other in (reading for reading in allowed if not _is_exact(reading, count)):
            plain = other.full or other.layout.each in ("word", "value")
            if plain and other.run is best[0].run and not other.misfits and abs(other.words - count) == 1:
                if doubt(best[0])[1] and not best[0].full:
                    return []
                raise _unsettled(best[0], other)
    return best[:1]


def _is_evident(reading: Reading) -> bool:
    return (
        reading.full and not reading.layout.packed and (reading.layout.each == "word" or any(reading.values))
    )


def _unsettled(one: Reading, other: Reading) -> PairbpError:
    choice = "--column"
    if one.layout.each != other.layout.each:
        choice = f"--each {one.layout.each} or --each {other.layout.each}"
    elif one.radix != other.radix:
        choice = f"--radix {one.radix} or --radix {other.radix}"
    return PairbpError(f"it could be {one.name} or {other.name}: choose with {choice}")


def _dump(reading: Reading, count: int, form: Form) -> Dump:
    run, layout, values = reading.run, reading.layout, reading.values
    unit = "byte" if run.note == files.RAW else "line"
    words = layout.join(values, form.first == "high")
    high_first = layout.join(values, True) if form.first is None else []
    if form.padded or _is_exact(reading, count):  # the last slice of words run together has padding too
        words, high_first = (some if any(some[count:]) else some[:count] for some in (words, high_first))
    places = [f"{unit} {run.places[layout.start_of(k)]}" for k in range(len(words))]
    name = "" if reading.name == "words in hex" else reading.name
    at, fault = _fault(reading, count)
    if fault:
        fault = f"{unit} {run.places[at]}: {quoted(run.numbers[at])} {fault}"
    return Dump(words, places, name, fault, high_first)


def _fault(reading: Reading, count: int) -> tuple[int, str]:
    """The first number that no right dump could have, and why."""
    widths = reading.layout.widths
    for k, number in enumerate(reading.run.numbers):
        if re.search("[xzu]", number):
            return k, "has unknown digits: the design gave X or Z"
    for k in reading.misfits:
        what = {"word": "a word", "value": "a value"}.get(str(reading.layout.each), "a slice")
        return k, f"is wider than the {widths[k % len(widths)]} bits of {what}"
    if len(reading.values) % len(widths):
        return -1, f"ends the dump part-way through a word, after {int(reading.words)} whole words of {count}"
    return 0, ""
