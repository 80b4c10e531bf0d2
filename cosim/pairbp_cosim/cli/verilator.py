"""``pairbp verilator``: the Verilator that pairbp itself uses, whichever is first on PATH."""

import argparse
import subprocess
from functools import partial

from pairbp.cli import arguments
from pairbp.errors import PairbpError


def register(commands: "arguments.Commands") -> None:
    summary = "run pairbp's own Verilator with these arguments"
    parser = arguments.add_command(commands, "verilator", summary, "--version", run)
    parser.add_argument("words", nargs="*", metavar="ARGUMENT", help="passed on as it is")
    parser.prefix_chars = ""  # every flag is Verilator's
    parser.set_defaults(run=partial(run, usage=parser.format_help()))


def run(args: argparse.Namespace, usage: str = "") -> None:
    from ..simulators.verilator_command import verilator_command

    if args.words in ([], ["-h"], ["--help"]):
        print(usage, end="")
        return
    with verilator_command() as (program, env):
        status = subprocess.run([program, *args.words], env=env).returncode
    if status:
        raise PairbpError(f"Verilator failed with status {status}")
