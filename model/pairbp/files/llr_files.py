"""Writes LLRs as .npz, .mat or CSV, by the output's suffix. Each holds a mark and the format's version."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np

from ..arrays import Floats
from ..disk.atomic import MARK_WITHIN, replacing, require_ours
from ..errors import PairbpError

VERSION = 1
_VERSION_NAME = "pairbp_format_version"
# In the header's text, which MATLAB writes anew: a workspace saved with our variables in it is not ours.
_MAT_MARK = b"MATLAB 5.0 MAT-file, LLRs written by pairbp"
_MAT_BYTES = (1 << 31) - 1024
_CSV_MARK = b",pairbp_llr_version\n"


class _Format(NamedTuple):
    write: Callable[[IO[bytes], Floats], None]
    mark: bytes
    within: int = MARK_WITHIN


def require_writable(path: Path) -> None:
    """Refuse an unknown suffix, or a file that is not an earlier output, before the work is done."""
    form = _format(path)
    require_ours(path, form.mark, form.within)


def write_llrs(path: Path, llr: Floats) -> None:
    """`llr` is (..., tx, bits)."""
    form = _format(path)
    if form.write is _write_mat and llr.nbytes > _MAT_BYTES:
        raise PairbpError(f"cannot write {path}: llr is {llr.nbytes} bytes, and .mat holds 2 GiB. Use .npz")
    with replacing(path, form.mark, form.within) as file:
        form.write(file, llr)


def _format(path: Path) -> _Format:
    formats = {
        ".npz": _Format(_write_npz, _VERSION_NAME.encode()),
        ".mat": _Format(_write_mat, _MAT_MARK, len(_MAT_MARK)),
        ".csv": _Format(_write_csv, _CSV_MARK, 1 << 15),  # the header of 256 streams is that long
    }
    if path.suffix.lower() not in formats:
        raise PairbpError(f"the output's name must end in .npz, .mat or .csv, unlike {path}")
    return formats[path.suffix.lower()]


def _write_npz(file: IO[bytes], llr: Floats) -> None:
    np.savez(file, pairbp_format_version=VERSION, llr=llr)


def _write_mat(file: IO[bytes], llr: Floats) -> None:
    from scipy.io import savemat

    savemat(file, {_VERSION_NAME: float(VERSION), "llr": llr})
    file.seek(0)
    file.write(_MAT_MARK.ljust(116))


def _write_csv(file: IO[bytes], llr: Floats) -> None:
    *batch, tx, bits = llr.shape
    names = [f"llr{stream + 1}_{bit + 1}" for stream in range(tx) for bit in range(bits)]
    file.write(",".join(names).encode() + _CSV_MARK)
    for row in llr.reshape(math.prod(batch), tx * bits):
        file.write(f"{','.join(map(repr, row.tolist()))},{VERSION}\n".encode())
