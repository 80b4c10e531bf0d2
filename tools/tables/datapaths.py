"""Each architecture as the RTL has it: its tops, their defaults, and the range of each parameter."""

from typing import NamedTuple

from pairbp import Design
from pairbp.design import ARCHITECTURES
from pairbp.design.formats import FormatRow, formats_at
from pairbp.design.rows import Setting
from pairbp.design.settings import settings_at
from pairbp_cosim import rtl_parameters

LINE = 120
"""The longest line of the RTL."""
_USER_W = list(range(1, 1025))
_ASCII = str.maketrans({"σ": "sigma", "²": "**2", "·": "*", "−": "-", "ᴴ": "'"})


class Datapath(NamedTuple):
    default: Design
    """The design that its tops are when no parameter is set."""
    prefix: str
    """Before the names of its limits and its `can_plan`."""
    folders: tuple[str, ...]
    """Those of rtl/ whose blocks take their defaults from it."""
    package: str = "pairbp_pkg"
    """It has the defaults of its formats. A user may replace a released package, so a new one has its own."""
    chosen_by: str = ""
    """The condition on which a top that it shares with an earlier datapath builds this one."""
    within: "Datapath | None" = None
    """The receiver that it holds, whose formats are its own too unless it changes them."""

    def default_format(self, parameter: str) -> str:
        """Its name in the package."""
        return self.prefix.upper() + parameter if self.package == "pairbp_pkg" else parameter

    @property
    def tops(self) -> dict[str, str]:
        """Their modules, by the name that the data sheet gives them."""
        interface, parts = self.default.interface, self.default.architecture.parts
        return {interface.name: interface.top} | {n.replace("_", " "): part.top for n, part in parts.items()}

    @property
    def settings(self) -> dict[str, tuple[str, Setting]]:
        """Each setting's name and row, by its parameter."""
        rows = settings_at(self.default.datapath).items()
        return {row.parameter or name.upper(): (name, row) for name, row in rows if row.parameter is not None}

    @property
    def formats(self) -> dict[str, FormatRow]:
        """By parameter."""
        return {f"{name.upper()}_FORMAT": row for name, row in formats_at(self.default.datapath).items()}

    @property
    def own_formats(self) -> dict[str, FormatRow]:
        """Those that it does not take from the receiver within it."""
        theirs = self.within.described() if self.within else {}
        return {
            name: self.formats[name] for name, said in self.described().items() if theirs.get(name) != said
        }

    def described(self) -> dict[str, tuple[int, str]]:
        """Each format's default code, and its meaning."""
        codes = rtl_parameters(self.default)
        return {name: (codes[name], row.meaning) for name, row in self.formats.items()}

    @property
    def ranges(self) -> dict[str, list[int]]:
        """The values of each parameter that is not a format."""
        codes = {parameter: sorted(row.values.values()) for parameter, (_, row) in self.settings.items()}
        return codes | {"USER_W": _USER_W}

    @property
    def defaults(self) -> dict[str, str]:
        """As a module's header gives them."""
        values = rtl_parameters(self.default)
        found = {name: str(value) for name, value in values.items()}
        if self.within:
            same = (
                name for name, value in rtl_parameters(self.within.default).items() if values[name] == value
            )
            found |= {name: self.within.defaults[name] for name in same}
        return found | {name: f"{self.package}::{self.default_format(name)}" for name in self.own_formats}


def _default(architecture: str, modulation: str) -> Design:
    chosen = ARCHITECTURES[architecture]
    return Design.default(modulation=modulation, detector=chosen.detectors[0], preset=chosen.preset)


DATAPATHS = [
    Datapath(_default("joint", "qam16"), "", ("lib", "front_end", "core")),
    Datapath(_default("receiver", "qam256"), "receiver_", ("channel_path", "vector_path")),
    Datapath(
        _default("layered", "qam256"),
        "layered_",
        ("triangle_path", "search_path"),
        "pairbp_layered_pkg",
        "BP == 0",
    ),
]
DATAPATHS += [
    Datapath(_default(name, "qam256"), prefix, folders, "pairbp_uplink_pkg", within.chosen_by, within)
    for name, prefix, folders, within in (
        ("uplink", "uplink_", ("uplink",), DATAPATHS[1]),
        ("layered uplink", "layered_uplink_", (), DATAPATHS[2]),
    )
]


def in_words(codes: list[int]) -> str:
    if len(codes) == 1:
        return str(codes[0])
    if codes == list(range(codes[0], codes[-1] + 1)):
        return f"{codes[0]} to {codes[-1]}"
    return f"{', '.join(map(str, codes[:-1]))} or {codes[-1]}"


def declaration(name: str, default: str, meaning: str, last: bool) -> str:
    """A parameter in a module's header, with its comment beside it if there is room."""
    code, comment = (
        f"    parameter integer {name} = {default}{'' if last else ','}",
        meaning.translate(_ASCII),
    )
    beside = f"{code}  // {comment}"
    return beside if len(beside) <= LINE else f"    // {comment}\n{code}"
