"""The files that a run writes."""

import csv
import io
import json
from pathlib import Path

from ...design.design import Design
from ...design.design_file import require_unedited
from ...disk.atomic import require_ours, write_output
from ...sweep.figures import png
from ..request import Request
from . import page, plots
from .document import VERSION
from .tables import Data

_VERSION_COLUMN = "pairbp_explore_version"
_DESIGNS = ("design.toml", "nearest.toml")
_PLOTS = {
    "front": plots.front,
    "sensitivity": plots.sensitivity,
    "ranges": plots.ranges,
    "sweep": plots.sweep,
}
_MARKS = {
    "explore.json": '"format": "pairbp-explore"',
    "report.html": page.MARK,
    **dict.fromkeys(("front.csv", "sweep.csv"), _VERSION_COLUMN),
    **{f"{name}.png": plots.MARK for name in _PLOTS},
}


def require_writable(directory: Path, request: Request) -> None:
    """Refuse, before the run, a directory that its results could not go to."""
    for name, mark in _MARKS.items():
        require_ours(directory / name, mark.encode())
    for name in _DESIGNS if request.searching else ():
        require_unedited(directory / name)


def names(data: Data) -> list[str]:
    """A design that missed its budget never goes under the name of one that met it."""
    design = {True: ["design.toml"], False: ["nearest.toml"], None: []}[data["met"]]
    tables = [name for name in _MARKS if name.endswith((".csv", ".png")) and data[name[:-4]]]
    return [*design, "explore.json", *tables, "report.html"]


def left_over(directory: Path, data: Data) -> list[str]:
    """Outputs in the directory that this run did not write."""
    return [name for name in (*_DESIGNS, *_MARKS) if name not in names(data) and (directory / name).exists()]


def write(directory: Path, data: Data, design: Design) -> None:
    images = {}
    for name in names(data):
        stem, _, kind = name.partition(".")
        if kind == "toml":
            design.save(directory / name)
            continue
        if kind == "png":
            content = images[stem] = png(_PLOTS[stem](data), plots.MARK)
        elif kind == "csv":
            content = _csv(data[stem]).encode()
        else:
            content = (
                json.dumps(data, indent=1) + "\n" if kind == "json" else page.page(data, images)
            ).encode()
        write_output(directory / name, content, _MARKS[name].encode())


def _csv(rows: list[Data]) -> str:
    """A row a design: its figures, then its every value. All are checked names, formats or numbers."""
    flat = [
        {name: value for name, value in (row | row["design"]).items() if not isinstance(value, dict)}
        | row["design"]["formats"]
        for row in rows
    ]
    text, columns = io.StringIO(), [name for name in flat[0] if name != "version"]
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*columns, _VERSION_COLUMN])
    writer.writerows([*(row[name] for name in columns), VERSION] for row in flat)
    return text.getvalue()
