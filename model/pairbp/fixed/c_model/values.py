"""What a kernel's expressions stand for in C, and the operators on them.

A value is a `Word`, an `Array`, a `Record`, a tuple of values, or a Python object that the design fixes.
"""

import ast
import math
import operator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

ATOM, UNARY, PRODUCT, SUM, RELATION, BITWISE, LOGIC, CHOICE = range(8)
"""How loosely an expression binds."""


class UntranslatableError(Exception):
    """A kernel has left the subset of Python that docs/c-model.md lists."""


class OutOfBoundsError(UntranslatableError):
    """A constant index is past its axis, so this design cannot reach the branch that has it."""


class Word(NamedTuple):
    """An int64_t that depends on the input."""

    text: str
    binding: int = ATOM
    bits: int = 64
    """The kernel holds it in this many, or fewer."""


class Named(int):
    """A constant that keeps its name in the C, until arithmetic folds it."""

    name: str


@dataclass(frozen=True)
class Array:
    """In C it lacks its axes of length 1, such as that of the lanes. With none left, it is a scalar."""

    text: str
    shape: tuple[int, ...]
    bits: int = 64
    const: bool = False
    data: Any = field(default=None, compare=False)
    """A table's numbers, while every index is constant."""

    @property
    def axes(self) -> list[str]:
        return [f"[{size}]" for size in self.shape if size != 1]

    @property
    def address(self) -> str:
        return self.text if self.axes else f"&{self.text}".replace("&*", "")

    def pointer(self, name: str) -> tuple[str, "Array"]:
        """The declaration of a pointer to it, and the same array through that."""
        rest = "".join(self.axes[1:])
        declarator = f"(*{name}){rest}" if rest else f"*{name}"
        through = replace(self, text=name if self.axes else f"*{name}", data=None)
        return f"{'const ' * self.const}int64_t {declarator}", through


@dataclass(frozen=True)
class Sliced:
    """An array with one axis cut, which only `pick` takes."""

    array: Array
    index: tuple[Any, ...]


@dataclass(frozen=True, eq=False)
class Record:
    """A plan, a step, a graph or the signals."""

    name: str
    fields: dict[str, Any]


def is_fixed(value: Any) -> bool:
    """Whether it is the same for every input, so that no function need be passed it."""
    if isinstance(value, Array):
        return not math.prod(value.shape) or (value.data is not None and value.text.isidentifier())
    return all(map(is_fixed, value)) if type(value) is tuple else not isinstance(value, Word | Sliced)


def is_number(value: Any) -> bool:
    return isinstance(value, Word | int)


def text_of(value: Any, loosest: int = CHOICE) -> str:
    """A number as C, in brackets if it binds more loosely than this."""
    if isinstance(value, Named):
        return value.name
    if isinstance(value, int):
        value = Word(str(int(value)), UNARY if value < 0 else ATOM)
    if not isinstance(value, Word):
        raise UntranslatableError(f"{type(value).__name__} is not a whole number")
    return f"({value.text})" if value.binding > loosest else value.text


def call(name: str, *numbers: Any) -> Word:
    return Word(f"{name}({', '.join(map(text_of, numbers))})")


def choice(condition: Any, chosen: Any, other: Any) -> Any:
    if not isinstance(condition, Word):
        return chosen if condition else other
    return Word("{} ? {} : {}".format(*(text_of(x, RELATION) for x in (condition, chosen, other))), CHOICE)


class _Operator(NamedTuple):
    fold: Any
    symbol: str = ""
    """Or the function in the C that does it with no undefined case. With neither, it takes only constants."""
    binding: int = ATOM
    neutral: int | None = None
    commutes: bool = False


_OPERATORS: dict[type, _Operator] = {
    ast.Add: _Operator(operator.add, "+", SUM, 0, True),
    ast.Sub: _Operator(operator.sub, "-", SUM, 0),
    ast.Mult: _Operator(operator.mul, "*", PRODUCT, 1, True),
    ast.LShift: _Operator(operator.lshift, "shl", ATOM, 0),
    ast.RShift: _Operator(operator.rshift, "shr", ATOM, 0),
    ast.BitAnd: _Operator(operator.and_, "&", BITWISE, -1, True),
    ast.BitOr: _Operator(operator.or_, "|", BITWISE, 0, True),
    ast.BitXor: _Operator(operator.xor, "^", BITWISE, 0, True),
    ast.FloorDiv: _Operator(operator.floordiv),
    ast.Mod: _Operator(operator.mod, "modulo"),
    ast.Lt: _Operator(operator.lt, "<", RELATION),
    ast.LtE: _Operator(operator.le, "<=", RELATION),
    ast.Gt: _Operator(operator.gt, ">", RELATION),
    ast.GtE: _Operator(operator.ge, ">=", RELATION),
    ast.Eq: _Operator(operator.eq, "==", RELATION),
    ast.NotEq: _Operator(operator.ne, "!=", RELATION),
}


def binary(kind: type, a: Any, b: Any) -> Any:
    found = _OPERATORS.get(kind)
    if found and not isinstance(a, Word) and not isinstance(b, Word):
        return found.fold(a, b)
    if not found or not found.symbol:
        raise UntranslatableError(f"{kind.__name__} cannot take a value that depends on the input")
    if found.neutral is not None and (b == found.neutral or (found.commutes and a == found.neutral)):
        return a if isinstance(a, Word) else b
    if kind in (ast.Mult, ast.BitAnd) and 0 in (a, b):
        return 0
    if found.binding == ATOM:
        return call(found.symbol, a, b)
    # Beyond arithmetic, compilers ask for brackets that C does not need.
    left, right = {RELATION: (SUM, SUM), BITWISE: (UNARY, UNARY)}.get(
        found.binding, (found.binding, found.binding - 1)
    )
    return Word(f"{text_of(a, left)} {found.symbol} {text_of(b, right)}", found.binding)


def element(array: Array, index: tuple[Any, ...]) -> Any:
    """array[index]: a number if it indexes every axis, and else a part of the array."""
    if any(isinstance(part, slice) for part in index):
        return array if index in ((slice(None),), (slice(0, None),)) else Sliced(array, index)
    text, data = array.text, array.data
    for part, size in zip(index, array.shape[: len(index)], strict=True):
        if size == 1 and isinstance(part, Word):
            part = 0
        if isinstance(part, int):
            if not -size <= part < size:
                raise OutOfBoundsError(f"index {part} is outside {array.text}")
            part = int(part) % size
        text += f"[{text_of(part)}]" * (size != 1)
        data = None if data is None or isinstance(part, Word) else data[part]
    if len(index) < len(array.shape):
        return replace(array, text=text, shape=array.shape[len(index) :], data=data)
    return Word(text, UNARY if text[0] == "*" else ATOM, array.bits) if data is None else int(data)
