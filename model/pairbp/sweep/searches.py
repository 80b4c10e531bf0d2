"""Follows ML's tree searches inside a sweep, where one chunk of vectors can take minutes."""

from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from dataclasses import dataclass

from tqdm import tqdm

from ..reference.ml import SEARCHED

_QUIET_SECONDS = 1.0


@dataclass
class Searches:
    """With `shown`, a terminal gets a bar for each search that lasts."""

    shown: bool = False
    stopped: bool = False

    def stop(self) -> None:
        """End the searches that still run in this process, so that nobody waits for them."""
        self.stopped = True

    @contextmanager
    def followed(self, vectors: int, snr_db: float) -> Iterator[None]:
        """For a call of `detect` in this thread."""

        def advance(count: int) -> None:
            if self.stopped:
                raise CancelledError
            bar.update(count)

        name, hidden = f"ml at {snr_db:g} dB", None if self.shown else True
        with tqdm(
            None, name, vectors, unit=" vectors", delay=_QUIET_SECONDS, leave=False, disable=hidden
        ) as bar:
            token = SEARCHED.set(advance)
            try:
                yield
            finally:
                SEARCHED.reset(token)
