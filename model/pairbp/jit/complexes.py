"""The type of complex lanes. As among scalars, a real operand counts as complex with a Q of zero."""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import make_attribute_wrapper, models, overload, register_model

from .decorators import inline_kernel
from .values import Lanes, LaneType, lanes, primitive


class _ComplexType(types.Type):  # type: ignore[misc]
    pass


COMPLEX, _REAL = _ComplexType("complex lanes"), LaneType(types.float64)


@register_model(_ComplexType)
class _Model(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _ComplexType) -> None:
        super().__init__(manager, kind, [("real", _REAL), ("imag", _REAL)])


make_attribute_wrapper(_ComplexType, "real", "real")
make_attribute_wrapper(_ComplexType, "imag", "imag")


@primitive
def make_complex(_: Any, real: Any, imag: Any) -> Any:
    """complex(real, imag)."""
    return COMPLEX(_REAL, _REAL), lambda context, builder, _, a: cgutils.make_anonymous_struct(builder, a)


@inline_kernel
def conjugate(value: Lanes) -> Lanes:
    return make_complex(value.real, -value.imag)


def _add(a: Lanes, b: Lanes) -> Lanes:
    return make_complex(a.real + b.real, a.imag + b.imag)


def _subtract(a: Lanes, b: Lanes) -> Lanes:
    return make_complex(a.real - b.real, a.imag - b.imag)


def _multiply(a: Lanes, b: Lanes) -> Lanes:
    return make_complex(a.real * b.real - a.imag * b.imag, a.real * b.imag + a.imag * b.real)


def _scale(a: Lanes, b: Lanes) -> Lanes:
    return a * make_complex(b, lanes(0, np.float64))


def _define(name: str, by_operand: dict[Any, Callable[[Lanes, Lanes], Lanes]]) -> None:
    for function in (getattr(operator, name), getattr(operator, f"i{name}")):
        register = overload(function, strict=False, jit_options={"forceinline": True})
        register(lambda a, b: by_operand.get(b) if a == COMPLEX else None)


_define("add", {COMPLEX: _add})
_define("sub", {COMPLEX: _subtract})
_define("mul", {COMPLEX: _multiply, _REAL: _scale})
