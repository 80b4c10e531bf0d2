"""Reads a capture or a set of channels, in any format, as arrays with the count first."""

from collections.abc import Sequence
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import IO

import numpy as np

from ..disk.text import decode
from ..errors import PairbpError, warn
from .companions import arrange_bits, arrange_err_var, arrange_noise, arrange_prior, same_noise, stated_noise
from .csv_files import read_csv
from .forms import arrange
from .layout import Layout, Reading, Size, parse_layout
from .limits import explained
from .mat5 import read_mat5
from .mat73 import read_mat73
from .names import COVARIANCES, NOISE, OPTIONAL, Array, Found, Wanted, field, undecided, wanted
from .numpy_files import read_npy, read_npz
from .octave_text import START, read_octave_text

_READERS = {"npz": read_npz, "npy": read_npy, "mat5": read_mat5, "octave": read_octave_text}
_PER_STREAM = {"bits": arrange_bits, "prior": arrange_prior}
_HDF5 = b"\x89HDF\r\n\x1a\n"
_PACKERS = {b"\x1f\x8b": "gzip", b"BZh9": "bzip2", b"\xfd7zXZ": "xz", b"\x28\xb5\x2f\xfd": "zstd"}


def read_capture(
    path: Path,
    layout: str | None = None,
    size: Size | None = None,
    names: str | None = None,
    noise: Sequence[float] | None = None,
    receiver: bool = False,
) -> dict[str, Array]:
    """Arguments for `detect`: y, H, noise_var or noise_cov, and perhaps err_var, bits and prior.

    Args:
        layout, names: as their flags.
        size: (rx, tx), which settles what the file leaves open. The caller checks it.
        noise: one variance, or one an antenna, in place of the file's.
        receiver: whether bits and prior are read though `names` does not ask for them.
    """
    want = wanted(("y", "H") if noise else ("y", "H", "noise_var"), names, OPTIONAL)
    found, reading = _read(path, want, layout, size, receiver)
    assert reading.y is not None
    capture = {"y": reading.y, "H": reading.H}
    capture |= stated_noise(noise, reading) if noise else _noise(found, want, reading, path)
    if "err_var" in (*want.needed, *want.optional) and want.matches("err_var", found):
        key, array = _one("err_var", found, want, path)
        capture["err_var"] = arrange_err_var(array, reading, f"{key} in {path}")
    for name, arranged in _PER_STREAM.items():
        if name in want.needed or (name in want.optional and _is_meant(name, found, want)):
            asked = receiver or name in want.needed
            with nullcontext() if asked else suppress(PairbpError):
                key, array = _one(name, found, want, path)
                array = arranged(array, reading, f"{key} in {path}")
                if asked:
                    capture[name] = array
                else:
                    warn(f"{key} in {path} is not used. --names {name}={key} uses it, and {name}= ignores it")
    return capture


def read_channels(
    path: Path, layout: str | None = None, size: Size | None = None, names: str | None = None
) -> Array:
    """H alone."""
    return channel_reading(path, layout, size, names).H


def channel_reading(path: Path, layout: str | None, size: Size | None, names: str | None) -> Reading:
    """H alone, with the order that its axes had."""
    return _read(path, wanted(("H",), names), layout, size)[1]


def _read(
    path: Path, want: Wanted, layout: str | None, size: Size | None, receiver: bool = False
) -> tuple[Found, Reading]:
    axes = None if layout is None else parse_layout(layout)
    with explained(path), path.open("rb") as file:
        if not file.seekable():
            raise PairbpError(f"cannot read {path}: it is a pipe, so save it to a file first")
        kind = _kind(file, path)
        if kind == "csv":
            # For other designs, columns named bits or prior may hold anything.
            optional = [name for name in want.optional if receiver or name not in _PER_STREAM]
            columns = want._replace(optional=optional)
            found = read_csv(file, columns, path, size, _by_rows(axes, path))
        elif kind == "mat73":
            found = read_mat73(file, want, path, plain=axes is not None)
        else:
            found = _READERS[kind](file, want, path)
    y = _one("y", found, want, path)[1] if "y" in want.needed else None
    H = _one("H", found, want, path)[1]
    if kind == "csv":
        return found, Reading(H, y, H.shape[:1], "rows")
    return found, arrange(H, y, str(path), axes, size, kind.startswith("np"))


def _by_rows(axes: Layout | None, path: Path) -> bool | None:
    if axes and (axes[0] != "count" or len(axes) != 3):
        raise PairbpError(f"{path} is CSV, with a vector a row: --layout is count,rx,tx or count,tx,rx")
    return None if axes is None else axes[1] == "rx"


def _rivals(name: str, found: Found, want: Wanted) -> dict[str, Array]:
    """The arrays that could be `name`, the likeliest first. That one must hold numbers."""
    keys = want.matches(name, found)
    if isinstance(first := found[keys[0]], PairbpError):
        raise first
    return {key: array for key in keys if isinstance(array := found[key], np.ndarray)}


def _one(name: str, found: Found, want: Wanted, path: Path) -> tuple[str, Array]:
    """An `h` of another shape than `H` is something else, such as an impulse response."""
    (key, array), *others = (rivals := _rivals(name, found, want)).items()
    for other, values in others:
        apart = field(key) == name != field(other) and values.shape != array.shape
        if not apart and not np.array_equal(array, values):
            raise undecided(name, list(rivals), path)
    return key, array


def _noise(found: Found, want: Wanted, reading: Reading, path: Path) -> dict[str, Array]:
    name = next(name for name in NOISE if name in want.needed)

    def arranged(key: str, array: Array) -> dict[str, Array]:
        meaning = (
            "noise_cov" if field(key).lower() in COVARIANCES else name if want.chosen.get(name) else None
        )
        return arrange_noise(array, reading, meaning, key, str(path))

    first, *others = (rivals := _rivals(name, found, want)).items()
    noise = arranged(*first)
    for other in others:
        try:
            agree = same_noise(noise, arranged(*other))
        except PairbpError:
            agree = False
        if not agree:
            raise undecided(name, list(rivals), path)
    return noise


def _is_meant(name: str, found: Found, want: Wanted) -> bool:
    """`bits` is also a usual name for the bits that were sent."""
    if not (keys := want.matches(name, found)):
        return False
    array = found[keys[0]]
    return name != "bits" or (isinstance(array, np.ndarray) and not np.isin(array, (0, 1)).all())


def _kind(file: IO[bytes], path: Path) -> str:
    """The format, by the first bytes. The suffix only words the error."""
    start = file.read(2048)
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return "npz"
    if start.startswith(b"\x93NUMPY"):
        return "npy"
    if start.startswith(_HDF5) or start.startswith(_HDF5, 512):
        return "mat73"
    if start[124:128] in (b"\0\1IM", b"\1\0MI"):
        return "mat5"
    if START.search(text := decode(start)) and ("Octave" in text or text.lstrip().startswith("# name: ")):
        return "octave"
    if not start:
        raise PairbpError(f"{path} is empty")
    if start[124:128] in (b"\0\2IM", b"\2\0MI"):
        raise PairbpError(f"{path} is damaged or cut short: no HDF5 follows its MATLAB v7.3 header")
    if start.startswith(b"Octave-1-"):
        raise PairbpError(f"{path} is in Octave's binary format, which is not read: write it with save -v7")
    for magic, packer in _PACKERS.items():
        if start.startswith(magic):
            raise PairbpError(f"{path} is packed with {packer}: unpack it first, or in Octave use save -v7")
    if path.suffix.lower() == ".mat" or start.startswith(b"# Created by Octave"):
        raise PairbpError(f"{path} is not a MATLAB v5 or v7.3 file, or is damaged: write it with save -v7")
    if path.suffix.lower() in (".npz", ".npy"):
        raise PairbpError(f"{path} is not an .npz or .npy file, or is damaged: write it with numpy.savez")
    return "csv"
