"""The rows of explore.json, each of which describes a design."""

from typing import Any

Data = dict[str, Any]
RESOURCES = {
    "luts": "LUTs",
    "flip_flops": "flip-flops",
    "multipliers": "multipliers",
    "block_rams": "block RAMs",
    "kge": "kGE",
}
"""The keys of a design's estimated cost, and their headings."""


def style_of(resource: str) -> str:
    return ".1f" if resource == "kge" else "d"


def shown(resource: str, count: float) -> str:
    return format(count, style_of(resource))


def size_of(data: Data) -> str:
    """The resource that this run makes least."""
    return str(data["settings"].get("minimise", "luts"))


def flattened(row: Data) -> Data:
    """For a CSV or a DataFrame: its figures, its design's values, and any parts of formats swept."""
    design = {name: value for name, value in row.get("design", {}).items() if name != "version"}
    flat = {name: value for name, value in (row | design).items() if not isinstance(value, dict)}
    flat |= design.get("formats", {})
    parts = {name: value for name, value in row.get("values", {}).items() if name not in flat}
    return flat | {name: int(value) if value.isdecimal() else value for name, value in parts.items()}
