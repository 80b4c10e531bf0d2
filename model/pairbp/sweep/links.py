"""The links that a sweep measures. Each sends trials, and counts a detector's bit errors in each."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ..arrays import Complexes, Floats, Ints
from ..ldpc.code import Code
from ..ldpc.decoder import Decoder
from ..ldpc.names import Mcs
from ..ldpc.nr import NrCode
from ..mimo.channels import Channels, Received
from ..mimo.constellations import Constellation
from ..mimo.draws import Generators, Places, coins, count_errors, deinterleave, interleave, permutation
from .thresholds import Target

CHUNK = 2048
_BATCH_ENTRIES = 1 << 19  # of H: 8 MB, which stays in the cache

Redetect = Callable[[Floats], Floats]
"""From priors to the detector's extrinsic LLRs, on the same vectors."""


class Errors(Protocol):
    def __call__(self, llr: Floats, redetect: Redetect | None = None) -> Ints:
        """The bit errors of each trial, from a detector's first LLRs. An LLR of zero decides for 0."""


class Sent(NamedTuple):
    received: Received
    H: Complexes
    errors: Errors


@dataclass(frozen=True)
class Link:
    """Uncoded. A trial is one vector."""

    channels: Channels
    symbols: Constellation
    _: KW_ONLY
    stream_bits: tuple[int, ...] | None = None
    """Each stream's bits a symbol, as `detect` takes them."""
    streams: tuple[int, ...] | None = None
    """Those that are measured. The others only interfere."""
    understate_db: float = 0.0
    """How far below the true noise is the noise_var that the detector gets."""
    passes: int = 1
    """Of the detector. Only a coded link has more than one."""

    chunk = CHUNK
    """Trials drawn at a time."""
    step_db = 0.5
    """The finest spacing of a search for a target."""
    close_ratio = 1.0
    """A search puts no point between two whose rates are within this factor."""
    usual_stop = 1000, 200_000
    """The errors and the trials at which a point ends."""
    usual_targets: ClassVar[tuple[Target, ...]] = ()

    @property
    def widths(self) -> Ints:
        """(tx,): the bits of each stream's symbol that are measured."""
        widths = np.array(self.stream_bits or [self.symbols.bits] * self.channels.tx)
        return widths if self.streams is None else widths * np.isin(np.arange(len(widths)), self.streams)

    @property
    def points(self) -> Complexes:
        """As `transmit` takes them. A stream of fewer bits ignores the top bits of an index."""
        if self.stream_bits is None:
            return self.symbols.points
        bits = np.array(self.stream_bits)[:, None]
        return np.asarray(self.symbols.points_by_bits[bits, np.arange(1 << self.symbols.bits) % (1 << bits)])

    @property
    def bits(self) -> int:
        """The bits that a trial counts errors in."""
        return int(self.widths.sum())

    @property
    def vectors(self) -> int:
        """The vectors that a trial sends."""
        return 1

    @property
    def batch(self) -> int:
        """The most chunks to send at once. One at a time, Python would take as long as the detector."""
        return max(_BATCH_ENTRIES // (self.chunk * self.channels.rx * self.channels.tx), 1)

    @property
    def ebn0_over_snr_db(self) -> float:
        """Eb is the energy that the measured streams send, for each bit of the message."""
        powers = 10 ** (np.array(self.channels.powers_db or 0) / 10)
        return float(10 * np.log10((powers * (self.widths > 0)).sum() * self.vectors / self.bits))

    def stated(self, noise_var: float) -> float:
        """What the detector is told of a true `noise_var`."""
        return float(noise_var * 10 ** (-self.understate_db / 10))

    def send(self, rngs: Generators, trials: int) -> Sent:
        """`trials` from each generator in turn."""
        received, H, sent = self.channels.launch(rngs, trials, self.points)

        def errors(llr: Floats, redetect: Redetect | None = None) -> Ints:
            counts = np.empty(len(sent), np.int64)
            count_errors(counts, llr, sent, self.widths)
            return counts

        return Sent(received, H, errors)


@dataclass(frozen=True)
class CodedLink(Link):
    """A trial is one codeword. Random bits fill up its last vector."""

    code: Code
    decoder: Decoder
    _: KW_ONLY
    shuffled: bool = True
    """Whether each codeword has a new random interleaver. If not, its symbols go to the streams in turn."""

    chunk = 1
    step_db = 0.05
    usual_stop = 20, 1500
    usual_targets = Target("fer", 0.5), Target("ber", 1e-4)
    """Where a frame just decodes, and where the paper's curves are read."""
    unit = "frame"

    @property
    def measure(self) -> str:
        """The name of the rate at which its trials fail."""
        return self.usual_targets[0].measure

    def coding(self) -> dict[str, Any]:
        """Its code and its decoder, as plain values."""
        return {"name": self.code.name, "n": self.code.n, "k": self.code.k, "decoder": vars(self.decoder)}

    @property
    def bits(self) -> int:
        return self.code.k

    @property
    def vectors(self) -> int:
        return -(-self.code.n // super().bits)

    @property
    def batch(self) -> int:
        """A few frames."""
        return max(super().batch // (2 * self.vectors), 1) if self.passes == 1 else 1

    def send(self, rngs: Generators, trials: int) -> Sent:
        sent = np.empty((len(rngs), self.vectors, self.channels.tx), np.int64)
        frames = [self._frame(rng, symbols) for rng, symbols in zip(rngs, sent, strict=True)]
        received, H, _ = self.channels.launch(
            rngs, self.vectors, self.points, sent.reshape(-1, sent.shape[2])
        )

        def errors(llr: Floats, redetect: Redetect | None = None) -> Ints:
            each = zip(np.split(llr, len(frames)), frames, strict=True)
            wrong = (self._decode(own, places, redetect) != message for own, (message, places) in each)
            return np.array([np.count_nonzero(bits) for bits in wrong])

        return Sent(received, H, errors)

    def _frame(self, rng: np.random.Generator, sent: Ints) -> tuple[NDArray[np.uint8], Places]:
        """A message, and the places of its codeword's bits among the symbols, which go into `sent`."""
        measured = np.arange(self.symbols.bits) < self.widths[:, None]
        bits = coins(rng, self.vectors * measured.size)
        message, n = coins(rng, self.code.k), self.code.n
        places = permutation(rng, n) if self.shuffled else np.arange(n, dtype=np.uint32)
        if not measured.all():
            places = np.flatnonzero(np.tile(measured.ravel(), self.vectors)).astype(np.uint32)[places]
        interleave(sent.ravel(), bits, self.code.encode(message), places)
        return message, places

    def _decode(self, llr: Floats, places: Places, redetect: Redetect | None) -> NDArray[np.uint8]:
        """The passes share the decoder's iterations, and the earlier ones get any that are left over."""
        options, passes = vars(self.decoder).copy(), self.passes
        if passes == 1:
            return self.code.decode(deinterleave(llr.ravel(), places), **options)
        assert redetect
        iterations, prior = options.pop("iterations"), np.zeros(llr.shape)
        decoder = self.code.soft_decoder(**options)
        for left in reversed(range(passes)):
            extrinsic = decoder.run(deinterleave(llr.ravel(), places), (iterations + left) // passes)
            if decoder.converged or not left:
                break
            prior.reshape(-1)[places] = extrinsic
            llr = redetect(prior)
        return decoder.message


@dataclass(frozen=True)
class NrLink(CodedLink):
    """A trial is one code block of 5G NR, and the link is judged by its block error rate."""

    code: NrCode
    _: KW_ONLY
    mcs: Mcs | None = None

    close_ratio = 2.5
    """Short blocks and fading slots make curves so flat that `step_db` would waste most of the points."""
    usual_stop = 100, 10_000
    usual_targets = Target("bler", 0.1), Target("bler", 0.01)
    unit = "block"

    def coding(self) -> dict[str, Any]:
        return super().coding() | {"base_graph": self.code.base_graph, "lifting_size": self.code.lifting_size}
