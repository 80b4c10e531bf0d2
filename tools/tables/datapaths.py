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
    """Before the names of its limits, its `can_plan`, and its formats' defaults in pairbp_pkg."""
    folders: tuple[str, ...]
    """Those of rtl/ whose blocks take their defaults from it."""

    @property
    def tops(self) -> dict[str, str]:
        """Their modules, by the name that the data sheet gives them."""
        interface, parts = self.default.interface, self.default.architecture.parts
        return {interface.name: interface.top} | {n.replace("_", " "): part.top for n, part in parts.items()}

    @property
    def settings(self) -> dict[str, tuple[str, Setting]]:
        """Each setting's name and row, by its parameter."""
        rows = settings_at(self.default.messages).items()
        return {row.parameter or name.upper(): (name, row) for name, row in rows if row.parameter is not None}

    @property
    def formats(self) -> dict[str, FormatRow]:
        """By parameter."""
        return {f"{name.upper()}_FORMAT": row for name, row in formats_at(self.default.messages).items()}

    @property
    def ranges(self) -> dict[str, list[int]]:
        """The values of each parameter that is not a format."""
        codes = {parameter: sorted(row.values.values()) for parameter, (_, row) in self.settings.items()}
        return codes | {"USER_W": _USER_W}

    @property
    def defaults(self) -> dict[str, str]:
        """As a module's header gives them."""
        numbers = {name: str(value) for name, value in rtl_parameters(self.default).items()}
        return numbers | {name: f"pairbp_pkg::{self.prefix.upper()}{name}" for name in self.formats}


_IN_THE_RTL = {
    "joint": ("qam16", "", ("lib", "front_end", "core")),
    "receiver": ("qam256", "receiver_", ("channel_path", "vector_path")),
}
"""By architecture: its tops' default modulation, its prefix and its folders."""


def _datapath(architecture: str) -> Datapath:
    modulation, prefix, folders = _IN_THE_RTL[architecture]
    default = Design.default(modulation=modulation, preset=ARCHITECTURES[architecture].preset)
    return Datapath(default, prefix, folders)


DATAPATHS = [_datapath(architecture) for architecture in ARCHITECTURES]


def in_words(codes: list[int]) -> str:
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
