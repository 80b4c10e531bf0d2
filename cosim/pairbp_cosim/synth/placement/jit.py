"""numba, with the types that mypy needs."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(function: _Function) -> _Function:
    return cast(_Function, njit(function))


def compiled_in_place(function: _Function) -> _Function:
    """For a function that allocates nothing, whose time would go to counting references."""
    return cast(_Function, njit(function, _nrt=False))
