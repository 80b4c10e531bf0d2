"""``pairbp detect``: LLRs for the vectors in a file."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import PairbpError
from .arguments import (
    add_command,
    add_design_arguments,
    given_options,
    link_size,
    load_design,
    resolve_design,
)

if TYPE_CHECKING:
    from .arguments import Commands


def register(commands: "Commands") -> None:
    example = "capture.npz -o llr.npz --modulation qam16 --detector bp3 --engine fixed"
    parser = add_command(commands, "detect", "compute LLRs for the vectors in a file", example, run)
    parser.add_argument("input", type=Path, metavar="IN", help="an .npz file that holds y, H and noise_var")
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="OUT.npz", help="it will hold llr"
    )
    parser.add_argument("--engine", default="float", help="float (default), fixed, icarus or verilator")
    add_design_arguments(parser, floating=True)


def run(args: argparse.Namespace) -> None:
    from ..detection import detect
    from ..engines import engine_name
    from ..files.atomic import require_ours
    from ..files.numpy_files import MARK, read_arrays, write_arrays
    from ..inputs import make_batch

    engine = engine_name(args.engine)
    if args.output.suffix.lower() != ".npz":
        raise PairbpError(f"the output is an .npz file, so its name must end in .npz, unlike {args.output}")
    require_ours(args.output, MARK)
    y, H, noise_var = read_arrays(args.input, ["y", "H", "noise_var"])
    size = link_size(args, make_batch(y, H, noise_var).H.shape[-2:])
    if engine != "float":
        llr = detect(y, H, noise_var, engine=engine, design=resolve_design(args, size))
    elif args.set:
        raise PairbpError("--set changes the fixed-point design, which engine float does not use")
    else:
        design, options = load_design(args, size), given_options(args)
        llr = detect(
            y, H, noise_var, args.modulation, args.detector, design=design, preset=args.preset, **options
        )
    write_arrays(args.output, {"llr": llr})
    print(f"wrote {args.output}: llr has shape {llr.shape}")
