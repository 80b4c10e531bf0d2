"""The eight result figures of the paper, drawn from data/paper/."""

from collections.abc import Iterable
from typing import Any

from matplotlib.figure import Figure

from .common import Row, save_plot
from .experiments import ALPHABETS, ANTENNAS, GAUSSIAN_ITERATIONS, ITERATIONS, load

_COLOURS = {"ML": "k", "MMSE": "C7", "BP2": "C0", "BP3": "C3", "BP1": "C2", "bi-diagonal": "C1", "MRF": "C4"}
_VARIANTS = {"": ("s", "-"), "paper": ("^", ":"), "tuned": (".", "-"), "tuned, fixed point": ("o", "--")}
_SNR = "SNR, 1/σ² (dB)"
_CODED_FLOOR = 1e-6
_CODED = {
    "4x4-qpsk": "4x4 QPSK",
    "6x6-qpsk": "6x6 QPSK",
    "4x4-16-qam": "4x4 16-QAM",
    "bpsk": "4x4 BPSK",
}


def _figure(panels: int = 1, **options: Any) -> tuple[Figure, Any]:
    figure = Figure(figsize=(8.6, 4.2), layout="constrained")
    return figure, figure.subplots(1, panels, **options)


def _save(figure: Figure, name: str, title: str, legend_of: Any) -> None:
    figure.suptitle(title)
    figure.legend(*legend_of.get_legend_handles_labels(), loc="outside right center", fontsize=8)
    for axes in figure.axes:
        axes.grid(alpha=0.25)
    save_plot(figure, f"paper/{name}.png")


def _curve(axes: Any, row: Row, floor: float | None = None, **style: Any) -> None:
    """With a `floor`, a point with no errors is a triangle there, and one with very few stays above it."""
    points = [(snr, e / bits) for snr, e, bits in zip(row["snr_db"], row["errors"], row["bits"], strict=True)]
    seen = [(snr, max(ber, floor or 0)) for snr, ber in points if ber]
    axes.semilogy(*zip(*seen, strict=True), linewidth=1, markersize=4, fillstyle="none", **style)
    clean = [snr for snr, ber in points if not ber and snr > seen[-1][0]]
    if floor and clean:
        axes.plot(
            [seen[-1][0], clean[0]], [seen[-1][1], floor], color=style["color"], linewidth=0.5, alpha=0.4
        )
        axes.plot(clean[0], floor, "v", color=style["color"], markersize=4)


def _detectors(name: str, title: str, floor: float | None) -> None:
    figure, axes = _figure()
    for label, row in load(name).items():
        detector, _, variant = label.partition(", ")
        marker, line = _VARIANTS[variant]
        _curve(axes, row, floor, label=label, color=_COLOURS[detector], marker=marker, linestyle=line)
    axes.set(xlabel=_SNR, ylabel="bit error rate")
    _save(figure, name, title, axes)


def _convergence(name: str, links: Iterable[str], title: str) -> None:
    rows, links = load(name), list(links)
    figure, panels = _figure(len(links))
    for axes, link in zip(panels, links, strict=True):
        for detector in ("BP2", "BP3"):
            found = {laps: rows[f"{detector}, {link}, {laps}"]["thresholds"][0]["db"] for laps in ITERATIONS}
            snrs = [float("nan") if db is None else db for db in found.values()]
            axes.plot(
                ITERATIONS, snrs, "o-", color=_COLOURS[detector], markersize=4, label=f"{detector}, paper"
            )
        axes.set(title=link, xlabel="iterations", xscale="log")
        axes.set_xticks(ITERATIONS, map(str, ITERATIONS))
        axes.minorticks_off()
    panels[0].set_ylabel("SNR for FER 0.5 (dB)")
    _save(figure, name, title, panels[0])


def _gaussian() -> None:
    rows = load("gaussian")
    figure, panels = _figure(2, sharey=True)
    for axes, detector in zip(panels, ("GBP2", "GBP3"), strict=True):
        for k, laps in enumerate(GAUSSIAN_ITERATIONS):
            _curve(axes, rows[f"{detector}, {laps}"], label=f"{laps} iterations", color=f"C{k}", marker="o")
        _curve(axes, rows["MMSE"], label="MMSE", color="k", linestyle="--")
        axes.set(title=detector, xlabel=_SNR)
    panels[0].set_ylabel("bit error rate")
    _save(figure, "gaussian", "Gaussian BP against MMSE, 4x4 QPSK, uncoded", panels[0])


def draw_all() -> None:
    for name, link in _CODED.items():
        _detectors(name, f"{link}, DVB-S2 rate 3/4", _CODED_FLOOR)
    _detectors("uncoded", "4x4 QPSK, uncoded", None)
    _convergence("antennas", ANTENNAS, "Convergence with M antennas and streams, QPSK, DVB-S2 rate 3/4")
    _convergence("alphabets", ALPHABETS, "Convergence with m bits a symbol, 4x4, DVB-S2 rate 3/4")
    _gaussian()
