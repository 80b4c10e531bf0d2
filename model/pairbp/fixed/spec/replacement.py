"""Runs the specification with users' functions in place of blocks, and holds each to its block's results."""

import inspect
import traceback
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
from fxpmath import Fxp

from ...arrays import Ints
from ...design.design import Design
from ...design.formats import Format
from ...design.signals import signal_formats
from ...errors import PairbpError, choose, unknown
from ..words import Flat
from . import run_blocks, words_of
from .blocks import AS_NAMED, BLOCKS, REPLACED, Numbers, Observer
from .numbers import from_raw, number, quick_numbers, raw
from .quick import QuickFxp

# Without these, fxpmath would give the 1 of `1 - value` the format of `value`.
_EXACT_CONSTANTS = {"op_input_size": "best", "const_op_sizing": "optimal"}


def require_block(name: str, function: object) -> None:
    """Refuse a name that no block has, or a function that cannot take the block's arguments."""
    if name not in BLOCKS:
        raise unknown("block", name, sorted(BLOCKS))
    parameters = inspect.signature(BLOCKS[name].function).parameters
    try:
        inspect.signature(function).bind(*parameters)  # type: ignore[arg-type]
    except TypeError:
        raise PairbpError(f"block {name} must be a function of ({', '.join(parameters)})") from None
    except ValueError:  # a built-in function need not tell its arguments
        pass


@contextmanager
def replacing(blocks: Mapping[str, Callable[..., Any]]) -> Iterator[Mapping[str, "_Replacement"]]:
    """In this thread, the specification runs on quick numbers, and calls these in place of its own blocks."""
    replaced = {name: _Replacement(name, function) for name, function in blocks.items()}
    token = REPLACED.set(replaced)
    try:
        with quick_numbers():
            yield replaced
    finally:
        REPLACED.reset(token)


def run_replaced(
    design: Design,
    words: Flat,
    blocks: Mapping[str, Callable[..., Any]],
    wanted: Collection[str],
    observer: Observer | None = None,
) -> tuple[dict[str, Ints], dict[str, int]]:
    """The `wanted` signals of a flat batch that is not empty, and the saturation counts."""
    try:
        with replacing(blocks) as replaced:
            numbers = Numbers(design, observer)
            signals = run_blocks(numbers, words)
    except (IndexError, AssertionError) as error:
        if not blocks:
            raise
        raise PairbpError(
            f"block {' or '.join(blocks)} gave values that later blocks cannot take: {error}"
        ) from error
    for name, replacement in replaced.items():
        if not replacement.called:
            others = ", or only inside another block that is replaced" if len(blocks) > 1 else ""
            raise PairbpError(
                f"this design never calls block {name}{others}, so replacing it changes nothing"
            )
    return {name: words_of(signals[name]) for name in wanted}, numbers.saturations


class BlockNumbers:
    """The first argument of a user's block."""

    def __init__(self, numbers: Numbers, block: str) -> None:
        self.design, self._numbers, self._block = numbers.design, numbers, block

    def quantise(self, value: Fxp, name: str) -> Fxp:
        """`value` rounded and limited to the design's format of this name. What overflows is counted."""
        if not isinstance(value, Fxp):
            raise PairbpError(f"numbers.quantise takes an Fxp, not {_kind(value)}")
        if self._block == "requantise":
            return self.standard("requantise", value, name)
        return from_raw(
            raw(self._numbers.quantise(_taken(value), name)), self._numbers.format(name), **_EXACT_CONSTANTS
        )

    def standard(self, block: str, *arguments: Any) -> Any:
        """pairbp's own block of this name. Any block inside it that is replaced stays replaced."""
        block = choose("block", block, sorted(BLOCKS))
        result = BLOCKS[block].function(self._numbers, *_taken(arguments))

        def formatted(part: Any, name: str | None) -> Any:
            known = isinstance(part, QuickFxp) and name in self._numbers.format_names
            return (
                from_raw(raw(part), self._numbers.format(name or ""), **_EXACT_CONSTANTS)
                if known
                else _given(part)
            )

        names = _result_names(block, result, arguments)
        parts = _parts(result)
        return _rebuilt(result, [formatted(part, name) for part, name in zip(parts, names, strict=True)])


class _Replacement:
    """Called as a block is. The standard block runs too, to show what shape a result must have."""

    def __init__(self, name: str, function: Callable[..., Any]) -> None:
        self._name, self._function, self.called = name, function, False

    def __call__(self, numbers: Numbers, *arguments: Any) -> Any:
        self.called, aside = True, Numbers(numbers.design)
        aside.replaced = {}
        standard = BLOCKS[self._name].function(aside, *arguments)
        try:
            result = self._function(BlockNumbers(numbers, self._name), *_given(arguments))
        except Exception as error:
            raise PairbpError(f"block {self._name} raised {self._described(error)}") from error
        if fault := _form_fault(result, standard):
            raise PairbpError(f"block {self._name} {fault}")
        parts = [result[key] for key in standard] if isinstance(standard, dict) else _parts(result)
        names = _result_names(self._name, standard, arguments)
        for k, (part, model, name) in enumerate(zip(parts, _parts(standard), names, strict=True)):
            if fault := _fault(part, model, name, numbers):
                which = f"its result {k + 1}" if len(parts) > 1 else "its result"
                raise PairbpError(f"block {self._name}: {which}{f' ({name})' if name else ''} {fault}")
        return _rebuilt(standard, [_taken(part) for part in parts])

    def _described(self, error: Exception) -> str:
        """With the last line of the function's own file that it passed through."""
        frames = traceback.extract_tb(error.__traceback__)[1:]
        own = [frame for frame in frames if frame.filename == frames[0].filename]
        place = f" at line {own[-1].lineno} of {own[-1].filename}" if own else ""
        return f"{type(error).__name__}{place}: {error}"


def _form_fault(result: Any, standard: Any) -> str | None:
    if isinstance(standard, dict):
        right = isinstance(result, dict) and result.keys() == standard.keys()
        return None if right else f"must return a dict of {', '.join(standard)}, not {_kind(result)}"
    count = len(_parts(standard))
    if isinstance(result, tuple) != isinstance(standard, tuple) or len(_parts(result)) != count:
        return (
            f"must return {f'a tuple of {count} results' if count > 1 else 'one result'}, not {_kind(result)}"
        )
    return None


def _fault(part: Any, model: Any, name: str | None, numbers: Numbers) -> str | None:
    """What is wrong with one result, where the standard block gave `model`."""
    if model is None:
        return None if part is None else f"must be None, not {_kind(part)}"
    if isinstance(model, QuickFxp):
        if not isinstance(part, Fxp) or np.iscomplexobj(part.val):
            return f"must be a real fxpmath.Fxp, not {_kind(part)}"
    elif not isinstance(part, np.ndarray) or part.dtype.kind not in "iu":
        return f"must be a numpy array of integers, not {_kind(part)}"
    if part.shape != model.shape:
        return f"must have shape {model.shape}, not {part.shape}"
    if isinstance(part, Fxp):
        if name in numbers.format_names:
            form = numbers.format(name or "")
            if (part.signed, part.n_word, part.n_frac) != (form.signed, form.width, form.frac):
                return (
                    f"must be in the format {form}, not {part.dtype}: use numbers.quantise(value, {name!r})"
                )
        elif part.n_frac != model.n_frac:
            return f"must have {model.n_frac} fractional bits, not {part.n_frac}"
    return _range_fault(words_of(part), signal_formats(numbers.design).get(name or ""))


def _range_fault(words: Ints, form: Format | None) -> str | None:
    if form is None or form.min <= words.min() <= words.max() <= form.max:
        return None
    return f"must have words from {form.min} to {form.max}, not from {words.min()} to {words.max()}"


def _result_names(block: str, result: Any, arguments: tuple[Any, ...]) -> list[str | None]:
    if isinstance(result, dict):
        return list(result)
    return [arguments[-1] if name == AS_NAMED else name for name in BLOCKS[block].results]


def _parts(whole: Any) -> list[Any]:
    if isinstance(whole, dict):
        return list(whole.values())
    return list(whole) if isinstance(whole, tuple | list) else [whole]


def _rebuilt(whole: Any, parts: list[Any]) -> Any:
    """The inverse of `_parts`."""
    if isinstance(whole, dict):
        return dict(zip(whole, parts, strict=True))
    if isinstance(whole, tuple | list):
        return getattr(whole, "_make", type(whole))(parts)
    return parts[0]


def _given(value: Any) -> Any:
    """A user's own copy, in fxpmath's arrays and 64-bit integers."""
    if isinstance(value, QuickFxp):
        return Fxp(
            raw(value), True, value.n_word, value.n_frac, raw=True, overflow="wrap", **_EXACT_CONSTANTS
        )
    if isinstance(value, dict | tuple | list):
        return _rebuilt(value, [_given(part) for part in _parts(value)])
    return value.astype(np.int64) if isinstance(value, np.ndarray) else value


def _taken(value: Any) -> Any:
    """The inverse of `_given`."""
    if isinstance(value, Fxp):
        return number(raw(value), value.n_frac)
    if isinstance(value, dict | tuple | list):
        return _rebuilt(value, [_taken(part) for part in _parts(value)])
    return value.astype(np.int64) if isinstance(value, np.ndarray) else value


def _kind(value: Any) -> str:
    if isinstance(value, Fxp | np.ndarray):
        return f"an array of {value.dtype}"
    if isinstance(value, dict):
        return f"a dict of {', '.join(map(str, value))}"
    return f"a tuple of {len(value)}" if isinstance(value, tuple) else type(value).__name__
