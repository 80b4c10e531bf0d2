"""What every block is given first, `Numbers`, and the mark that lets a user's function stand in for one."""

from collections.abc import Callable, Mapping
from contextvars import ContextVar
from functools import wraps
from typing import Any, NamedTuple, TypeAlias, TypeVar, cast

import numpy as np
from fxpmath import Fxp
from numpy.typing import NDArray

from ...arrays import Ints
from ...design.design import Design
from ...design.formats import Format, inner_formats
from ...design.signals import format_names
from ...errors import choose
from .numbers import number, raw, rounded_and_limited

_Function = TypeVar("_Function", bound=Callable[..., Any])
Observer: TypeAlias = Callable[[str, Format, Ints, int, Ints, NDArray[np.bool_]], None]
"""Sees each value that enters a format: its name, the format, its exact words and their fraction, its
rounded words, and which of those are out of range."""

AS_NAMED = "as named"
"""For `block`: the result is in the format that the last argument names."""
_BETWEEN_SIGNALS = {"eliminated": "gram", "term": "node", "square": "cost", "lattice": "correlation"}


class Block(NamedTuple):
    function: Callable[..., Any]
    results: tuple[str | None, ...]
    """The signal or the format of each. None is an exact value, and a dict's keys name their own."""


BLOCKS: dict[str, Block] = {}
"""By the name of the RTL module, less ``pairbp_``."""
REPLACED: ContextVar[Mapping[str, Callable[..., Any]] | None] = ContextVar("replaced", default=None)
"""What stands in for some blocks, in any `Numbers` that this thread makes."""


class Numbers:
    """One run of the specification: a design's formats, with a count of what overflowed each."""

    def __init__(self, design: Design, observer: Observer | None = None) -> None:
        self.design, self.replaced, self._observer = design, REPLACED.get() or {}, observer
        self._outer: tuple[Numbers, Mapping[str, str]] | None = None
        self.saturations = dict.fromkeys(inner_formats(design.datapath), 0)
        self.format_names = {name: name for name in self.saturations} | _BETWEEN_SIGNALS
        self.format_names |= {signal: name for signal, name in format_names(design).items() if name}

    def format(self, name: str) -> Format:
        """Of a signal, or the design's format of this name."""
        form: Format = getattr(
            self.design.formats, self.format_names[choose("format", name, self.format_names)]
        )
        return form

    def quantise(self, value: Fxp, name: str) -> Fxp:
        """`value` as this signal, or in the format of this name."""
        return requantise(self, value, name)

    def within(self, view: Design, **names: str) -> "Numbers":
        """For blocks that see the design as `view`. What they quantise counts here, under these names."""
        inner = Numbers(view)
        inner.replaced, inner._outer = self.replaced, (self, names)
        return inner

    def count(self, name: str, value: Fxp, rounded: Ints, overflowed: NDArray[np.bool_]) -> None:
        if self._outer:
            outer, names = self._outer
            outer.count(names.get(name, name), value, rounded, overflowed)
            return
        self.saturations[self.format_names[name]] += int(np.count_nonzero(overflowed))
        if self._observer:
            self._observer(
                name, self.format(name), raw(value), value.n_frac, rounded.astype(np.int64), overflowed
            )


def block(*results: str | None, name: str = "") -> Callable[[_Function], _Function]:
    """Marks the function of an RTL module, and says which signals or formats it returns."""

    def mark(function: _Function) -> _Function:
        module = name or function.__name__
        BLOCKS[module] = Block(function, results)

        @wraps(function)
        def call(numbers: Numbers, *arguments: Any) -> Any:
            return numbers.replaced.get(module, function)(numbers, *arguments)

        return cast(_Function, call)

    return mark


@block(AS_NAMED)
def requantise(numbers: Numbers, value: Fxp, name: str) -> Fxp:
    """`value` rounded to a format, and brought into its range."""
    form = numbers.format(name)
    rounded, limited = rounded_and_limited(value, form)
    numbers.count(name, value, rounded, limited != rounded)
    return number(limited, form.frac)
