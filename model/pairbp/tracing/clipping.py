"""Which saturation is harmless by design."""

from ..design.formats import Format
from .tally import Tally

COSTS = ("prior", "own", "incoming", "message", "offer", "belief")
"""The signals that have a cost for each symbol or level, on their last axis."""

_LIKELIHOODS = {
    "error": 2,
    **dict.fromkeys(("square", "cost", "prior", "incoming", "message", "gap", "llr"), 1),
}
"""What is clipped on purpose, and the power of it that is a cost."""
_ENOUGH_NATS = 7.0  # odds of a thousand to one
_ROUNDING_SHARE = 1 / 128  # of a format's range


def clips_by_design(name: str, form: Format) -> bool:
    """Whether this is a likelihood, whose format ends only where a symbol is all but ruled out."""
    if name not in _LIKELIHOODS or form.overflow == "wrap":
        return False
    return bool((form.max * form.lsb) ** _LIKELIHOODS[name] >= _ENOUGH_NATS)


def why_harmless(name: str, tally: Tally) -> str:
    """Empty for a signal that did not saturate, or whose saturation may do harm."""
    if not tally.saturated or tally.form.overflow == "wrap":
        return ""
    if clips_by_design(name, tally.form):
        return "clips what is unlikely"
    if name == "score":
        return "only ranks pairs"
    if tally.overshoot <= max(tally.form.max * _ROUNDING_SHARE, 1):
        return "only by rounding"
    return ""


def is_harmful(name: str, tally: Tally) -> bool:
    """Whether it wraps, cuts a likelihood short, or saturates in a vector that loses a bit."""
    if not tally.saturated or why_harmless(name, tally):
        return False
    return tally.form.overflow == "wrap" or name in _LIKELIHOODS or tally.spoilt_vectors > 0
