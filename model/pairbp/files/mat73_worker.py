"""The process that opens an HDF5 file, given as its standard input, and sends `mat73` the arrays."""

import faulthandler
import io
import json
import math
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import numpy as np

from ..errors import PairbpError
from .limits import explained, require_few, require_no_bomb, require_small
from .names import Wanted, not_numbers
from .octave_text import octave_kind
from .parts import joined, value_type

_NUMERIC = {"double", "single", *(f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64))}
_DEPTH = 4
_SLAB_BYTES, _SLAB_CHUNKS = 1 << 22, 1 << 10
_SPARE_BYTES = 1 << 28


def messages(
    file: IO[bytes],
    wanted: Wanted,
    path: Path,
    plain: bool = False,
    allow: Callable[[int], None] = lambda size: None,
) -> Iterator[bytes]:
    """What `mat73.receive` reads, a step at a time. `allow` hears how much memory the next steps need."""
    try:
        import h5py

        size = file.seek(0, io.SEEK_END)
        allow(0)
        with explained(path), h5py.File(file, "r") as root:
            places = _list(root, wanted, path)
            for key in wanted.keys(places, path):
                try:
                    dataset, dtype, is_plain = _checked(*places[key], key, path, size)
                    if is_plain and not plain:
                        raise PairbpError(
                            f"{path} is HDF5 that MATLAB did not write, so its axes are unknown. Give "
                            "those of H as h5py or h5dump lists them, as in --layout count,rx,tx"
                        )
                except PairbpError as error:
                    yield _line({"key": key, "error": str(error)})
                else:
                    yield _line(
                        {"key": key, "shape": dataset.shape or (1,), "dtype": dtype.str, "plain": is_plain}
                    )
                    yield from _slabs(dataset, dtype, allow)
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


def _value(group: Any, name: str) -> tuple[Any, str | None]:
    """A variable's dataset or struct, and its type if Octave wrote it, as a group that holds those two."""
    member = _member(group, name)
    if (
        not hasattr(member, "keys")
        or member.file.userblock_size
        or not ("type" in member and "value" in member)
    ):
        return member, None
    kind = _member(member, "type")
    if not _is_here(kind) or kind.shape != () or kind.dtype.kind != "S" or kind.dtype.itemsize > 200:
        raise ValueError(f"{name} has no type")
    empty = "OCTAVE_EMPTY_MATRIX" in member.attrs  # its value is then its shape
    return _member(member, "value"), "empty matrix" if empty else kind[()].decode("latin-1")


def _is_here(member: Any) -> bool:
    return member is not None and not (hasattr(member, "external") and (member.external or member.is_virtual))


def _list(root: Any, wanted: Wanted, path: Path) -> dict[str, tuple[Any, str]]:
    """The group and name of each variable, and if those wanted are not all among them, of fields too."""
    places: dict[str, tuple[Any, str]] = {}
    groups, count = {"": root}, 0
    for _ in range(_DEPTH + 1):
        count += sum(map(len, groups.values()))
        require_few(path, count)
        level = {
            scope + name: (group, name) for scope, group in groups.items() for name in group if name[0] != "#"
        }
        places |= level
        if wanted.all_in(places):
            break
        members = ((key, *_value(*place)) for key, place in level.items())
        groups = {
            f"{key}.": member
            for key, member, kind in members
            if hasattr(member, "keys") and kind in (None, "scalar struct")
        }
    return places


def _checked(group: Any, name: str, key: str, path: Path, file_size: int) -> tuple[Any, np.dtype[Any], bool]:
    """A dataset that is safe to read, the type of its values, and whether it is plain HDF5."""
    what, (dataset, octave) = f"{key} in {path}", _value(group, name)
    if not _is_here(dataset):
        raise PairbpError(f"{what} is a link to data kept elsewhere, which pairbp does not follow")
    if octave and (other := octave_kind(octave)):
        raise not_numbers(key, other, path, "an Octave")
    kind = dataset.attrs.get("MATLAB_class")
    kind = kind.decode("latin-1") if isinstance(kind, bytes) else kind
    if hasattr(dataset, "keys"):
        raise not_numbers(key, "sparse" if "MATLAB_sparse" in dataset.attrs else "struct", path)
    if dataset.attrs.get("MATLAB_empty") or dataset.shape is None:
        raise PairbpError(f"{what} is empty")
    if (dtype := value_type(dataset.dtype)) is None or (kind is not None and kind not in _NUMERIC):
        raise not_numbers(key, kind or ("struct array" if dataset.dtype.hasobject else "object"), path)
    for shape in (dataset.shape, dataset.chunks or ()):
        require_small(what, size := math.prod(shape) * dtype.itemsize)
        require_no_bomb(what, min(dataset.id.get_storage_size(), file_size), size)
    return dataset, dtype, kind is None and octave is None and not dataset.file.userblock_size


def _slabs(dataset: Any, dtype: np.dtype[Any], allow: Callable[[int], None]) -> Iterator[bytes]:
    """Whole chunks along the longest axis, so that neither process holds a second copy."""
    shape = dataset.shape or (1,)
    if not math.prod(shape):
        return
    axis = shape.index(max(shape))
    chunk = dataset.chunks[axis] if dataset.chunks else 1
    row = math.prod(shape) // shape[axis] * dtype.itemsize
    chunks = max(1, _SLAB_BYTES // (row * chunk))
    step = chunk * (min(chunks, _SLAB_CHUNKS) if dataset.chunks else chunks)
    allow(8 * max(row * min(step, shape[axis]), math.prod(dataset.chunks or ()) * dtype.itemsize))
    for start in range(0, shape[axis], step):
        spans = [*((0, side) for side in shape[:axis]), (start, start + step)]
        stored = dataset[tuple(slice(*span) for span in spans) if dataset.shape else ...]
        yield _line({"slab": spans}) + joined(stored).tobytes()


def _allow(size: int) -> None:
    """A filter unpacks a chunk to any length that it likes. With little memory to spare, it fails instead."""
    with suppress(ImportError, ValueError, OSError):  # not every system has these limits
        import resource

        used = int(Path("/proc/self/statm").read_text().split()[5]) * resource.getpagesize()
        _, most = resource.getrlimit(resource.RLIMIT_DATA)
        resource.setrlimit(resource.RLIMIT_DATA, (used + _SPARE_BYTES + size, most))


def main(patience: str, path: str, request: str) -> None:
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    wanted, plain = json.loads(request)
    steps = messages(sys.stdin.buffer, Wanted(*wanted), Path(path), plain, _allow)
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
