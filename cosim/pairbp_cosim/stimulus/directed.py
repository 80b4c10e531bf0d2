"""Directed stimulus: a vector for each corner of a design, and the corners that a vector reaches."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from pairbp import Design
from pairbp.arrays import Ints
from pairbp.design.uplink import FLAGS, detector_of, least_span, nearly_singular
from pairbp.design.widths import column_bits
from pairbp.fixed.uplink import report_operands
from pairbp.mimo import constellation

from ..dut.inputs import Inputs, as_inputs, input_signals, join, model_trace, select
from .constrained import KINDS, modes, stimulus

_POOLS, _POOL = 16, 1024


def hard_inputs(design: Design, count: int, seed: int = 0) -> Inputs:
    """The directed vectors, and then constrained-random ones."""
    both = join(design, directed(design, seed), stimulus(design, count, (seed, 1)))
    return select(design, both, slice(count))


def directed(design: Design, seed: int) -> Inputs:
    """One vector of each random kind, then the fewest more that reach the corners that those miss."""
    chosen = stimulus(design, KINDS, seed)
    reached = features(design, chosen)
    for pool in (stimulus(design, _POOL, (seed, 2 + k)) for k in range(_POOLS)):
        for feature, possible in features(design, pool).items():
            if possible and not reached[feature]:
                chosen = join(design, chosen, select(design, pool, [_first_with(design, pool, feature)]))
                reached = features(design, chosen)
    return chosen


def crossed(design: Design, words: Inputs) -> Inputs:
    """A receiver's vectors, each in a packet of its own, and then each under every other's channel."""
    if not design.interface.shares_channel:
        return words
    signals, count = input_signals(design, words), len(words.y)
    turn, vector = np.divmod(np.arange(count * count), count)
    channel = (vector + turn) % count
    signals = {name: part[vector if name in ("y", "prior") else channel] for name, part in signals.items()}
    return as_inputs(signals | {"last": np.ones_like(turn)})


def features(design: Design, words: Inputs) -> dict[str, bool]:
    """Each corner, and whether any of these vectors reaches it."""
    model, signals, f = model_trace(design, words), input_signals(design, words), design.formats
    H, llr = signals["H"], model.signals["llr"]
    zero_columns = np.abs(H).max(axis=(1, 3)) == 0
    same_ends = (H[:, :, 0] == H[:, :, -1]).all(axis=(1, 2))
    found = {
        "equal columns": same_ends & ~zero_columns[:, 0],
        "a zero column": zero_columns.any(axis=1) & ~zero_columns.all(axis=1),
        "H is zero": zero_columns.all(axis=1),
        "noise_var is zero": words.noise_var == 0,
        "every word of H is the least": H.max(axis=(1, 2, 3)) == f.h.min,
        "every word of H is the greatest": H.min(axis=(1, 2, 3)) == f.h.max,
        "a tie between bits": llr == 0,
        **({"a tie between rings": np.ptp(model.signals["score"], axis=1) == 0} if f.score else {}),
        **{f"{name} saturates": np.array(count) for name, count in model.saturations.items()},
    }
    if design.interface.takes_bits:
        most, bits = constellation(design.modulation).bits, signals["bits"]
        off = modes(design, bits) == 0
        found |= {f"a stream of {each} bits": bits == each for each in range(0, most + 1, 2)}
        found |= {"a bits byte that is not valid": off & (bits != 0), "every stream is off": off.all(axis=1)}
        found["a stream that is off has a column"] = off & ~zero_columns
    if design.interface.has_frames:
        found |= _flag_corners(design, {**signals, **model.signals})
    if design.soft_input:
        found["the least word of a prior"] = signals["prior"] == f.llr.min
        found["the greatest word of a prior"] = signals["prior"] == f.llr.max
    return {name: bool(np.any(where)) for name, where in found.items()}


def _flag_corners(design: Design, s: dict[str, Ints]) -> dict[str, NDArray[np.bool_]]:
    """Each of an uplink's flags, and the vectors on either side of the limits that raise them."""
    raised = {name: (s["flags"] >> bit) & 1 == 1 for bit, name in enumerate(FLAGS[:3])}
    found = raised | {"no flag": s["flags"] == 0}
    for name, form in (("y", design.formats.y), ("H", design.formats.h)):
        for end, word in (("least", form.min + 1), ("greatest", form.max - 1)):
            beside = (s[name] == word).reshape(len(s[name]), -1).any(1)
            found[f"{name} is one from its {end}, unclipped"] = beside & ~raised["clipped"]
    octaves = report_operands(design, s)["sigma"][:, 1] - column_bits(detector_of(design)) - s["quiet"]
    levels = s["white_bits"] // 2
    crowded = ((s["reach"] >> (design.formats.reach.frac + levels) == 0) & (levels > 0)).any(1)
    rounded = ((s["step"][:, : design.tx] << levels < least_span(design)) & (levels > 0)).any(1)
    pivots = np.diagonal(s["whitener"][..., 0], 0, 1, 2).max(1)
    alone = ~rounded & (pivots < nearly_singular(design)) & ~raised["clipped"] & ~raised["misfit"]
    return found | {
        "crowded levels, with σ above its floor": crowded & (octaves == 0) & ~raised["out_of_range"],
        "crowded levels, with σ an octave under its floor": crowded & (octaves == -1) & alone,
    }


def each_vectors_features(design: Design, words: Inputs) -> Iterator[dict[str, bool]]:
    return (features(design, select(design, words, [k])) for k in range(len(words.y)))


def _first_with(design: Design, pool: Inputs, feature: str) -> int:
    """By halving, because the model counts saturations over a whole batch."""
    low, high = 0, len(pool.y)
    while high - low > 1:
        middle = (low + high) // 2
        early = features(design, select(design, pool, slice(low, middle)))[feature]
        low, high = (low, middle) if early else (middle, high)
    return low
