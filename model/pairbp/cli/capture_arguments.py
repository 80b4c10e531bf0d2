"""The arguments that describe a capture, for every command that reads one."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import PairbpError
from .arguments import link_size, resolve_design
from .link_arguments import add_file_arguments, stated_design, stated_size

if TYPE_CHECKING:
    from ..design.design import Design
    from ..files.capture_words import Capture

_FLAGS = ("layout", "names", "noise_var", "bits")


def add_capture_arguments(parser: "argparse._ActionsContainer") -> None:
    """``--layout``, ``--names``, ``--noise-var`` and ``--bits``. The command adds the file's own argument."""
    add_file_arguments(parser, "y=rxSig,H=Hest,noise_var=N0")
    parser.add_argument(
        "--noise-var",
        metavar="VARIANCE",
        help="in place of the file's; or one for each antenna, as in 0.1,0.4",
    )
    parser.add_argument("--bits", metavar="LIST", help="each stream's bits a symbol, as in 8,6,2,0; 0 is off")


def require_no_capture_arguments(args: argparse.Namespace) -> None:
    """For a command whose ``--capture`` was not given."""
    for name in _FLAGS:
        if getattr(args, name) is not None:
            raise PairbpError(f"--{name.replace('_', '-')} describes a capture, so it needs --capture")


def open_capture(args: argparse.Namespace, path: Path) -> "Capture":
    """Read `path` as the flags say. A flag that the command lacks counts as not given."""
    from ..files.capture_words import Capture
    from ..files.captures import read_capture

    flags = {name: getattr(args, name, None) for name in _FLAGS}
    noise = _numbers(flags["noise_var"], float, "--noise-var takes a variance, as in 0.2, or one an antenna")
    bits = _numbers(flags["bits"], int, "--bits takes each stream's bits a symbol, as in 8,6,2,0")
    names = [*(flags["names"] or ()), *(["bits="] if bits else ())]
    arrays = read_capture(
        path, flags["layout"], stated_size(args), ",".join(names) or None, noise, _takes_bits(args)
    )
    return Capture(path, arrays | ({"bits": bits} if bits else {}))


def capture_design(args: argparse.Namespace, capture: "Capture") -> "Design":
    """The design that the arguments describe, at the capture's size, and with a port for any priors."""
    size = link_size(args, capture.size)
    design = resolve_design(args, size)
    if "prior" in capture.arguments and design.interface.takes_priors and args.design is None:
        return resolve_design(
            argparse.Namespace(**vars(args) | {"set": ["soft_input=true", *args.set]}), size
        )
    return design


def _takes_bits(args: argparse.Namespace) -> bool:
    """Other designs read a file's bits and prior only if asked, since such names may mean anything."""
    from ..design import architecture_of
    from ..design.options import preset_options
    from ..mimo.constellations import constellation

    if design := stated_design(args):
        return design.interface.takes_bits
    detector = "layered" if str(args.detector).lower() == "layered" else "bp3"
    options = preset_options(args.preset, detector, 2, constellation(args.modulation or "qam16").bits)
    return architecture_of(options).interface.takes_bits


def _numbers(text: str | list[float] | None, kind: Callable[[str], float], rule: str) -> list[float]:
    """A command's own flag of the same name may have parsed the list already."""
    if not isinstance(text, str):
        return text or []
    try:
        return [kind(part) for part in text.split(",")]
    except ValueError:
        raise PairbpError(f"{rule}, not {text!r}") from None
