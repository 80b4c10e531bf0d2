"""Finds y, H and noise_var among the names in a file."""

from collections.abc import Collection, Sequence
from pathlib import Path

from ..errors import PairbpError

# In order of preference, after the name itself.
_NOISE_NAMES = (("noise_var", "n0", "noisevar"), ("nvar", "noise_variance", "noisevariance"))


def matches(name: str, keys: Collection[str]) -> list[str]:
    """The keys that spell `name` best: exactly, or else in another case or by another of its names."""
    if name in keys:
        return [name]
    for spellings in _NOISE_NAMES if name == "noise_var" else ((name.lower(),),):
        if found := [key for key in keys if key.lower() in spellings]:
            return found
    return []


def has_all(names: Sequence[str], keys: Collection[str]) -> bool:
    return all(matches(name, keys) for name in names)


def find(name: str, keys: Collection[str], path: Path) -> str:
    """The one key that stands for `name`."""
    return _only(name, matches(name, keys), keys, path)


def find_in_structs(names: Sequence[str], keys: Collection[str], path: Path) -> list[str]:
    """A key for each name, where ``s.H`` is a field of a struct. Names that stand together come first."""
    scopes: dict[str, list[str]] = {}
    for key in keys:
        struct, dot, field = key.rpartition(".")
        scopes.setdefault(struct + dot, []).append(field)
    complete = [scope for scope, fields in scopes.items() if has_all(names, fields)]
    chosen = [""] if "" in complete else complete or list(scopes)
    return [
        _only(name, [scope + field for scope in chosen for field in matches(name, scopes[scope])], keys, path)
        for name in names
    ]


def not_numbers(key: str, kind: str, path: Path) -> PairbpError:
    """The error for a MATLAB variable of another class than a numeric one."""
    advice = {
        "cell": f"join its cells, as in cat(3, {key}{{:}})",
        "struct array": f"join its elements, as in cat(3, {key.rpartition('.')[0] or key}.H)",
        "sparse": f"save full({key})",
    }.get(kind, "save it as a double or single array")
    return PairbpError(f"{key} in {path} is a MATLAB {kind}, not a numeric array: {advice}")


def _only(name: str, found: list[str], keys: Collection[str], path: Path) -> str:
    if len(found) > 1:
        raise PairbpError(f"{path} has more than one array that could be {name}: {found[:12]}")
    if not found:
        also = " or N0" if name == "noise_var" else ""
        raise PairbpError(f"{path} has no array named {name}{also}: it has {list(keys)[:12]}")
    return found[0]
