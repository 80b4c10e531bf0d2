"""A folder of results has one writer at a time, and holds the old results or the new, never a part of each.

New results are written to a hidden folder inside it, and moved into place only when all are on the disk.
The folder itself stays, and so do its checkpoints, the user's own files, and any shell that stands in it.
"""

import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from ..errors import PairbpError
from . import moves
from .atomic import ANY_FILE, has_mark, require_ours

Ours = Mapping[str, bytes | Callable[[Path], bool]]
"""How a command knows its earlier results: for each glob pattern, the files' mark or a test of a file."""

_LOCK, _STAGING = ".pairbp-lock", ".pairbp-staging"
_CLAIMED = ContextVar[frozenset[Path]]("claimed", default=frozenset())


@contextmanager
def claim_folder(directory: Path | None) -> Iterator[None]:
    """Refuse the folder to every other command until the block ends. Claims nest, and None claims nothing.

    Put it round the whole of a run, from before its checkpoint is read.
    """
    if directory is None or directory.resolve() in _CLAIMED.get():
        yield
        return
    with ExitStack() as stack:
        with _writing(directory):
            stack.enter_context(_made(directory))
            stack.enter_context(_locked(directory))
            # What a killed command left: a part of a set goes, and a complete one is put in place.
            shutil.rmtree(directory / _STAGING, ignore_errors=True)
            moves.finish(directory)
        stack.callback(_CLAIMED.reset, _CLAIMED.set(_CLAIMED.get() | {directory.resolve()}))
        yield


@contextmanager
def replacing_results(directory: Path, ours: Ours) -> Iterator[Path]:
    """An empty folder to write results into. If the block ends well, they replace the earlier results.

    Earlier results that were not written again are removed. No other file is removed or overwritten.
    """
    staging = directory / _STAGING
    new = staging / moves.NEW
    with claim_folder(directory), _writing(directory):
        try:
            new.mkdir(parents=True)
            try:
                yield new
            except PairbpError as error:  # the user knows a file by the name that it was to have
                error.args = (str(error).replace(str(new), str(directory)),)
                raise
            _prepare(directory, staging, _earlier_results(directory, ours))
            staging.rename(directory / moves.READY)
        finally:
            shutil.rmtree(staging, ignore_errors=True)
            _put_in_place(directory)


def _earlier_results(directory: Path, ours: Ours) -> set[Path]:
    return {
        path.relative_to(directory)
        for pattern, known_by in ours.items()
        for path in directory.glob(pattern)
        if path.is_file() and (has_mark(path, known_by) if isinstance(known_by, bytes) else known_by(path))
    }


def _prepare(directory: Path, staging: Path, earlier: set[Path]) -> None:
    """Do all that can be refused or can fill the disk, while the old results are still whole."""
    written = moves.files_under(staging / moves.NEW)
    for name in written:
        if (directory / name).exists() and name not in earlier:
            raise PairbpError(
                f"{directory / name} was edited, or pairbp did not write it: "
                "move it, or choose another output"
            )
    for name in written:
        require_ours(directory / name, ANY_FILE)
        (directory / name).resolve().parent.mkdir(parents=True, exist_ok=True)
    for name in earlier.difference(written):
        marker = staging / moves.STALE / name
        marker.parent.mkdir(parents=True, exist_ok=True)
        marker.touch()


def _put_in_place(directory: Path) -> None:
    """The moves run in a process and a session of their own, which Ctrl-C or a kill of this one misses."""
    if not (directory / moves.READY).exists():
        return
    command = [sys.executable, "-I", "-S", moves.__file__, str(directory.absolute())]
    with suppress(OSError):
        mover = subprocess.Popen(command, start_new_session=True, stderr=subprocess.DEVNULL)
        try:
            mover.wait()
        finally:
            mover.wait()  # after Ctrl-C too
    moves.finish(directory)  # nothing is left, unless that process failed: then this one meets the error


@contextmanager
def _made(directory: Path) -> Iterator[None]:
    """A folder that was made for the block, and is still empty after it, is taken away again."""
    target = directory.resolve()
    missing = [path for path in (target, *target.parents) if not path.exists()]
    if target.exists() and not target.is_dir():
        raise PairbpError(f"cannot write {directory}: it is not a directory")
    target.mkdir(parents=True, exist_ok=True)
    try:
        yield
    finally:
        with suppress(OSError):
            for path in missing:
                path.rmdir()


@contextmanager
def _locked(directory: Path) -> Iterator[None]:
    """The system frees the lock of a killed process, so a lock file that is left over refuses nobody."""
    from filelock import FileLock, Timeout  # not at the top: it is slow to load, and few callers need it

    path = directory.absolute() / _LOCK
    busy = PairbpError(f"another pairbp command is writing to {directory}: wait, or choose another output")
    try:
        lock = FileLock(path, timeout=0).acquire()
    except Timeout:
        raise busy from None
    with lock:
        if not path.exists():  # its last holder has just removed it, so it keeps nobody out
            raise busy
        try:
            yield
        finally:
            with suppress(OSError):
                path.unlink()


@contextmanager
def _writing(directory: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise PairbpError(f"cannot write {directory}: {error.strerror}") from None
