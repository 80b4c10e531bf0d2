"""Joins the shards of a regression into what one run would have given."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pairbp.errors import PairbpError

from .coverage import Coverage
from .runs import RECORD_FILE, Run, Verdict, read_run
from .shards import Cell, cells_of, deal

MOST_SHARDS = 10_000


def merge(directories: Sequence[Path]) -> Run:
    """The checks of a shard that is missing are unfinished. A run with no shards counts as shard 1/1."""
    runs = [(directory, read_run(directory)) for directory in directories]
    count = _require_one_regression(runs)
    shards = {_shard(directory, run)[0]: run for directory, run in runs}
    first = shards[min(shards)]
    settings = {key: value for key, value in first.settings.items() if key != "shard"}

    owners, found = deal(cells_of(settings), count), dict[Cell, Verdict]()
    for directory, run in runs:
        labels = dict(zip(run.settings["designs"], settings["designs"], strict=True))
        for verdict in run.verdicts:
            relabelled = verdict._replace(design=labels[verdict.design])
            if owners.get(relabelled.cell) != _shard(directory, run)[0]:
                raise PairbpError(f"{directory / RECORD_FILE} has a check of another shard: {verdict.cell}")
            found[relabelled.cell] = relabelled
    for cell, number in owners.items():
        if number not in shards:
            found[cell] = Verdict(*cell, "unfinished", message=f"shard {number}/{count} is missing")
    if idle := set(range(1, count + 1)) - set(shards) - set(owners.values()):
        raise PairbpError(f"shard {min(idle)}/{count} is missing")
    verdicts = [found[cell] for cell in owners if cell in found]  # a design may lack a block

    coverage = Coverage.merged(shards[number].coverage for number in sorted(shards))
    failures = {name: failure for run in shards.values() for name, failure in run.failures.items()}
    return Run(settings, verdicts, coverage, failures)


def _require_one_regression(runs: Sequence[tuple[Path, Run]]) -> int:
    """Returns the number of its shards."""
    first_directory, first = runs[0]
    count, homes = _shard(first_directory, first)[1], dict[int, Path]()
    for directory, run in runs:
        number, its_count = _shard(directory, run)
        ours, theirs = _shared(first) | {"shard count": count}, _shared(run) | {"shard count": its_count}
        if differing := [key for key in ours | theirs if ours.get(key) != theirs.get(key)]:
            raise PairbpError(
                f"{first_directory} and {directory} are not shards of one run: "
                f"they differ in {', '.join(differing)}"
            )
        if number in homes:
            raise PairbpError(f"shard {number}/{count} is given twice: {homes[number]} and {directory}")
        homes[number] = directory
    return count


def _shared(run: Run) -> dict[str, Any]:
    """What all shards must agree in. A design's label may be a path, which depends on the machine."""
    return run.settings | {"designs": list(run.settings["designs"].values()), "shard": None}


def _shard(directory: Path, run: Run) -> tuple[int, int]:
    match run.settings.get("shard", [1, 1]):
        case [int(number), int(count)] if 1 <= number <= count <= MOST_SHARDS:
            return number, count
    raise PairbpError(f"{directory / RECORD_FILE} is damaged: its shard is not two numbers, K and N")
