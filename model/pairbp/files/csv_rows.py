"""Splits a CSV file into rows of cells, whatever its encoding, delimiter and titles."""

import csv
import io
import itertools
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO

from ..disk.text import encoding_of
from ..errors import PairbpError
from .csv_columns import label
from .csv_numbers import number

MAX_FILE_BYTES = 1 << 30
MAX_LINE = 1 << 22
_DELIMITERS = ";\t,| "
_SAMPLE_LINES, _SAMPLE_WIDTH = 40, 2000

Row = tuple[int, list[str]]
"""A line's number, from 1, and its cells."""


def read_rows(file: IO[bytes], path: Path) -> tuple[str, Row | None, Iterator[Row]]:
    """The delimiter, the row that names the columns if there is one, and the rows of data."""
    if (size := file.seek(0, io.SEEK_END)) > MAX_FILE_BYTES:
        raise PairbpError(f"{path} is {size} bytes; the limit for CSV is {MAX_FILE_BYTES}")
    lines = _lines(file, path)
    sample = list(itertools.islice(lines, _SAMPLE_LINES))
    delimiter = max(
        _DELIMITERS, key=lambda mark: sum(_numbers(_split(text[:_SAMPLE_WIDTH], mark)) for _, text in sample)
    )
    if not any(_numbers(_split(text[:_SAMPLE_WIDTH], delimiter)) for _, text in sample):
        raise PairbpError(
            f"{path} has no numbers in its first {_SAMPLE_LINES} lines, and is not .npz, .npy or .mat"
        )
    header, first = _find_header(sample, delimiter, path)
    rows = _rows(itertools.chain(sample[first:], lines), delimiter, path)
    return delimiter, header, (row for row in rows if not header or row[1] != header[1])


def filled(cells: list[str]) -> int:
    """How many cells a row has, without the empty ones at its end."""
    count = len(cells)
    while count and not cells[count - 1].strip():
        count -= 1
    return count


def _lines(file: IO[bytes], path: Path) -> Iterator[tuple[int, str]]:
    file.seek(0)
    encoding = encoding_of(file.read(4))
    file.seek(0)
    with io.TextIOWrapper(file, encoding, "replace") as text:
        for count, line in enumerate(iter(lambda: text.readline(MAX_LINE + 1), ""), start=1):
            if len(line) > MAX_LINE:
                raise PairbpError(f"{path}, line {count} is longer than the limit of {MAX_LINE} characters")
            if "\0" in line:
                raise PairbpError(f"{path} is not .npz, .npy, .mat or CSV: line {count} is not text")
            if line.strip(' \t\n,;"\x1a\ufeff\xa0'):
                yield count, line.lstrip("\ufeff")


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


def _find_header(sample: list[tuple[int, str]], delimiter: str, path: Path) -> tuple[Row | None, int]:
    """The header, and the place in `sample` where the data starts."""
    named, header, first = 0, None, 0
    for place, (line, text) in enumerate(sample):
        cells = _split(text.lstrip("#% "), delimiter)  # numpy.savetxt writes the header as a comment
        if (count := sum(label(cell) is not None for cell in cells)) > max(named, _numbers(cells)):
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
                "noise_var and so on; or delete the line, and give --size"
            )
    return None, first


def _is_comment(line: str) -> bool:
    """A spreadsheet's #N/A and #DIV/0! are not."""
    return line.lstrip().startswith(("#", "%")) and not re.match(
        r"\s*#(#{3,}[,;\t]|[A-Z/0]+[!?]|N/?A|NV)", line
    )


def _rows(lines: Iterable[tuple[int, str]], delimiter: str, path: Path) -> Iterator[Row]:
    line = 0

    def texts() -> Iterator[str]:
        nonlocal line
        for line, text in lines:  # noqa: B007
            if not _is_comment(text):
                yield _spaced(text) if delimiter == " " else text

    try:
        for cells in csv.reader(texts(), delimiter=delimiter, skipinitialspace=True, strict=True):
            yield line, cells
    except csv.Error as error:
        raise PairbpError(f"{path}, line {line} is not valid CSV; look at its quotes ({error})") from None
