"""The fast model: numba kernels, held bit for bit to the specification.

Vectors run side by side in SIMD lanes. Formats arrive as run-time values, so a new design compiles nothing.
"""

from functools import lru_cache
from typing import Any

import numpy as np

from ...arrays import Floats, Ints
from ...design.design import Design
from ...design.formats import inner_formats
from ...design.signals import FORMAT_OF
from ...jit import LANES, Values, aligned
from .inputs import InputWords
from .plan import places
from .stages import Signals, run_stages, signal_layout
from .tables import Tables, make_tables

_NO_VALUES = np.empty((0, 0), np.complex128), np.empty((0, 0, 0), np.complex128), np.empty(0)
_NO_WORDS = np.empty((0, 0, 0), np.int64), np.empty((0, 0, 0, 0), np.int64), np.empty(0, np.int64)
_NO_HISTORY = np.empty((0, 0), np.int64)


class Datapath:
    """One design's kernels and their memory, for one thread. With `counting`, it counts saturations."""

    def __init__(self, design: Design, counting: bool) -> None:
        self.design, self._counting = design, counting
        self._layout, tables = _prepared(design, counting)
        self._tables = tables._replace(plan=tables.plan.copy()) if counting else tables
        self._memory = aligned((self._layout.itemsize // 8,), np.int64)
        self._memory.fill(0)
        record = self._memory.view(self._layout).reshape(())
        self._signals = Signals(*(record[name] for name in Signals._fields))
        self._saturations = dict.fromkeys(inner_formats(design.messages), 0)

    def detect(self, values: Values, llr: Floats) -> bool:
        """Fill in the LLRs, (vectors, tx, bits), of a flat batch in floating point, after gain control.

        Returns False, with `llr` unfinished, if y or H is not finite.
        """
        return self._stages(llr, self.design.formats.llr.lsb, _NO_HISTORY, values, _NO_WORDS)

    def detect_words(self, words: InputWords) -> Ints:
        """LLR words, (vectors, tx, bits), for a checked, flat batch of `Words`."""
        return self._process(words)[0]

    def run(self, words: InputWords) -> dict[str, Ints]:
        """Every named signal for a flat batch of `Words`, with the vectors on the last axis."""
        vectors = len(words[0])
        whole = vectors - vectors % LANES
        # Overflows are counted by lane, so a last block with spare lanes runs alone.
        runs = [
            self._process((words[0][span], words[1][span], words[2][span]), keep=True)
            for span in (slice(whole), slice(whole, None))
        ]
        llr, history = (np.concatenate(parts) for parts in zip(*runs, strict=True))
        records, signals = history.view(self._layout)[:, 0], {}
        for name in FORMAT_OF.keys() - {"llr"}:
            blocks = np.moveaxis(records[name], 0, -2)
            signals[name] = blocks.reshape(*blocks.shape[:-2], len(records) * LANES)[..., :vectors]
        return signals | {"llr": np.moveaxis(llr, 0, -1)}

    def saturations(self) -> dict[str, int]:
        """The values that overflowed each format in every `run` so far."""
        return dict(self._saturations)

    def _process(self, words: InputWords, keep: bool = False) -> tuple[Ints, Ints]:
        vectors = len(words[0])
        llr = np.empty((vectors, *self._signals.node_llr.shape[:2]))
        history = np.empty((-(-vectors // LANES) * keep, len(self._memory)), np.int64)
        plain = words[0], words[1], words[2]  # numba would compile again for a named tuple
        self._stages(llr, 1.0, history, _NO_VALUES, plain)
        for place, (_, name) in places(self.design).items() if self._counting else ():
            counters = self._tables.plan[place]["overflows"][0]
            self._saturations[name] += sum(counters.tolist()[:vectors])
            counters.fill(0)
        return llr.astype(np.int64), history

    def _stages(self, llr: Floats, unit: float, history: Ints, values: Values, words: InputWords) -> bool:
        return run_stages(llr, unit, history, values, words, self._memory, self._signals, self._tables)


@lru_cache(maxsize=64)
def _prepared(design: Design, counting: bool) -> tuple[np.dtype[Any], Tables]:
    tables = make_tables(design, counting)
    return signal_layout(design, tables.graph), tables
