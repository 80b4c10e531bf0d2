"""Changes to a flat netlist's registers that keep its function, and make it easier to place on an ECP5."""

import itertools
import re
from collections import Counter, defaultdict
from typing import Any

_BLOCKS = {
    "MULT18X18D": (r"P\d+", {"REG_OUTPUT_CLK": "CLK0"}, {"CE0": "1", "RST0": "0"}),
    "DP16KD": (r"DO[AB]\d+", {"REGMODE_A": "OUTREG", "REGMODE_B": "OUTREG"}, {"OCEA": "1", "OCEB": "1"}),
}
"""Each block's outputs, and the parameters and constant inputs that register them on every clock."""
_PLAIN = {"CEMUX": "1", "CLKMUX": "CLK", "LSRMUX": "LSR"}


def absorb_registers(module: dict[str, Any]) -> None:
    """Move the register behind each multiplier and block RAM into that block, if all that it drives can go.

    Each has an output register of its own, which vendors' tools use and Yosys does not.
    """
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


def unshare_reset(module: dict[str, Any]) -> None:
    """Give each flip-flop on the widest reset a LUT for that reset and its enable.

    A tile's flip-flops must share their reset. This one reaches a few in every block, and would claim
    a tile for each few.
    """
    cells = module["cells"]
    registers = {name: cell for name, cell in cells.items() if cell["type"] == "TRELLIS_FF"}
    resets = Counter(cell["connections"]["LSR"][0] for cell in registers.values())
    widest = max(resets, key=lambda net: resets[net] * (net != "0"))
    free = max(net for named in module["netnames"].values() for net in named["bits"] if isinstance(net, int))
    for name, cell in registers.items():
        ports, modes = cell["connections"], {key: value.strip() for key, value in cell["parameters"].items()}
        if ports["LSR"] != [widest]:
            continue
        table = ""
        for reset, enable, old, new in itertools.product((1, 0), repeat=4):
            loads = modes["CEMUX"] == "1" or enable != (modes["CEMUX"] == "INV")
            is_reset = reset != (modes["LSRMUX"] == "INV")
            table += str(int(modes["REGSET"] == "SET") if is_reset else new if loads else old)
        free += 1
        held = {"B": ["0"], "C": ["0"]} if modes["CEMUX"] == "1" else {"B": ports["Q"], "C": ports["CE"]}
        cells[f"{name}$reset"] = {
            "type": "LUT4",
            "parameters": {"INIT": table},
            "attributes": {},
            "port_directions": dict.fromkeys("ABCD", "input") | {"Z": "output"},
            "connections": {"A": ports["DI"], **held, "D": [widest], "Z": [free]},
        }
        cell["parameters"] |= {"CEMUX": "1 ", "LSRMUX": "LSR", "REGSET": "RESET"}
        ports |= {"DI": [free], "LSR": ["0"]}
        ports.pop("CE", None)
