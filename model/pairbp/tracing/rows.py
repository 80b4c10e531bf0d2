"""A row of JSON values for each port and signal, which the table, the page and trace.json all show."""

from collections.abc import Sequence
from typing import NotRequired, TypedDict

import numpy as np

from ..design.formats import integer_bits
from .clipping import is_harmful, why_harmless
from .survey import Survey
from .tally import Tally

_CHOICES = (
    *("bits", "shift", "gain_exponent", "pivot_exponent", "order", "nearest", "first", "choice"),
    *("loading_shift", "white_shift", "quiet", "white_bits", "flags"),
)
"""Counts and indices, which have no error in dB."""


class Row(TypedDict):
    """docs/debugging.md describes each key."""

    name: str
    kind: str
    format_name: str | None
    format: str
    least: float
    greatest: float
    integer_bits: int
    integer_bits_needed: int
    values: int
    saturated: int
    saturated_vectors: int
    spoilt_vectors: int
    first_saturated: list[int] | None
    harmless: str | None
    harmful: bool
    error_db: float | None
    differing: NotRequired[float]
    histogram: list[list[int]]


def rows_of(survey: Survey, shape: Sequence[int]) -> list[Row]:
    """In the order of the datapath. `shape` is that of the capture's leading axes."""
    rows = [_row(name, "input", tally, shape) for name, tally in survey.ports.items()]
    kinds = dict.fromkeys(survey.design.architecture.signals, "signal") | {"llr": "output"}
    return rows + [
        _row(name, kinds.get(name, "inner"), tally, shape) for name, tally in survey.signals.items()
    ]


def _row(name: str, kind: str, tally: Tally, shape: Sequence[int]) -> Row:
    row = Row(
        name=name,
        kind=kind,
        format_name=tally.format_name,
        format=str(tally.form),
        least=tally.least,
        greatest=tally.greatest,
        integer_bits=integer_bits(tally.form),
        integer_bits_needed=tally.integer_bits_needed,
        values=tally.values,
        saturated=tally.saturated,
        saturated_vectors=tally.saturated_vectors,
        spoilt_vectors=tally.spoilt_vectors,
        first_saturated=index_of(tally.first, shape),
        harmless=why_harmless(name, tally) or None,
        harmful=is_harmful(name, tally),
        error_db=None if name in _CHOICES or tally.error_db is None else round(tally.error_db, 2),
        histogram=tally.histogram,
    )
    if name in _CHOICES:
        row["differing"] = tally.differing / max(tally.compared, 1)
    return row


def index_of(vector: int | None, shape: Sequence[int]) -> list[int] | None:
    return None if vector is None else [int(k) for k in np.unravel_index(vector, tuple(shape) or (1,))]


def place(index: Sequence[int] | None) -> str:
    return "" if index is None else ",".join(map(str, index))
