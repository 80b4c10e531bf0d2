"""Splits a CSV file into rows of cells, whatever its encoding, delimiter and titles."""

import csv
import io
import re
from collections import deque
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from ..errors import PairbpError, warn
from .csv_columns import label
from .csv_numbers import number
from .names import Wanted

MAX_LINE = 1 << 22
_DELIMITERS = ";\t,| "
_SAMPLE_LINES, _SAMPLE_WIDTH = 40, 2000
_BLOCK, _TAIL = 1 << 19, 1 << 14
_TOTAL = re.compile(r"(?i)\W{0,9}((?:grand )?totals?|sum|mean|average)\b")

Row = tuple[int, list[str]]
"""A line's number, from 1, and its cells."""


class Table:
    """A file's delimiter and header, and then its data, a block of lines at a time."""

    def __init__(self, text: IO[str], wanted: Wanted, path: Path) -> None:
        self._text, self._path, self._count = text, path, 0
        self._tail = ""
        sample: list[tuple[int, str]] = []
        while len(sample) < _SAMPLE_LINES and (block := self.block(0)):
            sample += _lines(*block)
        self.delimiter = max(_DELIMITERS, key=lambda mark: _merit(sample, mark, wanted))
        if not _merit(sample, self.delimiter, wanted)[-1]:
            raise PairbpError(
                f"{path} has no numbers in its first {_SAMPLE_LINES} lines, and is not .npz, .npy or .mat"
            )
        self.header, first = _find_header(sample, self.delimiter, wanted, path)
        self.first_rows = list(self._rows(sample[first:]))
        while not self.first_rows and (block := self.block()):
            self.first_rows = list(self.rows(*block))

    def block(self, size: int = _BLOCK) -> tuple[int, str] | None:
        """The number of the next line, and whole lines from there to just past `size` characters."""
        first, text = self._count + 1, self._text.read(size)
        text += self._text.readline(MAX_LINE + 1)
        self._count += text.count("\n")
        if len(text) - text.rfind("\n", 0, -1) - 1 > MAX_LINE:
            line = first + text.count("\n", 0, -1)
            raise PairbpError(f"{self._path}, line {line} is longer than the limit of {MAX_LINE} characters")
        if "\0" in text:
            line = first + text.count("\n", 0, text.index("\0"))
            raise PairbpError(f"{self._path} is not .npz, .npy, .mat or CSV: line {line} is not text")
        self._tail = (self._tail + text[-_TAIL:])[-_TAIL:]
        return (first, text) if text else None

    def warn_of_a_total(self) -> None:
        """A spreadsheet's last row may sum the others. Call this once all is read."""
        *others, last = self._tail.rstrip(' \t\n,;|"').split("\n")
        if (word := _TOTAL.match(last)) and not _is_comment(last) and not any(map(_TOTAL.match, others[-1:])):
            warn(f"the last row of {self._path}, {word[1]!r}, is read as a vector: if it is none, delete it")

    def rows(self, first: int, text: str) -> Iterator[Row]:
        """The rows of data in a block. If a quoted cell runs past its end, the lines after it are taken."""
        return self._rows(_lines(first, text))

    def _rows(self, lines: list[tuple[int, str]]) -> Iterator[Row]:
        left, line = deque(each for each in lines if not _is_comment(each[1])), 0

        def texts() -> Iterator[str]:
            nonlocal line
            while True:
                while not left and (block := self.block(0)):
                    left.extend(each for each in _lines(*block) if not _is_comment(each[1]))
                if not left:
                    return
                line, text = left.popleft()
                yield _spaced(text) if self.delimiter == " " else text

        reader = csv.reader(texts(), delimiter=self.delimiter, skipinitialspace=True, strict=True)
        try:
            while left:
                cells = next(reader)
                if not self.header or cells != self.header[1]:
                    yield line, cells
        except csv.Error as error:
            raise PairbpError(
                f"{self._path}, line {line} is not valid CSV; look at its quotes ({error})"
            ) from None


def is_plain(text: str, delimiter: str) -> bool:
    """Whether each line is a row, and each delimiter ends a cell."""
    commented = ("#" in text or "%" in text) and re.search(r"(?m)^[^\w\n#%]*[#%]", text)
    pieces = text.split('"') if '"' in text else [text]  # the search is far quicker than the split
    quoted = "".join(pieces[1::2])
    parts_a_cell = re.search(r"\s" if delimiter == " " else f"[\n{delimiter}]", quoted)
    return len(pieces) % 2 == 1 and not parts_a_cell and not commented


def filled(cells: list[str]) -> int:
    """How many cells a row has, without the empty ones at its end."""
    count = len(cells)
    while count and not cells[count - 1].strip():
        count -= 1
    return count


def _lines(first: int, text: str) -> list[tuple[int, str]]:
    """Those with something in them, and their numbers."""
    lines = enumerate(io.StringIO(text), start=first)
    return [(count, line.lstrip("\ufeff")) for count, line in lines if line.strip(' \t\n,;"\x1a\ufeff\xa0')]


def _spaced(line: str) -> str:
    """A line whose cells are parted by any blanks, with one space between them and none in 1 + 2i."""
    return re.sub(r" ([+-]) ", r"\1", " ".join(line.split()))


def _split(line: str, delimiter: str) -> list[str]:
    line = _spaced(line) if delimiter == " " else line
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []


def _numbers(cells: list[str]) -> int:
    return sum(number(cell) is not None for cell in cells)


def _labels(cells: list[str], wanted: Wanted) -> int:
    return sum(label(cell, wanted) is not None for cell in cells)


def _merit(sample: list[tuple[int, str]], delimiter: str, wanted: Wanted) -> tuple[bool, bool, int]:
    """Whether a row has a cell for each name above it, whether it is all numbers, and the numbers in all.

    Numbers alone would favour spaces, which also part dates, labels and the halves of 1 +2i.
    """
    rows = [_split(text[:_SAMPLE_WIDTH], delimiter) for _, text in sample]
    numbers = [_numbers(cells) for cells in rows]
    data = [place for place, count in enumerate(numbers) if count and not _is_comment(sample[place][1])]
    if not data:
        return False, False, sum(numbers)
    last = max(data, key=numbers.__getitem__)
    row = _split(sample[last][1], delimiter)
    names = (_split(text.lstrip("#% "), delimiter) for _, text in sample[:last])
    named = any(
        filled(row) <= filled(cells) <= len(row) and _labels(cells[:999], wanted) > 1 for cells in names
    )
    return named, delimiter != " " and 1 < filled(rows[last]) == numbers[last], sum(numbers)


def _find_header(
    sample: list[tuple[int, str]], delimiter: str, wanted: Wanted, path: Path
) -> tuple[Row | None, int]:
    """The header, and the place in `sample` where the data starts."""
    named, header, first = 0, None, 0
    for place, (line, text) in enumerate(sample):
        cells = _split(text.lstrip("#% "), delimiter)  # numpy.savetxt writes the header as a comment
        if (count := _labels(cells, wanted)) > max(named, _numbers(cells)):
            named, header, first = count, (line, cells), place + 1
        elif header and count < named < _numbers(cells) + 2 and not _is_comment(text):
            break
    if header and (named > 1 or filled(header[1]) == filled(_split(sample[-1][1], delimiter))):
        return header, first
    rows = [[] if _is_comment(text) else _split(text, delimiter) for _, text in sample]
    first = next((place for place, cells in enumerate(rows) if _numbers(cells)), len(rows))
    width = filled(rows[first]) if first < len(rows) else 0
    for (line, _), cells in zip(sample[: first + 1], rows, strict=False):
        numbered = width > 3 and cells == [str(column) for column in range(width)]  # pandas' default names
        if numbered or (width > 1 and not _numbers(cells) and sum(bool(c.strip()) for c in cells) == width):
            raise PairbpError(
                f"{path}, line {line}: columns such as {cells[0][:40]!r} are not known. Name them y1, H1_2, "
                "noise_var and so on; or give --names; or delete the line, and give --size"
            )
    return None, first


def _is_comment(line: str) -> bool:
    """A spreadsheet's #N/A and #DIV/0! are not."""
    return line.lstrip().startswith(("#", "%")) and not re.match(
        r"\s*#(#{3,}[,;\t]|[A-Z/0]+[!?]|N/?A|NV)", line
    )
