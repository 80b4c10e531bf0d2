"""Tells when a link is not the one described, or lies outside a design's range. It changes no bit."""

from .ranges import Range, range_of
from .watch import Watch, unwatched

__all__ = ["Range", "Watch", "range_of", "unwatched"]
