"""The local cores and Dask, behind one interface."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING, TypeAlias

from .cores import core_count
from .workers import Inline, Workers

if TYPE_CHECKING:
    from distributed import Client

Cluster: TypeAlias = "Client | str | None"
"""A client, a scheduler's address, or None for the local cores."""

__all__ = ["Cluster", "Workers", "core_count", "open_workers"]


@contextmanager
def open_workers(cluster: Cluster = None) -> Iterator[Workers]:
    """A client that is passed in stays open."""
    if cluster is None:
        workers = Workers(cores) if (cores := core_count()) > 1 else Inline()
    else:
        from .cluster import connect

        workers = connect(cluster)
    with closing(workers):
        yield workers
