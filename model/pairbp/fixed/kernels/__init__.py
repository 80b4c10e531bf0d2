"""The fast model: numba kernels, held bit for bit to the specification.

Vectors run side by side in SIMD lanes. Formats arrive as run-time values, so a new design compiles nothing.
"""

from functools import lru_cache
from typing import Any

import numpy as np

from ...arrays import Floats, Ints
from ...design.design import Design
from ...design.formats import inner_formats
from ...design.signals import format_names
from ...jit import LANES, aligned
from . import receiver, stages
from .plan import places
from .tables import Tables, make_tables, signal_layout

_NO_HISTORY = np.empty((0, 0), np.int64)


def _none(kind: type, axes: int) -> Any:
    return np.empty((0,) * axes, kind)


# What stands for the form that a call does not use: y, H and σ², and for a receiver a prior after y.
_NO_VALUES = _none(np.complex128, 2), _none(np.complex128, 3), _none(np.float64, 1)
_NO_WORDS = _none(np.int64, 3), _none(np.int64, 4), _none(np.int64, 1)
_NO_FLAT_VALUES = _NO_VALUES[0], _none(np.float64, 3), *_NO_VALUES[1:]
_NO_FLAT_WORDS = _NO_WORDS[0], _none(np.int64, 3), *_NO_WORDS[1:]


class Datapath:
    """One design's kernels and their memory, for one thread. With `counting`, it counts saturations.

    A flat batch is y, H and σ² for a joint design, and `Packets` for a receiver.
    """

    def __init__(self, design: Design, counting: bool) -> None:
        self.design, self._counting = design, counting
        self._layout, names, tables = _prepared(design, counting)
        self._tables = tables._replace(plan=tables.plan.copy()) if counting else tables
        self._memory = aligned((self._layout.itemsize // 8,), np.int64)
        self._memory.fill(0)
        record = self._memory.view(self._layout).reshape(())
        self._signals = names(*(record[name] for name in names._fields))
        self._saturations = dict.fromkeys(inner_formats(design.messages), 0)

    def detect(self, values: tuple[Any, ...], llr: Floats) -> bool:
        """Fill in the LLRs, (vectors, tx, bits), of a flat batch in floating point, after gain control.

        Returns False, with `llr` unfinished, if y or H is not finite.
        """
        return self._stages(llr, self.design.formats.llr.lsb, _NO_HISTORY, values, floating=True)

    def detect_words(self, words: tuple[Any, ...]) -> Ints:
        """LLR words, (vectors, tx, bits), for a checked, flat batch of words."""
        return self._process(words)[0]

    def run(self, words: tuple[Any, ...]) -> dict[str, Ints]:
        """Every named signal, with the vectors on the last axis, for words with a channel to each vector."""
        vectors = len(words[0])
        whole = vectors - vectors % LANES
        # Overflows are counted by lane, so a last block with spare lanes runs alone.
        runs = [self._process(part_of(words, span), keep=True) for span in (slice(whole), slice(whole, None))]
        llr, history = (np.concatenate(parts) for parts in zip(*runs, strict=True))
        records, signals = history.view(self._layout)[:, 0], {}
        for name in format_names(self.design).keys() - {"llr"}:
            blocks = np.moveaxis(records[name], 0, -2)
            signals[name] = blocks.reshape(*blocks.shape[:-2], len(records) * LANES)[..., :vectors]
        for name in ("gram", "factor") if self.design.messages == "axis" else ():
            signals[name] = np.pad(signals[name], [(0, 0), (0, 1), (0, 0), (0, 0)])
        return signals | {"llr": np.moveaxis(llr, 0, -1)}

    def saturations(self) -> dict[str, int]:
        """The values that overflowed each format in every `run` so far."""
        return dict(self._saturations)

    def _process(self, words: tuple[Any, ...], keep: bool = False) -> tuple[Ints, Ints]:
        vectors = len(words[0])
        llr = np.empty((vectors, *self._signals.node_llr.shape[:2]))
        history = np.empty((-(-vectors // LANES) * keep, len(self._memory)), np.int64)
        self._stages(llr, 1.0, history, words, floating=False)
        for place, (_, name) in places(self.design).items() if self._counting else ():
            counters = self._tables.plan[place]["overflows"][0]
            self._saturations[name] += sum(counters.tolist()[:vectors])
            counters.fill(0)
        return llr.astype(np.int64), history

    def _stages(
        self, llr: Floats, unit: float, history: Ints, batch: tuple[Any, ...], floating: bool
    ) -> bool:
        own = self._memory, self._signals, self._tables
        if self.design.messages == "joint":
            plain: Any = tuple(batch)  # numba would compile again for a named tuple
            values, words = (plain, _NO_WORDS) if floating else (_NO_VALUES, plain)
            return stages.run_stages(llr, unit, history, values, words, *own)
        y, prior, H, noise_var, bits, lengths = batch
        plain = (
            y,
            (_NO_FLAT_VALUES if floating else _NO_FLAT_WORDS)[1] if prior is None else prior,
            H,
            noise_var,
        )
        values, words = (plain, _NO_FLAT_WORDS) if floating else (_NO_FLAT_VALUES, plain)
        starts = np.zeros(len(lengths) + 1, np.int64)
        np.cumsum(lengths, out=starts[1:])
        return receiver.run_receiver(llr, unit, history, values, words, bits, starts, *own)


def part_of(batch: tuple[Any, ...], span: slice) -> tuple[Any, ...]:
    """Some vectors of a flat batch that has a channel to each."""
    return tuple(None if part is None else part[span] for part in batch)


@lru_cache(maxsize=64)
def _prepared(design: Design, counting: bool) -> tuple[np.dtype[Any], Any, Tables]:
    tables, module = make_tables(design, counting), stages if design.messages == "joint" else receiver
    return signal_layout(design, tables.graph, module.LAYOUT), module.Signals, tables
