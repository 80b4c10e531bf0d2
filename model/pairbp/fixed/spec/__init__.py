"""The specification: the datapath on fxpmath, a function for each RTL block.

It is about a thousand times slower than the kernels, which tests hold equal to it. Sums and products
are exact; bits are lost only in `Numbers.quantise`. Arrays have the vectors on their first axis.
"""

import numpy as np

from ...arrays import Ints
from ...design.design import Design
from ..words import Words
from . import core, front_end, roots
from .front_end import factor_step
from .numbers import Numbers, conjugate_product, number, raw, shift, total


def specify(design: Design, words: Words) -> tuple[dict[str, Ints], dict[str, int]]:
    """Raw words of every named signal, and the saturation counts, for a flat batch."""
    numbers = Numbers(design)
    signals = front_end.front_end(numbers, words)
    signals |= core.core(numbers, signals["order"], signals["anchor"], signals["edge"])
    raws = {name: value if isinstance(value, np.ndarray) else raw(value) for name, value in signals.items()}
    return raws, numbers.saturations
