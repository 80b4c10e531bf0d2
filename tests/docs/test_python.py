"""Runs each page's Python blocks, in order, as one program."""

import sys
from contextlib import nullcontext
from types import SimpleNamespace

import pytest

from doc_examples import PAGES, ROOT, python_blocks
from pairbp import Design

PROGRAMS = {page: program for page, text in PAGES.items() if (program := python_blocks(text))}


def case(page):
    slow = any(call in PROGRAMS[page] for call in ("pairbp.explore(", "dask_jobqueue"))
    needs_sionna = "pairbp.sionna" in PROGRAMS[page]
    return pytest.param(page, marks=[pytest.mark.sionna] if needs_sionna else [pytest.mark.long] * slow)


@pytest.mark.parametrize("page", [case(page) for page in PROGRAMS])
def test_the_blocks_run(page, request, workspace, monkeypatch):
    """The page's own assertions are the checks."""
    Design.default().save("design.toml")
    if "dask_jobqueue" in PROGRAMS[page]:
        farm = request.getfixturevalue("loopback_cluster")
        # Closing calls `scale(0)`. Without that, the worker outlives its scheduler, and closing may hang.
        monkeypatch.setattr(farm, "scale", lambda n=1, jobs=None, scale=farm.scale: scale(n))
        monkeypatch.setitem(
            sys.modules, "dask_jobqueue", SimpleNamespace(SLURMCluster=lambda **_: nullcontext(farm))
        )
    exec(compile(PROGRAMS[page], ROOT / page, "exec"), {"__name__": "example"})


def test_blocks_are_found_with_their_line_numbers():
    page = "a\n```python\nb = 1\n```\n```\nc\n```\n1. d\n   ```python\n   e = 2\n   ```\n"
    assert python_blocks(page) == "\n\nb = 1\n\n\n\n\n\n\ne = 2" and "README.md" in PROGRAMS
