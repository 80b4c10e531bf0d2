"""A user's own RTL in place of pairbp's top: their files beside ours, and the module to test."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from pairbp import Design
from pairbp.disk import read_text
from pairbp.errors import PairbpError

from .ports import Wiring
from .sources import SIZE_LIMIT, declared_parameters, read_sources, rtl_parameters, without_comments
from .tops import OUR_TOPS, Top, make_top

OURS = OUR_TOPS[0]
"""As the module to test, it stands for whichever of pairbp's tops the design has."""
USER_BITS = 5
"""The width that the benches give to tuser, where a module lets them."""
_SUFFIXES = (".sv", ".v", ".svh", ".vh")


class Rtl(NamedTuple):
    """The sources travel as text, so a worker on another machine needs no file."""

    sources: dict[str, str]
    module: str = OURS
    wiring: Wiring = Wiring()
    replaced: Sequence[str] = ()
    """The modules and packages of pairbp's for which the user's stand in."""

    def top(self, design: Design, part: str = "detector") -> Top:
        """Another module gets those of the design's parameters that it declares, and may have any timing."""
        top = make_top(design, part)._replace(sources=self.sources)
        if self.module == OURS or part != "detector":
            return top
        declared = declared_parameters(self.module, "\n".join(self.sources.values()))
        parameters = {name: value for name, value in rtl_parameters(design).items() if name in declared}
        parameters |= {"USER_W": USER_BITS} if "USER_W" in declared else {}
        return top._replace(
            module=self.module, parameters=parameters, timed=False, reset_clocks=self.wiring.reset_clocks
        )


def load_rtl(paths: Sequence[Path] = (), module: str | None = None, wiring: Wiring | None = None) -> Rtl:
    """pairbp's RTL and these files or directories. A file that defines one of our modules replaces ours."""
    if module is not None and not re.fullmatch(r"[A-Za-z_]\w{0,199}", module, re.ASCII):
        raise PairbpError(f"--top must be the name of a module, not {module!r}")
    module, wiring = OURS if module in OUR_TOPS else module, wiring or Wiring()
    if wiring.given() and module in (None, OURS):
        flag = next(iter(wiring.given())).replace("_", "-")
        raise PairbpError(f"--{flag} describes the ports of a module of your own: name it with --top")
    ours = read_sources()
    theirs: dict[str, str] = {}
    for path in dict.fromkeys(file.resolve() for given in paths for file in _files(given)):
        name = re.sub(r"[^\w.-]", "_", path.name, flags=re.ASCII)
        while name in theirs or (name in ours and path.stem not in _defined(read_text(path, SIZE_LIMIT))):
            name = f"_{name}"
        theirs[name] = read_text(path, SIZE_LIMIT)

    homes = {unit: name for name, text in theirs.items() for unit in _defined(text)}
    kept = [homes.get(name.removesuffix(".sv"), name) for name in ours]
    if theirs and module is None and not set(kept) & set(theirs):
        raise PairbpError("--sources replaces no module of pairbp's, so name the one to test with --top")
    if module not in (None, OURS, *homes):
        raise PairbpError(f"--sources has no module {module}: it has {', '.join(homes) or 'none'}")
    replaced = [unit for unit in homes if f"{unit}.sv" in ours]
    return Rtl({name: (ours | theirs)[name] for name in (*kept, *theirs)}, module or OURS, wiring, replaced)


def _defined(source: str) -> list[str]:
    return re.findall(r"\b(?:module|package)\s+(\w+)", without_comments(source))


def _files(path: Path) -> list[Path]:
    if not path.is_dir():
        if path.suffix.lower() not in _SUFFIXES:
            raise PairbpError(f"--sources takes directories and {', '.join(_SUFFIXES)} files, not {path}")
        return [path]
    found = [*path.iterdir()]
    if (path / "pkg" / "pairbp_pkg.sv").is_file():  # a copy of pairbp's own, in its folders
        found += path.glob("*/*")
    files = [file for file in found if file.suffix in _SUFFIXES and not file.name.startswith(".")]
    if not files:
        raise PairbpError(f"{path} has no Verilog files")
    return sorted(files, key=lambda file: (not file.stem.endswith("_pkg"), file.name))
