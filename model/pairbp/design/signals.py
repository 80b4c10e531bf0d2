"""The format that each named signal of the datapath is held in."""

from collections.abc import Mapping

from .architectures import architecture_of
from .formats import Format
from .settings import Settings
from .widths import MAX_SHIFT, count_format, octaves


def format_names(design: Settings) -> Mapping[str, str | None]:
    return architecture_of(design).signals


def signal_formats(design: Settings) -> dict[str, Format]:
    """Every named signal, in the order of the datapath. docs/fixed-point.md gives their shapes."""
    architecture = architecture_of(design)
    derived = {
        "shift": count_format(MAX_SHIFT),
        "gain_exponent": count_format(octaves(design) - 1),
        "order": count_format(design.tx - 1),
        **architecture.derived_formats(design),
    }
    return {
        signal: getattr(design.formats, name) if name else derived[signal]
        for signal, name in architecture.signals.items()
    }
