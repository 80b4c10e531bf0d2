"""What the kernels' primitives, and Python's own, mean for one vector in C."""

import ast
from collections.abc import Callable
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np

from ... import jit
from .values import Array, Record, Sliced, UntranslatableError, Word, binary, call, choice, element

HELPERS = {
    "shl": """/* C leaves a negative number's shifts undefined, or to the compiler. These two do not. */
static int64_t shl(int64_t value, int64_t bits) { return value * (INT64_C(1) << bits); }""",
    "shr": """static int64_t shr(int64_t value, int64_t bits) {
  return value < 0 ? ~(~value >> bits) : value >> bits;
}""",
    "modulo": "static int64_t modulo(int64_t a, int64_t b) { return (a % b + b) % b; }",
    "least_of": "static int64_t least_of(int64_t a, int64_t b) { return b < a ? b : a; }",
    "most_of": "static int64_t most_of(int64_t a, int64_t b) { return b > a ? b : a; }",
    "wrap": """/* The low bits of a value, with their sign. */
static int64_t wrap(int64_t value, int64_t bits) {
  const int64_t sign = INT64_C(1) << (bits - 1);
  return ((value & (2 * sign - 1)) ^ sign) - sign;
}""",
    "leading_zeros": """static int64_t leading_zeros(int64_t value) {
  uint64_t rest = (uint64_t)value;
  int64_t zeros = 64;
  for (int half = 32; half > 0; half /= 2) {
    if (rest >> half) {
      rest >>= half;
      zeros -= half;
    }
  }
  return zeros - (int64_t)rest;
}""",
}
"""The C functions that translated code may call, by name."""


def _lanes(value: Any, kind: type) -> Any:
    """C holds every word in 64 bits, so only a conversion that may drop some does anything."""
    if np.dtype(kind).kind != "i":
        raise UntranslatableError(f"lanes of {np.dtype(kind)} are not signed integers")
    bits = np.iinfo(kind).bits
    if isinstance(value, Word):
        return value if value.bits <= bits else call("wrap", value, bits)._replace(bits=bits)
    sign = 1 << (bits - 1)
    return value if -sign <= value < sign else (value + sign) % (2 * sign) - sign


def _rows(whole: Array | Record) -> Array | Record:
    if isinstance(whole, Record):
        return replace(whole, fields={name: _rows(part) for name, part in whole.fields.items()})
    return replace(whole, shape=whole.shape[:-1], data=None if whole.data is None else whole.data[..., 0])


def _pick(choices: Array | Sliced, index: Any) -> Any:
    if isinstance(choices, Array):
        return element(choices, (index,))
    parts = (binary(ast.Add, k.start or 0, index) if isinstance(k, slice) else k for k in choices.index)
    return element(choices.array, tuple(parts))


def _look_up(table: Array, start: Any, index: Any) -> Any:
    if len(table.axes) > 1:
        raise UntranslatableError("look_up needs a table with one long axis")
    place = binary(ast.Add, start, index)
    return element(table, tuple(place if size > 1 else 0 for size in table.shape))


def _extreme(name: str, fold: Callable[[int, int], int]) -> Callable[..., Any]:
    def of_two(a: Any, b: Any) -> Any:
        return call(name, a, b) if Word in (type(a), type(b)) else fold(a, b)

    return lambda *numbers: reduce(of_two, numbers)


def _same(value: Any) -> Any:
    return value


PRIMITIVES: dict[Any, Callable[..., Any]] = {
    len: lambda whole: len(whole) if type(whole) is tuple else whole.shape[0],
    min: _extreme("least_of", min),
    max: _extreme("most_of", max),
    int: _same,
    np.int64: _same,
    np.uint64: _same,
    jit.lanes: _lanes,
    jit.rows: _rows,
    jit.pick: _pick,
    jit.look_up: _look_up,
    jit.where: choice,
    jit.shift_down: lambda value, bits: binary(ast.RShift, value, bits),
    jit.leading_zeros: lambda value: call("leading_zeros", value),
    jit.prefetch: lambda *_: None,
    # Another lane can always make it so, which must not change this lane's result.
    jit.any_bit: lambda _: True,
}
