"""Writes outputs whole or not at all, and only over files that pairbp wrote.

Every output carries a mark, a fixed run of bytes near its start, by which a later run knows it.
"""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from ..errors import PairbpError

MARK_WITHIN = 4096
ANY_FILE = b""
"""The mark that every file has, for a caller that knows its own files in another way."""


def has_mark(path: Path, mark: bytes, within: int = MARK_WITHIN) -> bool:
    with path.open("rb") as file:
        return mark in file.read(within)


def require_ours(path: Path, mark: bytes, within: int = MARK_WITHIN) -> None:
    """Refuse a path that holds anything but an earlier output. Call it before long work, too."""
    try:
        if not path.exists():
            parent = next(parent for parent in path.absolute().parents if parent.exists())
            if not parent.is_dir() or not os.access(parent, os.W_OK | os.X_OK):
                raise PairbpError(f"cannot write {path}: {parent} is not a directory that can be written")
            return
        if path.is_file() and has_mark(path, mark, within):
            return
    except OSError as error:
        raise PairbpError(f"cannot write {path}: {error.strerror}") from None
    raise PairbpError(f"{path} exists and pairbp did not write it: move it, or choose another output")


def write_output(path: Path, data: bytes, mark: bytes) -> None:
    """Put `data`, which holds `mark`, at `path`, making directories as needed."""
    with replacing(path, mark) as file:
        file.write(data)


@contextmanager
def replacing(path: Path, mark: bytes, within: int = MARK_WITHIN) -> Iterator[IO[bytes]]:
    """A file to write a large output into, which takes the place of `path` if the block ends well."""
    require_ours(path, mark, within)
    target = Path(os.path.realpath(path))  # through a link, not over it
    partial = target.with_name(f".pairbp-{secrets.token_hex(6)}.partial")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with partial.open("x+b") as file:
                yield file
                file.seek(0)
                assert mark in file.read(within), "an output without its mark could never be replaced"
                file.flush()
                os.fsync(file.fileno())
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise PairbpError(f"cannot write {path}: {error.strerror}") from None
