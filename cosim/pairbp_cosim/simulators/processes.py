"""Runs a tool, with no shell."""

import os
import re
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path

from pairbp.errors import PairbpError

_LINES_SHOWN = 20
_FAULT = re.compile(r"\berror\b|%Warning|\.vhdl?:\d+:\d+:( |@.*failure)", re.IGNORECASE)
_NEEDED = re.compile(
    r"PATH|HOME|USER|LANG|LC_\w+|(DY)?LD_\w+|NIX_\w+|SYSTEMROOT|TMPDIR|CONDA_PREFIX|VIRTUAL_ENV"
    r"|PYTHON(HOME|UTF8|DONTWRITEBYTECODE|PYCACHEPREFIX)"
)


def run_tool(
    what: str,
    command: Sequence[str | Path],
    cwd: Path | None = None,
    env: Mapping[str, str] | None = None,
    *,
    sealed: bool = False,
) -> str:
    """The tool's output. If it fails, the error says `what` failed, and shows where the output went wrong.

    A `sealed` tool inherits only the variables that it needs to start, so no other can change what it does.
    """
    inherited = {name: value for name, value in os.environ.items() if not sealed or _NEEDED.fullmatch(name)}
    try:
        result = subprocess.run(
            command,
            cwd=cwd,
            env={**inherited, **(env or {})},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
        )
    except OSError as error:
        raise PairbpError(f"{what} failed: cannot run {command[0]}: {error.strerror}") from None
    if result.returncode:
        raise PairbpError(f"{what} failed with status {result.returncode}:\n{excerpt(result.stdout)}")
    return result.stdout


def excerpt(log: str) -> str:
    """A few lines of a log: from its first error, or else its last."""
    lines = log.strip().splitlines()
    errors = [k for k, line in enumerate(lines) if _FAULT.search(line)]
    return "\n".join(lines[errors[0] :][:_LINES_SHOWN] if errors else lines[-_LINES_SHOWN:])
