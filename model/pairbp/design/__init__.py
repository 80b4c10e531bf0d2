"""`Design`: its settings and formats, the widths and timing that follow, and its file."""

from . import design_file, timing
from .design import options_of, require_design
from .design_file import as_table
from .formats import OVERFLOWS, ROUNDINGS, Format
from .signals import belief_format, signal_formats
from .widths import clog2, octaves

__all__ = [
    "OVERFLOWS",
    "ROUNDINGS",
    "Format",
    "as_table",
    "belief_format",
    "clog2",
    "design_file",
    "octaves",
    "options_of",
    "require_design",
    "signal_formats",
    "timing",
]
