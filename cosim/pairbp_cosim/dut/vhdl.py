"""Reads the names that a user's VHDL entities declare. They are in lower case, since VHDL ignores case."""

import re
from collections.abc import Mapping
from typing import NamedTuple

VHDL_SUFFIXES = (".vhd", ".vhdl")
_NO_CODE = re.compile(r"""(?s)'.'|"[^"\n]*"|--[^\n]*|/\*.*?\*/""")
_ENTITY = re.compile(r"(?s)\bentity\s+(\w+)\s+is\b(.*?)(?:\bport\s*\((.*?))?\b(?:begin|end)\b")
_DECLARATION = re.compile(r"\b(\w+(?:\s*,\s*\w+)*)\s*:\s*(\w+)")


class Entity(NamedTuple):
    generics: set[str]
    ports: dict[str, bool]
    """Whether each is an input."""


def is_vhdl(file_name: str) -> bool:
    return file_name.lower().endswith(VHDL_SUFFIXES)


def entities(sources: Mapping[str, str]) -> dict[str, Entity]:
    """Of the VHDL files among `sources`."""
    code = "\n".join(_NO_CODE.sub(" ", text.lower()) for name, text in sources.items() if is_vhdl(name))
    return {
        name: Entity(
            set(_declared(generics)),
            {port: mode not in ("out", "inout", "buffer") for port, mode in _declared(ports).items()},
        )
        for name, generics, ports in _ENTITY.findall(code)
    }


def _declared(clause: str) -> dict[str, str]:
    """Each name, with the first word after its colon."""
    return {name.strip(): word for names, word in _DECLARATION.findall(clause) for name in names.split(",")}
