"""A finished sweep as a plot."""

from typing import Any

from .curves import Curve
from .figures import add_legend, png, set_title
from .links import CodedLink
from .sweep import Sweep
from .thresholds import Target

# Engines of one design nearly coincide, so they share a colour and differ in marks that can overlap.
_STYLES = {"float": (".", "-"), "fixed": ("o", "--"), "verilator": ("x", ":")}


def plot(sweep: Sweep, title: str, mark: str) -> bytes:
    """A PNG of the bit error rates, and on a coded link of the frame error rates beside them."""
    from matplotlib.figure import Figure

    link = sweep.link
    measures = {"ber": "bit", "fer": link.unit} if isinstance(link, CodedLink) else {"ber": "bit"}
    figure = Figure(figsize=(9.6 if sweep.coded else 6.4, 4.4), layout="constrained")
    panels = figure.subplots(1, len(measures), squeeze=False)[0]
    xlabel = "Eb/N0 (dB)" if sweep.ebn0 else "SNR, 1/noise_var (dB)"
    for axes, (measure, unit) in zip(panels, measures.items(), strict=True):
        _draw(axes, sweep, Target(measure, 0))
        axes.set(yscale="log", xlabel=xlabel, ylabel=f"{unit} error rate, with 95% interval")
        axes.grid(which="both", alpha=0.25)
    set_title(figure, title)
    add_legend(
        panels[0], [(line, curve.label) for line, curve in zip(panels[0].lines, sweep.curves, strict=True)]
    )
    return png(figure, mark, dpi=110)


def _colour_key(curve: Curve) -> object:
    return curve.detector, curve.name, curve.blocks


def _draw(axes: Any, sweep: Sweep, measure: Target) -> None:
    colours = list(dict.fromkeys(map(_colour_key, sweep.curves)))
    shift = sweep.link.ebn0_over_snr_db if sweep.ebn0 else 0
    for curve in sweep.curves:
        seen = [count for count in measure.view(curve.counts) if count.errors]
        marker, line = _STYLES.get(curve.engine, ("+", ":"))
        snrs, colour = [count.snr_db + shift for count in seen], f"C{colours.index(_colour_key(curve))}"
        style: dict[str, Any] = {"marker": marker, "linestyle": line, "color": colour, "linewidth": 1}
        axes.plot(snrs, [count.ber for count in seen], fillstyle="none", **style)
        low, high = ([count.interval()[k] for count in seen] for k in (0, 1))
        axes.vlines(snrs, low, high, color=colour, linewidth=0.8)
    if not any(count.errors for curve in sweep.curves for count in curve.counts):
        axes.set_ylim(1e-6, 1)
        axes.text(0.5, 0.5, "no errors at any SNR", ha="center", transform=axes.transAxes)
