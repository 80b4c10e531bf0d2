"""Counts a flat netlist's cells by block.

Synthesis optimises across blocks, so the split is a convention: a register belongs to the block that
declares it, and any other cell to the block of a register that it feeds. The totals are exact.
"""

import re
from collections import Counter, defaultdict, deque
from typing import Any

from pairbp.errors import PairbpError

LABEL = "block:"
BLOCKS = {
    "u_shell": "axis_shell",
    "u_gram": "gram",
    "u_channel_path": "channel_path",
    "u_vector_path": "vector_path",
    "u_balanced_gram": "balanced_gram",
    "u_factor": "factor",
    "u_front_end.?u_normalise": "normalise",
    "u_channel_path.?u_normalise": "normalise",
    "u_correlate": "correlate",
    "u_node_coefficients": "node_coefficients",
    "g_best": "ring_order",
    "u_lattice_steps": "lattice_steps",
    "u_mmse_filter": "mmse_filter",
    "u_equalise": "equalise",
    "u_edge_coefficients": "edge_coefficients",
    "u_priors": "priors",
    "u_bp3_ring": "bp3_ring",
    "u_bp2_array": "bp2_array",
    "u_order": "llrs",
    "u_llrs": "llrs",
    "u_window_graph": "window_graph",
    "u_level_llrs": "level_llrs",
}
"""Block names, by a pattern for their instances. A later one takes its cells from an earlier."""
RESOURCES = ("luts", "flip_flops", "dsps", "lut_rams", "block_rams")

# What each cell type counts as. A LUT is a site that the cell fills, so carry chains and LUT RAM count.
_CELLS: dict[str, dict[str, int]] = {
    r"LUT[1-6]|INV|SRL16E|SRLC32E": {"luts": 1},
    r"CCU2C": {"luts": 2},
    r"TRELLIS_DPR16X4": {"luts": 6, "lut_rams": 1},
    r"RAM(32|64)M|RAM128X1D": {"luts": 4, "lut_rams": 1},
    r"RAM(32|64)X1D": {"luts": 2, "lut_rams": 1},
    r"TRELLIS_FF|FD[RSCP]E": {"flip_flops": 1},
    r"MULT18X18D|DSP48E1": {"dsps": 1},
    r"P?DPW?16KD|RAMB(18|36)E1": {"block_rams": 1},
    r"PFUMX|L6MUX21|MUXF[78]|CARRY4": {},
}


def count_by_block(module: dict[str, Any]) -> dict[str, dict[str, int]]:
    """Resources of each block in a module of Yosys's JSON, in the order of the datapath, then the total."""
    cells = list(module["cells"].values())
    census = Counter(zip(_owners(cells), (cell["type"] for cell in cells), strict=True))
    table = {block: dict.fromkeys(RESOURCES, 0) for block in (*BLOCKS.values(), "total")}
    for (block, kind), count in census.items():
        uses = next((uses for pattern, uses in _CELLS.items() if re.fullmatch(pattern, kind)), None)
        if uses is None:
            raise PairbpError(f"the netlist has cells of type {kind}, which pairbp cannot count")
        for resource, each in uses.items():
            table[block][resource] += each * count
            table["total"][resource] += each * count
    return {block: row for block, row in table.items() if any(row.values())}


def _owners(cells: list[dict[str, Any]]) -> list[str]:
    """Spread each labelled register's block backward through the cells that drive it."""
    drivers: dict[int, int] = {}
    inputs: dict[int, list[int]] = defaultdict(list)
    owners: dict[int, str] = {}
    for k, cell in enumerate(cells):
        for port, bits in cell["connections"].items():
            if cell["port_directions"][port] == "output":
                drivers.update(dict.fromkeys(bits, k))
            else:
                inputs[k] += bits
        label = re.search(rf"{LABEL}(\w+)", cell["attributes"].get("src", ""))
        if label and "Q" in cell["connections"]:
            owners[k] = label[1]
    queue = deque(owners)
    while queue:
        k = queue.popleft()
        for driver in (drivers[bit] for bit in inputs[k] if bit in drivers):
            if driver not in owners:
                owners[driver] = owners[k]
                queue.append(driver)
    return [owners.get(k, "axis_shell") for k in range(len(cells))]  # the rest drive only the ports
