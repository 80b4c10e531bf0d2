"""The tables and the plot of reports/links.md."""

from collections.abc import Callable
from functools import partial

import numpy as np
from matplotlib.figure import Figure
from reports.steps.common import Row, load_rows, markdown, replace_tables, save_plot

from pairbp.arrays import Floats

from .curves import Curve, interval

Scenarios = dict[str, dict[str, Curve]]
"""By scenario and by receiver."""
_OURS, _FEWEST_FAILURES = "layered", 10
_STYLES = {
    "layered": "C0o-",
    "layered, frames of 3": "C0x:",
    "layered, 3 passes": "C0s--",
    "BP3": "C9o-",
    "LMMSE": "C7v-",
    "EP": "C2^-",
    "K-best 64": "C3D-",
    "MMSE-PIC, 3 passes": "C4s--",
    "ML": "k.-",
}


def write() -> None:
    scenarios: Scenarios = {}
    for row in load_rows("links.jsonl"):
        scenarios.setdefault(row["scenario"], {})[row["receiver"]] = Curve(row)
    table, held = partial(_by_receiver, scenarios), load_rows("links-holding.jsonl")
    tables = [
        table("SNR at 10%, dB", partial(_needed, 0.1)),
        table("SNR at 1%, dB", partial(_needed, 0.01)),
        table("more than layered at 10%, dB", _gap),
        _frames(held),
        _subcarriers(held),
        table("ms a slot", lambda curve, _: f"{curve.row['ms']:.3g}"),
        table("slots", lambda curve, _: str(curve.slots)),
        table("failed again", lambda curve, _: _relapses(*curve.row["relapses"])),
    ]
    replace_tables("links.md", tables)
    save_plot(_plot(scenarios), "links.png")


def _by_receiver(scenarios: Scenarios, title: str, cell: Callable[[Curve, Curve], str]) -> str:
    """`cell` takes a curve and the layered search's. A row with nothing in it is left out."""
    rows = [
        [name, *(cell(own[name], own[_OURS]) if name in own else "" for own in scenarios.values())]
        for name in _STYLES
    ]
    return markdown([title, *scenarios], [row for row in rows if any(row[1:])])


def _with_interval(figure: Floats, form: str) -> str:
    value, (low, high) = figure[0], interval(figure)
    if np.isfinite([low, high]).all():
        return f"{value:{form}} ± {max(value - low, high - value):.2f}"
    ends = [f"{word} {end:{form}}" for word, end in (("over", low), ("under", high)) if np.isfinite(end)]
    return f"{value:{form}} ({''.join(ends) or 'no bound'})"


def _needed(target: float, curve: Curve, ours: Curve) -> str:
    if curve.blocks * target < _FEWEST_FAILURES:
        return ""
    if (last := curve.failed[:, -1].mean()) > target:
        return f"{last:.1%} at {curve.snr_db[-1]:g}"
    return _with_interval(curve.needed_db(ours, target), ".2f")


def _gap(curve: Curve, ours: Curve) -> str:
    """In bold if surely under 0."""
    if curve is ours or not np.isfinite((gap := curve.gap(ours, 0.1))[0]):
        return ""
    mark = "**" * (interval(gap)[1] < 0)
    return mark + _with_interval(gap, "+.2f") + mark


def _relapses(failed: int, decoded: int) -> str:
    return f"{failed} of {decoded}" if decoded else ""


def _loss(row: Row, held: str) -> str:
    return "fails" if (loss := row["loss"][held]) is None else f"{round(loss, 1) + 0:.1f}"


def _frames(held: list[Row]) -> str:
    lengths = [name for name in held[0]["loss"] if name.isdigit()]
    cases: dict[tuple[int, int], list[Row]] = {}
    for row in held:
        cases.setdefault((row["km_h"], row["bits"]), []).append(row)
    rows = [
        [speed, f"{1 << bits}-QAM", *(" / ".join(_loss(row, length) for row in own) for length in lengths)]
        for (speed, bits), own in cases.items()
    ]
    return markdown(["km/h", "loss on TDL-A / B / C, dB", *(f"{length} symbols" for length in lengths)], rows)


def _subcarriers(held: list[Row]) -> str:
    cells: dict[str, dict[str, str]] = {}
    for row in (row for row in held if "subcarriers" in row["loss"]):
        own = cells.setdefault(f"TDL-{row['model']}, {row['ns']} ns", {})
        own[f"{1 << row['bits']}-QAM"] = _loss(row, "subcarriers")
    return markdown(["loss, dB", *own], [[name, *own.values()] for name, own in cells.items()])


def _plot(scenarios: Scenarios) -> Figure:
    """A curve with fewer slots is moved as its SNR at 10% is in the table."""
    figure = Figure(figsize=(12, 7.5), layout="constrained")
    *panels, spare = figure.subplots(2, 3, sharey=True).flat
    lines = {}
    for (title, curves), axes in zip(scenarios.items(), panels, strict=True):
        for name, curve in curves.items():
            shift = curves[_OURS].crossing(0.1)[0] - curves[_OURS].crossing(0.1, curve.slots)[0]
            rate = curve.failed.mean(0)
            shown = np.where(rate * curve.blocks >= _FEWEST_FAILURES / 2, rate, np.nan)
            (lines[name],) = axes.semilogy(curve.snr_db + shift, shown, _STYLES[name], markersize=3)
        axes.set(title=title, ylim=(2e-3, 0.5))
        axes.grid(alpha=0.3, which="both")
    figure.supxlabel("SNR, dB")
    figure.supylabel("block error rate")
    spare.axis("off")
    spare.legend([lines[name] for name in _STYLES], _STYLES, loc="center")
    return figure
