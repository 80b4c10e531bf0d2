"""What the steps share: the data directory, checkpoints, and the tables of a page."""

import hashlib
import io
import json
import os
import re
import subprocess
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from PIL import Image

from pairbp import Design
from pairbp.design import from_table

Row = dict[str, Any]

REPORTS = Path(__file__).parents[1]
DATA = REPORTS / "data"
CHECKPOINTS = REPORTS.parent / "build" / "report-checkpoints"
_TABLE = re.compile(r"(?m)(?:^\|.*\n)+")


def save(path: Path, text: str) -> None:
    """Write a file whole or not at all."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(".partial")
    partial.write_text(text, encoding="utf-8")
    partial.replace(path)


def save_rows(name: str, rows: Iterable[Row]) -> None:
    """As JSON lines in data/."""
    save(DATA / name, "".join(json.dumps(row, separators=(",", ":")) + "\n" for row in rows))


def load_rows(name: str) -> list[Row]:
    return [json.loads(line) for line in (DATA / name).read_text(encoding="utf-8").splitlines()]


def save_plot(figure: Figure, name: str) -> None:
    """In few colours, to keep the repository small."""
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=100)
    Image.open(image).convert("RGB").quantize(128, Image.Quantize.FASTOCTREE).save(DATA / name, optimize=True)


def design_of(table: Row) -> Design:
    """From the values that a JSON output holds."""
    return from_table(table)


def channel_file(name: str) -> Path | None:
    """From the folder that PAIRBP_CHANNELS names. Without one, a step keeps the results that it has."""
    if not (folder := os.environ.get("PAIRBP_CHANNELS")):
        print(f"skipped: set PAIRBP_CHANNELS to a folder that has {name}", flush=True)
        return None
    if not (path := Path(folder, name)).is_file():
        sys.exit(f"{path} is missing: reports/receiver.md describes it")
    return path


def resumed(key: str, measure: Callable[[], Any]) -> Any:
    """What `measure` returns, or what it returned for this key in a run that did not finish."""
    path = CHECKPOINTS / f"{hashlib.sha256(key.encode()).hexdigest()[:16]}.json"
    if not path.exists():
        print(key, flush=True)
        save(path, json.dumps(measure()))
    return json.loads(path.read_text(encoding="utf-8"))


def run_pairbp(words: str, output: str) -> None:
    """Exit status 1, as for a design that routes slower than `--mhz`, is still a result."""
    command = [str(Path(sys.executable).with_name("pairbp")), *words.split(), "-o", str(DATA / output)]

    def run() -> None:
        if subprocess.run(command).returncode not in (0, 1):
            sys.exit(f"pairbp {words} failed")

    resumed(f"pairbp {words}", run)


def markdown(heading: list[str], rows: list[list[Any]]) -> str:
    return "".join(f"| {' | '.join(map(str, row))} |\n" for row in (heading, ["---"] * len(heading), *rows))


def replace_tables(page: str, tables: Iterable[str]) -> None:
    """Each table replaces the one at its place in the page."""
    fresh, text = list(tables), (REPORTS / page).read_text(encoding="utf-8")
    if (places := len(_TABLE.findall(text))) != len(fresh):
        sys.exit(f"{page} has {places} tables, but its steps give {len(fresh)}")
    save(REPORTS / page, _TABLE.sub(lambda _: fresh.pop(0), text))
