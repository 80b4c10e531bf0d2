"""``pairbp detect``: LLRs for the vectors in a file."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import PairbpError
from .arguments import add_command, add_design_arguments, given_options, link_size, load_design
from .capture_arguments import add_capture_arguments, capture_design, open_capture

if TYPE_CHECKING:
    from numpy.typing import NDArray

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
    parser.add_argument(
        "--llr-gain",
        type=float,
        metavar="GAIN",
        help="a factor on the LLRs; in fixed point, only for an uplink",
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
    arrays = _detect(args, engine)  # the input is freed before the output is written
    write_llrs(args.output, **arrays)
    _, *report = arrays
    beside = f", beside {', '.join(report)}" if report else ""
    print(f"wrote {args.output}: llr has shape {arrays['llr'].shape}{beside}")


def _detect(args: argparse.Namespace, engine: str) -> "dict[str, NDArray[Any]]":
    """The LLRs, and from an uplink all else that `receive` gives."""
    from ..design.uplink import UPLINK
    from ..detection import detect
    from ..reception import receive

    capture = open_capture(args, args.input)
    if engine != "float":
        choices: dict[str, Any] = {"engine": engine, "design": capture_design(args, capture)}
    elif args.set:
        raise PairbpError("--set changes the fixed-point design, which engine float does not use")
    else:
        choices = {"modulation": args.modulation, "detector": args.detector, "preset": args.preset}
        choices |= {"design": load_design(args, link_size(args, capture.size)), **given_options(args)}
    arguments, design = capture.arguments | choices | {"llr_gain": args.llr_gain}, choices["design"]
    del capture  # which may hold a whitened copy
    if design.interface.has_frames if design else str(args.preset).lower() == UPLINK:
        return {name: array for name, array in vars(receive(**arguments)).items() if array is not None}
    return {"llr": detect(**arguments)}
