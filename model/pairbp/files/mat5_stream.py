"""The bytes and tags of one variable in a MATLAB v5 file, inflated only as far as they are read."""

import struct
import zlib
from typing import IO

_MATRIX, _COMPRESSED = 14, 15
_BLOCK = 1 << 20
LONGEST_NAME = 1 << 12


class Stream:
    """Moves forward only. Damage raises `ValueError` or `zlib.error`."""

    def __init__(self, file: IO[bytes], start: int, order: str) -> None:
        self.order = order
        self._file, self._next, self._left = file, start, 8
        kind, self.stored = struct.unpack(f"{order}II", self._stored(8))
        self._left = self.size = self.stored
        self._inflater = zlib.decompressobj() if kind == _COMPRESSED else None
        self._inline = b""
        self.position = 0
        if self._inflater:
            self.size = 8
            kind, self.size = struct.unpack(f"{order}II", self.read(8))
            self.position = 0
        if kind != _MATRIX:
            raise ValueError(f"no variable starts at byte {start}")

    def read(self, count: int) -> bytes:
        """Exactly `count` bytes."""
        if self._inline:
            data, self._inline = self._inline[:count], b""
            return data
        self._advance(count)
        if not self._inflater:
            return self._stored(count)
        parts = []
        while count:
            parts.append(self._inflate(count))
            count -= len(parts[-1])
            if count and self._inflater.eof:
                raise ValueError("a variable ends early")
        return b"".join(parts)

    def skip_to(self, position: int) -> None:
        if position < self.position:
            raise ValueError("a field is longer than its tag says")
        if not self._inflater:
            self._next, self._left = self._next + position - self.position, self.size - position
            self._advance(position - self.position)
        while self.position < position:
            self.read(min(position - self.position, _BLOCK))

    def tag(self) -> tuple[int, int]:
        """The type and length of the next element. `read` then gives its bytes."""
        self.skip_to(self.position + -self.position % 8)
        tag = self.read(8)
        kind, length = struct.unpack(f"{self.order}II", tag)
        if kind >> 16:  # up to four bytes are kept in the tag itself
            kind, length = kind & 0xFFFF, kind >> 16
            if length > 4:
                raise ValueError("a tag is not valid")
            self._inline = tag[4:]
        return kind, length

    def element(self, longest: int = LONGEST_NAME) -> bytes:
        """A short element, such as a name."""
        _, length = self.tag()
        if length > longest:
            raise ValueError("a variable's header is too long")
        return self.read(length)

    def integers(self) -> tuple[int, ...]:
        data = self.element()
        return struct.unpack(f"{self.order}{len(data) // 4}I", data)

    def verify(self) -> None:
        """Inflate the rest, so that zlib compares its checksum."""
        while self._inflater and not self._inflater.eof:
            self._advance(len(self._inflate(_BLOCK)), slack=8)

    def _advance(self, count: int, slack: int = 0) -> None:
        self.position += count
        if self.position > self.size + slack:
            raise ValueError("a variable is longer than its tag says")

    def _inflate(self, most: int) -> bytes:
        assert self._inflater
        packed = self._inflater.unconsumed_tail or self._stored(min(self._left, 1 << 16))
        data = self._inflater.decompress(packed, most)
        if not (packed or data):
            raise ValueError("a variable ends early")
        return data

    def _stored(self, count: int) -> bytes:
        self._file.seek(self._next)
        data = self._file.read(count)
        if len(data) < count:
            raise ValueError("a variable ends early")
        self._next, self._left = self._next + count, self._left - count
        return data
