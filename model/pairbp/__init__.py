"""Soft-output MIMO detection by belief propagation over pair-wise graphs.

The names in ``__all__`` are the public interface; every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import PairbpError, PairbpWarning

if TYPE_CHECKING:
    from .design.design import Design
    from .design.formats import Format
    from .detection import detect, gaussian_bp
    from .exploration.api import Exploration, explore
    from .exploration.cost import estimate_cost
    from .fixed.model import Trace, detect_words, trace
    from .fixed.words import Words, quantise
    from .ldpc.code import dvbs2
    from .reference.operations import operation_count
    from .sweep.api import ber

__all__ = [
    "Design",
    "Exploration",
    "Format",
    "PairbpError",
    "PairbpWarning",
    "Trace",
    "Words",
    "ber",
    "detect",
    "detect_words",
    "dvbs2",
    "estimate_cost",
    "explore",
    "gaussian_bp",
    "operation_count",
    "quantise",
    "trace",
]

# Loaded on first use, so that `pairbp --help` does not wait for numba.
_HOMES = {
    "detect": ".detection",
    "gaussian_bp": ".detection",
    "ber": ".sweep.api",
    "dvbs2": ".ldpc.code",
    "operation_count": ".reference.operations",
    "explore": ".exploration.api",
    "Exploration": ".exploration.api",
    "estimate_cost": ".exploration.cost",
    "Design": ".design.design",
    "Format": ".design.formats",
    "Trace": ".fixed.model",
    "detect_words": ".fixed.model",
    "trace": ".fixed.model",
    "Words": ".fixed.words",
    "quantise": ".fixed.words",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'pairbp' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
