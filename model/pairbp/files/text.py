"""Reads a small text file, however an editor saved it."""

import codecs
from pathlib import Path

from ..errors import PairbpError


def decode(data: bytes) -> str:
    """Text from UTF-8, UTF-16 or UTF-32, with or without a BOM, or else from Windows-1252; LF line ends."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        text = data.decode("utf-32", "replace")
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16", "replace")
    elif b"\0" in data[:2]:
        text = data.decode("utf-16-le" if data[0] else "utf-16-be", "replace")
    else:
        try:
            text = data.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = data.decode("cp1252", "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: Path, limit: int) -> str:
    """The text of a file of at most `limit` bytes."""
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise PairbpError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > limit:
        raise PairbpError(f"{path} is larger than the limit of {limit} bytes")
    return decode(data)
