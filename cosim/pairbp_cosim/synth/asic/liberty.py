"""What the flow needs to know of a Liberty file. Yosys reads it, and cells are known by what they compute."""

import hashlib
import operator
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from pairbp.disk import decode, read_bytes
from pairbp.errors import PairbpError

from ...simulators.cache import cached
from ..tools import read_netlist, run_yosys, yosys_version

FILE = "library.lib"
"""The name under which every tool sees the library, so that no script holds the user's path."""
READ = f"read_liberty -ignore_miss_func -ignore_miss_dir -ignore_miss_data_latch -ignore_buses {FILE}"
_SIZE_LIMIT = 1 << 30
_WANTED = "give the text .lib file of your standard cells, unpacked, and not a .db, .lef or Verilog file"
_GATES: dict[str, Callable[..., int]] = {
    "$_NOT_": operator.invert,
    "$_AND_": operator.and_,
    "$_OR_": operator.or_,
    "$_XOR_": operator.xor,
}
_INPUTS = (0b10101010, 0b11001100, 0b11110000)
"""The truth tables of a cell's inputs. A table is a byte, with a bit for each case."""
_BUFFER, _AND, _NAND, _SUM, _CARRY = _INPUTS[0], 0b10001000, 0b01110111, 0b10010110, 0b11101000


class Gate(NamedTuple):
    name: str
    pins: list[str]
    """The inputs, then the outputs."""

    def instance(self, *nets: str) -> str:
        """In Verilog, with these nets on its pins."""
        pins = ", ".join(f".\\{pin} ({net})" for pin, net in zip(self.pins, nets, strict=True))
        return f"\\{self.name} u_cell ({pins});"


class Library(NamedTuple):
    name: str
    text: str
    sha256: str
    areas: dict[str, float]
    """Of each cell, in the library's unit."""
    flip_flops: set[str]
    has_latch: bool
    gate_area: float
    """One gate equivalent: the area of the smallest two-input NAND."""
    buffer: Gate
    and_gate: Gate | None
    full_adder: Gate | None
    """Its outputs are the sum and then the carry."""

    def write(self, directory: Path) -> None:
        (directory / FILE).write_text(self.text, encoding="utf-8")


def read_library(path: Path) -> Library:
    text = decode(read_bytes(path, _SIZE_LIMIT))
    # Comments and blanks go, so that the same library has the same checksum however it was saved.
    text = re.sub(r'(?s)("[^"]*")|/\*.*?\*/', r"\1", text)
    text = "".join(f"{line}\n" for line in map(str.strip, text.split("\n")) if line)
    header = re.search(r'(?m)^\s*library\s*\(\s*"?([^\s")]*)"?\s*\)\s*\{', text)
    if not header:
        raise PairbpError(f"{path} is not a Liberty file, since it has no library group: {_WANTED}")
    if text.count("{") > text.count("}"):
        raise PairbpError(f"{path} ends inside a group, so it may have been cut short: copy it again")
    digest = hashlib.sha256(text.encode()).hexdigest()
    cells = _cells(path, text, digest)
    areas = {name: float(cell["attributes"].get("area", 0)) for name, cell in cells.items()}
    barred = _barred(text)
    usable = {name: cells[name] for name in sorted(cells, key=areas.__getitem__) if name not in barred}
    flip_flops, nand, buffer = (
        _holding(cells, "$_DFF"),
        _first(usable, 2, [_NAND]),
        _first(usable, 1, [_BUFFER]),
    )
    if not flip_flops or not buffer or not nand or not areas[nand.name]:
        lacks = "flip-flop" if not flip_flops else "two-input NAND gate with an area" if buffer else "buffer"
        raise PairbpError(f"{path} has no {lacks}: give one file that holds all your standard cells")
    and_gate, full_adder = _first(usable, 2, [_AND]), _first(usable, 3, [_SUM, _CARRY])
    has_latch = bool(_holding(usable, "$_DLATCH"))
    return Library(
        header[1], text, digest, areas, flip_flops, has_latch, areas[nand.name], buffer, and_gate, full_adder
    )


def _cells(path: Path, text: str, digest: str) -> Any:
    """Each as a module of Yosys's gates."""

    def read_in(directory: Path) -> None:
        (directory / FILE).write_text(text, encoding="utf-8")
        try:
            run_yosys(directory, "-p", f"{READ}; write_json netlist.json", strict=False)
        except PairbpError as error:
            raise PairbpError(f"{path} cannot be read as Liberty. {error}") from None
        (directory / FILE).unlink()

    return read_netlist(cached("liberty", [yosys_version(), READ, digest], read_in))["modules"]


def _barred(text: str) -> set[str]:
    """The cells marked dont_use, which Yosys's reader does not tell."""
    _, *parts = re.split(r'\bcell\s*\(\s*"?([^\s")]*)"?\s*\)', text)
    groups = zip(parts[::2], parts[1::2], strict=True)
    return {name for name, group in groups if re.search(r'\bdont_use\s*:\s*"?true', group)}


def _holding(cells: dict[str, Any], kind: str) -> set[str]:
    return {
        name
        for name, cell in cells.items()
        if any(gate["type"].startswith(kind) for gate in cell["cells"].values())
    }


def _first(cells: dict[str, Any], inputs: int, tables: Sequence[int]) -> Gate | None:
    """The first cell with so many inputs whose outputs have just these truth tables."""
    for name, cell in cells.items():
        pins = [pin for pin, port in cell["ports"].items() if port["direction"] == "input"]
        is_logic = all(gate["type"] in _GATES for gate in cell["cells"].values())
        if is_logic and (len(pins), len(cell["ports"])) == (inputs, inputs + len(tables)):
            outputs = _truth_tables(cell, pins)
            if set(outputs) == set(tables):
                return Gate(name, [*pins, *(outputs[table] for table in tables)])
    return None


def _truth_tables(cell: dict[str, Any], inputs: Sequence[str]) -> dict[int, str]:
    """Each output pin, by its table."""
    nets = {pin: port["bits"][0] for pin, port in cell["ports"].items()}
    known = {"1": -1} | {nets[pin]: table for pin, table in zip(inputs, _INPUTS, strict=False)}
    drivers = {gate["connections"]["Y"][0]: gate for gate in cell["cells"].values()}

    def table(net: Any) -> int:
        if net not in drivers:
            return known.get(net, 0)
        operands = (table(bits[0]) for pin, bits in drivers[net]["connections"].items() if pin != "Y")
        return _GATES[drivers[net]["type"]](*operands)

    return {table(net) & 0xFF: pin for pin, net in nets.items() if pin not in inputs}
