"""The engines that take words: the specification with a user's blocks, and those that other packages add.

An engine is its name. Only `engine_name` reads what a user gave, so all callers take the same.
"""

import hashlib
import inspect
import os
import pickle
import sys
import traceback
from collections.abc import Callable, Mapping
from functools import cache, lru_cache
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import ModuleType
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
_FILE_MODULE = "pairbp_blocks"
_LARGEST_FILE = 1 << 24


class SpecEngine(str):
    """The name of a `spec_engine`, which carries its blocks. Equal names mean equal blocks.

    Anything that makes a plain string of it, such as JSON, keeps the identity and loses the blocks.
    """

    blocks: Mapping[str, Callable[..., Any]]
    path: Path | None
    source: str
    """The file that they were read from, if any, and its text."""

    def __new__(
        cls, name: str, blocks: Mapping[str, Any], path: Path | None = None, source: str = ""
    ) -> Self:
        engine = super().__new__(cls, name)
        engine.blocks, engine.path, engine.source = blocks, path, source
        return engine

    def __reduce__(self) -> tuple[Any, ...]:
        """Any pickler can take it, though its blocks be lambdas or come from a file that a worker lacks."""
        if self.path:
            return _from_source, (str(self), self.path, self.source)
        import cloudpickle

        try:
            return _from_pickle, (str(self), cloudpickle.dumps(self.blocks))
        except Exception as error:
            raise PairbpError(
                f"block {' or '.join(self.blocks)} cannot be sent to another process ({error}): "
                "put it in a .py file, and give that file's path as the engine"
            ) from error

    def __deepcopy__(self, _: object) -> Self:
        return self


def _from_pickle(name: str, blocks: bytes) -> SpecEngine:
    return SpecEngine(name, pickle.loads(blocks))


@lru_cache(maxsize=8)  # a worker is sent the engine with every piece
def _from_source(name: str, path: Path, source: str) -> SpecEngine:
    return SpecEngine(name, _blocks_in(path, source), path, source)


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
        >>> link = [-0.5, -1], [[1, 0], [0, 1]], 1, "bpsk"
        >>> pairbp.detect(*link, engine=pairbp.spec_engine()).tolist()
        [[-2.0], [-4.0]]
        >>> pairbp.detect(*link, engine=pairbp.spec_engine(llrs=halved)).tolist()
        [[-1.0], [-2.0]]
    """
    if not blocks:
        return SpecEngine(_SPEC, {})
    return SpecEngine("-".join([_SPEC, *sorted(blocks), _checked_digest(blocks, os.urandom(16))]), blocks)


def _checked_digest(blocks: Mapping[str, Any], otherwise: bytes) -> str:
    """It is of `otherwise` if a block holds what cannot be described, such as a lock."""
    from .fingerprint import description
    from .spec.replacement import require_block

    for name, function in blocks.items():
        require_block(name, function)
    try:
        described = description(sorted(blocks.items()))
    except Exception:
        described = otherwise
    return hashlib.sha256(described).hexdigest()[:_DIGEST_LENGTH]


def _from_file(path: Path) -> SpecEngine:
    from .spec import BLOCKS

    source = read_text(path, _LARGEST_FILE)
    if not (blocks := _blocks_in(path, source)):
        raise PairbpError(f"{path} defines no block, such as `def rsqrt(numbers, value)`")
    try:
        digest = _checked_digest(blocks, source.encode())
    except PairbpError as error:
        hint = "" if blocks.keys() <= BLOCKS.keys() else ". Start the name of any other function with _"
        raise PairbpError(f"{path}: {error}{hint}") from None
    return SpecEngine(f"{path.stem}-{digest}", blocks, path.resolve(), source)


def _blocks_in(path: Path, source: str) -> dict[str, Any]:
    """Whatever has a block's name, and so that no misspelling goes unseen, each public function defined."""
    from .spec import BLOCKS

    module = sys.modules[_FILE_MODULE] = ModuleType(_FILE_MODULE)  # where a dataclass looks for it
    module.__file__ = str(path.resolve())
    try:
        exec(compile(source, str(path), "exec"), vars(module))
    except (Exception, SystemExit) as error:
        frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)]
        place = f", line {frames[-1].lineno}" if frames else ""
        raise PairbpError(f"cannot load {path}{place}: {type(error).__name__}: {error}") from error
    finally:
        sys.modules.pop(_FILE_MODULE, None)

    def is_own_function(value: object) -> bool:
        return inspect.isroutine(value) and getattr(value, "__module__", "") == _FILE_MODULE

    public = {name: value for name, value in vars(module).items() if not name.startswith("_")}
    return {name: value for name, value in public.items() if name in BLOCKS or is_own_function(value)}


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


def load_engine(name: str) -> "Callable[[Design, Flat], Ints | Mapping[str, Ints]]":
    """A plugged-in engine: from a flat batch to LLR words (vectors, tx, bits), or to each output by name."""
    engine: Callable[[Design, Flat], Ints | Mapping[str, Ints]] = _plugins()[name].load()
    return engine
