"""Opens a dump, tells text from raw bytes, and gives each run of numbers that it may hold."""

import re
from itertools import pairwise
from typing import NamedTuple

from pairbp.disk import decode
from pairbp.errors import PairbpError

from .form import NUMBER, Form, Numbers, Row, may_count, stated_radix
from .lines import from_lines
from .tables import from_table

RAW = "raw bytes"
_NOT_RAW = {b"\x93NUMPY": "a NumPy array", b"PK\x03\x04": "a zip file", b"\x1f\x8b\x08": "a gzip file"}
_UNSEEN = re.compile(r"\x1b\[[\d;]*m|[\ufeff\u200b\x1a\0]")
_SAMPLE = 1 << 16
_RAW_SLACK = 1 << 20


class Run(NamedTuple):
    """Numbers in one radix or another, as a sign and digits."""

    numbers: list[str]
    places: list[int]
    """The line of each, or its byte in a raw file."""
    radix: str | None
    note: str = ""
    """How they were taken from the file, if that was a choice."""


def is_text(data: bytes) -> bool:
    """Text is mostly ASCII, and nearly all so if it has a stray control character."""
    text = decode(data[:_SAMPLE])
    plain = len(re.findall(r"[\t\n -~]", text))
    controls = len(re.findall(r"[\0-\x08\x0e-\x19\x1c-\x1f\x7f]", text))
    if controls:
        return plain >= 0.95 * len(text)
    slack = 1 if len(text) > 8 else 0
    return plain >= 0.7 * len(text) - slack


def raw_runs(data: bytes, most_bytes: int) -> list[Run]:
    """As little-endian integers of each usual size."""
    for mark, what in _NOT_RAW.items():
        if data.startswith(mark):
            raise PairbpError(f"it is {what}: save the words as text or as raw bytes")
    if len(data) > most_bytes + _RAW_SLACK:
        raise PairbpError(f"it is not text, and its {len(data)} bytes are far more than the words need")
    runs = []
    for size in (1, 2, 4, 8):
        if len(data) % size == 0 and (size == 1 or len(data) <= most_bytes):
            places = list(range(0, len(data), size))
            runs.append(Run([data[k : k + size][::-1].hex() for k in places], places, "hex", RAW))
    return runs


def text_numbers(data: bytes, form: Form) -> Numbers:
    text = _UNSEEN.sub("", decode(data)).lower().replace("\u2212", "-")
    table = from_table(text, form.column) if form.after is None else None
    return from_lines(text, form.after) if table is None else table


def text_runs(found: Numbers, radix: str | None) -> list[Run]:
    """All the numbers and, if the first of each row may only count the rows, all but those."""
    runs = [_run(found, "")]
    firsts = [(len(row.numbers[0]), row.numbers[0]) for row in found.rows]
    restarts = sum(b <= a for a, b in pairwise(firsts))
    counting = len(firsts) > 1 and restarts <= (1 if len(firsts) > 2 else 0)
    if counting and all(len(row.numbers) > 1 and may_count(*row.numbers[:2]) for row in found.rows):
        rows = [Row(row.line, row.numbers[1:]) for row in found.rows]
        runs.append(_run(found._replace(rows=rows), "after an index"))
    # 0b10 is binary, and a hex word too.
    binary = [
        run._replace(numbers=[number[2:] for number in run.numbers], radix="bin")
        for run in runs
        if not run.radix and all(re.fullmatch("0b[01]+", number) for number in run.numbers)
    ]
    if radix is None:
        return runs + binary
    return binary if radix == "bin" and binary else runs


def _run(held: Numbers, note: str) -> Run:
    numbers, places, stated = [], [], {held.radix} - {None}
    for row in held.rows:
        for found in filter(None, map(NUMBER.fullmatch, row.numbers)):
            sign, prefix, digits = found.groups()
            if prefix:
                stated.add(stated_radix(prefix[-1]))
            numbers.append(sign.strip("+") + digits.replace("_", ""))
            places.append(row.line)
    if len(stated) > 1:
        raise PairbpError("its numbers are in more than one radix: save them in one")
    while numbers and not held.transfers and not numbers[-1].strip("xu") and numbers[0].strip("xu"):
        del numbers[-1], places[-1]  # memory that was never written
    return Run(numbers, places, stated.pop() if stated else None, note)
