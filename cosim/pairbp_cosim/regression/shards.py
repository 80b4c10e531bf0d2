"""The cells of a regression's matrix, and which shard runs each."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import cycle, islice, product
from typing import Any, NamedTuple


class Cell(NamedTuple):
    design: str
    """Its label."""
    simulator: str
    seed: int
    check: str

    def __str__(self) -> str:
        return f"{self.design}: {self.simulator}: seed {self.seed}: {self.check}"


def cells_of(settings: Mapping[str, Any]) -> list[Cell]:
    """In the order of a report."""
    axes = (settings[name] for name in ("designs", "simulators", "seeds", "benches"))
    return [Cell(*cell) for cell in product(*axes)]


def deal(cells: Sequence[Cell], shards: int) -> dict[Cell, int]:
    """Each cell's shard, from 1.

    Every shard gets an equal share of each bench, since benches differ most in length. It gets them as a run
    of neighbours, which are the seeds of one design and so need one build.
    """
    turns = cycle(range(1, shards + 1))
    benches = Counter(cell.check for cell in cells)
    owners = {bench: iter(sorted(islice(turns, count))) for bench, count in benches.items()}
    return {cell: next(owners[cell.check]) for cell in cells}
