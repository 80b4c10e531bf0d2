"""Tells whether the RTL under a top is still the text that the cost model was fitted to."""

import hashlib

from ..dut.sources import units_under

_NO_LOGIC = ("pairbp_limits", "pairbp_pkg")
"""They check parameters and take formats apart. What they give is held by the bits of released designs."""


def fingerprints(top: str) -> dict[str, str]:
    """A digest of the top and of each module or package under it, blind to comments and white space."""
    units = units_under(top, _NO_LOGIC)
    return {
        unit: hashlib.sha256(" ".join(tokens).encode()).hexdigest()[:12] for unit, tokens in units.items()
    }
