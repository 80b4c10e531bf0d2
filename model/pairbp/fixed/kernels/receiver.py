"""A receiver from port to port: its stages once for a block of channels, then for each of their vectors."""

from collections.abc import Callable
from typing import Annotated, Any

import numpy as np

from ...arrays import Floats, Ints
from ...jit import LANES, Rows, outer_kernel, rows
from . import candidates, inputs, packets, search, vector_path
from .layout import f64, i64
from .levels import LevelSignals
from .packets import PacketParts
from .tables import Tables

_Stage = Callable[..., None]
_NO_PRIORS, _NO_PRIOR_WORDS = np.empty((0, 0, 0)), np.empty((0, 0, 0), np.int64)
_NO_VALUES = inputs.NO_VALUES[0], _NO_PRIORS, *inputs.NO_VALUES[1:]
_NO_WORDS = inputs.NO_WORDS[0], _NO_PRIOR_WORDS, *inputs.NO_WORDS[1:]


class PortSignals(LevelSignals):
    channel: Annotated[Rows, i64()]
    start: Annotated[Rows, i64()]
    stop: Annotated[Rows, i64()]
    vector: Annotated[Rows, i64()]
    """Each lane's channel, the run of its vectors that the lane takes, and the one that it is at."""
    y_gain: Annotated[Rows, f64()]
    unscaled_h: Annotated[Rows, f64("rx tx 2")]
    unscaled_y: Annotated[Rows, f64("rx 1 2")]


class Signals(vector_path.VectorSignals, PortSignals):
    pass


class LayeredSignals(search.SearchSignals, PortSignals):
    pass


def ports(batch: tuple[Any, ...], floating: bool) -> tuple[Any, ...]:
    """`values`, `words`, `bits` and `starts` for a receiver's kernel, from `Packets`."""
    y, prior, H, noise_var, bits, lengths = batch
    if prior is None:
        prior = _NO_PRIORS if floating else _NO_PRIOR_WORDS
    parts, starts = (y, prior, H, noise_var), np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=starts[1:])
    return (parts, _NO_WORDS, bits, starts) if floating else (_NO_VALUES, parts, bits, starts)


def _with_ports(
    name: str, for_each_channel: _Stage, before_steps: _Stage, take_step: _Stage, after_steps: _Stage
) -> Callable[..., int]:
    """The kernel of an architecture whose work on a vector has `plan.steps` steps of about one length."""

    def run_packets(
        llr: Floats,
        unit: float,
        history: Ints,
        values: PacketParts,
        words: PacketParts,
        bits: Ints,
        starts: Ints,
        memory: Ints,
        signals: PortSignals,
        tables: Tables,
    ) -> int:
        """As `run_detector`, where channel c has `bits[c]` and the vectors from `starts[c]` to the next.

        There is a `history` only if each channel has one vector.
        """
        s: PortSignals = rows(signals)
        plan, forms = tables.plan[0], tables.inputs
        floating, soft, saturated = len(values[0]) > 0, len(values[1]) + len(words[1]) > 0, 0
        for first in range(0, len(bits), LANES):
            packets.deal(s.channel, s.start, s.stop, starts, first)
            packets.modes(s.axis_bits, bits, s.channel[()], plan.axis_bits)
            if floating:
                given = packets.load_channels(s.unscaled_h, values[2], values[3], s.channel[()])
                if not inputs.all_finite(s.unscaled_h):
                    return inputs.NOT_FINITE
                s.noise_var[()], s.y_gain[()] = packets.gain_control(
                    s.h, s.unscaled_h, given, s.axis_bits, forms
                )
            else:
                packets.load_channel_words(
                    signals.h, signals.noise_var, words, signals.channel, signals.axis_bits
                )
            for_each_channel(s, plan, tables)

            turns, whole_turns, after = 0, len(llr), min(first + LANES, len(bits))
            for lane in range(LANES):
                length = signals.stop[lane] - signals.start[lane]
                turns, whole_turns = max(turns, length), min(whole_turns, length)
            for turn in range(turns):
                s.vector[()] = min(s.start[()] + turn, len(llr) - 1)
                if floating:
                    if not packets.load_vectors(
                        s.y, s.prior, s.unscaled_y, values, s.vector[()], s.y_gain[()], forms
                    ):
                        return inputs.NOT_FINITE
                    saturated += packets.count_saturated(s.y, s.start[()] + turn < s.stop[()], forms)
                else:
                    packets.load_vector_words(signals.y, signals.prior, words, signals.vector)
                before_steps(s, plan, tables, soft, turn == 0)
                for step in range(plan.steps):
                    if floating:
                        onward = (turn + 1, 0) if turn + 1 < turns else (starts[after] - starts[first], after)
                        packets.fetch_ahead(llr, values, signals.start, onward, step, plan.steps)
                    take_step(s, step, plan, tables)
                after_steps(s, plan, tables)
                if floating and turn < whole_turns:
                    packets.store_whole_block(llr, s.stream_llr, s.vector[()], unit)
                else:
                    packets.store_llrs(llr, signals.stream_llr, signals.start, signals.stop, turn, unit)
            for k in range(len(memory) if len(history) else 0):
                history[first // LANES, k] = memory[k]
        return saturated

    run_packets.__qualname__ = name  # which its cache goes by
    return outer_kernel(run_packets)


run_receiver = _with_ports(
    "run_receiver",
    vector_path.for_each_channel,
    vector_path.before_messages,
    vector_path.message_step,
    vector_path.after_messages,
)
run_layered = _with_ports(
    "run_layered", search.for_each_channel, search.before_search, candidates.root_search, search.after_search
)
