"""Thins a netlist's pipelines: registers move forward, to wherever fewer of them hold the same words.

A register before a gate and one after it give the same outputs on every clock, so no bit and no latency
changes. Only the logic between two registers grows. The fewest registers are a minimum cut of that logic.
"""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

_PLAIN = "$_DFF_P_"
"""The one kind of register that moves. One with an enable holds its word, and is no stage of a pipeline."""
_MOVES, _STAYS = 0, 1
"""The source and the sink of the flow: every plain register, and all that no register can cross."""
_Pin = tuple[list[Any], int, int]
"""A list of nets in the JSON, a place in it, and the node of its cell."""


def thin(module: dict[str, Any]) -> None:
    """Move each register across at most one stage of logic, in a flat module of Yosys's gates."""
    cells = module["cells"]
    gates = {name: node for node, name in enumerate(filter(lambda n: _is_gate(cells[n]), cells), _STAYS + 1)}
    pins = [pin for name, cell in cells.items() for pin in _pins(cell, "input", gates.get(name, _STAYS))]
    ports = (port["bits"] for port in module["ports"].values() if port["direction"] == "output")
    pins += [(bits, k, _STAYS) for bits in ports for k, bit in enumerate(bits) if isinstance(bit, int)]
    drivers = {
        bits[k]: node for name, node in gates.items() for bits, k, _ in _pins(cells[name], "output", node)
    }
    # Paths from a port or a black box are not timed, so the register at the end of one must stay there.
    timed = {*drivers, *(_q(cell) for cell in cells.values() if "Q" in cell["connections"])}
    plain = (cell["connections"] for cell in cells.values() if cell["type"] == _PLAIN)
    registers = {ports["Q"][0]: ports for ports in plain if ports["D"][0] in timed}
    drivers |= dict.fromkeys(registers, _MOVES)

    crossed = _crossed(pins, drivers, len(gates) + _STAYS + 1)
    after, first_free = dict[int, int](), 1 + max(*timed, *(bits[k] for bits, k, _ in pins))
    for bits, k, node in pins:
        if not crossed[node] and bits[k] not in registers and crossed[drivers.get(bits[k], _STAYS)]:
            bits[k] = after.setdefault(bits[k], first_free + len(after))
    for bits, k, node in pins:
        if crossed[node] and bits[k] in registers:
            bits[k] = registers[bits[k]]["D"][0]

    read = {*after, *(bits[k] for bits, k, _ in pins)}
    for name in [n for n, cell in cells.items() if cell["type"] == _PLAIN and _q(cell) not in read]:
        del cells[name]
    for before, net in after.items():
        cells[f"$thin{net}"] = {
            "type": _PLAIN,
            "port_directions": {"C": "input", "D": "input", "Q": "output"},
            "connections": {"C": [*module["ports"]["clk"]["bits"]], "D": [before], "Q": [net]},
        }
    # An output may now be another net. And Yosys, which names the new nets, would use its own names again.
    module["netnames"] = {
        f"{name}$" if name.startswith("$auto$jsonparse") else name: net
        for name, net in module["netnames"].items()
        if name not in module["ports"]
    }


def _q(register: dict[str, Any]) -> Any:
    return register["connections"]["Q"][0]


def _is_gate(cell: dict[str, Any]) -> bool:
    return cell["type"].startswith("$") and "Q" not in cell["connections"]


def _pins(cell: dict[str, Any], direction: str, node: int) -> list[_Pin]:
    words = (bits for port, bits in cell["connections"].items() if cell["port_directions"][port] == direction)
    return [(bits, k, node) for bits in words for k, bit in enumerate(bits) if isinstance(bit, int)]


def _crossed(pins: list[_Pin], drivers: dict[int, int], nodes: int) -> list[bool]:
    """By node, whether the registers cross it.

    A net costs one register if they cross its driver and not all its readers. They cannot cross a reader
    without its driver. Of the cheapest choices, this one moves them least.
    """
    nets, readers = np.array([(bits[k], node) for bits, k, node in pins]).T
    writers = np.array([drivers.get(net, _STAYS) for net in nets.tolist()])
    size = nodes + nets.max() + 1

    def edges(start: np.ndarray, end: np.ndarray) -> sparse.csr_array:
        return sparse.csr_array((np.ones(len(start), bool), (start, end)), (size, size)).astype(np.int32)

    unbreakable = edges(np.r_[nodes + nets, readers], np.r_[readers, writers])
    capacity = edges(writers, nodes + nets) + unbreakable * np.int32(size)
    spare = capacity - maximum_flow(capacity, _MOVES, _STAYS).flow
    reached = breadth_first_order(spare > 0, _MOVES, return_predecessors=False)
    return list(np.isin(np.arange(nodes), reached).tolist())
