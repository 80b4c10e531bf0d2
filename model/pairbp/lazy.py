"""Loads a package's names on first use, so that `pairbp --help` waits for neither numpy nor numba."""

import ast
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any


def on_first_use(package: str, file: str) -> Callable[[str], Any]:
    """A ``__getattr__`` for the names that `file` imports under ``if TYPE_CHECKING``."""
    nodes = (
        node for node in ast.walk(ast.parse(Path(file).read_bytes())) if isinstance(node, ast.ImportFrom)
    )
    homes = {alias.name: node.module for node in nodes if node.level for alias in node.names}

    def load(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        module = import_module(f"{package}.{homes[name] or name}")
        return getattr(module, name) if homes[name] else module

    return load
