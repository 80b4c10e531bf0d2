"""One design's area, speed and power in a library's cells, as data and as a table."""

from collections.abc import Sequence
from typing import Any

from pairbp import Design
from pairbp.design import as_table
from pairbp.errors import PairbpError

from ...dut.tops import Top
from ..report import Measured, heading, rates, throughput, timing_lines
from ..resources import owners
from ..tools import read_netlist
from .liberty import Library
from .mapping import Choices, map_to_cells, ram_shape
from .timing import analyse, opensta

_HEADINGS = {"area": "area", "kge": "kGE", "flip_flops": "flip-flops", "ram_bits": "RAM bits"}


def measure(design: Design, top: Top, library: Library, choices: Choices, activity: float) -> Measured:
    blocks = design.architecture.blocks(design)
    netlist = map_to_cells(top, blocks, library, choices)
    timing = analyse(netlist, top.module, library, activity)
    cells = read_netlist(netlist)["modules"][top.module]["cells"]
    names = [*blocks.values()]
    kinds = [cell["type"] for cell in cells.values()]
    blocks_of = owners([*cells.values()], names[0], lambda cell: _stores(cell["type"], library))
    sizes = _sizes(kinds, blocks_of, names, library)
    block_of = dict(zip(cells, blocks_of, strict=True))
    mhz = 1000 / timing.critical_path_ns
    result = {
        **heading(top, "liberty"),
        "opensta": opensta()[1],
        "library": {"name": library.name, "sha256": library.sha256, "nand2_area": library.gate_area},
        "choices": choices._asdict(),
        "critical_path": {
            "ns": timing.critical_path_ns,
            "from": block_of[timing.start],
            "to": block_of[timing.end],
        },
        "mhz": round(mhz, 1),
        **rates(design, top, mhz),
        "power": {
            "activity": activity,
            "dynamic_mw": float(f"{timing.dynamic_mw:.4g}"),
            "leakage_mw": float(f"{timing.leakage_mw:.4g}"),
        },
        "blocks": sizes,
        "cells": {kind: kinds.count(kind) for kind in sorted(set(kinds))},
        "design": as_table(design),
    }
    result["mbps_per_kge"] = round(result["mbps"] / sizes["total"]["kge"], 3)
    return Measured(result, netlist, timing.log)


def _stores(kind: str, library: Library) -> bool:
    return kind in library.flip_flops or bool(ram_shape(kind))


def _sizes(
    kinds: Sequence[str], blocks_of: Sequence[str], blocks: Sequence[str], library: Library
) -> dict[str, dict[str, float]]:
    """Of each block, then the total, from each cell's type and block."""
    table = {block: dict.fromkeys(_HEADINGS, 0.0) for block in (*blocks, "total")}
    for kind, block in zip(kinds, blocks_of, strict=True):
        if kind not in library.areas and not ram_shape(kind):
            raise PairbpError(f"Yosys found no cell in {library.name} for its {kind}")
        words, width = ram_shape(kind) or (0, 0)
        for row in (table[block], table["total"]):
            row["area"] += library.areas.get(kind, 0)
            row["flip_flops"] += kind in library.flip_flops
            row["ram_bits"] += words * width
    return {
        block: {name: round(value) for name, value in row.items()}
        | {"area": round(row["area"], 3), "kge": round(row["area"] / library.gate_area / 1000, 3)}
        for block, row in table.items()
        if any(row.values())
    }


def table(result: dict[str, Any]) -> str:
    design, library, path, power = (result[key] for key in ("design", "library", "critical_path", "power"))
    rams = (
        "RAMs are flip-flops" if result["choices"]["flip_flop_rams"] else "RAMs are black boxes with no area"
    )
    lines = [
        f"{result['top']}, {design['rx']}x{design['tx']} {design['modulation']} {design['detector']}, "
        f"in {library['name']}; a gate equivalent has an area of {library['nand2_area']:g}",
        "",
        f"{'':18}" + "".join(f"{name:>12}" for name in _HEADINGS.values()),
        *(
            f"{block:18}{row['area']:12.0f}{row['kge']:12.1f}{row['flip_flops']:12}{row['ram_bits']:12}"
            for block, row in result["blocks"].items()
        ),
        "",
        *timing_lines(result),
        f"{rams}, and there are no wires and no clock tree",
        f"critical path {path['ns']:.2f} ns, from {path['from']} to {path['to']}",
        f"{result['mhz']:g} MHz, {throughput(result)}",
        f"{result['mbps_per_kge']:.3g} Mb/s per kGE",
        f"{power['dynamic_mw']:.3g} mW at that clock and {power['activity']:g} transitions a clock "
        f"on every net, and {power['leakage_mw']:.3g} mW of leakage",
    ]
    return "\n".join(lines)
