"""Runs a tool, with no shell."""

import os
import re
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path

from pairbp.errors import MismatchError, PairbpError

_LINES_SHOWN = 20
_FAULTS = (
    re.compile(r"\berror\b|\.vhdl?:\d+:\d+:( |@.*failure)|:\d+: (sorry|Include file)", re.IGNORECASE),
    re.compile(r"%Warning"),
)
"""A warning is the cause only where there is no error."""
_FINAL_COUNT = re.compile(r"%Error: Exiting due to")
_ASSERTION = re.compile(r"(?m)^pairbp assertion:.*")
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
    if fired := _ASSERTION.search(result.stdout):
        raise MismatchError(fired[0].strip())
    if result.returncode:
        raise PairbpError(f"{what} failed with status {result.returncode}:\n{excerpt(result.stdout)}")
    return result.stdout


def excerpt(log: str) -> str:
    """A few lines of a log: from its first error, or else its last."""
    lines = log.strip().splitlines()
    for fault in _FAULTS:
        for k, line in enumerate(lines):
            if fault.search(line) and not _FINAL_COUNT.match(line):
                return "\n".join(lines[k : k + _LINES_SHOWN])
    return "\n".join(lines[-_LINES_SHOWN:])
