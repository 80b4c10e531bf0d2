"""Finds the engines that other packages add through the ``pairbp.engines`` entry-point group."""

from collections.abc import Callable
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import TYPE_CHECKING

from ..errors import choose

if TYPE_CHECKING:
    from ..arrays import Ints
    from ..design.design import Design
    from .words import Packets, Words

_BUILT_IN = ("float", "fixed")


@cache
def _plugins() -> dict[str, EntryPoint]:
    return {entry.name: entry for entry in entry_points(group="pairbp.engines")}


def engine_name(engine: object) -> str:
    """The checked name of an engine."""
    if isinstance(engine, str) and engine in _BUILT_IN:
        return engine
    return choose("engine", engine, (*_BUILT_IN, *_plugins()))


def load_engine(name: str) -> "Callable[[Design, Words | Packets], Ints]":
    """A plugged-in engine: it maps `Words`, or a receiver's `Packets`, to LLR words (vectors, tx, bits)."""
    engine: Callable[[Design, Words | Packets], Ints] = _plugins()[name].load()
    return engine
