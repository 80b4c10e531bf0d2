"""For each RTL block, a table of stimulus and expected outputs at a design's parameters."""

from collections.abc import Callable

from . import arithmetic, core, front_end, packages, plumbing
from .tables import Case, Context

__all__ = ["BLOCKS", "Case", "Context"]

BLOCKS: dict[str, Callable[[Context], Case | None]] = {
    make.__name__: make for group in (packages, plumbing, arithmetic, front_end, core) for make in group.CASES
}
"""By module name, without ``pairbp_``. A block that the design does not use gives None."""
