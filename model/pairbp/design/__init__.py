"""`Design`: the tables of its settings, formats and buses, the widths and timing that follow, and its file.

`pairbp_cosim` takes the names below. They load on first use, so that `pairbp --help` can read the tables
without numpy.
"""

from typing import TYPE_CHECKING

from ..lazy import on_first_use

if TYPE_CHECKING:
    from .architectures import ARCHITECTURES, OUTPUT_PORT, UPLINKS, Stage, architecture_of
    from .buses import BUSES, Field, bus_fields, bus_formats
    from .design import from_table, require_design, upgraded
    from .design_file import as_table
    from .formats import OVERFLOWS, ROUNDINGS, Format, formats_at
    from .interfaces import INTERFACES, Interface
    from .settings import settings_at
    from .signals import signal_formats
    from .widths import belief_format, clog2, octaves
else:
    __getattr__ = on_first_use(__name__, __file__)
