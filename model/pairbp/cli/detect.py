"""``pairbp detect``: LLRs for the vectors in a file."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import PairbpError
from .arguments import (
    add_command,
    add_design_arguments,
    given_options,
    given_settings,
    link_size,
    load_design,
    resolve_design,
)
from .link_arguments import add_file_arguments, stated_design, stated_size

if TYPE_CHECKING:
    from ..arrays import Floats
    from .arguments import Commands


def register(commands: "Commands") -> None:
    example = "capture.npz -o llr.npz --modulation qam16 --detector bp3 --engine fixed"
    parser = add_command(commands, "detect", "compute LLRs for the vectors in a file", example, run)
    parser.add_argument("input", type=Path, metavar="IN", help="y, H and the noise in .npz, .mat or CSV")
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="OUT", help="for llr: .npz, .mat or .csv"
    )
    parser.add_argument("--engine", default="float", help="float (default), fixed, icarus or verilator")
    add_file_arguments(parser, "y=rxSig,H=Hest,noise_var=N0")
    parser.add_argument(
        "--noise-var",
        metavar="VARIANCE",
        help="in place of the file's; or one for each antenna, as in 0.1,0.4",
    )
    parser.add_argument("--bits", metavar="LIST", help="each stream's bits a symbol, as in 8,6,2,0; 0 is off")
    add_design_arguments(parser, floating=True)


def run(args: argparse.Namespace) -> None:
    from ..files.llr_files import require_writable, write_llrs
    from ..fixed.engines import engine_name

    engine = engine_name(args.engine)
    require_writable(args.output)
    if args.output.exists() and args.input.exists() and args.output.samefile(args.input):
        raise PairbpError(f"{args.output} is the input: choose another output")
    llr = _detect(args, engine)  # the input is freed before the output is written
    write_llrs(args.output, llr)
    print(f"wrote {args.output}: llr has shape {llr.shape}")


def _detect(args: argparse.Namespace, engine: str) -> "Floats":
    from ..detection import detect

    capture = _read(args)
    size = link_size(args, capture["H"].shape[-2:])
    if engine != "float":
        design = resolve_design(args, size)
        if "prior" in capture and design.messages == "axis" and args.design is None:
            design = design.replace(**{"soft_input": True} | given_settings(args))
        return detect(**capture, engine=engine, design=design)
    if args.set:
        raise PairbpError("--set changes the fixed-point design, which engine float does not use")
    return detect(
        **capture,
        modulation=args.modulation,
        detector=args.detector,
        design=load_design(args, size),
        preset=args.preset,
        **given_options(args),
    )


def _read(args: argparse.Namespace) -> dict[str, Any]:
    """The arrays that `detect` takes, from the file and the flags."""
    from ..files.captures import read_capture
    from ..mimo.inputs import make_batch

    noise = _numbers(args.noise_var, float, "--noise-var takes a variance, as in 0.2, or one an antenna")
    bits = _numbers(args.bits, int, "--bits takes each stream's bits a symbol, as in 8,6,2,0")
    names = ",".join([*(args.names or ()), *(["bits="] if bits else ())]) or None
    capture: dict[str, Any] = read_capture(
        args.input, args.layout, stated_size(args), names, noise, _is_receiver(args)
    )
    try:
        make_batch(capture["y"], capture["H"], capture.get("noise_var"), capture.get("noise_cov"))
    except PairbpError as error:
        raise PairbpError(f"{args.input}: {error}") from None
    return capture | ({"bits": bits} if bits else {})


def _is_receiver(args: argparse.Namespace) -> bool:
    """Other designs read a file's bits and prior only if asked, since such names may mean anything."""
    from ..mimo.constellations import constellation

    if design := stated_design(args):
        return design.messages == "axis"
    return (
        str(args.preset).strip().lower() == "receiver" or constellation(args.modulation or "qam16").bits == 8
    )


def _numbers(text: str | None, kind: Callable[[str], float], rule: str) -> list[float]:
    try:
        return [] if text is None else [kind(part) for part in text.split(",")]
    except ValueError:
        raise PairbpError(f"{rule}, not {text!r}") from None
