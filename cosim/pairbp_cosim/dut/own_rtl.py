"""A user's own RTL in place of pairbp's top: their files beside ours, and the module to test."""

import re
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from pairbp import Design
from pairbp.errors import PairbpError

from .own_files import defined, in_compile_order, read_own
from .ports import Wiring
from .sources import read_sources, rtl_parameters, settable
from .tops import OUR_TOPS, WHOLE, Top, make_top
from .upgrades import require_fit
from .vhdl import entities, is_vhdl

OURS = OUR_TOPS[0]
"""As the module to test, it stands for whichever of pairbp's tops the design has."""
USER_BITS = 5
"""The width that the benches give to tuser, where a module lets them."""


class Rtl(NamedTuple):
    """The sources travel as text, so a worker on another machine needs no file."""

    sources: dict[str, str]
    module: str = OURS
    wiring: Wiring = Wiring()
    replaced: Sequence[str] = ()
    """The modules and packages of pairbp's for which the user's stand in."""
    paths: Mapping[str, Path] = {}
    """The file that each of the user's sources was read from."""

    def lacks(self, module: str) -> bool:
        """Where only VHDL is read, pairbp's own modules are left out."""
        return all(map(is_vhdl, self.sources)) and module not in entities(self.sources)

    def top(self, design: Design, part: str = WHOLE) -> Top:
        """Another module gets those of the design's parameters that it declares, and may have any timing."""
        top = make_top(design, part)._replace(sources=self.sources)
        own_top = self.module != OURS and part == WHOLE
        require_fit(self.module if own_top else top.module, self.sources, self.replaced)
        if not own_top:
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
    theirs, origins = read_own(paths, languages, ours)
    homes = {unit: name for name, text in theirs.items() for unit in defined(name, text)}
    module = module.lower() if module and module.lower() in entities(theirs) else module
    kept = [homes.get(name.removesuffix(".sv"), name) for name in ours]
    if theirs and module is None and not set(kept) & set(theirs):
        raise PairbpError("--sources replaces no module of pairbp's, so name the one to test with --top")
    if module not in (None, OURS, *homes):
        raise PairbpError(f"--sources has no module {module}: it has {', '.join(homes) or 'none'}")
    replaced = [unit for unit in homes if f"{unit}.sv" in ours]
    names = (*kept, *theirs) if "verilog" in languages else theirs
    every = ours | theirs
    sources = in_compile_order({name: every[name] for name in names}) if theirs else ours
    return Rtl(sources, module or OURS, wiring, replaced, origins)
