"""Places a design that nearly fills an ECP5-85F. nextpnr packs it first, and checks and routes it afterwards.

Left to itself, nextpnr scatters the last multipliers and flip-flops across the die, far from their logic, and
their wires leave no room to route. A kit has a copy of this folder, so it takes nothing from pairbp.
"""

from collections import Counter
from collections.abc import Callable
from typing import Any

from . import packed
from .anneal import anneal
from .floorplan import floorplan
from .hard_registers import absorb_registers, unshare_reset
from .legalise import legalise

__all__ = ["place", "ready", "top_of"]


def top_of(netlist: dict[str, Any]) -> Any:
    (module,) = (module for module in netlist["modules"].values() if "top" in module["attributes"])
    return module


def is_crowded(module: dict[str, Any]) -> bool:
    """Whether it takes over half the multipliers, and no more of those or of the RAMs than there are."""
    counts = Counter(packed.KINDS.get(cell["type"]) for cell in module["cells"].values())
    shares = {kind: counts[kind] / len(sites) for kind, sites in packed.HARD_SITES.items()}
    return shares[packed.MULTIPLIER] > 0.5 and max(shares.values()) <= 1


def ready(module: dict[str, Any]) -> None:
    """Make a flat module of Yosys's JSON the one that nextpnr should pack."""
    absorb_registers(module)
    if is_crowded(module):
        unshare_reset(module)


def place(netlist: Any, mhz: float, seed: int, nextpnr: Callable[[Any, list[str]], Any]) -> bool:
    """`nextpnr` takes a netlist and flags, and gives what it wrote. False if the cells do not all fit."""
    steps = ["--no-route"]
    if is_crowded(top_of(netlist)):
        netlist, steps = nextpnr(netlist, ["--pack-only"]), ["--no-pack", *steps]
        listed, cells, wires = packed.read(top_of(netlist))
        sites = floorplan(cells, wires, 1000 / mhz, seed)
        if (grid := legalise(cells, sites)) is None:
            return False
        anneal(grid, cells, wires, sites, 1000 / mhz, seed)
        packed.pin(top_of(netlist), listed, cells, sites)
    nextpnr(netlist, steps)
    return True
