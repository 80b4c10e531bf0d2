"""Moves a finished set of results into its folder. It can be cut off anywhere and run again.

It also runs as a script, so it imports only the standard library.
"""

import shutil
import signal
import sys
from contextlib import suppress
from pathlib import Path

READY = ".pairbp-ready"
"""In a folder of results: a complete set that is not all in place yet."""
NEW, STALE = "new", "stale"
"""In that set: the files to put in, and an empty file under the name of each one to take out."""


def files_under(directory: Path) -> list[Path]:
    """Their paths from `directory`."""
    return sorted(path.relative_to(directory) for path in directory.rglob("*") if path.is_file())


def finish(directory: Path) -> None:
    ready = directory / READY
    if not ready.is_dir():
        return
    stale = files_under(ready / STALE)
    for name in stale:
        (directory / name).unlink(missing_ok=True)
    for name in files_under(ready / NEW):
        (directory / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.move(ready / NEW / name, (directory / name).resolve())  # through a link, not over it
    for folder in sorted({folder for name in stale for folder in name.parents[:-1]}, reverse=True):
        with suppress(OSError):  # only one that is now empty goes
            (directory / folder).rmdir()
    shutil.rmtree(ready)


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    finish(Path(sys.argv[1]))
