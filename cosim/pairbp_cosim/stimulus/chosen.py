"""A few vectors, chosen from thousands for the faults of arithmetic that they show at the output port.

Some faults need a rare value, and a link on which no later stage masks it: one vector in a thousand may
show them. So faults are put into the specification, and the vectors that change its LLRs are kept.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from pairbp import Design

from ..dut.inputs import Inputs, as_inputs, golden_model, input_signals, join, select
from .constrained import KINDS, stimulus
from .directed import directed
from .faulty_model import disturbed, faulty_llrs, work_per_vector
from .links import Constraints, drawn

USUAL_COUNT = 100
_POOL, _POOL_WORK, _PIECE_WORK = 1 << 13, 1 << 22, 1 << 20
"""The most vectors to choose from, and the values that those and a piece of them may take to compute."""
_TRIES = (8, 32, 128, 512)
"""The vectors that a fault meets in each round, for as long as too few have shown it."""
_ENOUGH = 3
_LOUD_AND_APART = Constraints(snr_db=(20, 70), condition=(1, 1), lengths=(1, 1))
"""Links whose streams do not interfere, so that no message hides a stream's own costs."""


def chosen_inputs(design: Design, count: int, seed: int) -> Inputs:
    """The directed vectors, then the chosen ones, then constrained-random ones, which come in packets."""
    with golden_model("fixed"):
        first = directed(design, seed)
    room = (count - len(first.y)) * 3 // 4
    if room > 0:
        work = work_per_vector(design, first)
        pool = join(design, first, _pool(design, int(np.clip(_POOL_WORK // work, KINDS, _POOL)), seed))
        shown = _shown(design, pool, max(_PIECE_WORK // work, 1))
        if picks := list(_most_telling(shown, len(first.y), room)):
            first = join(design, first, select(design, pool, sorted(picks)))
    return select(design, join(design, first, stimulus(design, count, (seed, 1))), slice(count))


def _pool(design: Design, size: int, seed: int) -> Inputs:
    """Shuffled, with a channel to each vector: three quarters hard stimulus, and the rest clean links."""
    rng = np.random.default_rng((seed, 100))
    hard = input_signals(design, stimulus(design, size - size // 4, (seed, 101), longest=1))
    clean = drawn(rng, design, size // 4, _LOUD_AND_APART)
    order = rng.permutation(size)
    return as_inputs({name: np.concatenate([hard[name], clean[name]])[order] for name in hard})


def _shown(design: Design, pool: Inputs, piece: int) -> NDArray[np.bool_]:
    """(faults, vectors): whether the fault is known to change that vector's LLRs."""
    signals, starts = input_signals(design, pool), range(0, len(pool.y), piece)

    def apart(vectors: NDArray[np.int64] | slice) -> Inputs:
        some = {name: signal[vectors] for name, signal in signals.items()}
        return as_inputs(some | {"last": np.ones_like(some["last"])} if "last" in some else some)

    llrs, changes = zip(*(disturbed(design, apart(slice(k, k + piece))) for k in starts), strict=True)
    right, faults = np.concatenate(llrs), list(changes[0])
    untried = np.array([np.concatenate([each[fault] for each in changes]) for fault in faults])
    shown = np.zeros_like(untried)
    for tries in _TRIES:
        tries = max(tries * len(pool.y) // _POOL, 1)  # so that a large design takes no longer
        now = untried & (np.cumsum(untried, axis=1) <= tries) & (shown.sum(axis=1, keepdims=True) < _ENOUGH)
        untried &= ~now
        pairs = np.argwhere(now)
        for start in range(0, len(pairs), piece):
            numbers, vectors = pairs[start : start + piece].T
            wrong = faulty_llrs(design, apart(vectors), [faults[k] for k in numbers]) != right[vectors]
            shown[numbers, vectors] = wrong.any(axis=1)
    return shown


def _most_telling(shown: NDArray[np.bool_], taken: int, most: int) -> Iterator[int]:
    """After the first `taken`. A rarer fault is worth more, and a quarter as much each time it is shown."""
    worth = 0.25 ** shown[:, :taken].sum(axis=1) / np.sqrt(np.maximum(shown.sum(axis=1), 1))
    vectors = taken + np.flatnonzero(shown[:, taken:].any(axis=0))
    table = shown[:, vectors]
    for _ in range(min(most, len(vectors))):
        best = int(np.argmax((table * worth[:, None]).sum(axis=0)))
        yield int(vectors[best])
        worth[table[:, best]] /= 4
        table[:, best] = False
