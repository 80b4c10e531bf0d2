"""The files that a run writes."""

import json
from pathlib import Path

from ...design.design import Design
from ...design.design_file import require_unedited
from ...disk.atomic import require_ours, write_output
from ...disk.folders import replacing_results
from ...sweep.figures import png
from ...sweep.tables import as_csv
from ..request import Request
from . import page, plots
from .document import VERSION
from .rows import Data, flattened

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
    """Designs in the directory that this run did not write. Unlike tables and plots, they are kept."""
    return [name for name in _DESIGNS if name not in names(data) and (directory / name).exists()]


def write(directory: Path, data: Data, design: Design) -> None:
    files = _rendered(data)
    designs = [name for name in names(data) if name in _DESIGNS]
    for name in designs:
        require_unedited(directory / name)
    ours = {name: mark.encode() for name, mark in _MARKS.items()}
    with replacing_results(directory, {**ours, **dict.fromkeys(designs, Path.exists)}) as new:
        for name, content in files.items():
            write_output(new / name, content, ours[name])
        for name in designs:
            design.save(new / name)


def _rendered(data: Data) -> dict[str, bytes]:
    images = {name: png(draw(data), plots.MARK) for name, draw in _PLOTS.items() if data[name]}
    texts = {f"{name}.csv": _csv(data[name]) for name in ("front", "sweep") if data[name]}
    texts |= {"explore.json": json.dumps(data, indent=1) + "\n", "report.html": page.page(data, images)}
    files = {f"{name}.png": image for name, image in images.items()}
    return files | {name: text.encode() for name, text in texts.items()}


def _csv(rows: list[Data]) -> str:
    return as_csv([flattened(row) | {_VERSION_COLUMN: VERSION} for row in rows])
