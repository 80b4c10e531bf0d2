"""Every measurement of a run, saved as it goes. They settle its course, so it resumes by replay."""

import json
import math
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from ..errors import PairbpError
from ..files.atomic import require_ours, write_output
from ..files.text import read_text

VERSION = 1
_MARK = b'"format": "pairbp-explore-checkpoint"'
_SIZE_LIMIT = 1 << 26
_SECONDS_BETWEEN_SAVES = 2


class Journal:
    """With no `path` it only remembers. An unfinished run under other `settings` is never replaced."""

    def __init__(self, path: Path | None, settings: dict[str, Any]) -> None:
        self._path, self._settings, self._saved_at = path, settings, time.monotonic()
        self._entries: dict[str, list[float]] = {}
        if path:
            require_ours(path, _MARK)
            if path.exists():
                self._entries = self._read(path)
        self.resumed = len(self._entries)

    def __contains__(self, key: str) -> bool:
        return key in self._entries

    def recall(self, key: str, count: int, measure: Callable[[], Sequence[float]]) -> list[float]:
        """The `count` numbers that `measure` gives, or gave."""
        if len(self._entries.get(key, ())) != count:
            self._entries[key] = [float(value) for value in measure()]
            if time.monotonic() - self._saved_at > _SECONDS_BETWEEN_SAVES:
                self.save(finished=False)
        return self._entries[key]

    def save(self, finished: bool) -> None:
        if self._path and self._entries:
            head = {"format": "pairbp-explore-checkpoint", "version": VERSION, "finished": finished}
            text = json.dumps({**head, "settings": self._settings, "entries": self._entries})
            write_output(self._path, text.encode(), _MARK)
        self._saved_at = time.monotonic()

    def _read(self, path: Path) -> dict[str, list[float]]:
        text, advice = read_text(path, _SIZE_LIMIT), "delete it to start afresh, or choose another output"
        try:
            saved = json.loads(text)
            version, finished, settings = saved["version"], saved["finished"], dict(saved["settings"])
            entries = {key: [float(value) for value in values] for key, values in saved["entries"].items()}
            sound = all(math.isfinite(value) for values in entries.values() for value in values)
        except (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError):
            sound = False
        if not sound:
            raise PairbpError(f"{path} is damaged: {advice}")
        if version != VERSION:
            raise PairbpError(
                f"{path} has format version {version!r}, and this pairbp reads {VERSION}: {advice}"
            )
        if settings == self._settings:
            return entries
        if not finished:
            changed = ", ".join(name for name, value in self._settings.items() if settings.get(name) != value)
            raise PairbpError(f"{path} holds an unfinished run with other settings ({changed}): {advice}")
        return {}
