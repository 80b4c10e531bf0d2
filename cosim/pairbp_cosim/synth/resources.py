"""Counts a flat netlist's cells by block.

Synthesis optimises across blocks, so the split is a convention: a register belongs to the block that
declares it, and any other cell to the block of a register that it feeds. The totals are exact.
"""

import re
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Sequence
from typing import Any

from pairbp.errors import PairbpError

from .targets import Target

LABEL = "block:"
RESOURCES = ("luts", "flip_flops", "dsps", "lut_rams", "block_rams")


def count_by_block(
    module: dict[str, Any], target: Target, blocks: Sequence[str]
) -> dict[str, dict[str, int]]:
    """Resources of each block in a module of Yosys's JSON, then the total.

    The first of the `blocks` holds the ports, and so any cell that drives nothing else.
    """
    cells = list(module["cells"].values())
    blocks_of = owners(cells, blocks[0], lambda cell: "Q" in cell["connections"])
    census = Counter(zip(blocks_of, (cell["type"] for cell in cells), strict=True))
    table = {block: dict.fromkeys(RESOURCES, 0) for block in (*blocks, "total")}
    for (block, kind), count in census.items():
        uses = next((uses for pattern, uses in target.cells.items() if re.fullmatch(pattern, kind)), None)
        if uses is None:
            raise PairbpError(f"the netlist has cells of type {kind}, which pairbp cannot count")
        for resource, each in uses.items():
            table[block][resource] += each * count
            table["total"][resource] += each * count
    return {block: row for block, row in table.items() if any(row.values())}


def owners(cells: list[Any], otherwise: str, is_register: Callable[[Any], bool]) -> list[str]:
    """Spread each labelled register's block backward through the cells that drive it."""
    drivers: dict[int, int] = {}
    inputs: dict[int, list[int]] = defaultdict(list)
    found: dict[int, str] = {}
    for k, cell in enumerate(cells):
        for port, bits in cell["connections"].items():
            if cell["port_directions"][port] == "output":
                drivers.update(dict.fromkeys(bits, k))
            else:
                inputs[k] += bits
        label = re.search(rf"{LABEL}(\w+)", cell["attributes"].get("src", ""))
        if label and is_register(cell):
            found[k] = label[1]
    queue = deque(found)
    while queue:
        k = queue.popleft()
        for driver in (drivers[bit] for bit in inputs[k] if bit in drivers):
            if driver not in found:
                found[driver] = found[k]
                queue.append(driver)
    return [found.get(k, otherwise) for k in range(len(cells))]
