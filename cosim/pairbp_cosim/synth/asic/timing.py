"""A cell netlist's critical path and power, from OpenSTA. There are no wires, and the clock is ideal."""

import re
import shutil
from pathlib import Path
from typing import NamedTuple

from pairbp.errors import PairbpError

from ...simulators.cache import cached
from ...simulators.processes import excerpt, run_tool
from .liberty import FILE, Library

_PERIOD_NS = 1000
"""Far longer than any path, so that no clock gate's latch borrows time."""


class Timing(NamedTuple):
    critical_path_ns: float
    start: str
    """The instance that launches it."""
    end: str
    dynamic_mw: float
    """At the clock that the critical path allows."""
    leakage_mw: float
    log: Path


def opensta() -> tuple[str, str]:
    """The program, and its version."""
    if not (found := shutil.which("sta")):
        raise PairbpError("--liberty needs OpenSTA's sta on PATH: install it, as with 'apt install opensta'")
    program = str(Path(found).absolute())
    return program, run_tool("OpenSTA", [program, "-version"]).strip()


def analyse(netlist: Path, top: str, library: Library, activity: float) -> Timing:
    """Of netlist.v in this directory. `activity` is the transitions a clock of every net but the clock."""
    program, version = opensta()
    script = f"""\
read_liberty {FILE}
read_verilog netlist.v
link_design {top}
set_cmd_units -time ns
create_clock -name clk -period {_PERIOD_NS} [get_ports clk]
# A clock gate has no tree behind it here, and its slow edge would multiply the power of its flip-flops.
set_assigned_transition 0 [all_registers -clock_pins]
report_checks -to [all_registers -edge_triggered -data_pins] -fields {{net}} -digits 3 -no_line_splits
set_power_activity -global -activity {activity!r}
report_power -digits 6
"""

    def analyse_in(directory: Path) -> None:
        library.write(directory)
        shutil.copy(netlist / "netlist.v", directory)
        (directory / "sta.tcl").write_text(script, encoding="utf-8")
        log = run_tool("OpenSTA", [program, "-no_init", "-no_splash", "-exit", "sta.tcl"], directory)
        (directory / "sta.log").write_text(log, encoding="utf-8")
        _figures(directory / "sta.log")  # OpenSTA exits with 0 after an error, which must not be cached
        for name in (FILE, "netlist.v"):
            (directory / name).unlink()

    return _figures(cached("opensta", [version, netlist.name, script], analyse_in) / "sta.log")


def _figures(path: Path) -> Timing:
    log = path.read_text(encoding="utf-8")
    ends = re.search(r"(?s)Startpoint: (\S+).*?Endpoint: (\S+).*?(\S+) +slack", log)
    watts = re.search(r"(?m)^Total +(\S+) +(\S+) +(\S+)", log)
    if not ends or not watts or re.search(r"(?m)^Error", log):
        raise PairbpError(f"OpenSTA could not time the netlist with this library:\n{excerpt(log)}")
    delay = round(_PERIOD_NS - float(ends[3]), 3)
    if delay <= 0:
        raise PairbpError("OpenSTA finds no delay in any path: the library needs its cells' timing tables")
    internal, switching, leakage = (1000 * float(figure) for figure in watts.groups())
    return Timing(delay, ends[1], ends[2], (internal + switching) * _PERIOD_NS / delay, leakage, path)
