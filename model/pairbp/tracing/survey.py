"""Runs the specification on a batch, a piece at a time, and tallies every port and signal."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints
from ..design.design import Design, options_of
from ..design.formats import Format, lower_limit
from ..fixed.flat import round_floats
from ..fixed.frames import scaled_noise
from ..fixed.model import Trace, spec_piece, trace_flat
from ..fixed.spec import Numbers
from ..fixed.words import Flat, Packets, as_packets, float_pieces, gains, piece_words
from ..mimo.constellations import constellation
from ..mimo.inputs import Batch
from ..reference import detect_float
from .clipping import COSTS, clips_by_design
from .floating import SIGNALS
from .floating.front_end import parts
from .tally import Tally

SURE_LLR = 2.0
"""From here, floating point gives odds of more than seven to one."""
_PIECE = 512  # vectors, whose largest arrays then stay in the cache
_LEAST_NOISE = 1e-60  # after gain control. Far below any format, it keeps the reference finite.
_LARGEST_WORD = 2.0**60


class Survey:
    """The tallies of a design under one engine.

    Attributes:
        vectors: how many have been added.
        ports: the inputs, in the units that gain control gives them.
        bits, flipped, sure, lost: the LLRs; those whose decision is not floating point's; those that floating
            point is sure of; and those of these that have the other sign, or are zero.
        spoilt_vectors, first_lost: how many vectors have lost such a bit, and the number of the first.
        floored: the vectors whose σ² lies below the design's noise floor.
    """

    def __init__(self, design: Design, engine: str = "fixed", *, errors: bool = True) -> None:
        """Without `errors`, nothing is compared with floating point."""
        self.design, self.engine, self._errors = design, engine, errors
        self.vectors = self.bits = self.flipped = self.sure = self.lost = self.spoilt_vectors = (
            self.floored
        ) = 0
        self.first_lost: int | None = None
        self._format_names = Numbers(design).format_names
        self.ports, self._inner, self._piece = dict[str, Tally](), dict[str, Tally](), 0

    @property
    def signals(self) -> dict[str, Tally]:
        """In the order of the datapath. A value that lives only inside a block precedes the next signal."""
        named, ordered, waiting = self.design.architecture.signals, dict[str, Tally](), list[str]()
        before: dict[str, list[str]] = {}
        for name in self._inner:
            if name in named:
                before[name], waiting = waiting, []
            else:
                waiting.append(name)
        for signal in named:
            ordered |= {name: self._inner[name] for name in (*before[signal], signal)}
        return ordered

    def add(self, batch: Batch, progress: Callable[[int], object] = lambda vectors: None) -> None:
        """Its vectors are numbered on from those that came before."""
        for span, piece in float_pieces(self.design, batch, min(spec_piece(self.design), _PIECE)):
            self._piece = len(piece.y)
            words = piece_words(self.design, piece)
            link = self._add_ports(piece, words)
            traced = self._add_signals(words)
            spoilt = np.zeros(self._piece, bool)
            if self._errors:
                self._compare(link, traced)
                spoilt = self._compare_llrs(batch, span, traced)
            for tally in (*self.ports.values(), *self._inner.values()):
                tally.end_piece(self.vectors, spoilt)
            self.vectors += self._piece
            progress(self._piece)

    def _add_ports(self, piece: Flat, words: Flat) -> Packets:
        """Returns the inputs after gain control, with a channel to each vector."""
        design, formats, gain = self.design, self.design.formats, gains(self.design, piece)
        link, held = as_packets(design, piece).unshared(), as_packets(design, words).unshared()
        with np.errstate(over="ignore"):  # a receiver's gain control does not look at y
            y = (parts(link.y) * gain[:, None, None]).clip(-_LARGEST_WORD, _LARGEST_WORD) @ [1, 1j]
        H = link.H * (link.bits > 0)[:, None] * gain[:, None, None]
        noise_var = scaled_noise(design, link.noise_var, gain)
        if not design.whiten:
            noise_var = np.maximum(noise_var, _LEAST_NOISE)
        ports = [("y", "y", parts(y), held.y), ("H", "h", parts(H), held.H)]
        ports.append(("noise_var", "noise_var", noise_var, held.noise_var))
        prior = link.prior
        if prior is not None and held.prior is not None:
            ports.append(("prior", "llr", prior, held.prior))
            prior = prior.clip(-formats.llr.max * formats.llr.lsb, formats.llr.max * formats.llr.lsb)
        for name, format_name, values, entered in ports:
            form: Format = getattr(formats, format_name)
            values = values.clip(-_LARGEST_WORD * form.lsb, _LARGEST_WORD * form.lsb)
            rounded = round_floats(values, form)
            tally = self.ports.setdefault(name, Tally(form, format_name))
            self._tally(tally, values, 0, rounded, rounded != entered)
            tally.compare(entered * form.lsb, _as_clipped(name, values, form))
        if design.interface.takes_bits:
            tally = self.ports.setdefault("bits", Tally(Format(False, 8, 0), None))
            self._tally(tally, held.bits, 0, held.bits, np.zeros(len(y), bool))
            tally.compare(held.bits.astype(float), link.bits.astype(float))
        return link._replace(y=y, H=H, noise_var=noise_var, prior=prior)

    def _add_signals(self, words: Flat) -> Trace:
        formats, observed = self.design.architecture.signals, set[str]()

        def observe(name: str, form: Format, exact: Ints, frac: int, rounded: Ints, overflowed: Any) -> None:
            name = "gain" if name == "root" else name
            if name not in self._inner:
                self._inner[name] = Tally(form, self._format_names[name])
            observed.add(name)
            self._tally(self._inner[name], exact, frac, rounded, overflowed)

        traced = trace_flat(self.design, words, self.engine, observe)
        for name, held in traced.signals.items():
            if name not in observed:  # it is exact, or a user's block made its words by itself
                form = traced.formats[name]
                tally = self._inner.setdefault(name, Tally(form, formats[name]))
                self._tally(tally, held, form.frac, held, np.zeros(len(held), bool))
        return traced

    def _tally(self, tally: Tally, exact: NDArray[Any], frac: int, rounded: Ints, overflowed: Any) -> None:
        tally.add(exact, frac, rounded, overflowed)
        if overflowed.shape[:1] == (self._piece,):  # a user's block may also quantise a table
            tally.mark(overflowed)

    def _compare(self, link: Packets, traced: Trace) -> None:
        design, cost = self.design, self.design.formats.cost
        reference: Mapping[str, Floats] = SIGNALS[design.architecture.name](design, link, traced.signals)
        for name, floating in reference.items():
            fixed = _values(traced, name)
            if name in COSTS:
                fixed = _comparable(np.where(np.isnan(floating), np.nan, fixed), cost)
                floating = _comparable(floating, cost)
            self._inner[name].compare(fixed, floating)
        self.floored += int(np.count_nonzero(reference["noise"] < 2.0**-design.noise_floor))

    def _compare_llrs(self, batch: Batch, span: slice, traced: Trace) -> NDArray[np.bool_]:
        """Returns whether each vector has lost a bit."""
        design, streams, symbols = self.design, batch.streams(span), constellation(self.design.modulation)
        y, H = (batch.take(part, span, np.complex128) for part in (batch.y, batch.H))
        noise_var = batch.take(batch.noise_var, span, np.float64)
        floating = detect_float(y, H, noise_var, symbols, design.detector, options_of(design), streams)
        fixed = _values(traced, "llr")
        self._inner["llr"].compare(fixed, _as_clipped("llr", floating, design.formats.llr))
        sure = abs(floating) >= SURE_LLR
        lost = sure & (fixed * floating <= 0)
        self.bits += fixed.size if streams.bits is None else int(streams.bits.sum())
        self.flipped += int(np.count_nonzero((fixed < 0) != (floating < 0)))
        self.sure += int(np.count_nonzero(sure))
        self.lost += int(np.count_nonzero(lost))
        spoilt = np.count_nonzero(lost, (1, 2)) > 0
        self.spoilt_vectors += int(np.count_nonzero(spoilt))
        if self.first_lost is None and spoilt.any():
            self.first_lost = self.vectors + int(spoilt.argmax())
        return np.asarray(spoilt)


def _values(traced: Trace, name: str) -> Floats:
    return traced.signals[name].astype(np.float64) * traced.formats[name].lsb


def _as_clipped(name: str, floating: Floats, form: Format) -> Floats:
    """What clipping by design takes off is no error."""
    if clips_by_design(name, form):
        return floating.clip(lower_limit(form) * form.lsb, form.max * form.lsb)
    return floating


def _comparable(costs: Floats, form: Format) -> Floats:
    """Costs mean the same less a constant, and all that the format cannot hold mean 'unlikely'."""
    return np.minimum(costs - np.fmin.reduce(costs, -1, keepdims=True), form.max * form.lsb)
