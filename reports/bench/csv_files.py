"""Seconds to read a CSV capture, beside pandas reading the same file."""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas

from pairbp.files.captures import read_capture

from .timing import Work, best_times, figure
from .workload import received

_VECTORS = 50_000
_NAMES = [*(f"y{a}" for a in "1234"), *(f"H{a}_{s}" for a in "1234" for s in "1234")]
# The format of a complex number, the delimiter, the decimal mark, and a first cell for each row.
_KINDS = {
    "real and imaginary columns, 6 digits": ("%.6g,%.6g", ",", ".", ""),
    "the same, 17 digits": ("%.17g,%.17g", ",", ".", ""),
    "semicolons and decimal commas, 6 digits": ("%.6g;%.6g", ";", ",", ""),
    "a quoted label on each row, 6 digits": ("%.6g,%.6g", ",", ".", '"run 1",'),
    "complex cells, 6 digits": ("%.6g%+.6gi", ",", ".", ""),
}


def measure() -> dict[str, dict[str, float]]:
    y, H, noise_var = received("qam16", _VECTORS)
    parts = np.hstack([y, H.reshape(_VECTORS, -1)]).view(np.float64)
    found = {}
    with TemporaryDirectory() as directory:
        path = Path(directory, "capture.csv")
        for kind, (cell, delimiter, decimal, label) in _KINDS.items():
            suffixes = ("_re", "_im") if delimiter in cell else ("",)
            header = delimiter.join([*(name + suffix for name in _NAMES for suffix in suffixes), "N0"])
            row = label + delimiter.join([*[cell] * len(_NAMES), f"{noise_var}\n"])
            body = "".join(row % tuple(values) for values in parts.tolist()).replace(".", decimal)
            path.write_text(f"{label}{header}\n{body}", encoding="utf-8")
            if not np.allclose(read_capture(path)["H"], H, 1e-5, 0):
                raise SystemExit(f"pairbp misread the file with {kind}")
            works: dict[str, Work] = {
                "pairbp": partial(read_capture, path),
                "pandas": partial(_by_pandas, path, delimiter, decimal),
            }
            found[kind] = {name: figure(time) for name, time in best_times(works, rounds=2).items()}
    return found


def _by_pandas(path: Path, delimiter: str, decimal: str) -> None:
    """It leaves complex cells as text, which is then converted."""
    table = pandas.read_csv(path, sep=delimiter, decimal=decimal)
    for name in set(_NAMES) & set(table):
        table[name].str.replace("i", "j").astype(complex)
