"""``pairbp detect``: LLRs for the vectors in a file."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import PairbpError
from .arguments import add_command, add_design_arguments, given_options, link_size, load_design
from .capture_arguments import add_capture_arguments, capture_design, open_capture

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
    parser.add_argument(
        "--engine",
        default="float",
        help="float (default), fixed, icarus, verilator, spec, or FILE.py of blocks",
    )
    add_capture_arguments(parser)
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

    capture = open_capture(args, args.input)
    if engine != "float":
        choices: dict[str, Any] = {"engine": engine, "design": capture_design(args, capture)}
    elif args.set:
        raise PairbpError("--set changes the fixed-point design, which engine float does not use")
    else:
        choices = {"modulation": args.modulation, "detector": args.detector, "preset": args.preset}
        choices |= {"design": load_design(args, link_size(args, capture.size)), **given_options(args)}
    arguments = capture.arguments
    del capture  # which may hold a whitened copy
    return detect(**arguments, **choices)
