"""Builds, cached by content and safe to share between runs."""

import hashlib
import json
import os
import shutil
from collections.abc import Callable
from pathlib import Path

from filelock import FileLock
from platformdirs import user_cache_path

from pairbp.errors import PairbpError

from .room import room_in


def cache_root() -> Path:
    """``PAIRBP_CACHE``, or else the user's cache directory."""
    return Path(os.environ.get("PAIRBP_CACHE") or user_cache_path("pairbp")).absolute()


def cached(kind: str, content: object, build: Callable[[Path], None]) -> Path:
    """The directory that `build` filled for this `content`, which holds all that the result depends on."""
    digest = hashlib.sha256(json.dumps(content).encode()).hexdigest()[:24]
    done = cache_root() / f"{kind}-{digest}"
    if done.is_dir():
        return done
    partial = done.with_suffix(".partial")
    try:
        done.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(done.with_suffix(".lock")):
            if not done.is_dir():
                shutil.rmtree(partial, ignore_errors=True)
                partial.mkdir()
                try:
                    with room_in(partial):
                        build(partial)
                    partial.rename(done)
                finally:
                    shutil.rmtree(partial, ignore_errors=True)
    except OSError as error:
        raise PairbpError(
            f"cannot build in {done.parent}: {error.strerror}; set PAIRBP_CACHE to move it"
        ) from None
    return done
