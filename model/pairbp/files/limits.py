"""What every reader of arrays shares: the size limits, and the wording for a damaged file."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from ..errors import PairbpError, PairbpWarning

MAX_BYTES = 1 << 31
"""The largest array that is read."""
MAX_TEXT_BYTES = 1 << 30
MAX_VARIABLES = 10_000
"""The most variables and fields that are looked through in a MATLAB file."""
# Measured data hardly compresses. Past this size, an array that shrank this many times is a bomb.
_SUSPECT_BYTES, _SUSPECT_RATIO = 1 << 27, 200


def require_small(what: str, size: int) -> None:
    """Refuse an array of `size` bytes, if that is past the limit."""
    if size > MAX_BYTES:
        raise PairbpError(f"{what} is {size} bytes; the limit is {MAX_BYTES}")


def require_no_bomb(what: str, stored: int, size: int) -> None:
    """Refuse `stored` bytes that unpack to `size`, if no capture would."""
    if size > max(_SUSPECT_BYTES, _SUSPECT_RATIO * stored):
        raise PairbpError(
            f"{what} unpacks from {stored} to {size} bytes; past {_SUSPECT_BYTES} bytes the limit is "
            f"{_SUSPECT_RATIO} times. If it is sound, save it without compression"
        )


def require_short_text(file: IO[bytes], path: Path) -> None:
    """Refuse a text file past the limit, and go to its start."""
    if (size := file.seek(0, io.SEEK_END)) > MAX_TEXT_BYTES:
        raise PairbpError(f"{path} is {size} bytes; the limit for text is {MAX_TEXT_BYTES}")
    file.seek(0)


def require_few(path: Path, variables: int) -> None:
    """Refuse a file with too many variables to look through."""
    if variables > MAX_VARIABLES:
        raise PairbpError(f"{path} has more variables and fields than the limit of {MAX_VARIABLES}")


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn whatever a parser raises into an error that names the file."""
    try:
        yield
    except (PairbpError, PairbpWarning, MemoryError):
        raise
    except Exception as error:  # zipfile, zlib, HDF5 and numpy's header parser each have errors of their own
        if isinstance(error, OSError) and error.filename:
            raise PairbpError(f"cannot read {path}: {error.strerror}") from None
        raise PairbpError(f"{path} is damaged or cut short: {error}") from None
