"""Writes what follows from the tables in model/pairbp/design/ into the RTL and the docs: `make tables`."""

import re
from pathlib import Path

from . import limits, pages, parameters

ROOT = Path(__file__).parents[2]
_REGION = re.compile(
    r"(?ms)(make tables writes: ([\w ]+?)(?: -->)?\n).*?^( *(?://|<!--) end of what it writes)"
)


def committed() -> dict[str, str]:
    """The text of each file that it may write in, by its path from the root."""
    paths = (*ROOT.glob("rtl/*/*.sv"), *ROOT.glob("docs/*.md"))
    return {path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8") for path in paths}


def stale(texts: dict[str, str]) -> dict[str, str]:
    """The new text of each file that the tables would change."""
    fresh = parameters.passed_down(texts | limits.modules())
    regions = limits.regions() | pages.regions(fresh)
    for name, text in fresh.items():
        fresh[name] = _REGION.sub(lambda found: found[1] + regions.pop(found[2]) + found[3], text)
    assert not regions, f"no file has a place for {', '.join(regions)}"
    return {name: text for name, text in fresh.items() if text != texts.get(name)}
