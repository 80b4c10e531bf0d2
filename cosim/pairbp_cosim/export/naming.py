"""Gives a kit the user's prefix in place of ``pairbp``, so that two kits can share a chip and a bench.

Everything that a kit puts into a shared name space starts with ``pairbp_`` or ``PAIRBP_``: modules, packages,
macros, C functions and source files. So one replacement in the finished texts renames them all. The FuseSoC
core has the bare name, which a text asks for as `BARE_NAME`.
"""

import re
from collections.abc import Mapping

from pairbp.errors import PairbpError

DEFAULT_NAME = "pairbp"
BARE_NAME = "<pairbp>"
_LONGEST = 32


def require_name(name: str) -> None:
    """It must start an identifier in Verilog and in C, both of whose tools reserve a doubled underscore."""
    if len(name) > _LONGEST or not re.fullmatch("[A-Za-z](_?[A-Za-z0-9])*", name):
        raise PairbpError(
            f"--name must be a letter and then letters, digits or single underscores between them, "
            f"at most {_LONGEST} in all, as in rx_wide, not {name!r}"
        )


def renamed(files: Mapping[str, str], name: str) -> dict[str, str]:
    """The same files, with the new prefix in their paths and their texts."""
    prefixes = {BARE_NAME: name, "pairbp_": f"{name}_", "PAIRBP_": f"{name.upper()}_"}

    def rename(text: str) -> str:
        return re.sub("|".join(prefixes), lambda found: prefixes[found[0]], text)

    # Verilog keeps modules apart from other names. C has one space for them all.
    c_texts = [text for path, text in files.items() if path.endswith((".c", ".h"))]
    c_words = set(re.findall(r"\w+", "\n".join(c_texts)))
    taken = sorted(rename(word) for word in c_words if rename(word) != word and rename(word) in c_words)
    if taken:
        raise PairbpError(f"--name {name} would give the C model a second {taken[0]}: choose another name")
    return {rename(path): rename(text) for path, text in files.items()}
