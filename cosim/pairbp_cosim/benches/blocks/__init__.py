"""For each RTL block, a table of stimulus and expected outputs at a design's parameters."""

from collections.abc import Callable
from functools import partial

from pairbp.design import UPLINKS

from . import (
    arithmetic,
    channel_path,
    core,
    front_end,
    packages,
    plumbing,
    queues,
    search_path,
    stores,
    triangle_path,
    uplink,
    vector_path,
)
from .tables import Case, Context

__all__ = ["BENCHES", "BLOCKS", "Case", "Context"]

Bench = Callable[[Context], Case | None]

_SHARING = (
    plumbing.line,
    plumbing.gather,
    *queues.CASES,
    arithmetic.add,
    arithmetic.mac,
    arithmetic.mac_bank,
)
"""What any design has whose vectors share channels."""
BENCHES: dict[str, tuple[Bench, ...]] = {
    "joint": (*packages.CASES, *plumbing.CASES, *arithmetic.CASES, *front_end.CASES, *core.CASES),
    "receiver": (*packages.CASES, *_SHARING, *channel_path.CASES, *vector_path.CASES),
    "layered": (
        *(packages.layered_pkg, *_SHARING, plumbing.long_pipe, arithmetic.shift_bank),
        *(*channel_path.SHARED, *triangle_path.CASES, *vector_path.SHARED, *search_path.CASES),
    ),
}
"""By architecture, those that its designs can run. Each is named as its module, without ``pairbp_``."""
# Those of the receiver within an uplink run on a receiver's design.
BENCHES |= dict.fromkeys(UPLINKS, (*stores.CASES, *uplink.CASES))


def _if_it_has(bench: Bench, c: Context) -> Case | None:
    return bench(c) if bench in BENCHES[c.design.architecture.name] else None


BLOCKS: dict[str, Bench] = {
    bench.__name__: partial(_if_it_has, bench) for benches in BENCHES.values() for bench in benches
}
"""Every bench by its name. One that a design cannot run gives None."""
