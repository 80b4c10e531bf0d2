"""The joint detector from port to port, a block of vectors at a time, so that signals stay in the cache."""

from typing import Annotated, Any

from ...arrays import Floats, Ints
from ...jit import LANES, Rows, Values, load_columns, outer_kernel, rows
from . import core, front_end, inputs
from .inputs import InputWords
from .layout import f64
from .tables import Tables


class Signals(core.CoreSignals):
    unscaled: Annotated[Rows, f64("rx tx+1 2")]


def ports(batch: tuple[Any, ...], floating: bool) -> tuple[Any, ...]:
    """`values` and `words` for `run_detector`, from y, H and σ²."""
    plain = tuple(batch)  # numba would compile again for a named tuple
    return (plain, inputs.NO_WORDS) if floating else (inputs.NO_VALUES, plain)


@outer_kernel
def run_detector(
    llr: Floats,
    unit: float,
    history: Ints,
    values: Values,
    words: InputWords,
    memory: Ints,
    signals: Signals,
    tables: Tables,
) -> int:
    """LLR words times `unit`, (vectors, tx, bits), from whichever of `values` and `words` is not empty.

    The `signals` lie in `memory`, which starts at zero. Each row of `history` gets a block's `memory`.
    It returns how many words of y saturated, or stops with NOT_FINITE at a y or an H that is not finite.
    """
    s: Signals = rows(signals)
    plan = tables.plan[0]
    for b in range(-(-len(llr) // LANES)):
        if len(values[0]):
            noise_var = load_columns(s.unscaled, values, b * LANES)
            if not inputs.all_finite(s.unscaled):
                return inputs.NOT_FINITE
            s.noise_var[()], _ = inputs.scale_and_quantise(s.columns, s.unscaled, noise_var, tables.inputs)
        else:
            inputs.load_words(signals.columns, signals.noise_var, words, b * LANES)
        front_end.front_end(s, plan, tables)
        core.core(s, plan, tables.graph)
        core.by_stream(llr[b * LANES :], signals.node_llr, signals.order, unit)
        for k in range(len(memory) if len(history) else 0):
            history[b, k] = memory[k]
    return 0  # gain control makes y fit
