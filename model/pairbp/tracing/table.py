"""The findings as a table, for the terminal and for the page."""

from collections.abc import Mapping
from typing import Any

from .rows import Row, place
from .tally import MOST_DB

HEADING = (
    "signal",
    "format",
    "least",
    "greatest",
    "has",
    "needs",
    "saturated",
    "first",
    "error",
    "saturation",
)
LEGEND = (
    "has, needs: integer bits. saturated: the share of the values. first: the first such vector. "
    "error: against floating point, or how often a choice differs. (name): a value inside a block."
)
_LEFT_ALIGNED = ("signal", "format", "saturation")


def title(data: Mapping[str, Any]) -> str:
    link = "{rx}x{tx} {modulation} {detector}".format(**data["design"])
    engine = "" if data["engine"] == "fixed" else f", engine {data['engine']}"
    return f"{data['capture']}: {data['vectors']} vectors, {link}{engine}"


def label(row: Row) -> str:
    return f"({row['name']})" if row["kind"] == "inner" else row["name"]


def cells(row: Row) -> list[str]:
    return [
        label(row),
        f"{row['format_name'] or 'exact'} {row['format'].split()[0]}",
        f"{row['least']:.3g}",
        f"{row['greatest']:.3g}",
        str(row["integer_bits"]),
        str(row["integer_bits_needed"]),
        _percent(row["saturated"] / row["values"]),
        place(row["first_saturated"]),
        _error(row),
        _verdict(row),
    ]


def text(data: Mapping[str, Any]) -> str:
    lines = [list(HEADING), *map(cells, data["signals"])]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    sides = ["<" if name in _LEFT_ALIGNED else ">" for name in HEADING]
    return "\n".join(
        "  ".join(
            f"{cell:{side}{width}}" for cell, side, width in zip(line, sides, widths, strict=True)
        ).rstrip()
        for line in lines
    )


def _verdict(row: Row) -> str:
    if row["harmless"]:
        return f"harmless: {row['harmless']}"
    return "HARMFUL" if row["harmful"] else "no bit lost here" if row["saturated"] else ""


def _percent(share: float) -> str:
    return "0" if not share else f"{share:.0%}" if share >= 0.1 else f"{100 * share:.2g}%"


def _error(row: Row) -> str:
    if "differing" in row:
        return _percent(row["differing"])
    if row["error_db"] is None:
        return ""
    return "exact" if row["error_db"] == -MOST_DB else f"{row['error_db']:.0f} dB"
