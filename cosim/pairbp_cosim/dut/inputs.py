"""A detector's inputs: as the model's words, as a signal for each vector, and as the words of its ports."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pairbp import Design, Trace, Words
from pairbp.arrays import Ints
from pairbp.design.uplink import FRAME_NUMBERS
from pairbp.fixed.engines import engine_name
from pairbp.fixed.model import detect_flat, trace_flat, uplink_results
from pairbp.fixed.words import Flat, Frames, Packets, as_packets
from pairbp.mimo import constellation

from .framing import SHORT_PACKET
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
    channel_last: NDArray[np.bool_] | None = None
    """Each channel's tlast, for a top that takes frames. A frame then stands for each packet."""

    @classmethod
    def of(cls, vectors: Bytes) -> "Traffic":
        """For a top with one input, each vector a packet."""
        return cls(vectors, np.ones(len(vectors), np.bool_), vectors[:, :0])

    def between(self, start: int, stop: int) -> "Traffic":
        """These vectors, with their channels. A packet that is cut ends there.

        Frames are cut only between their symbols, or a packet would start on the wrong channel.
        """
        last, before = self.last[start:stop].copy(), int(self.last[:start].sum())
        last[-1:] = True
        if self.channel_last is None:
            return Traffic(self.vectors[start:stop], last, self.channels[before : before + last.sum()])
        starts = np.append(0, np.flatnonzero(self.channel_last) + 1)
        used = slice(starts[before], starts[before + last.sum()])
        return Traffic(self.vectors[start:stop], last, self.channels[used], self.channel_last[used])

    def symbol_starts(self) -> Ints:
        """The vectors that use the first channel of their frame, and the count of all."""
        if self.channel_last is None:
            return np.arange(len(self.last) + 1)
        ends, widths = np.flatnonzero(self.last) + 1, np.diff(np.flatnonzero(self.channel_last), prepend=-1)
        return np.concatenate([*map(np.arange, np.append(0, ends[:-1]), ends, widths), [len(self.last)]])


def input_signals(design: Design, words: Inputs) -> dict[str, Ints]:
    """Each input by name, for every vector. Where channels are shared, ``last`` is 1 at a packet's end."""
    packets, interface = as_packets(design, words), design.interface
    y, prior, H, noise_var, bits, _ = packets.unshared()
    signals = {"y": y, "H": H, "noise_var": noise_var}
    if interface.takes_bits:
        signals["bits"] = bits
    if interface.has_frames:
        signals |= _frame_signals(Frames(*words))
        signals[noise_name(design)] = signals.pop("noise_var")
    elif interface.shares_channel:
        signals["last"] = np.zeros(len(y), np.int64)
        signals["last"][np.cumsum(packets.lengths[packets.lengths > 0]) - 1] = 1
    if design.soft_input:
        shape = len(y), design.tx, constellation(design.modulation).bits
        signals["prior"] = np.zeros(shape, np.int64) if prior is None else prior
    return signals


def noise_name(design: Design) -> str:
    """That of the noise's field on the design's port."""
    return "noise_cov" if design.whiten else "noise_var"


def _frame_signals(frames: Frames) -> dict[str, Ints]:
    """A packet's first vectors bring its frame: `width` is the count of those."""
    assert (frames.lengths >= frames.widths).all(), "each channel has a vector"
    frame = np.repeat(np.arange(len(frames.lengths)), frames.lengths)
    return {
        "llr_gain": frames.llr_gain[frames.channel_of()],
        "frame": frame % FRAME_NUMBERS,
        "last": (np.diff(frame, append=-1) != 0).astype(np.int64),
        "width": frames.widths[frame],
    }


def place_in_packet(last: Ints) -> Ints:
    """Of each vector, from 0."""
    vector = np.arange(len(last))
    return np.asarray(vector - np.maximum.accumulate(vector * np.append(1, last[:-1])[: len(last)]))


def as_inputs(signals: Mapping[str, Ints]) -> Inputs:
    """The inverse of `input_signals`. The final vector ends a packet in any case."""
    if "last" not in signals:
        return Words(*(signals[name] for name in Words._fields))
    ends = np.flatnonzero(np.append(signals["last"][:-1], 1)[: len(signals["last"])])
    if "width" in signals:
        lengths, width = np.diff(ends, prepend=-1), np.maximum(signals["width"], 1)
        brings = place_in_packet(signals["last"]) < width
        noise = "noise_cov" if "noise_cov" in signals else "noise_var"
        H, noise_var, bits, llr_gain = (signals[name][brings] for name in ("H", noise, "bits", "llr_gain"))
        widths = np.minimum(width[ends], lengths)
        return Frames(signals["y"], signals.get("prior"), H, noise_var, bits, llr_gain, lengths, widths)
    H, noise_var, bits = (signals[name][ends] for name in ("H", "noise_var", "bits"))
    return Packets(signals["y"], signals.get("prior"), H, noise_var, bits, np.diff(ends, prepend=-1))


def select(design: Design, words: Inputs, which: slice | list[int]) -> Inputs:
    """Some of the vectors. Those that shared a channel and are still neighbours still share it.

    Frames stay whole only in a slice from the start. Otherwise each vector becomes a frame.
    """
    signals = {name: signal[which] for name, signal in input_signals(design, words).items()}
    if design.interface.has_frames:
        if not isinstance(which, slice) or which.start:
            signals["last"] = signals["width"] = np.ones_like(signals["last"])
    elif design.interface.shares_channel:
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


def model_outputs(design: Design, words: Inputs, engine: str | None = None) -> Mapping[str, Ints]:
    """Each field of the output port."""
    if not design.interface.has_frames:
        return {"llr": model_llrs(design, words, engine)}
    return _with_framing(Frames(*words), uplink_results(design, words, engine_name(engine or _GOLDEN.get())))


def _with_framing(frames: Frames, signals: Mapping[str, Ints]) -> dict[str, Ints]:
    """The one fault of framing that `Frames` can have is a packet that ends inside a symbol."""
    flags = signals["flags"].copy()
    flags[np.cumsum(frames.lengths)[frames.lengths % frames.widths != 0] - 1] |= SHORT_PACKET
    return {**signals, "flags": flags}


def model_trace(design: Design, words: Inputs, engine: str | None = None) -> Trace:
    return trace_flat(design, words, engine or _GOLDEN.get())


def all_signals(design: Design, words: Inputs, engine: str | None = None) -> dict[str, Ints]:
    """The inputs and every signal of the model, by name, for every vector."""
    signals = {**input_signals(design, words), **model_trace(design, words, engine).signals}
    return _with_framing(Frames(*words), signals) if design.interface.has_frames else signals
