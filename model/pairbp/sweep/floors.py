"""Why a finished sweep's error rates stop falling, from its curves and a sample of its channels."""

import math
from functools import cached_property

import numpy as np

from ..arrays import Complexes, Floats
from ..reference.fit import UNSHARED, axis_levels, figures
from ..soundness import Range, range_of, spread_fault
from .curves import Curve, reference_of
from .given import LAYOUT_ADVICE
from .sweep import Sweep


class Floors:
    """Its draws are its own, so it changes no count."""

    def __init__(self, sweep: Sweep) -> None:
        self._sweep, self._channels = sweep, sweep.link.channels
        self._on = np.flatnonzero(sweep.link.stream_bits or [1] * self._channels.tx)

    def warnings(self) -> list[str]:
        """What is wrong with the channels, for any detector or for a fixed-point design."""
        channels, designs = self._channels, [curve.design for curve in self._sweep.curves if curve.design]
        if channels.measured is None and channels.mixing is None and channels.powers_db is None:
            return []
        found = [self._rank_fault()] if self._rank < min(channels.rx, len(self._on)) else []
        narrowest_first = sorted(map(range_of, designs), key=lambda bears: bears.spread)
        return found + [*filter(None, map(self._spread_fault, narrowest_first))][:1]

    def notes(self) -> list[str]:
        """The warnings, then a line for each curve that has a floor."""
        return self.warnings() + [
            f"{curve.label}: the BER floors near {curve.counts[-1].ber:.0e}, because {self._cause(curve)}"
            for curve in self._sweep.curves
            if self._has_floor(curve)
        ]

    @cached_property
    def _sample(self) -> Complexes:
        count = max(min(256, (1 << 14) // (self._channels.rx * self._channels.tx)), 4)
        return self._channels.draw(np.random.default_rng(0), count)[..., self._on]

    @cached_property
    def _powers(self) -> Floats:
        return np.asarray((abs(self._sample) ** 2).sum(axis=1))

    @cached_property
    def _weakest(self) -> Floats:
        return np.asarray(np.where(self._powers > 0, self._powers, np.inf).min(axis=1))

    @cached_property
    def _rank(self) -> int:
        """That a quarter of the channels do not exceed. A weak stream does not lower it."""
        units = self._sample / np.sqrt(np.where(self._powers > 0, self._powers, 1))[:, None]
        tolerance = 1e-9 if self._channels.measured is None else 3e-4  # a file may hold few digits
        return int(np.quantile(np.linalg.matrix_rank(units, tolerance), 0.25, method="lower"))

    def _has_floor(self, curve: Curve) -> bool:
        """Fading alone lets the BER fall tenfold in 10 dB, once the weakest mode is clear of the noise."""
        if not curve.counts:
            return False
        last = curve.counts[-1]
        before = next((count for count in curve.counts[::-1] if count.snr_db <= last.snr_db - 2), None)
        if not before or not last.errors:
            return False
        if last.interval()[0] < before.ber * 10 ** (0.05 * (before.snr_db - last.snr_db)):
            return False
        weakest = np.median(np.linalg.svd(self._sample, compute_uv=False)[:, max(self._rank, 1) - 1]) ** 2
        return bool(weakest * 10 ** (last.snr_db / 10) > 4 * self._sweep.link.symbols.energy)

    def _cause(self, curve: Curve) -> str:
        last, reference = curve.counts[-1], reference_of(curve, self._sweep.curves)
        deficient = self._rank < len(self._on)
        shared = last.interval()[0] < 2 * reference.counts[-1].ber if reference else deficient
        if not curve.design or shared:
            own = (
                f"of {curve.detector} with these options, and not of rounding: ml shows what the link allows"
            )
            return self._rank_fault() if deficient else own
        if curve.blocks:
            return "of the replaced blocks, unless engine fixed has the same floor"
        bears = range_of(curve.design)
        if fault := self._spread_fault(bears):
            return fault
        if 10 ** (self._sweep.link.understate_db / 10) > bears.understatement:
            return f"the understated noise saturates the fixed-point costs: {bears.for_understatement}"
        power = self._weakest if bears.balanced else self._powers.max(axis=1)
        held_db = -10 * math.log10(bears.floor * np.median(power))
        if last.snr_db > held_db:
            return (
                f"fixed point gains nothing from an SNR over about {held_db:.0f} dB: raise noise_floor, and "
                "widen the formats with it"
            )
        if reference:
            return "the fixed-point formats are too narrow: pairbp explore finds ones that suit the link"
        return "of the formats or of the detector: add float to the engines to tell which"

    def _spread_fault(self, bears: Range) -> str | None:
        """A receiver bears less as the SNR rises, so it is judged at the highest that is known so far."""
        sweep, H = self._sweep, np.ascontiguousarray(self._sample, np.complex128)
        spreads = strains = self._powers.max(axis=1) / self._weakest
        if bears.balanced:
            snrs = [*sweep.snrs_db, *(count.snr_db for curve in sweep.curves for count in curve.counts)]
            noise = np.full(len(H), 10 ** (-max(snrs, default=-10) / 10))
            bits = np.array(sweep.link.stream_bits or [sweep.link.symbols.bits] * self._channels.tx)
            link = np.zeros(H.shape[:2], complex), H, noise, np.tile(bits[self._on], (len(H), 1)), UNSHARED
            spreads, strains = figures(link, axis_levels(sweep.link.symbols), bears.floor, True, len(H))[:2]
        return spread_fault(spreads, strains, bears, self._channels.rx, len(self._on))

    def _rank_fault(self) -> str:
        fault = (
            f"{len(self._on)} streams share channels of rank {self._rank}. No filter separates them, so "
            f"errors remain at any SNR, in floating point too: send at most {self._rank}, or try ml"
        )
        if self._channels.measured is not None and self._channels.tx > self._channels.rx:
            return f"{fault}. Or H may be transposed. {LAYOUT_ADVICE}"
        return fault
