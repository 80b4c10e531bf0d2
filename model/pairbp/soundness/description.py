"""Words for a y that the caller's H, noise, modulation and bits do not describe."""

import numpy as np

from ..arrays import Complexes, Floats
from .evidence import Evidence, beyond_chance, decibels, excess, trimmed_mean
from .figures import Figures, axis_levels
from .ranges import MISFIT_LIMIT

_FITS, _MISFITS = 1.25, 1.5
"""A mean misfit under the first is a true link's, and one over the second is not."""
_FEWEST_MISFITS = 8
"""Fewer vectors than this cannot tell a wrong H from an accident."""


def description_fault(link: Evidence, found: Figures) -> str | None:
    """The likeliest cause of a misfit that chance cannot explain. Understated noise alone may be harmless."""
    unexplained = _surely_misfits(found.whole_misfit, MISFIT_LIMIT, nats=14)
    if unexplained and (fault := _off_stream_fault(link)):
        return fault
    if (unexplained or excess(found.misfit, MISFIT_LIMIT)) and (fault := _energy_fault(link)):
        return fault
    if unexplained and (fault := _channel_fault(link)):
        return fault
    # At a low SNR a wrong H misfits only a little, but another that fits still gives it away.
    if _surely_misfits(found.whole_misfit, _MISFITS, nats=14) and (change := _fitting_change(link)):
        return _channel_words(change)
    return _noise_fault(link, found.misfit)


def _surely_misfits(misfit: Floats, limit: float, nats: float) -> bool:
    return bool((misfit > limit).sum() >= _FEWEST_MISFITS and excess(misfit, limit, nats))


def _fits(link: Evidence) -> bool:
    misfit = link.figures().whole_misfit
    return trimmed_mean(misfit, _FITS) < max(_FITS, 1 + 2 / len(misfit) ** 0.5)


def _active(link: Evidence) -> Complexes:
    """H without the streams that are off."""
    return link.H * (link.bits > 0)[:, None]


def _off_stream_fault(link: Evidence) -> str | None:
    """Such a stream must make y fit, and must bring its power too: a dense lattice fits mere noise."""
    off = link.bits == 0
    if not off.any():
        return None
    with_them = (
        link._replace(bits=np.where(off, bits, link.bits)) for bits in range(2, link.symbols.bits + 1, 2)
    )
    if not any(map(_fits, with_them)):
        return None
    gram = link.H.conj().mT @ link.H + link.noise_var[:, None, None] * np.eye(off.shape[1])
    estimates = (np.linalg.pinv(gram, hermitian=True) @ link.H.conj().mT @ link.y[..., None])[..., 0]
    sending = [
        str(stream)
        for stream, vectors in enumerate(off.T)
        if vectors.any() and np.median(abs(estimates[vectors, stream])) > 0.5
    ]
    if not sending:
        return None
    return (
        f"stream {', '.join(sending)} (counted from 0) is marked off by a 0 in bits, but y holds its signal, "
        "which corrupts the other streams' LLRs: give it its bits, or count it as interference in noise_cov"
    )


def _energy_fault(link: Evidence) -> str | None:
    """Valid symbols can have any energy in a short run, so this is asked only of those that also misfit."""
    expected = (abs(_active(link)) ** 2).sum(axis=(1, 2)) + link.H.shape[1] * link.noise_var
    ratio = float(np.median((abs(link.y) ** 2).sum(axis=1) / expected))
    if 0.45 < ratio < 1.6 or not beyond_chance(ratio, len(link.y) * min(link.H.shape[1:]), 8):
        return None
    return (
        f"y has {ratio:.2g} times the power that H and the noise account for, and misses the constellation. "
        "Symbols must have unit mean energy: if they lie on the ±1, ±3, … lattice, multiply H by √2 for "
        "QPSK, √10 for 16-QAM, √42 for 64-QAM or √170 for 256-QAM. Otherwise check the scales of H and "
        "noise_var, and that H has a column for every stream that transmits"
    )


def _channel_fault(link: Evidence) -> str | None:
    """y misfits even if the noise is as strong as a working link could have."""
    noisy = link._replace(noise_var=np.maximum(link.noise_var, _greatest_noise(link)))
    if not _surely_misfits(noisy.figures().whole_misfit, _MISFITS, nats=4):
        return None
    return _channel_words(_fitting_change(link) or _fitting_change(noisy))


def _fitting_change(link: Evidence) -> str | None:
    """Words for the one change to H that makes y fit, if there is just one."""
    others = [("with I and Q exchanged, or conjugated", turn * link.H.conj()) for turn in (1, 1j)]
    if link.H.shape[1] == link.H.shape[2]:
        others += [("transposed (a file's --layout sets its axes)", link.H.mT)]
        others += [("transposed and conjugated", link.H.mT.conj())]
    fitting = {change for change, H in others if _fits(link._replace(H=H))}
    return fitting.pop() if len(fitting) == 1 else None


def _channel_words(change: str | None) -> str:
    finding = f"It would fit H {change}. " if change else ""
    return (
        f"H does not explain y, so the LLRs are unreliable. {finding}The usual causes are I and Q "
        "exchanged or conjugated in one of them, antennas in another order, a square H transposed, an H of "
        "another time or subcarrier, the wrong modulation, and a stream or an interferer that H, bits and "
        "the noise leave out. Otherwise the noise is understated, by far"
    )


def _greatest_noise(link: Evidence) -> Floats:
    """The σ² at which several bits in a hundred are wrong, even under ML.

    That is where half the distance between levels, through the channel, is about 2σ. The channel's gain is
    the weakest column's power, or twice the geometric mean of its modes' if that is less. Many antennas can
    work with more noise than signal. Nothing misfits such a link, so σ² is also held 6 dB under the signal.
    """
    H, on = _active(link), link.bits > 0
    gram = H.conj().mT @ H
    powers = np.diagonal(gram, 0, 1, 2).real
    heard = on & (powers > link.noise_var[:, None])
    loaded = np.where(heard[:, None] & heard[:, :, None], gram, 0)
    loaded += np.where(heard, link.noise_var[:, None], 1)[..., None] * np.eye(on.shape[1])
    modes = np.exp(np.linalg.slogdet(loaded)[1] / np.maximum(heard.sum(axis=1), 1))
    gain = np.minimum(np.where(heard, powers, np.inf).min(axis=1), 2 * modes)
    unit = abs(axis_levels(link.symbols)[link.bits.max(axis=1), 0]).min(axis=1)
    signal = powers.sum(axis=1) / H.shape[1]
    return np.asarray(np.where(heard.any(axis=1), np.minimum(gain * unit**2, signal) / 4, 0))


def _noise_fault(link: Evidence, misfit: Floats) -> str | None:
    limits = link.limits
    if not (understated := excess(misfit, limits.understatement)):
        return None
    return (
        f"the noise is understated by at least {decibels(understated)}, or H or the modulation is wrong. "
        f"This fixed-point design's costs saturate from {decibels(limits.understatement)}, so its LLRs are "
        f"unreliable: make noise_var cover interference, give the channel estimate's error as err_var, or "
        f"{limits.for_understatement}"
    )
