"""The engines that take words: the specification with a user's blocks, and those that other packages add.

An engine is its name. Only `engine_name` reads what a user gave, so all callers take the same.
"""

import inspect
import os
import pickle
import traceback
from collections.abc import Callable, Mapping
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from ..disk.text import read_text
from ..errors import PairbpError, choose

if TYPE_CHECKING:
    from ..arrays import Ints
    from ..design.design import Design
    from .words import Flat

_BUILT_IN = ("float", "fixed")
_SPEC = "spec"
_DIGEST_LENGTH = 10
_LARGEST_FILE = 1 << 24


class SpecEngine(str):
    """The name of a `spec_engine`, which carries its blocks. Equal names mean equal blocks.

    Anything that makes a plain string of it, such as JSON, keeps the identity and loses the blocks.
    """

    blocks: Mapping[str, Callable[..., Any]]
    path: Path | None
    """The file that they were read from."""

    def __new__(cls, name: str, blocks: Mapping[str, Callable[..., Any]], path: Path | None = None) -> Self:
        engine = super().__new__(cls, name)
        engine.blocks, engine.path = blocks, path
        return engine

    def __reduce__(self) -> tuple[Any, ...]:
        """Any pickler can take it, though its blocks be lambdas or come from a file that a worker lacks."""
        import cloudpickle

        return _unpickled, (str(self), cloudpickle.dumps(self.blocks), self.path)

    def __deepcopy__(self, _: object) -> Self:
        return self


def _unpickled(name: str, blocks: bytes, path: Path | None) -> SpecEngine:
    return SpecEngine(name, pickle.loads(blocks), path)


def spec_engine(**blocks: Callable[..., Any]) -> SpecEngine:
    """An engine that runs the fxpmath specification, with any of its blocks replaced by your own function.

    `detect`, `detect_words`, `trace`, `ber` and `Scoreboard` take it as `engine`. With no block replaced, it
    gives the bits of engine ``fixed``. docs/own-arithmetic.md lists the blocks and their arguments.

    Args:
        **blocks: functions, each under the name of an RTL module less ``pairbp_``, such as ``rsqrt``.

    Returns:
        The engine. It is also a string that names it, which ends in a digest of the functions.

    Raises:
        PairbpError: for an unknown block. When the engine runs, also for a block that raises, that returns
            the wrong shape or format, or that the design never calls.

    Example:
        >>> import pairbp
        >>> def halved(numbers, belief):
        ...     return numbers.quantise(numbers.standard("llrs", belief) * 0.5, "llr")
        >>> for engine in (pairbp.spec_engine(), pairbp.spec_engine(llrs=halved)):
        ...     print(pairbp.detect([1, -1], [[1, 0], [0, 1]], 0.5, "bpsk", engine=engine).ravel())
        [ 8. -8.]
        [ 4. -4.]
    """
    return _named("-".join([_SPEC, *sorted(blocks)]), blocks)


def _named(label: str, blocks: dict[str, Any], path: Path | None = None) -> SpecEngine:
    if not blocks:
        return SpecEngine(label, blocks)
    from .fingerprint import fingerprint
    from .spec.replacement import require_block

    for name, function in blocks.items():
        require_block(name, function)
    try:
        digest = fingerprint(sorted(blocks.items()))
    except Exception:  # a block holds what cannot be described, such as a lock: it equals no other engine
        digest = os.urandom(_DIGEST_LENGTH).hex()
    return SpecEngine(f"{label}-{digest[:_DIGEST_LENGTH]}", blocks, path)


def _from_file(path: Path) -> SpecEngine:
    """Each function that the file defines is a block, unless its name starts with an underscore."""
    from .spec import BLOCKS

    source, module = read_text(path, _LARGEST_FILE), "pairbp_blocks"
    found: dict[str, Any] = {"__name__": module, "__file__": str(path.resolve())}
    try:
        exec(compile(source, str(path), "exec"), found)
    except (Exception, SystemExit) as error:
        lines = [
            frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)
        ]
        place = f", line {lines[-1]}" if lines else ""
        raise PairbpError(f"cannot load {path}{place}: {type(error).__name__}: {error}") from error
    own = {name for name, value in found.items() if inspect.isfunction(value) and value.__module__ == module}
    blocks = {
        name: value for name, value in found.items() if name in BLOCKS or (name in own and name[0] != "_")
    }
    if not blocks:
        raise PairbpError(f"{path} defines no block, such as `def rsqrt(numbers, value)`")
    try:
        return _named(path.stem, blocks, path.resolve())
    except PairbpError as error:
        hint = "" if blocks.keys() <= BLOCKS.keys() else ". Start the name of any other function with _"
        raise PairbpError(f"{path}: {error}{hint}") from None


@cache
def _plugins() -> dict[str, EntryPoint]:
    return {entry.name: entry for entry in entry_points(group="pairbp.engines")}


def engine_name(engine: object) -> str:
    """The checked engine, from its name, a `spec_engine`, or the path of a Python file of blocks."""
    if isinstance(engine, SpecEngine) or (isinstance(engine, str) and engine in _BUILT_IN):
        return engine
    if isinstance(engine, str | os.PathLike) and (path := Path(engine)).suffix.lower() == ".py":
        return _from_file(path)
    try:
        name = choose("engine", engine, (*_BUILT_IN, _SPEC, *_plugins()))
    except PairbpError as error:
        raise PairbpError(f"{error}, or give a .py file of blocks") from None
    return spec_engine() if name == _SPEC else name


def changes_bits(engine: str) -> bool:
    """Whether a checked engine has replaced blocks, so that it need not equal engine ``fixed``."""
    return isinstance(engine, SpecEngine) and bool(engine.blocks)


def load_engine(name: str) -> "Callable[[Design, Flat], Ints]":
    """A plugged-in engine: it maps `Words`, or a receiver's `Packets`, to LLR words (vectors, tx, bits)."""
    engine: Callable[[Design, Flat], Ints] = _plugins()[name].load()
    return engine
