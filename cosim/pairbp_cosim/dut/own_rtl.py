"""A user's own RTL in place of pairbp's top: their files beside ours, and the module to test."""

import re
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import NamedTuple

from pairbp import Design
from pairbp.disk import read_text
from pairbp.errors import PairbpError

from .ports import Wiring
from .sources import SIZE_LIMIT, read_sources, rtl_parameters, settable, without_comments
from .tops import OUR_TOPS, Top, make_top
from .vhdl import VHDL_SUFFIXES, entities, is_vhdl

OURS = OUR_TOPS[0]
"""As the module to test, it stands for whichever of pairbp's tops the design has."""
USER_BITS = 5
"""The width that the benches give to tuser, where a module lets them."""
_SUFFIXES = {"verilog": (".sv", ".v", ".svh", ".vh"), "vhdl": VHDL_SUFFIXES}


class Rtl(NamedTuple):
    """The sources travel as text, so a worker on another machine needs no file."""

    sources: dict[str, str]
    module: str = OURS
    wiring: Wiring = Wiring()
    replaced: Sequence[str] = ()
    """The modules and packages of pairbp's for which the user's stand in."""

    def lacks(self, module: str) -> bool:
        """Where only VHDL is read, pairbp's own modules are left out."""
        return all(map(is_vhdl, self.sources)) and module not in entities(self.sources)

    def top(self, design: Design, part: str = "detector") -> Top:
        """Another module gets those of the design's parameters that it declares, and may have any timing."""
        top = make_top(design, part)._replace(sources=self.sources)
        if self.module == OURS or part != "detector":
            return top
        parameters = settable(self.module, self.sources, rtl_parameters(design) | {"USER_W": USER_BITS})
        return top._replace(
            module=self.module, parameters=parameters, timed=False, reset_clocks=self.wiring.reset_clocks
        )


def load_rtl(
    paths: Sequence[Path] = (),
    module: str | None = None,
    wiring: Wiring | None = None,
    languages: Collection[str] = ("verilog",),
) -> Rtl:
    """pairbp's RTL and these files or directories. A file that defines one of our modules replaces ours.

    `languages` are those that every simulator of the run reads.
    """
    if not languages:
        raise PairbpError("these simulators read different languages: give each a run of its own")
    if "verilog" not in languages and not paths:
        raise PairbpError("this simulator reads only VHDL, and pairbp's RTL is SystemVerilog: give --sources")
    if module is not None and not re.fullmatch(r"[A-Za-z_]\w{0,199}", module, re.ASCII):
        raise PairbpError(f"--top must be the name of a module, not {module!r}")
    module, wiring = OURS if module in OUR_TOPS else module, wiring or Wiring()
    if wiring.given() and module in (None, OURS):
        flag = next(iter(wiring.given())).replace("_", "-")
        raise PairbpError(f"--{flag} describes the ports of a module of your own: name it with --top")
    ours = read_sources()
    theirs: dict[str, str] = {}
    for path in dict.fromkeys(file.resolve() for given in paths for file in _files(given, languages)):
        name = re.sub(r"[^\w.-]", "_", path.name, flags=re.ASCII)
        name = name.lower() if is_vhdl(name) else name  # cocotb knows only the suffixes in lower case
        while name in theirs or (
            name in ours and path.stem not in _defined(name, read_text(path, SIZE_LIMIT))
        ):
            name = f"_{name}"
        theirs[name] = read_text(path, SIZE_LIMIT)

    homes = {unit: name for name, text in theirs.items() for unit in _defined(name, text)}
    module = module.lower() if module and module.lower() in entities(theirs) else module
    kept = [homes.get(name.removesuffix(".sv"), name) for name in ours]
    if theirs and module is None and not set(kept) & set(theirs):
        raise PairbpError("--sources replaces no module of pairbp's, so name the one to test with --top")
    if module not in (None, OURS, *homes):
        raise PairbpError(f"--sources has no module {module}: it has {', '.join(homes) or 'none'}")
    replaced = [unit for unit in homes if f"{unit}.sv" in ours]
    names = (*kept, *theirs) if "verilog" in languages else theirs
    return Rtl({name: (ours | theirs)[name] for name in names}, module or OURS, wiring, replaced)


def _defined(name: str, source: str) -> list[str]:
    if is_vhdl(name):
        return list(entities({name: source}))
    return re.findall(r"\b(?:module|package)\s+(\w+)", without_comments(source))


def _files(path: Path, languages: Collection[str]) -> list[Path]:
    suffixes = [suffix for language in sorted(languages) for suffix in _SUFFIXES[language]]
    if not path.is_dir():
        if path.suffix.lower() not in suffixes:
            advice = ". For VHDL, give --sim ghdl" if is_vhdl(path.name) else ""
            raise PairbpError(
                f"--sources takes directories and {', '.join(suffixes)} files, not {path}{advice}"
            )
        return [path]
    found = [*path.iterdir()]
    if (path / "pkg" / "pairbp_pkg.sv").is_file():  # a copy of pairbp's own, in its folders
        found += path.glob("*/*")
    files = [file for file in found if file.suffix in suffixes and not file.name.startswith(".")]
    if not files:
        wanted = "Verilog" if "verilog" in languages else "VHDL"
        advice = ". For VHDL, give --sim ghdl" if any(is_vhdl(file.name) for file in found) else ""
        raise PairbpError(f"{path} has no {wanted} files{advice}")
    return sorted(files, key=lambda file: (not file.stem.endswith("_pkg"), file.name))
