"""The numbers in CSV cells, as MATLAB, numpy, Julia and spreadsheets spell them."""

import cmath
import re

import numpy as np

from ..arrays import Complexes, Floats

_REAL = r"(?:[0-9]+(?:[.,][0-9]+|\.)?|[.,][0-9]+)(?:e[+-]?[0-9]+)?"
_UNIT = r"\*? ?(?:im|i|j)"
_NUMBER = re.compile(
    rf"(?P<real>[+-]?{_REAL})(?: ?(?P<sign>[+-]) ?(?P<imag>[+-]?{_REAL})? ?{_UNIT})?"
    rf"|(?P<only>[+-]?{_REAL}) ?{_UNIT}"
)
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_LONGEST = 200


def number(cell: str) -> complex | None:
    """The value of a cell, with a decimal point or comma; None unless it is a finite number."""
    text = " ".join(cell.lower().replace("−", "-").split())
    if text.startswith("(") and text.endswith(")"):
        text = text[1:-1].strip()
        if not text.endswith(("i", "j")):  # a spreadsheet's (3) is −3, and C++ prints 1+2j as (1,2)
            return None
    if text in ("i", "j", "+i", "+j", "-i", "-j"):
        text = f"{text[:-1]}1j"
    match = _NUMBER.fullmatch(text) if len(text) <= _LONGEST else None
    if not match:
        return None
    real, imag = match["real"] or "0", match["only"] or match["imag"] or ("1" if match["sign"] else "0")
    parts = [float(part.replace(",", ".")) for part in (real, imag)]
    value = complex(parts[0], -parts[1] if match["sign"] == "-" else parts[1])
    return value if cmath.isfinite(value) else None


def plain_numbers(text: str, delimiter: str | None, width: int, used: list[int]) -> Complexes | None:
    """The `used` columns of many rows at once, by numpy. None unless each is spelt as Python would.

    Quotes mean nothing here, the decimal mark is a point, and each row must have `width` cells.
    """
    if ")" in text and text.count(")") != text.count("j)") + text.count("i)"):  # numpy would read (3) as 3
        return None
    if not text or text.isspace():
        return None
    numeric = set(used)
    row = np.dtype([("", "c16" if column in numeric else "U4") for column in range(width)])  # 16 bytes each
    try:
        table = np.loadtxt(text.replace("i", "j").split("\n"), row, None, delimiter, ndmin=1)
    except ValueError:
        return None
    values = table.view(np.complex128).reshape(-1, width).take(used, axis=1)
    return values if np.isfinite(values.view(np.float64)).all() else None


def real_numbers(text: str, delimiter: str, width: int, used: list[int]) -> Floats | None:
    """As `plain_numbers`, for real ones. Arrow rounds as exactly as numpy, and is several times as fast."""
    import pyarrow  # a short file need not wait for it
    from pyarrow import csv

    names = [str(column) for column in range(width)]
    types = {names[column]: pyarrow.float64() for column in used}
    try:
        table = csv.read_csv(
            pyarrow.py_buffer(data := text.encode()),
            csv.ReadOptions(use_threads=False, block_size=len(data) + 1, column_names=names),
            csv.ParseOptions(delimiter=delimiter, quote_char=False),
            csv.ConvertOptions(column_types=types, include_columns=list(types), null_values=[]),
        )
    except pyarrow.ArrowInvalid:
        return None
    if not table.num_rows:
        return None
    values: Floats = np.asarray(table.combine_chunks().to_batches()[0].to_tensor())
    return values if np.isfinite(values).all() else None


def may_be_thousands(cell: str) -> bool:
    """Whether a comma in this cell could as well be the one in 1,234."""
    return bool(_GROUPED.fullmatch(cell.strip()))
