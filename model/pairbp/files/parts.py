"""Complex numbers that a file keeps as two real ones: in the fields of a record, or along an axis of 2."""

from typing import Any

import numpy as np

from .names import Array

_FIELDS = (("real", "imag"), ("re", "im"), ("r", "i"), ("i", "q"))


def value_type(stored: np.dtype[Any]) -> np.dtype[Any] | None:
    """The type of what `joined` gives, or None if these are not numbers."""
    if fields := _fields(stored):
        return np.result_type(*(stored[name] for name in fields), np.complex64)
    return stored if stored.kind in "iufc" else None


def joined(stored: Array) -> Array:
    fields = _fields(stored.dtype)
    return from_parts(*(stored[name] for name in fields)) if fields else stored


def from_parts(real: Array, imag: Array) -> Array:
    values = np.empty(real.shape, np.result_type(real, imag, np.complex64))
    values.real, values.imag = real, imag
    return values


def _fields(stored: np.dtype[Any]) -> list[str]:
    """The real field and the imaginary one, if there are just those."""
    names = {name.lower(): name for name in stored.names or ()}
    if len(stored.names or ()) == 2 and all(stored[name].kind in "iuf" for name in names.values()):
        return next(([names[name] for name in pair] for pair in _FIELDS if set(pair) == set(names)), [])
    return []
