"""Reads y, H and the rest from a CSV file that has a vector a row."""

import io
from collections.abc import Iterator
from pathlib import Path
from typing import IO

import numpy as np

from ..arrays import Complexes
from ..disk.text import encoding_of
from ..errors import PairbpError
from .csv_columns import Columns, by_name, by_order
from .csv_numbers import may_be_thousands, number, plain_numbers, real_numbers
from .csv_rows import Row, Table, filled, is_plain
from .limits import require_short_text, require_small
from .names import Array, Found, Wanted
from .parts import from_parts


def read_csv(
    file: IO[bytes], wanted: Wanted, path: Path, size: tuple[int, int] | None, by_rows: bool | None
) -> Found:
    """Arrays with the count first. `size` and `by_rows` stand in for what no header says."""
    require_short_text(file, path)
    encoding = encoding_of(file.read(4))
    file.seek(0)
    with io.TextIOWrapper(file, encoding, "replace") as text:
        return _arrays(Table(text, wanted, path), wanted, path, size, by_rows)


def _arrays(
    table: Table, wanted: Wanted, path: Path, size: tuple[int, int] | None, by_rows: bool | None
) -> Found:
    if not table.first_rows:
        raise PairbpError(f"{path} has no rows of data")
    line, cells = table.header or table.first_rows[0]
    width = filled(cells)
    try:
        if table.header:
            arrays = by_name(cells, wanted, size, by_rows)
        else:
            arrays = by_order(width, wanted, size, by_rows)
    except PairbpError as error:
        raise PairbpError(f"{path}, line {line}: {error}") from None
    parser = _Parser(path, table, width, list(arrays.values()))
    stores = {key: bytearray() for key in arrays}  # these grow in place, where joining blocks would copy
    for block in parser.blocks():
        start = 0
        for key, columns in arrays.items():
            count, start = len(columns.real), start + len(columns.real) + len(columns.imag)
            values = block[:, start - count - len(columns.imag) : start]
            if columns.imag:
                values = from_parts(values.real[:, :count], values.real[:, count:])
            stores[key] += values.astype(np.complex128, order="C", copy=False).data
            require_small(f"{key} in {path}", len(stores[key]))
    parser.require_one_decimal_mark()
    table.warn_of_a_total()
    return {
        key: np.frombuffer(stores[key], np.complex128).reshape(-1, *columns.shape)
        for key, columns in arrays.items()
    }


class _Parser:
    """Turns the cells of the arrays' columns into numbers, or names the first that is none."""

    def __init__(self, path: Path, table: Table, width: int, arrays: list[Columns]) -> None:
        self._path, self._table, self._width = path, table, width
        self._header = table.header[1] if table.header else []
        self._used = [column for array in arrays for column in (*array.real, *array.imag)]
        real = {
            column
            for array in arrays
            if array.imag or not array.shape
            for column in (*array.real, *array.imag)
        }
        self._real = np.array([column in real for column in self._used])
        self._point = self._comma = 0  # the first line that has each
        self._surely_decimal = table.delimiter == ";"

    def blocks(self) -> Iterator[Array]:
        """The used columns. A library reads what it can, and the rest is read a cell at a time."""
        yield self._by_rows(self._table.first_rows)
        while block := self._table.block():
            values = self._at_once(block[1])
            yield self._by_rows(list(self._table.rows(*block))) if values is None else values

    def require_one_decimal_mark(self) -> None:
        if self._comma and self._point:
            raise PairbpError(
                f"{self._path} has a comma in a number on line {self._comma} and a point on line "
                f"{self._point}: keep to one decimal mark, with no separator for thousands"
            )
        if self._comma and not self._surely_decimal:
            raise PairbpError(
                f"{self._path}, line {self._comma}: a number such as 1,234 could have a decimal comma or "
                "thousands. Write 1.234 or 1234"
            )

    def _at_once(self, text: str) -> Array | None:
        """None if a line needs care. So does the first of each decimal mark, which is made to fail."""
        delimiter = self._table.delimiter
        if not is_plain(text, delimiter):
            return None
        if not self._point:
            text = text.replace(".", "?")
        if self._comma and self._surely_decimal and delimiter != ",":
            text = text.replace(",", ".")
        if text.endswith(f"{delimiter}\n"):
            text = text.replace(f"{delimiter}\n", "\n")
        if self._real.all() and delimiter != " ":
            return real_numbers(text, delimiter, self._width, self._used)
        values = plain_numbers(text, None if delimiter == " " else delimiter, self._width, self._used)
        return None if values is None or values.imag.any(where=self._real) else values

    def _by_rows(self, rows: list[Row]) -> Complexes:
        text = "\n".join(self._used_cells(*row) for row in rows).replace(",", ".")
        block = plain_numbers(text, "\0", len(self._used), list(range(len(self._used))))
        if block is None or not len(block) == len(rows) == text.count("\n") + 1:
            values = [self._number(row, column) for row in rows for column in self._used]
            block = np.array(values, np.complex128).reshape(-1, len(self._used))
        for row, place in np.argwhere((block.imag != 0) & self._real)[:1]:
            raise self._refusal(rows[row], self._used[place], "a real number")
        return block

    def _used_cells(self, line: int, cells: list[str]) -> str:
        """Joined by a NUL, which no cell holds. Their decimal marks are noted."""
        if len(cells) != self._width and not filled(cells) <= self._width <= len(cells):
            raise PairbpError(
                f"{self._path}, line {line} has {filled(cells)} cells, and the "
                f"{'header' if self._header else 'first row'} has {self._width}"
            )
        used = [cells[column] for column in self._used]
        text = "\0".join(used)
        if "." in text:
            self._point = self._point or line
        if "," in text:
            self._comma = self._comma or line
            self._surely_decimal = self._surely_decimal or any(
                "," in c and not may_be_thousands(c) for c in used
            )
        return text

    def _number(self, row: Row, column: int) -> complex:
        if (value := number(row[1][column].replace(",", "."))) is None:
            raise self._refusal(row, column, "a finite number")
        return value

    def _refusal(self, row: Row, column: int, wanted: str) -> PairbpError:
        line, cells = row
        name = f" ({self._header[column].strip()})" if self._header else ""
        cell = repr(cells[column][:60]) if cells[column].strip() else "an empty cell"
        return PairbpError(f"{self._path}, line {line}, column {column + 1}{name}: {cell} is not {wanted}")
