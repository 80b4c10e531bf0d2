"""The designs that a sweep compares, each under the name that its curves will carry."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from ..design.design import Design, require_design
from ..design.differences import assignment, differences
from ..errors import PairbpError

MAX_DESIGNS = 100
_MOST_VALUES_IN_A_NAME = 2

Designs = Mapping[str, Design]
"""A design that is alone has the empty name."""


def named(given: object) -> Designs:
    """From `ber`'s argument: None, a design, a list of them, or a mapping from names to designs."""
    if given is None:
        return {}
    if isinstance(given, Mapping):
        names, designs = list(given), list(given.values())
        if not all(isinstance(name, str) and name for name in names):
            raise PairbpError(f"the names of designs must be text, not {names!r}")
    else:
        names, designs = [], list(given) if isinstance(given, tuple | list) else [given]
    require_few(len(designs))
    for design in designs:
        require_design(design)
    return _on_one_link(dict(zip(names or _by_values(designs), designs, strict=True)))


def from_files(paths: Sequence[Path], designs: Sequence[Design]) -> Designs:
    """A name is the file's stem, or its path where two have one stem."""
    stems = [path.stem for path in paths]
    names = stems if len(set(stems)) == len(stems) else [str(path) for path in paths]
    printable = [name.encode(errors="replace").decode() for name in names] if len(paths) > 1 else [""]
    return _on_one_link(dict(zip(printable, designs, strict=True)))


def require_few(count: int) -> None:
    if not 1 <= count <= MAX_DESIGNS:
        raise PairbpError(f"a sweep compares 1 to {MAX_DESIGNS} designs, not {count}")


def _by_values(designs: Sequence[Design]) -> list[str]:
    """The values that differ, if they are few. Otherwise each design's place in the list."""
    varied = differences(designs)
    names = [", ".join(assignment(name, row[k]) for name, row in varied.items()) for k in range(len(designs))]
    if len(varied) <= _MOST_VALUES_IN_A_NAME and len(set(names)) == len(names):
        return names
    return [f"design {k + 1}" for k in range(len(designs))]


def _on_one_link(designs: Designs) -> Designs:
    links = {name: f"{d.rx}x{d.tx} {d.modulation}" for name, d in designs.items()}
    (first, link), *others = links.items()
    for name, other in others:
        if other != link:
            raise PairbpError(
                f"designs share their draws, so they need one size and modulation: {first} is for {link}, "
                f"and {name} for {other}"
            )
    return designs
