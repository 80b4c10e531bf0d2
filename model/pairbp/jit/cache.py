"""numba's cache on disk, made safe against stale code, damaged files and a disk that cannot be written.

It lies beside the source, or else in the user's cache directory. Whatever goes wrong, the kernel is compiled.
"""

import hashlib
import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile


class KernelCache(FunctionCache):  # type: ignore[misc]
    """Raises RuntimeError if neither place can be written."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        # numba watches only the kernel's own file, and would go on running the old code of those it calls.
        stamp = _digest(Path(function.__code__.co_filename).parent)
        self._cache_file = _CheckedFiles(self._cache_path, self._impl.filename_base, stamp)

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        """Less the kernels in a closure, which pickle differently in each process. The stamp covers them."""
        return signature, codegen.magic_tuple()

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, compiled)


class _CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """Code is saved with a checksum and with what it is for.

    numba writes the index first, so after a failed write, or a race, it can name a file of other code.
    """

    def save(self, key: Any, data: Any) -> None:
        content = self._dump(((self._version, self._source_stamp, key), data))
        super().save(key, (zlib.crc32(content), content))

    def load(self, key: Any) -> Any:
        with suppress(Exception):  # unpickling a damaged file can raise anything
            checksum, content = super().load(key)
            if zlib.crc32(content) == checksum:
                purpose, data = pickle.loads(content)
                return data if purpose == (self._version, self._source_stamp, key) else None
        return None

    def _load_index(self) -> Any:
        with suppress(Exception):
            return super()._load_index()
        return {}


@cache
def _digest(directory: Path) -> str:
    """Of all that a kernel in `directory` may be built from."""
    sources = [*sorted(directory.glob("*.py")), *sorted(Path(__file__).parent.glob("*.py"))]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
