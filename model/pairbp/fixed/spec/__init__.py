"""The specification: the datapath on fxpmath, a function for each RTL block.

It is about a thousand times slower than the kernels, which tests hold equal to it. Sums and products
are exact; bits are lost only in `Numbers.quantise`. Arrays have the vectors on their first axis.
"""

from typing import Any

import numpy as np

from ...arrays import Ints
from ...design.design import Design
from ...design.levels import axis_bits
from ...design.signals import format_names
from ..words import Words
from . import channel_path, core, front_end, roots, vector_path
from .front_end import factor_step
from .numbers import Numbers, conjugate_product, number, raw, shift, total


def specify(design: Design, words: Words) -> tuple[dict[str, Ints], dict[str, int]]:
    """Raw words of every named signal, and the saturation counts, for a flat batch."""
    numbers = Numbers(design)
    signals = front_end.front_end(numbers, words)
    signals |= core.core(numbers, signals["order"], signals["anchor"], signals["edge"])
    return _raws(signals), numbers.saturations


def specify_receiver(
    design: Design, words: Words, bits: Ints, prior: Ints | None = None
) -> tuple[dict[str, Ints], dict[str, int]]:
    """The same with per-axis messages, for a channel to each vector. Any `bits` that is not valid is off."""
    numbers, most = Numbers(design), 2 * axis_bits(design)
    top = np.where(np.isin(bits, range(2, most + 1, 2)), (1 << np.minimum(bits, most) // 2) - 1, 0)
    prior = np.zeros((*top.shape, most), np.int64) if prior is None else prior
    signals = channel_path.channel_path(numbers, words.H, words.noise_var, top)
    signals |= vector_path.vector_path(numbers, words.y, prior, top, signals)
    return _raws({name: signals[name] for name in format_names(design)}), numbers.saturations


def _raws(signals: dict[str, Any]) -> dict[str, Ints]:
    return {name: value if isinstance(value, np.ndarray) else raw(value) for name, value in signals.items()}
