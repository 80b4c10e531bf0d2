"""A detector's inputs: as the model's words, as a signal for each vector, and as the words of its ports."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pairbp import Design, Trace, Words
from pairbp.arrays import Ints
from pairbp.fixed.model import detect_flat, trace_flat
from pairbp.fixed.words import Flat, Packets, as_packets
from pairbp.mimo import constellation

from .packing import Bytes

Inputs: TypeAlias = Flat
"""A flat batch of raw words. A receiver design takes `Packets`."""
_GOLDEN = ContextVar("golden model", default="fixed")


class Traffic(NamedTuple):
    """The words of a top's input ports."""

    vectors: Bytes
    last: NDArray[np.bool_]
    """Each vector's tlast."""
    channels: Bytes
    """One for each packet. Its rows are empty where the top has no channel port."""

    @classmethod
    def of(cls, vectors: Bytes) -> "Traffic":
        """For a top with one input, each vector a packet."""
        return cls(vectors, np.ones(len(vectors), np.bool_), vectors[:, :0])

    def between(self, start: int, stop: int) -> "Traffic":
        """These vectors, with their channels. A packet that is cut ends there."""
        last, before = self.last[start:stop].copy(), int(self.last[:start].sum())
        last[-1:] = True
        return Traffic(self.vectors[start:stop], last, self.channels[before : before + last.sum()])


def input_signals(design: Design, words: Inputs) -> dict[str, Ints]:
    """Each input by name, for every vector. Where channels are shared, ``last`` is 1 at a packet's end."""
    packets, interface = as_packets(design, words), design.interface
    y, prior, H, noise_var, bits, _ = packets.unshared()
    signals = {"y": y, "H": H, "noise_var": noise_var}
    if interface.takes_bits:
        signals["bits"] = bits
    if interface.shares_channel:
        signals["last"] = np.zeros(len(y), np.int64)
        signals["last"][np.cumsum(packets.lengths[packets.lengths > 0]) - 1] = 1
    if design.soft_input:
        shape = len(y), design.tx, constellation(design.modulation).bits
        signals["prior"] = np.zeros(shape, np.int64) if prior is None else prior
    return signals


def as_inputs(signals: Mapping[str, Ints]) -> Inputs:
    """The inverse of `input_signals`. The final vector ends a packet in any case."""
    if "last" not in signals:
        return Words(*(signals[name] for name in Words._fields))
    ends = np.flatnonzero(np.append(signals["last"][:-1], 1)[: len(signals["last"])])
    H, noise_var, bits = (signals[name][ends] for name in ("H", "noise_var", "bits"))
    return Packets(signals["y"], signals.get("prior"), H, noise_var, bits, np.diff(ends, prepend=-1))


def select(design: Design, words: Inputs, which: slice | list[int]) -> Inputs:
    """Some of the vectors. Those that shared a channel and are still neighbours still share it."""
    signals = {name: signal[which] for name, signal in input_signals(design, words).items()}
    if design.interface.shares_channel:
        lengths = as_packets(design, words).lengths
        channel = np.repeat(np.arange(len(lengths)), lengths)[which]
        signals["last"] = np.diff(channel, append=-1) != 0
    return as_inputs(signals)


def join(design: Design, *batches: Inputs) -> Inputs:
    each = [input_signals(design, batch) for batch in batches]
    return as_inputs({name: np.concatenate([signals[name] for signals in each]) for name in each[0]})


@contextmanager
def golden_model(engine: str) -> Iterator[None]:
    """In this thread, every bench and probe that names no engine takes its expected values from this one."""
    token = _GOLDEN.set(engine)
    try:
        yield
    finally:
        _GOLDEN.reset(token)


def model_llrs(design: Design, words: Inputs, engine: str | None = None) -> Ints:
    return detect_flat(design, words, engine or _GOLDEN.get())


def model_trace(design: Design, words: Inputs, engine: str | None = None) -> Trace:
    return trace_flat(design, words, engine or _GOLDEN.get())


def all_signals(design: Design, words: Inputs, engine: str | None = None) -> dict[str, Ints]:
    """The inputs and every signal of the model, by name, for every vector."""
    return {**input_signals(design, words), **model_trace(design, words, engine).signals}
