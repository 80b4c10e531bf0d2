"""What a simulator needs for a cell netlist: the netlist, its cells and its RAMs."""

import re
from pathlib import Path

from ...dut.sources import read_sources
from ...simulators.cache import cached
from ..tools import run_yosys, yosys_version
from .liberty import FILE, READ, Library
from .mapping import RAM, ram_shape


def netlist_sources(netlist: Path, library: Library) -> dict[str, str]:
    """A cell's model is its function in the Liberty file, with no delay."""
    steps = f"{READ}; opt_merge; opt_clean; write_verilog -noattr cells.v"

    def write_in(directory: Path) -> None:
        library.write(directory)
        run_yosys(directory, "-p", steps, strict=False)
        (directory / FILE).unlink()

    models = cached("cell-models", [yosys_version(), library.sha256, steps], write_in) / "cells.v"
    text = (netlist / "netlist.v").read_text(encoding="utf-8")
    rams = "".join(_ram(name) for name in sorted(set(re.findall(rf"(?m)^ *({RAM}_\d+x\d+) ", text))))
    return {
        # A reset may not clear an X through logic that ABC has rearranged. Ones still need it to work.
        "cells.v": re.sub(r"(?m)^( *reg \S+ ?);", r"\1 = 1'b1;", models.read_text(encoding="utf-8")),
        "rams.sv": read_sources()[f"{RAM}.sv"] + rams,
        "netlist.v": text,
    }


def _ram(name: str) -> str:
    words, width = ram_shape(name) or (0, 0)
    address = words.bit_length() - 1
    return f"""
module {name} (
    input wire clk_i, write_i, read_i,
    input wire [{address - 1}:0] write_address_i, read_address_i,
    input wire [{width - 1}:0] data_i,
    output wire [{width - 1}:0] data_o
);
  {RAM} #(.WIDTH({width}), .ADDRESS_W({address})) u_ram (.*);
endmodule
"""
