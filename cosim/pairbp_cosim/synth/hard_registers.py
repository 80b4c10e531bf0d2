"""Moves the registers behind an ECP5's multipliers and block RAMs into those blocks.

Each block has an output register of its own. Vendors' tools use it, but Yosys does not.
"""

import re
from collections import defaultdict
from typing import Any

_BLOCKS = {
    "MULT18X18D": (r"P\d+", {"REG_OUTPUT_CLK": "CLK0"}, {"CE0": "1", "RST0": "0"}),
    "DP16KD": (r"DO[AB]\d+", {"REGMODE_A": "OUTREG", "REGMODE_B": "OUTREG"}, {"OCEA": "1", "OCEB": "1"}),
}
"""Each block's outputs, and the parameters and constant inputs that register them on every clock."""
_PLAIN = {"CEMUX": "1", "CLKMUX": "CLK", "LSRMUX": "LSR"}


def absorb_registers(module: dict[str, Any]) -> None:
    """In a flat module of Yosys's JSON, with one clock. A block changes only if all that it drives can go."""
    cells, readers = module["cells"], defaultdict[Any, list[str]](list)
    for name, cell in cells.items():
        for port, bits in cell["connections"].items():
            for bit in bits * (cell["port_directions"][port] == "input"):
                readers[bit].append(name)
    pins = {bit for port in module["ports"].values() for bit in port["bits"]}

    for cell in [cell for cell in cells.values() if cell["type"] in _BLOCKS]:
        pattern, parameters, ties = _BLOCKS[cell["type"]]
        ports = cell["connections"]
        outputs = {port: bits[0] for port, bits in ports.items() if re.fullmatch(pattern, port)}
        used = {port: bit for port, bit in outputs.items() if readers[bit] or bit in pins}
        if not all(bit not in pins and _one_register(cells, readers[bit]) for bit in used.values()):
            continue
        for port, bit in used.items():
            register = cells.pop(readers[bit][0])["connections"]
            ports[port] = register["Q"]
            if cell["type"] == "MULT18X18D":
                ties = ties | {"CLK0": register["CLK"][0]}
        cell["parameters"] |= parameters
        cell["port_directions"] |= dict.fromkeys(ties, "input")
        ports |= {port: [bit] for port, bit in ties.items()}


def _one_register(cells: dict[str, Any], names: list[str]) -> bool:
    """Whether these cells are a single flip-flop with no enable and no reset."""
    cell = cells[names[0]]
    return (
        len(names) == 1
        and cell["type"] == "TRELLIS_FF"
        and all(cell["parameters"].get(name, "").strip() == value for name, value in _PLAIN.items())
        and cell["connections"]["LSR"] == ["0"]
    )
