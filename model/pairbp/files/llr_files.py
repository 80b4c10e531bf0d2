"""Writes LLRs, and an uplink's report, as .npz, .mat or CSV, by the output's suffix.

Each holds a mark and the format's version.
"""

import math
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats
from ..disk.atomic import MARK_WITHIN, replacing, require_ours
from ..errors import PairbpError

VERSION = 1
_VERSION_NAME = "pairbp_format_version"
# In the header's text, which MATLAB writes anew: a workspace saved with our variables in it is not ours.
_MAT_MARK = b"MATLAB 5.0 MAT-file, LLRs written by pairbp"
_MAT_BYTES = (1 << 31) - 1024
_CSV_MARK = b",pairbp_llr_version\n"
_Arrays = dict[str, NDArray[Any]]


class _Format(NamedTuple):
    write: Callable[[IO[bytes], _Arrays], None]
    mark: bytes
    within: int = MARK_WITHIN


def require_writable(path: Path) -> None:
    """Refuse an unknown suffix, or a file that is not an earlier output, before the work is done."""
    form = _format(path)
    require_ours(path, form.mark, form.within)


def write_llrs(path: Path, llr: Floats, **report: NDArray[Any]) -> None:
    """`llr` is (..., tx, bits). Each array of the `report` is (..., tx) or (...)."""
    form = _format(path)
    if form.write is _write_mat and llr.nbytes > _MAT_BYTES:
        raise PairbpError(f"cannot write {path}: llr is {llr.nbytes} bytes, and .mat holds 2 GiB. Use .npz")
    with replacing(path, form.mark, form.within) as file:
        form.write(file, {"llr": llr, **report})


def _format(path: Path) -> _Format:
    formats = {
        ".npz": _Format(_write_npz, _VERSION_NAME.encode()),
        ".mat": _Format(_write_mat, _MAT_MARK, len(_MAT_MARK)),
        ".csv": _Format(_write_csv, _CSV_MARK, 1 << 15),  # the header of 256 streams is that long
    }
    if path.suffix.lower() not in formats:
        raise PairbpError(f"the output's name must end in .npz, .mat or .csv, unlike {path}")
    return formats[path.suffix.lower()]


def _write_npz(file: IO[bytes], arrays: _Arrays) -> None:
    named: dict[str, Any] = {_VERSION_NAME: VERSION, **arrays}
    np.savez(file, **named)


def _write_mat(file: IO[bytes], arrays: _Arrays) -> None:
    from scipy.io import savemat

    savemat(file, {_VERSION_NAME: float(VERSION), **arrays})
    file.seek(0)
    file.write(_MAT_MARK.ljust(116))


def _write_csv(file: IO[bytes], arrays: _Arrays) -> None:
    """A row for each vector. A column's name has its indices from 1, as in llr2_1 and symbols2_im."""
    batch, names, columns = arrays["llr"].shape[:-2], list[str](), []
    for name, array in arrays.items():
        shape = array.shape[len(batch) :]
        places = ["_".join(str(k + 1) for k in index) for index in np.ndindex(shape)]
        parts = {"_re": array.real, "_im": array.imag} if np.iscomplexobj(array) else {"": array}
        for suffix, part in parts.items():
            names += [f"{name}{place}{suffix}" for place in places]
            table = part.reshape(math.prod(batch), len(places))
            columns.append(table.view(np.uint8) if table.dtype == bool else table)
    file.write(",".join(names).encode() + _CSV_MARK)
    for rows in zip(*columns, strict=True):
        file.write(f"{','.join(repr(value) for row in rows for value in row.tolist())},{VERSION}\n".encode())
