"""Tells whether the RTL under a top is still the text that the cost model was fitted to."""

import hashlib
import re

from ..dut.sources import read_sources, without_comments

_NO_LOGIC = ("pairbp_limits", "pairbp_pkg")
"""They check parameters and take formats apart. What they give is held by the bits of released designs."""


def fingerprints(top: str) -> dict[str, str]:
    """A digest of the top and of each module or package under it, blind to comments and white space."""
    tokens = {
        name.removesuffix(".sv"): re.findall(r"\w+|\S", without_comments(text))
        for name, text in read_sources().items()
    }
    used = [top]
    for unit in used:
        used += sorted((set(tokens[unit]) & set(tokens)) - {*used, *_NO_LOGIC})
    return {unit: hashlib.sha256(" ".join(tokens[unit]).encode()).hexdigest()[:12] for unit in sorted(used)}
