"""Soft-output MIMO detection by belief propagation over pair-wise graphs.

The names in ``__all__`` are the public interface. Every submodule is private but ``pairbp.sionna``.
"""

from typing import TYPE_CHECKING

from .errors import PairbpError, PairbpWarning
from .lazy import on_first_use

if TYPE_CHECKING:
    from . import sionna as sionna
    from .design.design import Design
    from .design.formats import Format
    from .detection import detect, gaussian_bp
    from .exploration.api import Exploration, explore
    from .exploration.cost import estimate_cost
    from .exploration.dataframe import to_dataframe
    from .fixed.engines import spec_engine
    from .fixed.model import Trace, detect_words, trace
    from .fixed.words import Words, quantise
    from .ldpc.dvbs2 import dvbs2
    from .ldpc.nr import nr_ldpc
    from .reception import Reception, receive
    from .reference.operations import operation_count
    from .sweep.api import ber
    from .version import __version__ as __version__
else:
    __getattr__ = on_first_use(__name__, __file__)

__all__ = [
    "Design",
    "Exploration",
    "Format",
    "PairbpError",
    "PairbpWarning",
    "Reception",
    "Trace",
    "Words",
    "ber",
    "detect",
    "detect_words",
    "dvbs2",
    "estimate_cost",
    "explore",
    "gaussian_bp",
    "nr_ldpc",
    "operation_count",
    "quantise",
    "receive",
    "spec_engine",
    "to_dataframe",
    "trace",
]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
