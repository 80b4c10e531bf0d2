"""nextpnr's packed netlist as arrays: what may sit where on an ECP5-85F, and what is wired to what.

A site is a number: its row, then seven bits for its column, and three for its place in the tile. Each place
has a LUT and a flip-flop, and two places are a slice.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int32]

LUT, FLIP_FLOP, MULTIPLIER, RAM = range(4)
KINDS = {"TRELLIS_COMB": LUT, "TRELLIS_FF": FLIP_FLOP, "MULT18X18D": MULTIPLIER, "DP16KD": RAM}
ROW, TILE, ANYWHERE = 1024, 8, 0xFF
COLUMNS, ROWS = range(2, 125), [y for y in range(2, 94) if y % 12 != 10 or y > 82]
_GROUPS = (*range(4, 59, 9), *range(69, 115, 9))
"""The columns at which a group of four multipliers, or of four RAMs, starts."""
HARD_SITES = {
    MULTIPLIER: {
        y * ROW + (x + k) * TILE: f"MULT18_{k}" for y in (10, 34, 58) for x in _GROUPS for k in (0, 1, 4, 5)
    },
    RAM: {
        y * ROW + (x + 2 * k) * TILE: f"EBR{k}" for y in (22, 46, 70, 82) for x in _GROUPS for k in range(4)
    },
}
_LOCKED = 5
_DEDICATED = ("FCI", "F1", "FXA", "FXB")
"""Pins whose wire runs inside a slice or to the next, and so takes no routing."""


class Cells(NamedTuple):
    kind: Ints
    places: Ints
    """A bit for each place in a tile that it may have."""
    follower: Ints
    """The LUT that must have the next site, or -1."""
    source: Ints
    """The LUT that drives a flip-flop, or -1. Beside it, the flip-flop needs no wire."""
    selects: Ints
    """Whether a LUT takes the pin through which its place's flip-flop would get any other signal."""
    enable: Ints
    """A number for a flip-flop's enable, which a slice shares."""
    reset: Ints
    """The same for its reset, which a tile shares."""


class Wires(NamedTuple):
    """Each joins a driver to one reader."""

    start: Ints
    end: Ints
    fanout: Ints
    routed: NDArray[np.bool_]
    delay: Floats
    """In ns, of the cells at its ends."""
    launched: NDArray[np.bool_]
    """Whether a path in time starts with it."""
    captured: NDArray[np.bool_]
    """Whether one ends with it."""


def read(module: dict[str, Any]) -> tuple[list[Any], Cells, Wires]:
    """The cells that are to be placed, as the JSON has them and as arrays."""
    by_name = {name: cell for name, cell in module["cells"].items() if cell["type"] in KINDS}
    listed, index = [*by_name.values()], {name: at for at, name in enumerate(by_name)}
    drivers, readers = {}, []
    for name, cell in module["cells"].items():
        # A LUT RAM's write port lies over the first of the two LUTs that it blocks.
        at = index.get(name.replace("$RAMW_SLICE", "$RAMW_BLOCK0"))
        for pin, bits in cell["connections"].items():
            if bits and at is not None and not pin.startswith(("CLK", "WCK", "WAD", "WD")):
                if cell["port_directions"][pin] == "input":
                    readers.append((bits[0], at, pin))
                elif not name.startswith("$PACKER_"):  # a constant goes everywhere, and is never late
                    drivers[bits[0]] = at, pin
    fanouts = np.bincount([net for net, _, _ in readers])
    joins = [(*drivers[net], at, pin, fanouts[net]) for net, at, pin in readers if net in drivers]
    rows = [
        (start, end, fanout, pin not in _DEDICATED, *_timing(listed[start], listed[end], pin))
        for start, _, end, pin, fanout in joins
    ]
    types = np.int32, np.int32, np.int32, bool, float, bool, bool
    wires = Wires(
        *(np.array(column, kind) for column, kind in zip(zip(*rows, strict=True), types, strict=True))
    )
    return listed, _cells(listed, index, joins), wires


def _timing(driver: Any, reader: Any, pin: str) -> tuple[float, bool, bool]:
    """Rough delays of speed grade 8, from nextpnr's reports."""
    before, after = KINDS[driver["type"]], KINDS[reader["type"]]
    slow_ram = driver["parameters"].get("REGMODE_A") == "NOREG"
    launch = {LUT: 0.0, FLIP_FLOP: 0.4, MULTIPLIER: 0.7, RAM: 4.3 if slow_ram else 1.0}[before]
    mode = reader["parameters"].get("MODE")
    through = 0.03 if pin == "FCI" else 0.55 if mode == "CCU2" else 0.18
    # The two LUTs of a slice feed each other in a wide multiplexer, so one of those paths is left out.
    captured = after != LUT or mode == "RAMW_BLOCK" or pin in ("WRE", "FXB")
    return launch + {LUT: through, FLIP_FLOP: 0.1, MULTIPLIER: 3.0, RAM: 0.3}[after], before != LUT, captured


def _cells(listed: list[Any], index: dict[str, int], joins: list[Any]) -> Cells:
    def numbered(pin: str) -> Ints:
        signals = [f"{cell['connections'].get(pin)} {cell['parameters'].get(pin + 'MUX')}" for cell in listed]
        return np.unique(signals, return_inverse=True)[1].astype(np.int32)

    kind = np.array([KINDS[cell["type"]] for cell in listed], np.int32)
    follower, source = np.full((2, len(listed)), -1, np.int32)
    feeds = {(end, pin): start for start, _, end, pin, _ in joins if pin in _DEDICATED}
    for start, output, end, pin, _ in joins:
        if pin == "FCI":
            follower[start] = end
        elif pin == "F1":
            follower[end] = start
        elif pin == "FXA":  # the second half of a wide multiplexer follows the first
            wider = (start, "FXA") in feeds
            follower[end] = feeds[start, "FXB"] if wider else start
        elif pin in ("DI", "M") and kind[end] == FLIP_FLOP and kind[start] == LUT:
            source[end] = start if output == ("OFX" if (start, "F1") in feeds else "F") else -1
    for name, at in index.items():
        if name.endswith("$DPRAM_COMB0"):
            parts = [*(f"DPRAM_COMB{k}" for k in (1, 2, 3)), "RAMW_BLOCK0", "RAMW_BLOCK1"]
            run = [at, *(index[name.replace("DPRAM_COMB0", part)] for part in parts)]
            follower[run[:-1]] = run[1:]

    places = np.full(len(listed), ANYWHERE, np.int32)
    for run in runs(follower):
        is_carry = listed[run[0]]["parameters"].get("MODE") == "CCU2"
        period = TILE if is_carry or len(run) > 4 else len(run)
        places[run] = [(ANYWHERE // ((1 << period) - 1)) << (k % period) for k in range(len(run))]
    selects = np.array([bool(cell["connections"].get("OFX")) for cell in listed], np.int32)
    return Cells(kind, places, follower, source, selects, numbered("CE"), numbered("LSR"))


def runs(follower: Ints) -> list[list[int]]:
    """The LUTs that must lie in a row: carry chains, wide multiplexers and LUT RAMs."""
    found = [[int(at)] for at in np.setdiff1d(np.flatnonzero(follower >= 0), follower)]
    for run in found:
        while follower[run[-1]] >= 0:
            run.append(int(follower[run[-1]]))
    return found


def pin(module: dict[str, Any], listed: list[Any], cells: Cells, sites: Ints) -> None:
    """Write each cell's site into the JSON, and give each flip-flop the input that suits it there."""
    for cell, kind, source, site in zip(listed, cells.kind, cells.source, sites.tolist(), strict=True):
        piece = f"SLICE{'ABCD'[site % TILE // 2]}.{'K' if kind == LUT else 'FF'}{site % 2}"
        name = HARD_SITES[kind][site] if kind in HARD_SITES else piece
        cell["attributes"]["BEL"] = f"X{site % ROW // TILE}/Y{site // ROW}/{name}"
        if kind == MULTIPLIER:  # nextpnr's check needs all these pins, and drops those that have no signal
            for control in (f"{name}{k}" for name in ("CLK", "RST", "CE") for k in range(4)):
                cell["connections"][control] = cell["connections"].get(control) or ["x"]
                cell["port_directions"][control] = "input"
        if kind == FLIP_FLOP:
            beside, ports = source >= 0 and sites[source] == site, cell["connections"]
            net = ports.get("DI") or ports.get("M", [])
            ports["DI"], ports["M"] = (net, []) if beside else ([], net)
            cell["port_directions"] |= {"DI": "input", "M": "input"}
            cell["parameters"]["SD"] = "1 " if beside else "0 "
    for name, cell in module["cells"].items():
        if cell["type"] == "TRELLIS_RAMW":
            below = module["cells"][name.replace("$RAMW_SLICE", "$RAMW_BLOCK0")]["attributes"]["BEL"]
            cell["attributes"]["BEL"] = below.replace(".K0", ".RAMW")
    for attributes in (
        cell["attributes"] for cell in module["cells"].values() if "BEL" in cell["attributes"]
    ):
        attributes |= {"NEXTPNR_BEL": attributes.pop("BEL"), "BEL_STRENGTH": f"{_LOCKED:032b}"}
    module["settings"]["placer"] = "sa"  # with no cell to move, it only checks that every tile is legal
