"""`Design`: the tables of its settings, formats and buses, the widths and timing that follow, and its file.

`pairbp_cosim` takes the names below. They load on first use, so that `pairbp --help` can read the tables
without numpy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .buses import BUSES, Field, bus_fields, bus_formats
    from .design import from_table, require_design, upgraded
    from .design_file import as_table
    from .formats import OVERFLOWS, ROUNDINGS, Format
    from .settings import settings_at
    from .signals import belief_format, signal_formats
    from .widths import clog2, octaves
else:

    def __getattr__(name: str) -> Any:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(home, __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


_HOMES = {
    ".buses": ("BUSES", "Field", "bus_fields", "bus_formats"),
    ".design": ("from_table", "require_design", "upgraded"),
    ".design_file": ("as_table",),
    ".formats": ("OVERFLOWS", "ROUNDINGS", "Format"),
    ".settings": ("settings_at",),
    ".signals": ("belief_format", "signal_formats"),
    ".widths": ("clog2", "octaves"),
}
