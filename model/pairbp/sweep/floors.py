"""Why a finished sweep's error rates stop falling, from its curves and a sample of its channels."""

import math
from functools import cached_property

import numpy as np

from ..arrays import Complexes, Floats
from ..design.design import Design
from ..detection import range_faults
from ..mimo.inputs import Batch, make_batch
from ..mimo.streams import with_streams
from ..soundness import range_of
from .curves import Curve, reference_of
from .given import LAYOUT_ADVICE
from .sweep import Sweep

_PROBE_VECTORS = 8192
_UNKNOWN_SNR_DB = -10.0
_FEW_SLOTS = 10


class Floors:
    """Its draws are its own, so it changes no count."""

    def __init__(self, sweep: Sweep) -> None:
        self._sweep, self._channels = sweep, sweep.link.channels
        self._on = np.flatnonzero(sweep.link.stream_bits or [1] * self._channels.tx)
        self._faults: dict[Design, str] = {}

    def warnings(self) -> list[str]:
        """What is wrong with the channels, for any detector or for a fixed-point design."""
        found = []
        if not self._is_rayleigh and self._rank < min(self._channels.rx, len(self._on)):
            found.append(self._rank_fault())
        for curve in self._sweep.curves:
            if curve.design and (fault := self._range_fault(curve.design)):
                found.append(f"for {curve.name}, {fault}" if curve.name else fault)
        return list(dict.fromkeys(found))

    def notes(self) -> list[str]:
        """The warnings, then a line if the slots are few, and one for each curve that has a floor."""
        floors = [
            f"{curve.label}: the BER floors near {curve.counts[-1].ber:.0e}, because {self._cause(curve)}"
            for curve in self._sweep.curves
            if self._has_floor(curve)
        ]
        return self.warnings() + self._few_slots() + floors

    def _few_slots(self) -> list[str]:
        """Blocks fail in the worst slots. However many are sent, they tell only of those that there are."""
        if self._channels.slots is None:
            return []
        count, targets = len(self._channels.slots), self._sweep.targets or self._sweep.link.usual_targets
        if all(target.rate * count >= _FEW_SLOTS for target in targets if target.measure != "ber"):
            return []
        return [
            f"the intervals hold for these slots, {count} in all, and not for their site: where blocks fail "
            f"at a rate under {min(_FEW_SLOTS / count, 1):.2g}, fewer than {_FEW_SLOTS} slots may decide it"
        ]

    @property
    def _is_rayleigh(self) -> bool:
        channels = self._channels
        return channels.measured is None and channels.mixing is None and channels.powers_db is None

    @cached_property
    def _probe(self) -> Batch:
        """A design's range narrows as the SNR rises, so these vectors are at the highest known so far."""
        sweep, link = self._sweep, self._sweep.link
        snrs = [*sweep.snrs_db, *(count.snr_db for curve in sweep.curves for count in curve.counts)]
        noise_var = 10 ** (-max(snrs, default=_UNKNOWN_SNR_DB) / 10)
        y, H, _ = self._channels.transmit(np.random.default_rng(0), _PROBE_VECTORS, link.points, noise_var)
        return with_streams(make_batch(y, H, noise_var), link.symbols, link.stream_bits, None)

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
        if fault := self._range_fault(curve.design):
            return fault
        limits = range_of(curve.design)
        if 10 ** (self._sweep.link.understate_db / 10) > limits.understatement:
            return f"the understated noise saturates the fixed-point costs: {limits.for_understatement}"
        power = self._weakest if limits.balanced else self._powers.max(axis=1)
        held_db = -10 * math.log10(limits.floor * np.median(power))
        if last.snr_db > held_db:
            return (
                f"fixed point gains nothing from an SNR over about {held_db:.0f} dB: raise noise_floor, and "
                "widen the formats with it"
            )
        if reference:
            return "the fixed-point formats are too narrow: pairbp explore finds ones that suit the link"
        return "of the formats or of the detector: add float to the engines to tell which"

    def _range_fault(self, design: Design) -> str:
        """What `detect` would warn of. The sweep's own calls are not watched, or each piece would warn."""
        if self._is_rayleigh:
            return ""
        if design not in self._faults:
            self._faults[design] = ". Also, ".join(range_faults(self._probe, design))
        return self._faults[design]

    def _rank_fault(self) -> str:
        fault = (
            f"{len(self._on)} streams share channels of rank {self._rank}. No filter separates them, so "
            f"errors remain at any SNR, in floating point too: send at most {self._rank}, or try ml"
        )
        if self._channels.measured is not None and self._channels.tx > self._channels.rx:
            return f"{fault}. Or H may be transposed. {LAYOUT_ADVICE}"
        return fault
