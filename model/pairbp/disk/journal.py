"""A checkpoint: JSON values by key, under the settings of one run, saved as they come.

The file is JSON Lines. The first line has the format, its version and the settings. Each later one is
``[checksum, change]``, where a change is ``[key, value]``, ``[key]`` to drop it, or ``[]`` for a finished
run. A change is appended in one write, so a kill can tear only the last line, which is then left out.
"""

import json
import sys
import zlib
from collections.abc import Callable, Collection, Iterator, Mapping, MutableMapping
from pathlib import Path
from typing import Any

from ..errors import PairbpError
from .atomic import require_ours, write_output
from .text import read_bytes

VERSION = 1
_FORMAT = "pairbp-checkpoint"
_MARK = f'"format": "{_FORMAT}"'.encode()
_ADVICE = "delete it to start afresh, or choose another output"
_SIZE_LIMIT = 1 << 28
_SPARE_LINES = 1000
"""The file is written anew once this many lines, and most of them, are out of date."""
_Upgrade = Callable[[dict[str, Any]], dict[str, Any]]


class Journal(MutableMapping[str, Any]):
    """A dict that outlives its process. With no `path` it only remembers.

    It starts with what an earlier run left under the same `settings`, finished or not. Under other settings
    a finished run is replaced, and an unfinished one is refused. No file appears before the first entry.
    A value reads back as JSON gives it, so a tuple is a list whether or not the run was resumed.

    `upgrade` restates the settings that an earlier release saved as this one would. The setting ``pairbp``,
    its version, is only a record: released designs keep their bits. The entries hold only while the settings
    named in `void_with` stay the same. If one differs, the run starts again.
    """

    def __init__(
        self,
        path: Path | None,
        settings: Mapping[str, Any],
        upgrade: _Upgrade = dict,
        void_with: Collection[str] = (),
    ) -> None:
        self._path, self._settings = path, json.loads(json.dumps(dict(settings)))
        self._void_with = void_with
        self._head = json.dumps({"format": _FORMAT, "version": VERSION, "settings": self._settings}).encode()
        self._entries: dict[str, Any] = {}
        self._lines, self._left_as = 0, (0, 0)
        if path:
            require_ours(path, _MARK)
            if path.exists():
                self._entries = self._read(path, upgrade)
        self.resumed = len(self._entries)
        """The entries that an earlier run left."""

    def __getitem__(self, key: str) -> Any:
        return self._entries[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def __setitem__(self, key: str, value: Any) -> None:
        self._entries[key] = json.loads(json.dumps(value))
        self._save([key, self._entries[key]])

    def __delitem__(self, key: str) -> None:
        del self._entries[key]
        self._save([key])

    def recall(self, key: str, measure: Callable[[], Any]) -> Any:
        """What `measure` gives, or gave."""
        if key not in self._entries:
            self[key] = measure()
        return self[key]

    def finish(self) -> None:
        """Keep the entries, but let a run with other settings replace them."""
        if self._entries:
            self._save([])

    def discard(self) -> None:
        """Remove the file, so that the next run starts afresh."""
        if self._path and self._entries and self._path.exists():
            require_ours(self._path, _MARK)
            self._path.resolve().unlink()
        self._entries, self._left_as = {}, (0, 0)

    def _save(self, change: list[Any]) -> None:
        if not self._path:
            return
        try:
            if self._lines > 2 * len(self) + _SPARE_LINES or _identity(self._path) != self._left_as:
                self._rewrite(self._path)
            with self._path.open("ab") as file:
                file.write(_line(self._head, change))
            self._lines, self._left_as = self._lines + 1, _identity(self._path) or (0, 0)
        except OSError as error:
            raise PairbpError(f"cannot write {self._path}: {error.strerror}") from None

    def _rewrite(self, path: Path) -> None:
        lines = [_line(self._head, [key, value]) for key, value in self._entries.items()]
        write_output(path, b"".join([self._head, b"\n", *lines]), _MARK)
        self._lines = len(lines)

    def _read(self, path: Path, upgrade: _Upgrade) -> dict[str, Any]:
        saved, entries, finished = _parse(path, upgrade)
        changed = [name for name in self._settings | saved if saved.get(name) != self._settings.get(name)]
        if void := ", ".join(name for name in changed if name in self._void_with):
            print(f"starting afresh: {path} was made with other settings ({void})", file=sys.stderr)
            return {}
        if not (other := ", ".join(name for name in changed if name != "pairbp")):
            return entries
        if entries and not finished:
            raise PairbpError(f"{path} holds an unfinished run with other settings ({other}): {_ADVICE}")
        return {}


def _identity(path: Path) -> tuple[int, int] | None:
    """It changes if anything else writes, replaces or removes the file."""
    try:
        status = path.stat()
    except FileNotFoundError:
        return None
    return status.st_ino, status.st_size


def _line(head: bytes, change: list[Any]) -> bytes:
    """The checksum covers the first line too, so an entry never passes under other settings."""
    text = json.dumps(change, separators=(",", ":")).encode()
    return b"[%d,%b]\n" % (zlib.crc32(head + text), text)


def _parse(path: Path, upgrade: _Upgrade) -> tuple[dict[str, Any], dict[str, Any], bool]:
    """The settings, the entries, and whether the run finished."""
    data = read_bytes(path, _SIZE_LIMIT, f": {_ADVICE}")
    entries, change, number = dict[str, Any](), None, 1
    try:
        head, *lines, _torn = data.replace(b"\r\n", b"\n").split(b"\n")
        if (version := json.loads(head)["version"]) != VERSION:
            raise PairbpError(
                f"{path} has format version {version!r}, and this pairbp reads {VERSION}: {_ADVICE}"
            )
        settings = upgrade(dict(json.loads(head)["settings"]))
        for line in lines:
            number += 1
            _, change = json.loads(line)
            if _line(head, change) != line + b"\n":
                raise ValueError
            if len(change) == 2:
                entries[change[0]] = change[1]
            elif change:
                entries.pop(change[0], None)
    except PairbpError:
        raise
    except (ValueError, KeyError, TypeError, RecursionError):
        raise PairbpError(f"{path} is damaged at line {number}: {_ADVICE}") from None
    return settings, entries, change == []
