"""EXIT curves: the information that a detector, or the decoder, gives out for the information put in."""

from collections.abc import Callable
from functools import partial

import numpy as np
from matplotlib.figure import Figure

import pairbp
from pairbp.arrays import Floats
from pairbp.mimo.channels import Channels
from pairbp.mimo.constellations import constellation

from .common import Row, load_rows, resumed, save_plot, save_rows

_SNR_DB, _VECTORS, _FRAMES = 8.2, 8192, 4
_DETECTORS: dict[str, Row] = {
    "exact ML": {"detector": "ml", "maxlog": False},
    "BP3, joint messages": {"detector": "bp3", "messages": "joint"},
    "BP2, fixed point": {"detector": "bp2", "engine": "fixed"},
    "BP3, fixed point": {"detector": "bp3", "engine": "fixed"},
    "MMSE-PIC": {"detector": "mmse", "maxlog": False},
}
_DECODER = "decoder, axes swapped"
_COLOURS = dict(zip((*_DETECTORS, _DECODER), ("k", "C1", "C0", "C3", "C7", "C2"), strict=True))
_PRIOR_DEVIATIONS = (0, 0.8, 1.3, 1.8, 2.3, 2.9, 3.6, 4.6, 8)
_DECODER_DEVIATIONS = (0.1, 1.5, 2, 2.4, 2.7, 2.9, 3, 3.05, 3.1, 3.15, 3.2, 3.4)


def _information(llr: Floats, signs: Floats) -> float:
    """Bits a coded bit, to a reader who takes the LLRs at face value."""
    return round(float(1 - np.logaddexp(0, -llr * signs).mean() / np.log(2)), 4)


def _curve(block: Callable[[Floats], Floats], signs: Floats, deviations: tuple[float, ...]) -> Row:
    """The inputs are true LLRs of a Gaussian channel: their mean is half their variance."""
    noise = np.random.default_rng(1).normal(size=signs.shape)
    inputs = [deviation**2 / 2 * signs + deviation * noise for deviation in deviations]
    return {
        "in": [_information(llr, signs) for llr in inputs],
        "out": [_information(block(llr), signs) for llr in inputs],
    }


def _detector(options: Row) -> Row:
    noise_var, points = 10 ** (-_SNR_DB / 10), constellation("qam16").points
    y, H, sent = Channels(4, 4).transmit(np.random.default_rng(0), _VECTORS, points, noise_var)
    detect = partial(pairbp.detect, y, H, noise_var, "qam16", preset="receiver", **options)
    return _curve(
        lambda llr: detect(prior=llr), 1 - 2.0 * (sent[..., None] >> np.arange(4) & 1), _PRIOR_DEVIATIONS
    )


def _decoder() -> Row:
    code = pairbp.dvbs2("3/4")
    signs = 1 - 2.0 * code.encode(np.random.default_rng(0).integers(2, size=(_FRAMES, code.k)))
    return _curve(lambda llr: code.soft_decoder().run(llr), signs, _DECODER_DEVIATIONS)


def exit_curves() -> None:
    curves = {name: partial(_detector, options) for name, options in _DETECTORS.items()}
    measures = {**curves, _DECODER: partial(_decoder)}
    save_rows(
        "turbo/exit.jsonl", [{"name": name, **resumed(f"EXIT {name}", f)} for name, f in measures.items()]
    )


def draw() -> None:
    figure = Figure(figsize=(8.6, 4.6), layout="constrained")
    axes = figure.subplots()
    for row in load_rows("turbo/exit.jsonl"):
        sides = ("out", "in") if row["name"] == _DECODER else ("in", "out")
        axes.plot(*(row[side] for side in sides), ".-", color=_COLOURS[row["name"]], label=row["name"])
    axes.set(
        title=f"4x4 16-QAM on Rayleigh channels at {_SNR_DB} dB, and DVB-S2 rate 3/4",
        xlabel="information from the decoder to the detector, bits a coded bit",
        ylabel="information from the detector to the decoder",
        xlim=(0, 1),
        ylim=(0.55, 0.95),
    )
    axes.grid(alpha=0.25)
    axes.legend()
    save_plot(figure, "turbo/exit.png")
