"""`to_dataframe`: the results of `ber` and `explore` as pandas tables."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..disk.text import read_text
from ..errors import PairbpError, choose
from .report.rows import Data, flattened

if TYPE_CHECKING:
    from pandas import DataFrame

    from .api import Exploration

_VERSION = 1
_SIZE_LIMIT = 1 << 28
_FILES = ("ber.json", "explore.json")


def _of_curves(key: str) -> Callable[[Data], list[Data]]:
    """Earlier releases stored no names or labels."""

    def rows(data: Data) -> list[Data]:
        found = []
        for curve in data["curves"]:
            which = {
                "label": curve.get("label", f"{curve['detector']} {curve['engine']}"),
                "detector": curve["detector"],
                "engine": curve["engine"],
                "design": curve.get("name", ""),
            }
            found += [which | row for row in curve[key]]
        return found

    return rows


def _listed(key: str) -> Callable[[Data], list[Data]]:
    return lambda data: [flattened(row) for row in data.get(key, [])]


def _confirmations(data: Data) -> list[Data]:
    attempts = enumerate(data["confirmations"], start=1)
    return [{"attempt": k, "luts": one["luts"], **check} for k, one in attempts for check in one["checks"]]


_TABLES = {
    "pairbp-ber": {key: _of_curves(key) for key in ("points", "thresholds", "loss")},
    "pairbp-explore": {
        **{key: _listed(key) for key in ("sweep", "front", "sensitivity", "ranges", "bearing")},
        "confirmations": _confirmations,
    },
}
"""By format. The first that has rows is the default."""


def to_dataframe(
    results: Mapping[str, Any] | Exploration | str | os.PathLike[str], table: str | None = None
) -> DataFrame:
    """One table of a run's results, as a pandas DataFrame. It needs the extra ``pairbp[pandas]``.

    Args:
        results: what `ber` or `explore` returned, a ber.json or explore.json, or the folder that holds one.
        table: of `ber`, ``points`` (the default), ``thresholds`` or ``loss``. Of `explore`, ``sweep``,
            ``front``, ``sensitivity``, ``ranges``, ``bearing`` or ``confirmations``; the default is the first
            of those that the run has.

    Example:
        >>> import pairbp
        >>> result = pairbp.ber([0, 10], "qpsk", size=(2, 2), trials=2000, progress=False)
        >>> pairbp.to_dataframe(result)[["label", "snr_db", "ber"]].round(2)
               label  snr_db   ber
        0  bp3 float     0.0  0.15
        1  bp3 float    10.0  0.01
    """
    try:
        import pandas
    except ImportError:
        raise PairbpError("to_dataframe needs pandas: pip install 'pairbp[pandas]'") from None
    if isinstance(results, str | os.PathLike):
        path = _file(Path(results), table)
        source, data = str(path), _read(path)
    else:
        source, data = "results", getattr(results, "data", results)
    if not isinstance(data, dict) or str(data.get("format")) not in _TABLES:
        raise PairbpError(f"{source} is not a result of ber or explore")
    if (version := data.get("version")) != _VERSION:
        raise PairbpError(f"{source} has format version {version!r}, and this pairbp reads {_VERSION}")
    tables = _TABLES[data["format"]]
    names = list(tables) if table is None else [choose("table", table, tables)]
    try:
        rows = next(filter(None, (tables[name](data) for name in names)), [])
    except (KeyError, TypeError, AttributeError):
        raise PairbpError(f"{source} is damaged: it is not laid out as {data['format']} is") from None
    return pandas.DataFrame(rows)


def _file(path: Path, table: str | None) -> Path:
    """In a folder that has both, the table's name chooses."""
    if not path.is_dir():
        return path
    found = [path / name for name in _FILES if (path / name).exists()]
    if len(found) == 1:
        return found[0]
    if not found:
        raise PairbpError(f"{path} has no {' or '.join(_FILES)}")
    if table is None:
        raise PairbpError(f"{path} has both {' and '.join(_FILES)}: name the file, or a table")
    return found[0] if table in _TABLES["pairbp-ber"] else found[1]


def _read(path: Path) -> Any:
    text = read_text(path, _SIZE_LIMIT)
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        raise PairbpError(f"{path} is not valid JSON: give {' or '.join(_FILES)}, or their folder") from None
