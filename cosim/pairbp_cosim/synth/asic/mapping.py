"""From the RTL to a library's cells.

Yosys optimises the design as words, which is quick. pairbp builds its arithmetic. Yosys then optimises it as
bits, and ABC maps the logic that is left.
"""

import inspect
import json
import re
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ...dut.tops import Top
from ...simulators.cache import cached
from ..resources import LABEL
from ..targets import Target
from ..tools import read_netlist, run_yosys, synthesise
from . import arithmetic, retiming
from .liberty import FILE, READ, Library

RAM = "pairbp_ram"
GATED = "pairbp_clock_gate"
_FEWEST_GATED = 4
"""A clock gate is the size of about three multiplexers."""
_WIDEST_RIPPLE = 12
"""A carry ripples through so many bits in about the time that a multiplier takes."""
_ROUND = "opt_expr -fine; opt_merge; opt_dff -nosdff"
_WORDS = Target(
    "words",
    defines=("PAIRBP_MULTIPLIER_LONG=64", "PAIRBP_MULTIPLIER_SHORT=64"),  # so that no product is cut up
    mapping=(
        "simplemap c:*u_valid.*",  # chains of pulses merge a stage a pass, so that is best done early
        "opt_expr -mux_undef; opt_reduce; opt_clean -purge; memory_map",
        "setundef -undriven -undef",  # the words that a memory lacks, if their count is no power of two
        # Each round takes constants through one register. `opt` would go on for a few last bits, slowly.
        *[_ROUND, "opt_clean -purge", _ROUND, _ROUND, "wreduce; peepopt", _ROUND, _ROUND] * 2,
        "opt_clean -purge",
    ),
    cells={},
)
_TO_BITS = (
    "read_json netlist.json; techmap t:$fa %n; "
    "opt_expr -mux_bool; opt_merge; opt_dff -nosdff -nodffe; splitnets; opt_clean -purge"
)


class Choices(NamedTuple):
    """None of them changes a bit or a latency."""

    flip_flop_rams: bool = False
    clock_gates: bool = True
    smallest: bool = False
    """Whether to give up the clock for area."""
    thin: int = 0
    """The most stages of logic that a register may move across."""


def map_to_cells(top: Top, blocks: Mapping[str, str], library: Library, choices: Choices) -> Path:
    """A directory with netlist.json and netlist.v."""
    if choices.flip_flop_rams:
        target = _WORDS._replace(defines=(*_WORDS.defines, "PAIRBP_REGISTER_DELAYS"))
    else:
        target = _WORDS._replace(black_boxes=(RAM,))
    words = synthesise(top, target, blocks)
    files = _scripts(library, choices)

    def map_in(directory: Path) -> None:
        modules = _bare(read_netlist(words)["modules"], top.module)
        arithmetic.lower_arithmetic(modules[top.module], sys.maxsize if choices.smallest else _WIDEST_RIPPLE)
        for name, text in (files | {"netlist.json": json.dumps({"modules": modules})}).items():
            (directory / name).write_text(text, encoding="utf-8")
        if choices.thin:
            run_yosys(directory, "-p", f"{_TO_BITS}; write_json netlist.json", strict=False)
            bits = read_netlist(directory)
            for _ in range(choices.thin):
                retiming.thin(bits["modules"][top.module])
            (directory / "netlist.json").write_text(json.dumps(bits), encoding="utf-8")
        library.write(directory)
        run_yosys(directory, "cells.ys", strict=False)
        (directory / FILE).unlink()

    recipe = [inspect.getsource(each) for each in (arithmetic, retiming, sys.modules[__name__])]
    return cached("cells", [words.name, library.sha256, choices, files, recipe], map_in)


def ram_shape(kind: str) -> tuple[int, int] | None:
    """The words and the width of a black box, from its name."""
    found = re.fullmatch(rf"{RAM}_(\d+)x(\d+)", kind)
    return (int(found[1]), int(found[2])) if found else None


def _bare(modules: dict[str, Any], top: str) -> dict[str, Any]:
    """With a black box for each shape of RAM. Only registers keep names and labels, which is far quicker."""
    module, boxes, stored = modules[top], {}, set()
    for cell in module["cells"].values():
        ports, source = cell["connections"], cell.pop("attributes").get("src", "")
        is_ram = cell["type"] in modules
        if is_ram:
            shape = f"{RAM}_{1 << len(ports['read_address_i'])}x{len(ports['data_i'])}"
            boxes[shape] = {"attributes": {"blackbox": 1}, "ports": modules[cell["type"]]["ports"]}
            cell["type"] = shape
        if (is_ram or "Q" in ports) and (label := re.search(rf"{LABEL}\w+", source)):
            cell["attributes"] = {"src": label[0]}
        stored.update(ports.get("Q", ()))
    names = {
        re.sub(r"genblk\d+\.", "", name): {"bits": net["bits"]}
        for name, net in module["netnames"].items()
        if name.endswith(("_q", "_o")) and not net["hide_name"] and not stored.isdisjoint(net["bits"])
    }
    cells = {f"${k}": cell for k, cell in enumerate(module["cells"].values())}
    return boxes | {top: {"ports": module["ports"], "cells": cells, "netnames": names}}


def _scripts(library: Library, choices: Choices) -> dict[str, str]:
    gates = choices.clock_gates and library.has_latch and library.and_gate
    mapper = "dc2;&get -n;&nf -R 10000" if choices.smallest else "dc2 -l;&get -n;&nf"
    abc = f"strash;{mapper};&put;topo;buffer -p -N 10;upsize;dnsize".replace(" ", ",")
    steps = [
        READ.replace(" ", " -lib ", 1),
        _TO_BITS,
        f"clockgate -pos {GATED} enable:clk:gated -min_net_size {_FEWEST_GATED}" if gates else "",
        "techmap a:unused_bits %ci1:+$fa[X,Y] t:$fa %i",  # with one output, a few gates are smaller
        "techmap -map cells.v",
        "techmap t:$fa",
        f"dfflibmap -liberty {FILE}",
        f"abc -liberty {FILE} -constr abc.constr -script +{abc}",
        "opt_clean -purge",
        "rename -enumerate -pattern u% c:*",  # so that OpenSTA's names are those of the JSON
        "write_json netlist.json",
        "write_verilog -noattr -noexpr -simple-lhs netlist.v",
    ]
    return {
        "cells.ys": "\n".join([*steps, ""]),
        "cells.v": _cell_map(library),
        "abc.constr": f"set_driving_cell {library.buffer.name}\n",
    }


def _cell_map(library: Library) -> str:
    """The cells that ABC does not choose. It must not see a clock's gate, which it could make to glitch."""
    text = ""
    if library.full_adder:
        text += f"""\
module \\$fa (input A, B, C, output X, Y);
  parameter WIDTH = 1, _TECHMAP_CONSTMSK_A_ = 0, _TECHMAP_CONSTMSK_B_ = 0, _TECHMAP_CONSTMSK_C_ = 0;
  wire _TECHMAP_FAIL_ = _TECHMAP_CONSTMSK_A_ || _TECHMAP_CONSTMSK_B_ || _TECHMAP_CONSTMSK_C_;
  {library.full_adder.instance("A", "B", "C", "Y", "X")}
endmodule
"""
    if library.and_gate:
        text += f"""\
module {GATED} (input enable, clk, output gated);
  wire held;
  \\$_DLATCH_N_ u_latch (.E(clk), .D(enable), .Q(held));
  {library.and_gate.instance("clk", "held", "gated")}
endmodule
"""
    return text
