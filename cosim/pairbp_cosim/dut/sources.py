"""The RTL's files, and its parameters for a design."""

import os
import re
from collections.abc import Mapping
from pathlib import Path

from pairbp import Design, Format
from pairbp.design import OVERFLOWS, ROUNDINGS, require_design, settings_at
from pairbp.disk import read_text
from pairbp.errors import PairbpError

from .vhdl import entities

SIZE_LIMIT = 1 << 24
HEADERS = (".svh", ".vh")
"""Files that are included, and not compiled by themselves."""


def rtl_files() -> list[Path]:
    """The RTL's source files, in an order that compiles. ``PAIRBP_RTL`` names a directory to use instead.

    Example:
        >>> import pairbp_cosim
        >>> command = ["iverilog", "-g2012", "-s", "pairbp_detector", *pairbp_cosim.rtl_files()]
        >>> command[4].name.endswith("_pkg.sv")  # packages come first
        True
    """
    here = Path(__file__).parents[1]
    packaged = here / "rtl" if (here / "rtl").is_dir() else here.parent.parent / "rtl"
    directory = Path(os.environ.get("PAIRBP_RTL") or packaged)
    files = [*directory.glob("*.sv")]
    if directory / "pairbp_pkg.sv" not in files:  # it is not one flat folder, as a kit has
        files += directory.glob("*/*.sv")
    if not any(path.name == "pairbp_pkg.sv" for path in files):
        raise PairbpError(f"no RTL in {directory}: it has no pairbp_pkg.sv")
    return sorted(files, key=lambda path: (not path.stem.endswith("_pkg"), path.name))


def rtl_parameters(design: Design) -> dict[str, int]:
    """Parameters that make `pairbp_detector` compute this design, or `pairbp_receiver` a receiver design.

    Example:
        >>> import pairbp, pairbp_cosim
        >>> values = pairbp_cosim.rtl_parameters(pairbp.Design.default(4, 2, "qpsk"))
        >>> print(", ".join(f".{name}({values[name]})" for name in ("RX", "TX", "BITS")))
        .RX(4), .TX(2), .BITS(2)
    """
    require_design(design)
    rows = settings_at(design.datapath).items()
    return {
        row.parameter or name.upper(): row.values[getattr(design, name)]
        for name, row in rows
        if row.parameter is not None
    } | {f"{name.upper()}_FORMAT": format_code(form) for name, form in design.formats.items()}


def format_code(form: Format) -> int:
    """A format as the integer that pairbp_pkg::format makes of it."""
    modes = form.signed * 100 + ROUNDINGS.index(form.rounding) * 10 + OVERFLOWS.index(form.overflow)
    return modes * 10000 + form.width * 100 + form.frac


def read_sources() -> dict[str, str]:
    """The text of each RTL file, by file name."""
    return {path.name: read_text(path, SIZE_LIMIT) for path in rtl_files()}


def module_parameters(module: str, design: Design) -> dict[str, int]:
    """Those of the design's parameters that one of pairbp's modules declares."""
    declared = declared_parameters(module, read_sources().get(f"{module}.sv", ""))
    return {name: value for name, value in rtl_parameters(design).items() if name in declared}


def units_under(top: str) -> dict[str, list[str]]:
    """The words and signs of one of pairbp's modules, and of each module or package that it may use."""
    tokens = {
        name.removesuffix(".sv"): re.findall(r"\w+|\S", without_comments(text))
        for name, text in read_sources().items()
    }
    used = [top]
    for unit in used:
        used += sorted((set(tokens[unit]) & set(tokens)) - set(used))
    return {unit: tokens[unit] for unit in sorted(used)}


def without_comments(source: str) -> str:
    return re.sub(r'(?s)"[^"\n]*"|//[^\n]*|/\*.*?\*/', " ", source)


def settable(module: str, sources: Mapping[str, str], values: Mapping[str, int]) -> dict[str, int]:
    """Those of `values` for which a module has a parameter, or an entity a generic."""
    if entity := entities(sources).get(module):
        return {name: value for name, value in values.items() if name.lower() in entity.generics}
    declared = declared_parameters(module, "\n".join(sources.values()))
    return {name: value for name, value in values.items() if name in declared}


def declared_parameters(module: str, source: str) -> set[str]:
    """The parameters of `module` that can be set from outside, if this source defines it."""
    code = re.sub(r"`ifn?def \w+", "", without_comments(source))  # one may stand before a default
    found = re.search(rf"(?s)\bmodule\s+{module}\b(.*?)\bendmodule", code)
    names, settable = set(), False
    for word, name in re.findall(
        r"(\bparameter\b|\blocalparam\b|;|^\s*#)|(\w+)\s*=(?!=)", found[1] if found else ""
    ):
        settable = word.strip() in ("parameter", "#") if word else settable
        if name and settable:
            names.add(name)
    return names
