"""The decorators that compile kernels and cache them, and memory that suits kernels."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numpy as np
from numba import config, njit
from numpy.typing import DTypeLike, NDArray

from ..errors import PairbpError
from .cache import KernelCache
from .compiler import Compiler

_Function = TypeVar("_Function", bound=Callable[..., Any])
_CACHE_LINE = 64

variable = cast(Callable[[int], int], np.int64)
"""A constant to pass to a kernel. Given a literal, numba would compile the kernel once more for it."""


def aligned(shape: tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
    """np.empty, starting on a cache line, so that no SIMD load straddles two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    memory = np.empty(size + _CACHE_LINE, np.uint8)
    return np.ndarray(shape, dtype, memory, -memory.ctypes.data % _CACHE_LINE)


def kernel(function: _Function) -> _Function:
    """Compile with numba: cached on disk, and free of the GIL so that threads share the cores."""
    return _cached(_compiled(function))


def outer_kernel(function: _Function) -> _Function:
    """A `kernel` that allocates nothing and returns no array. It counts no references, so it is quicker."""
    return _cached(_compiled(function, _nrt=False))


def inner_kernel(function: _Function) -> _Function:
    """Like `outer_kernel`, but only for other kernels to call. It is cached as a part of them.

    It must not return an array, not even a view: its caller would free the memory.
    """
    return _compiled(function, _nrt=False, no_cpython_wrapper=True)


def inline_kernel(function: _Function) -> _Function:
    """An `inner_kernel` that is always inlined, so that its lanes stay in registers."""
    return _compiled(function, _nrt=False, no_cpython_wrapper=True, forceinline=True)


def rare_kernel(function: _Function) -> _Function:
    """An `inner_kernel` for an unusual case. It is never inlined, so it is compiled once for all callers."""
    vars(function)["llvm_attributes"] = "noinline", "cold"
    return _compiled(function, _nrt=False, no_cpython_wrapper=True, forceinline=False)


def _compiled(function: _Function, **options: bool) -> _Function:
    decorate = njit(
        nogil=True, error_model="numpy", no_cfunc_wrapper=True, pipeline_class=Compiler, **options
    )
    return cast(_Function, decorate(function))


def _cached(function: _Function) -> _Function:
    if config.DISABLE_JIT:
        return cast(_Function, _refuse)
    dispatcher: Any = function
    with suppress(RuntimeError):  # with nowhere to cache, each process compiles for itself
        dispatcher._cache = KernelCache(dispatcher.py_func)
    return function


def _refuse(*_: object) -> None:
    raise PairbpError("pairbp's kernels use SIMD types that only run compiled: unset NUMBA_DISABLE_JIT")
