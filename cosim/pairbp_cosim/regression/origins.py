"""Records what a regression runs on, and finds it again for a replay.

A replay reads the files as they are now, since it usually follows a fix. It never takes pairbp's RTL in place
of one of the user's that it cannot find.
"""

import hashlib
import json
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from pairbp.errors import PairbpError
from pairbp.fixed.engines import SpecEngine, engine_name

from ..benches.failures import Failure, Origin
from ..dut.own_rtl import OURS, Rtl, load_rtl
from ..dut.ports import Wiring
from ..simulators import languages, simulator_name

DEFAULT_SIMULATOR = "verilator"
_VARIABLE = "PAIRBP_RTL"
_MODULES_NAMED = 3


class Given(NamedTuple):
    """What the user's flags say. In a replay, each stands in for what the failure recorded."""

    simulator: str | None = None
    sources: Sequence[Path] = ()
    top: str | None = None
    wiring: Mapping[str, Any] = {}
    capture: Path | None = None
    engine: str | None = None


class Subject(NamedTuple):
    """What a replay runs on."""

    simulator: str
    rtl: Rtl
    engine: str
    description: str


def portable(path: Path) -> str:
    """From the working directory where possible, so that it holds in another checkout."""
    for candidate in (path, path.resolve()):
        if candidate.is_relative_to(Path.cwd()):
            return candidate.relative_to(Path.cwd()).as_posix()
    return path.as_posix()


def digest(rtl: Rtl) -> str:
    return hashlib.sha256(json.dumps(rtl.sources).encode()).hexdigest()


def golden_engine(name: str | Path | None) -> str:
    """From ``--engine``."""
    engine = engine_name(name or "fixed")
    if engine != "fixed" and not isinstance(engine, SpecEngine):
        raise PairbpError(f"the golden model must be fixed, spec or a .py file of blocks, not {engine}")
    return engine


def _blocks_of(engine: str) -> list[str]:
    return sorted(engine.blocks) if isinstance(engine, SpecEngine) else []


def origin_of(given: Given, rtl: Rtl, engine: str) -> Origin:
    """All but the simulator, which is each check's own."""
    other_rtl = os.environ.get(_VARIABLE)
    return Origin(
        directory=str(Path.cwd()),
        sources=[portable(path) for path in given.sources],
        pairbp_rtl=portable(Path(other_rtl)) if other_rtl else "",
        replaced_modules=sorted(rtl.replaced),
        digest=digest(rtl),
        replaced_blocks=_blocks_of(engine),
        engine=portable(Path(given.engine)) if given.engine and _blocks_of(engine) else "",
        capture=portable(given.capture) if given.capture else "",
    )


@contextmanager
def recalled(path: Path, failure: Failure, given: Given) -> Iterator[Subject]:
    """What the failure at `path` was found on. ``PAIRBP_RTL`` is as it was then, until the block ends."""
    origin = failure.origin or Origin()
    _require_recorded(path, failure, given)
    wanted = {
        "--engine": [origin.engine] if origin.engine and not given.engine else [],
        "--sources": [] if given.sources else origin.sources,
        _VARIABLE: [origin.pairbp_rtl] if origin.pairbp_rtl and not os.environ.get(_VARIABLE) else [],
    }
    found = _found_again(path, origin, wanted)
    sources = given.sources or found["--sources"]
    engine = golden_engine(given.engine or next(iter(found["--engine"]), None))
    simulator = simulator_name(given.simulator or origin.simulator or DEFAULT_SIMULATOR)
    wiring = failure.wiring if given.top in (None, failure.top) else Wiring()
    wiring = wiring._replace(**given.wiring).checked()

    with _rtl_directory(found[_VARIABLE]):
        rtl = load_rtl(sources, given.top or failure.top, wiring, languages(simulator))
        _require_same_modules(path, origin, rtl, named=bool(given.sources))
        description = f"{_describe(rtl, sources)}, under {simulator}{_remarks(failure.origin, rtl, engine)}"
        yield Subject(simulator, rtl, engine, description)


def _require_recorded(path: Path, failure: Failure, given: Given) -> None:
    """What the file cannot tell, a flag must."""
    origin = failure.origin or Origin()
    if origin.replaced_blocks and not (origin.engine or given.engine):
        raise PairbpError(
            f"{path} was found with your own {', '.join(origin.replaced_blocks)} in the model: "
            "give --engine a .py file of those blocks"
        )
    if given.sources:
        return
    if origin.own_bench or (failure.top and not origin.sources):
        where = "by your own bench" if origin.own_bench else f"on your module {failure.top}"
        raise PairbpError(f"{path} was found {where}, and does not record the sources: give --sources")
    if failure.top and given.top not in (None, failure.top):
        raise PairbpError(f"{path} was found on {failure.top}: to replay it on another top, give --sources")


def _found_again(path: Path, origin: Origin, wanted: Mapping[str, Sequence[str]]) -> dict[str, list[Path]]:
    """The recorded files of each flag, from the first directory that has them all.

    A folder above the failure's comes first, as in a checkout that was moved or copied with its results. Then
    comes the directory of the run, and then the working directory, as for results from another machine.
    """
    names = [name for each in wanted.values() for name in each]
    homes = [*path.resolve().parents, Path(origin.directory), Path.cwd()]
    if path.resolve().is_relative_to(origin.directory):  # nothing has moved
        homes.insert(0, Path(origin.directory))
    for home in homes:
        if all(os.path.exists(home / name) for name in names):  # noqa: PTH110 - Path's raises on a bad name
            return {flag: [home / name for name in each] for flag, each in wanted.items()}
    needed = " and ".join(f"{flag} {' '.join(each)}" for flag, each in wanted.items() if each)
    raise PairbpError(
        f"{path} was found with {needed}, in {origin.directory}. Those files are not there, nor here: "
        f"replay it from your checkout, or give {' and '.join(flag for flag in wanted if wanted[flag])}"
    )


def _require_same_modules(path: Path, origin: Origin, rtl: Rtl, named: bool) -> None:
    """Files that replace other modules than before may only share a name with the recorded ones."""
    if lost := sorted(set(origin.replaced_modules) - set(rtl.replaced)):
        raise PairbpError(
            f"{path} was found with your {', '.join(lost)}, and pairbp's own would run instead: "
            "give --sources that have yours"
        )
    if not named and (gained := sorted(set(rtl.replaced) - set(origin.replaced_modules))):
        raise PairbpError(
            f"the sources that {path} records now also replace {gained[0]}, so they may be others: "
            "name them with --sources"
        )


@contextmanager
def _rtl_directory(directories: Sequence[Path]) -> Iterator[None]:
    """Sets the variable for the block, if there is a directory."""
    for directory in directories:
        os.environ[_VARIABLE] = str(directory)
    try:
        yield
    finally:
        if directories:
            del os.environ[_VARIABLE]


def _describe(rtl: Rtl, sources: Sequence[Path]) -> str:
    files = ", ".join(map(portable, sources))
    other = os.environ.get(_VARIABLE)
    if rtl.module != OURS:
        return f"your {rtl.module} from {files}"
    if not rtl.replaced:
        return f"the RTL in {other}" if other else "pairbp's own RTL"
    modules = (
        ", ".join(rtl.replaced) if len(rtl.replaced) <= _MODULES_NAMED else f"{len(rtl.replaced)} modules"
    )
    return f"your {modules} from {files}" + (f", in the RTL of {other}" if other else "")


def _remarks(origin: Origin | None, rtl: Rtl, engine: str) -> str:
    """On the golden model, and on how the RTL compares with what was recorded."""
    text = ""
    if blocks := _blocks_of(engine):
        text = f", with your {', '.join(blocks)} in the model"
    elif origin and origin.replaced_blocks:
        text = f", without your {', '.join(origin.replaced_blocks)} in the model"
    if origin and origin.digest:
        return (
            f"{text}. The RTL {'has not' if origin.digest == digest(rtl) else 'has'} changed since it failed"
        )
    if origin is None and not rtl.paths:
        return f"{text}. This file does not record its sources: if it was found on yours, give --sources"
    return text
