"""``pairbp export`` and ``pairbp check``: verification with no Python, and the verdict on its dump."""

import argparse
import re
from pathlib import Path

from pairbp.cli import arguments, capture_arguments
from pairbp.errors import PairbpError

from ..export.naming import DEFAULT_NAME


def register_export(commands: "arguments.Commands") -> None:
    summary = "write a design's RTL, test vectors and a plain Verilog bench to a folder"
    example = "--design design.toml -o kit\n  pairbp export --capture capture.npz --name narrow -o narrow"
    parser = arguments.add_command(commands, "export", summary, example, run_export)
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="DIR")
    parser.add_argument(
        "--name", default=DEFAULT_NAME, help="starts every module, package and C function (default: pairbp)"
    )
    parser.add_argument(
        "--vectors", type=arguments.positive_integer, metavar="N", help="default: 100, or all of a capture"
    )
    parser.add_argument("--seed", type=arguments.seed, default=0)
    parser.add_argument("--mhz", type=float, default=100, help="the clock in the constraint (default: 100)")
    parser.add_argument(
        "--engine", default="fixed", metavar="FILE.py", help="your own blocks, for the expected words"
    )
    own = parser.add_argument_group("your own vectors")
    own.add_argument("--capture", type=Path, metavar="FILE", help="any file that pairbp detect reads")
    capture_arguments.add_capture_arguments(own)
    arguments.add_design_arguments(parser)


def register_check(commands: "arguments.Commands") -> None:
    summary = "compare a dump from any simulator or board with an exported folder"
    parser = arguments.add_command(commands, "check", summary, "kit dump.hex", run_check)
    parser.add_argument("directory", type=Path, metavar="DIR", help="from pairbp export")
    parser.add_argument("dump", type=Path, metavar="DUMP", help="the output bus, a word for each vector")
    parser.add_argument("--stage", default="detector", help="whose output it is (default: detector)")
    form = parser.add_argument_group("for a dump whose form does not settle how to read it")
    form.add_argument("--radix", choices=("hex", "dec", "bin", "oct", "raw"), help="raw is for bytes")
    form.add_argument(
        "--each", type=_each, metavar="WHAT", help="a number is a word, a value (one LLR), or so many bits"
    )
    form.add_argument(
        "--first", choices=("low", "high"), help="the end of a word that comes first, if it is cut up"
    )
    place = form.add_mutually_exclusive_group()
    place.add_argument(
        "--column", metavar="DATA[,VALID[,READY]]", help="a table's columns, by name or by number from 1"
    )
    place.add_argument("--after", metavar="TEXT", help="read only the numbers that follow this on a line")
    form.add_argument("--padded", action="store_true", help="words of zero after the last vector are padding")


def _each(text: str) -> str | int:
    if text.lower() in ("word", "value", "llr"):
        return text.lower().replace("llr", "value")
    if not re.fullmatch(r"[1-9][0-9]{0,3}", text):
        raise argparse.ArgumentTypeError(f"must be word, value or from 1 to 9999 bits, not {text!r}")
    return int(text)


def run_export(args: argparse.Namespace) -> None:
    from pairbp.disk import claim_folder
    from pairbp.fixed.engines import changes_bits, engine_name

    from ..export.folder import export

    engine = engine_name(args.engine)
    with claim_folder(args.output):
        if args.capture is None:
            capture_arguments.require_no_capture_arguments(args)
            capture, design = None, arguments.resolve_design(args)
        elif args.seed:
            raise PairbpError("--seed chooses pairbp's own vectors, so it cannot go with --capture")
        else:
            capture = capture_arguments.open_capture(args, args.capture)
            design = capture_arguments.capture_design(args, capture)
        count = export(design, args.output, args.vectors, args.seed, args.mhz, args.name, capture, engine)
    print(f"wrote {args.output}, with {count} vectors: its README.md has the commands")
    if changes_bits(engine):
        print("The vectors follow your blocks. The kit has no C model, and its rtl/ awaits your own modules.")


def run_check(args: argparse.Namespace) -> None:
    from ..export.check import check_dump
    from ..export.dumps import Form

    form = Form(*(getattr(args, name) for name in Form._fields))
    dump = check_dump(args.directory, args.dump, args.stage, form)
    print(f"{args.dump}: all {len(dump.words)} words are the model's{dump.read_as}")
