"""Finds the examples in the README, in every page under docs/, and in each subcommand's help."""

import contextlib
import io
import re
import shlex
import textwrap
from pathlib import Path
from typing import NamedTuple

from pairbp.cli import parse

ROOT = Path(__file__).parents[1]
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for path in (ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md")))
}
_FENCED = re.compile(r"(?ms)^( *)```(\w*)\n(.*?)^\1```")
_COMMAND = re.compile(r"(?m)^(?: {2,}|\t)(?:\$ )?pairbp ((?:.*\\\n)*.*)")


class Command(NamedTuple):
    place: str
    words: list[str]


def python_blocks(text):
    """A page's blocks as one program, with each line at its own number."""
    lines = []
    for block in _FENCED.finditer(text):
        if block[2] == "python":
            lines += [""] * (text.count("\n", 0, block.start(3)) - len(lines))
            lines += textwrap.dedent(block[3]).splitlines()
    return "\n".join(lines)


def commands(name, text):
    """Each indented or fenced line that starts with ``pairbp``, up to any comment, pipe or redirection."""

    def indented(block):
        lines = "\n" * block[3].count("\n") if block[2] == "python" else textwrap.indent(block[3], "    ")
        return f"\n{lines}"

    text, found = _FENCED.sub(indented, text), []
    for line in _COMMAND.finditer(text):
        words = shlex.split(re.split(r"\s(?:\d?>|[|&;])", line[1].replace("\\\n", " "))[0], comments=True)
        if not words[0].endswith(":"):  # that is output, as in "pairbp ber: 4x4 qpsk"
            number = text.count("\n", 0, line.start()) + 1
            found.append(Command(f"{name}:{number}", words))
    return found


def help_of(*words):
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
        args = parse([*words, "--help"])
        args.run(args)  # a subcommand that passes its flags on prints its help itself
    return out.getvalue()


SUBCOMMANDS = re.findall(r"(?m)^    (\w+)\b", help_of())
HELP = {name: commands(f"{name} --help", help_of(name).partition("\nexample:")[2]) for name in SUBCOMMANDS}
COMMANDS = [
    *(command for name, text in PAGES.items() for command in commands(name, text)),
    *(command for examples in HELP.values() for command in examples),
]
