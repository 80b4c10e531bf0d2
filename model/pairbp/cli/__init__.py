"""The ``pairbp`` command. Other packages add subcommands through the ``pairbp.commands`` entry points.

A subcommand's module imports the heavy libraries only when it runs, so that help is quick.
"""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from importlib.metadata import entry_points, version

from ..errors import BudgetError, MismatchError, PairbpError, PairbpWarning
from . import ber, design, detect, explore, trace


def parse(argv: Sequence[str]) -> argparse.Namespace:
    """The arguments, with the subcommand's name as ``command`` and its function as ``run``."""
    parser = argparse.ArgumentParser(
        prog="pairbp",
        description="Soft-output MIMO detection by pair-wise belief propagation, from floating point to RTL.",
        epilog="Exit status: 0 success, 1 a mismatch or a missed budget, 2 bad input or a missing tool.",
    )
    parser.add_argument("--version", action="version", version=f"pairbp {version('pairbp')}")
    commands = parser.add_subparsers(required=True, dest="command", metavar="COMMAND")
    plugins = [entry.load() for entry in entry_points(group="pairbp.commands")]
    for register in (
        detect.register,
        trace.register,
        ber.register,
        design.register,
        explore.register,
        *plugins,
    ):
        register(commands)
    return parser.parse_args(_attach_snr(argv))


def main(argv: Sequence[str] | None = None) -> int:
    """Returns 0 on success, 1 on a mismatch or a missed budget, and 2 on bad input or a missing tool."""
    args = parse(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a file's name may not suit the terminal
    try:
        with _plain_warnings():
            args.run(args)
        sys.stdout.flush()
    except MismatchError as error:
        return _fail(f"mismatch: {error}", 1)
    except BudgetError as error:
        return _fail(str(error), 1)
    except (PairbpError, PairbpWarning) as error:
        return _fail(str(error), 2)
    except MemoryError:
        return _fail("out of memory", 2)
    except KeyboardInterrupt:
        return _fail("interrupted", 130)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains again at exit
        return 141
    except OSError as error:
        return _fail(str(error), 2)
    return 0


@contextmanager
def _plain_warnings() -> Iterator[None]:
    """Show each warning once, with no source line. PYTHONWARNINGS can hide it or make it fail."""
    show = cache(lambda text: print(f"pairbp: warning: {text}", file=sys.stderr))
    with warnings.catch_warnings():
        if not sys.warnoptions:
            warnings.simplefilter("always", PairbpWarning)
        warnings.showwarning = lambda message, *_, **__: show(str(message))
        yield


def _fail(message: str, status: int) -> int:
    print(f"pairbp: {message}", file=sys.stderr)
    return status


def _attach_snr(argv: Sequence[str]) -> list[str]:
    """argparse takes the value in ``--snr -2:1:4`` for an option, unless it is attached with ``=``."""
    words: list[str] = []
    for word in argv:
        if words[-1:] in (["--snr"], ["--powers-db"]):
            words[-1] += f"={word}"
        else:
            words.append(word)
    return words
