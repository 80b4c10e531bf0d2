"""The process that opens a MATLAB v7.3 file, given as its standard input, and sends `mat73` the arrays."""

import faulthandler
import io
import json
import math
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import numpy as np

from ..errors import PairbpError
from .limits import MAX_BYTES, explained, require_few, require_no_bomb, require_small
from .names import find_in_structs, has_all, not_numbers

_NUMERIC = {"double", "single", *(f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64))}
_DEPTH = 4
_SLAB_BYTES = 1 << 22


def messages(file: IO[bytes], names: Sequence[str], path: Path) -> Iterator[bytes]:
    """What `mat73.receive` reads, a step at a time."""
    try:
        import h5py

        size = file.seek(0, io.SEEK_END)
        with explained(path), h5py.File(file, "r") as root:
            places = _list(root, names, path)
            keys = find_in_structs(names, places, path)
            checked = [_checked(*places[key], key, path, size) for key in keys]
            for dataset, dtype in checked:
                yield from _slabs(dataset, dtype)
        yield _line("done")
    except PairbpError as error:
        yield _line({"error": str(error)})
    except ImportError as error:
        yield _line({"error": f"reading {path} needs h5py (pip install h5py): {error}"})
    except MemoryError:
        yield _line({"error": f"{path} is damaged, or needs more memory than there is"})


def _line(message: object) -> bytes:
    return json.dumps(message).encode() + b"\n"


def _member(group: Any, name: str) -> Any:
    """None for a link, which might lead to another file."""
    import h5py

    return group[name] if isinstance(group.get(name, getlink=True), h5py.HardLink) else None


def _list(root: Any, names: Sequence[str], path: Path) -> dict[str, tuple[Any, str]]:
    """The group and name of each variable, and if `names` are not all among them, of structs' fields too."""
    places: dict[str, tuple[Any, str]] = {}
    groups, count = {"": root}, 0
    for _ in range(_DEPTH + 1):
        count += sum(map(len, groups.values()))
        require_few(path, count)
        level = {
            scope + name: (group, name) for scope, group in groups.items() for name in group if name[0] != "#"
        }
        places |= level
        if has_all(names, places):
            break
        members = ((key, _member(*place)) for key, place in level.items())
        groups = {f"{key}.": member for key, member in members if hasattr(member, "keys")}
    return places


def _checked(group: Any, name: str, key: str, path: Path, file_size: int) -> tuple[Any, np.dtype[Any]]:
    """A dataset that is safe to read, and the type of its values."""
    what, dataset = f"{key} in {path}", _member(group, name)
    if dataset is None or (hasattr(dataset, "external") and (dataset.external or dataset.is_virtual)):
        raise PairbpError(f"{what} is a link to data kept elsewhere, which pairbp does not follow")
    kind = dataset.attrs.get("MATLAB_class")
    kind = kind.decode("latin-1") if isinstance(kind, bytes) else kind
    if hasattr(dataset, "keys"):
        raise not_numbers(key, "sparse" if "MATLAB_sparse" in dataset.attrs else "struct", path)
    if kind is None and not dataset.file.userblock_size:
        raise PairbpError(f"{path} is HDF5 that MATLAB did not write, so its axes are unknown: use .npz")
    if dataset.attrs.get("MATLAB_empty") or dataset.shape is None:
        raise PairbpError(f"{what} is empty")
    dtype = dataset.dtype
    if dtype.names and set(dtype.names) == {"real", "imag"} and all(dtype[n].kind in "iuf" for n in (0, 1)):
        dtype = np.result_type(dtype[0], dtype[1], np.complex64)
    if dtype.kind not in "iufc" or (kind is not None and kind not in _NUMERIC):
        raise not_numbers(key, kind or ("struct array" if dtype.hasobject else "object"), path)
    for shape in (dataset.shape, dataset.chunks or ()):
        require_small(what, size := math.prod(shape) * dtype.itemsize)
        require_no_bomb(what, min(dataset.id.get_storage_size(), file_size), size)
    return dataset, dtype


def _slabs(dataset: Any, dtype: np.dtype[Any]) -> Iterator[bytes]:
    """Whole chunks along the longest axis, so that neither process holds a second copy."""
    shape = dataset.shape or (1,)
    yield _line({"shape": shape, "dtype": dtype.str})
    if not math.prod(shape):
        return
    axis = shape.index(max(shape))
    chunk = dataset.chunks[axis] if dataset.chunks else 1
    step = chunk * max(1, _SLAB_BYTES * shape[axis] // (math.prod(shape) * dtype.itemsize * chunk))
    for start in range(0, shape[axis], step):
        spans = [*((0, side) for side in shape[:axis]), (start, start + step)]
        values = stored = dataset[tuple(slice(*span) for span in spans) if dataset.shape else ...]
        if stored.dtype.names:
            values = np.empty(stored.shape, dtype)
            values.real, values.imag = stored["real"], stored["imag"]
        yield _line({"slab": spans}) + values.tobytes()


def main(patience: str, path: str, *names: str) -> None:
    with suppress(ImportError, ValueError, OSError):  # not every system has these limits
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_DATA, (3 * MAX_BYTES, 3 * MAX_BYTES))
    steps = messages(sys.stdin.buffer, names, Path(path))
    while True:
        faulthandler.dump_traceback_later(float(patience), exit=True)  # this timer needs no GIL
        message = next(steps, None)
        faulthandler.cancel_dump_traceback_later()
        if message is None:
            return
        sys.stdout.buffer.write(message)
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    main(*sys.argv[1:])
