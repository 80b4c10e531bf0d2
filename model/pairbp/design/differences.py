"""What tells designs apart."""

from collections.abc import Sequence

from .design import Design
from .formats import FORMAT_NAMES
from .settings import SETTINGS

ABSENT = "-"


def differences(designs: Sequence[Design]) -> dict[str, list[str]]:
    """Each design's value of every setting and format on which they do not all agree."""
    values = {name: [getattr(design, name) for design in designs] for name in SETTINGS}
    values |= {name: [getattr(design.formats, name) for design in designs] for name in FORMAT_NAMES}
    return {
        name: [ABSENT if value is None else str(value).lower() for value in row]
        for name, row in values.items()
        if len(set(row)) > 1
    }


def assignment(name: str, value: object) -> str:
    """As ``--set`` takes it, without a format's default rounding and overflow."""
    text = f"{name}={value}".lower()
    return text.replace(" saturate", "").replace(" half_up", "")
