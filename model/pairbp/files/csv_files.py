"""Reads y, H and noise_var from a CSV file that has a vector a row."""

import itertools
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ..errors import PairbpError
from .csv_columns import Columns, by_name, by_order
from .csv_numbers import may_be_thousands, number, plain_numbers
from .csv_rows import Row, filled, read_rows
from .limits import require_small

_BLOCK_CELLS = 1 << 15


def read_csv(
    file: IO[bytes], names: Sequence[str], path: Path, size: tuple[int, int] | None, by_rows: bool | None
) -> list[NDArray[Any]]:
    """The arrays of these names, count first. `size` and `by_rows` stand in for what no header says."""
    delimiter, header, rows = read_rows(file, path)
    if (first := next(rows, None)) is None:
        raise PairbpError(f"{path} has no rows of data")
    line, cells = header or first
    width = filled(cells)
    try:
        arrays = by_name(cells, names, size, by_rows) if header else by_order(width, names, size, by_rows)
    except PairbpError as error:
        raise PairbpError(f"{path}, line {line}: {error}") from None
    parser = _Parser(path, cells if header else [], width, arrays)
    stores = [bytearray() for _ in arrays]  # these grow in place, where joining blocks would copy them all
    for block in parser.blocks(itertools.chain([first], rows)):
        start = 0
        for name, columns, store in zip(names, arrays, stores, strict=True):
            count, start = len(columns.real), start + len(columns.real) + len(columns.imag)
            values = block[:, start - count - len(columns.imag) : start]
            store += (values[:, :count] + 1j * values[:, count:] if columns.imag else values).tobytes()
            require_small(f"{name} in {path}", len(store))
    parser.require_one_decimal_mark(delimiter)
    return [
        np.frombuffer(store, np.complex128).reshape(-1, *columns.shape)
        for store, columns in zip(stores, arrays, strict=True)
    ]


class _Parser:
    """Turns the cells of the arrays' columns into numbers, or names the first that is none."""

    def __init__(self, path: Path, header: list[str], width: int, arrays: list[Columns]) -> None:
        self._path, self._header, self._width = path, header, width
        self._used = [column for array in arrays for column in (*array.real, *array.imag)]
        real = {
            column
            for array in arrays
            if array.imag or not array.shape
            for column in (*array.real, *array.imag)
        }
        self._real = np.array([column in real for column in self._used])
        self._point = self._comma = 0  # the first line that has each
        self._surely_decimal = False

    def blocks(self, rows: Iterator[Row]) -> Iterator[NDArray[np.complex128]]:
        while some := list(itertools.islice(rows, max(1, _BLOCK_CELLS // self._width))):
            block = np.array([self._values(*row) for row in some], np.complex128)
            for row, place in np.argwhere((block.imag != 0) & self._real)[:1]:
                raise self._refusal(some[row], self._used[place], "a real number")
            yield block

    def require_one_decimal_mark(self, delimiter: str) -> None:
        if self._comma and self._point:
            raise PairbpError(
                f"{self._path} has a comma in a number on line {self._comma} and a point on line "
                f"{self._point}: keep to one decimal mark, with no separator for thousands"
            )
        if self._comma and delimiter != ";" and not self._surely_decimal:
            raise PairbpError(
                f"{self._path}, line {self._comma}: a number such as 1,234 could have a decimal comma or "
                "thousands. Write 1.234 or 1234"
            )

    def _values(self, line: int, cells: list[str]) -> list[complex]:
        if len(cells) != self._width and not filled(cells) <= self._width <= len(cells):
            raise PairbpError(
                f"{self._path}, line {line} has {filled(cells)} cells, and the "
                f"{'header' if self._header else 'first row'} has {self._width}"
            )
        used = [cells[column] for column in self._used]
        text = ";".join(used)
        if "." in text:
            self._point = self._point or line
        if "," in text:
            self._comma = self._comma or line
            self._surely_decimal = self._surely_decimal or any(
                "," in c and not may_be_thousands(c) for c in used
            )
        if values := plain_numbers(used, text):
            return values
        values = []
        for column in self._used:
            if (value := number(cells[column])) is None:
                raise self._refusal((line, cells), column, "a finite number")
            values.append(value)
        return values

    def _refusal(self, row: Row, column: int, wanted: str) -> PairbpError:
        line, cells = row
        name = f" ({self._header[column].strip()})" if self._header else ""
        cell = repr(cells[column][:60]) if cells[column].strip() else "an empty cell"
        return PairbpError(f"{self._path}, line {line}, column {column + 1}{name}: {cell} is not {wanted}")
