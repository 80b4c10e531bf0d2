"""For each RTL block, a table of stimulus and expected outputs at a design's parameters."""

from collections.abc import Callable, Sequence

from . import arithmetic, channel_path, core, front_end, packages, plumbing, queues, vector_path
from .tables import Case, Context

__all__ = ["BLOCKS", "RECEIVER_BLOCKS", "Case", "Context"]

Bench = Callable[[Context], Case | None]


def _for(kinds: str, *groups: Sequence[Bench]) -> dict[str, Bench]:
    """These benches, for designs with such messages."""

    def limited(make: Bench) -> Bench:
        return lambda c: make(c) if c.design.messages in kinds.split() else None

    return {make.__name__: limited(make) for group in groups for make in group}


RECEIVER_BLOCKS = _for(
    "axis",
    plumbing.RECEIVER_CASES,
    queues.CASES,
    arithmetic.RECEIVER_CASES,
    channel_path.CASES,
    vector_path.CASES,
)
BLOCKS = (
    _for("joint axis", packages.CASES)
    | _for("joint", plumbing.CASES, arithmetic.CASES, front_end.CASES, core.CASES)
    | RECEIVER_BLOCKS
)
"""By module name, without ``pairbp_``. A block that has no bench at the design gives None."""
