"""Reads a small text file, however an editor saved it."""

import codecs
from pathlib import Path

from ..errors import PairbpError


def encoding_of(start: bytes) -> str:
    """The encoding that a file's first four bytes show: UTF-32, UTF-16, or else UTF-8."""
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if b"\0" in start[:2]:
        return "utf-16-le" if start[0] else "utf-16-be"
    return "utf-8-sig"


def decode(data: bytes) -> str:
    """Text from UTF-8, UTF-16 or UTF-32, with or without a BOM, or else from Windows-1252; LF line ends."""
    encoding = encoding_of(data[:4])
    try:
        text = data.decode(encoding, "strict" if encoding == "utf-8-sig" else "replace")
    except UnicodeDecodeError:
        text = data.decode("cp1252", "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: Path, limit: int) -> str:
    """The text of a file of at most `limit` bytes."""
    return decode(read_bytes(path, limit))


def read_bytes(path: Path, limit: int, advice: str = "") -> bytes:
    """`advice` ends the error for a file that is too large."""
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise PairbpError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > limit:
        raise PairbpError(f"{path} is larger than the limit of {limit} bytes{advice}")
    return data
