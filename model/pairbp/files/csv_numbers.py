"""The numbers in CSV cells, as MATLAB, numpy, Julia and spreadsheets spell them."""

import cmath
import re

_REAL = r"(?:[0-9]+(?:[.,][0-9]+|\.)?|[.,][0-9]+)(?:e[+-]?[0-9]+)?"
_UNIT = r"\*? ?(?:im|i|j)"
_NUMBER = re.compile(
    rf"(?P<real>[+-]?{_REAL})(?: ?(?P<sign>[+-]) ?(?P<imag>[+-]?{_REAL})? ?{_UNIT})?"
    rf"|(?P<only>[+-]?{_REAL}) ?{_UNIT}"
)
_PLAIN = re.compile(r"[0-9eEj.+\-() ;]*")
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


def plain_numbers(cells: list[str], text: str) -> list[complex] | None:
    """A quick way through a row in the usual spellings. `text` is its cells joined by semicolons."""
    text = text.replace("i", "j").replace(",", ".").replace("+-", "-")
    if not _PLAIN.fullmatch(text) or text.count("(") != text.count("j)"):
        return None
    try:
        values = list(map(complex, text.split(";")))
    except ValueError:
        return None
    return values if len(values) == len(cells) and cmath.isfinite(sum(values)) else None


def may_be_thousands(cell: str) -> bool:
    """Whether a comma in this cell could as well be the one in 1,234."""
    return bool(_GROUPED.fullmatch(cell.strip()))
