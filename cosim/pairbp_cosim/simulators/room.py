"""Tells a full disk from a fault. Simulators exit 0 after a write that failed, and leave half a file."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pairbp.errors import PairbpError

_SPARE = 1 << 18  # more than the temporary files that a tool deletes as it ends


@contextmanager
def room_in(directory: Path) -> Iterator[None]:
    """Raises OSError if `directory` is full after the block, as files there may be cut short."""
    try:
        yield
    except PairbpError:
        _write_spare(directory)
        raise
    _write_spare(directory)


def _write_spare(directory: Path) -> None:
    (directory / "spare").write_bytes(os.urandom(_SPARE))  # zeros would compress
    (directory / "spare").unlink()
