"""A run's data as plots."""

import math
from itertools import groupby
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogLocator, MaxNLocator, NullFormatter

from ...design.formats import Format, integer_bits
from ...sweep.figures import add_legend, set_title
from .rows import RESOURCES, Data, size_of
from .tables import faults, named_designs, title

MARK = "pairbp explore: plot"
_LEAST_DB = 2e-3
_FAULT_STYLES: dict[str, dict[str, Any]] = {
    "error floor": {"marker": "x", "color": "C3", "markeredgewidth": 1.5},
    "fails a hard link": {"marker": "o", "color": "k", "fillstyle": "none"},
}
_MOST_IN_A_LEGEND = 12


def _panels(count: int, columns: int, height: float, heading: str, **shared: Any) -> tuple[Figure, list[Any]]:
    rows = -(-count // columns)
    figure = Figure(figsize=(10, 1 + height * rows), layout="constrained")
    set_title(figure, heading)
    panels = list(figure.subplots(rows, columns, squeeze=False, **shared).ravel())
    for spare in panels[count:]:
        spare.remove()
    for axes in panels[:count]:
        axes.grid(alpha=0.25)
    return figure, panels[:count]


def _loss(row: Data) -> float:
    return float(max(row["loss_db"], _LEAST_DB))


def _mark_faults(axes: Any, data: Data, rows: list[Data], points: list[tuple[Any, float]], size: int) -> None:
    """Each row has its point."""
    for fault, style in _FAULT_STYLES.items():
        marked = [point for row, point in zip(rows, points, strict=True) if fault in faults(data, row)]
        if marked:
            axes.plot(
                *zip(*marked, strict=True), linestyle="", markersize=size, label=fault, zorder=3, **style
            )


def _bars(rows: list[Data], value: str, low: str, high: str) -> list[list[float]]:
    """As `errorbar` takes them."""
    return [[max(row[value] - row[low], 0) for row in rows], [max(row[high] - row[value], 0) for row in rows]]


def _entries(panels: list[Any]) -> list[tuple[Any, str]]:
    """One for each label in any of the panels."""
    found = (zip(*axes.get_legend_handles_labels(), strict=True) for axes in panels)
    return list({label: (handle, label) for pairs in found for handle, label in pairs}.values())


def draw_front(axes: Any, data: Data) -> None:
    rows = data["front"]
    axes.step(
        [row[size_of(data)] for row in rows],
        list(map(_loss, rows)),
        ".-",
        where="post",
        label="front, on the search's draws",
    )
    for (name, row), marker, colour in zip(
        named_designs(data).items(), "*s^", ("C3", "C2", "C1"), strict=False
    ):
        axes.plot(row[size_of(data)], _loss(row), marker, color=colour, markersize=9, label=name)
    if "loss_db" in (fresh := data.get("confirmed", {})):
        bars, label = (
            _bars([fresh], "loss_db", "loss_low_db", "loss_high_db"),
            "on fresh draws, with 95% interval",
        )
        style = {"color": "C3", "fillstyle": "none", "capsize": 3}
        axes.errorbar(data["chosen"][size_of(data)], _loss(fresh), bars, fmt="D", label=label, **style)
    axes.axhline(data["settings"]["max_loss"], color="k", linestyle="--", linewidth=0.8, label="loss allowed")
    axes.set(yscale="log", xlabel=f"{RESOURCES[size_of(data)]}, estimated", ylabel="loss (dB)")
    axes.locator_params("x", nbins=5)
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.yaxis.set_major_formatter(FormatStrFormatter("%g"))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.legend(fontsize=8)


def front(data: Data) -> Figure:
    figure, (axes,) = _panels(1, 1, 3.6, f"Cost against loss: {title(data)}")
    draw_front(axes, data)
    return figure


def sensitivity(data: Data) -> Figure:
    groups = {name: list(rows) for name, rows in groupby(data["sensitivity"], lambda row: row["format"])}
    figure, panels = _panels(len(groups), 5, 1.9, f"One format at a time: {title(data)}", sharey=True)
    for axes, (name, rows) in zip(panels, groups.items(), strict=True):
        for part, style in (("fraction", "C0.-"), ("integer", "C1.--")):
            own = [row for row in rows if row["part"] == part]
            axes.plot([row["width"] for row in own], list(map(_loss, own)), style, label=f"fewer {part} bits")
        _mark_faults(axes, data, rows, [(row["width"], _loss(row)) for row in rows], size=6)
        axes.set_title(f"{name}, from {rows[0]['as'].split()[0]}", fontsize=9)
        axes.set(yscale="log")
        axes.xaxis.set_major_locator(MaxNLocator(4, integer=True))
    figure.supxlabel("word length (bits)", fontsize=10)
    figure.supylabel("loss (dB)", fontsize=10)
    add_legend(figure, _entries(panels), loc="outside right center", fontsize=8)
    return figure


def ranges(data: Data) -> Figure:
    heading = f"Values by their leading bit, with the format's bits shaded: {title(data)}"
    figure, panels = _panels(len(data["ranges"]), 6, 1.4, heading, sharey=True)
    for axes, row in zip(panels, data["ranges"], strict=True):
        form = Format.parse(data["chosen"]["design"]["formats"][row["format"]])
        axes.axvspan(-form.frac - 0.5, integer_bits(form) - 0.5, color="C2", alpha=0.2, linewidth=0)
        axes.bar([bit for bit, _ in row["histogram"]], [n / row["values"] for _, n in row["histogram"]], 0.9)
        axes.set_title(f"{row['signal']}, {str(form).split()[0]}", fontsize=9)
        axes.set(ylim=(1e-5, 1), yscale="log")
        axes.xaxis.set_major_locator(MaxNLocator(4, integer=True))
    figure.supxlabel("weight of the leading bit, as a power of 2", fontsize=10)
    figure.supylabel("share of values", fontsize=10)
    return figure


def sweep(data: Data) -> Figure:
    """The first name along the axis, and a line for each combination of the others."""
    first, *others = data["settings"]["sweep"]
    figure, panels = _panels(4, 2, 2.8, f"Sweep: {title(data)}")
    loss, floor, snr, size = panels
    values = list(dict.fromkeys(data["settings"]["sweep"][first]))
    lines: dict[str, list[Data]] = {}
    for row in data["sweep"]:
        lines.setdefault(", ".join(f"{name}={row['values'][name]}" for name in others), []).append(row)
    for k, (label, rows) in enumerate(lines.items()):
        places = [values.index(row["values"][first]) for row in rows]
        style: dict[str, Any] = {"marker": "o", "markersize": 4, "color": f"C{k}"}
        bars = _bars(rows, "loss_db", "loss_low_db", "loss_high_db")
        loss.errorbar(places, [row["loss_db"] for row in rows], bars, capsize=2, **style)
        seen = [row["floor"] or math.nan for row in rows]
        floor.errorbar(places, seen, _bars(rows, "floor", "floor_low", "floor_high"), capsize=2, **style)
        snr.plot(places, [row["snr_db"] for row in rows], **style)
        size.plot(
            places,
            [row[size_of(data)] for row in rows],
            label=label if len(lines) <= _MOST_IN_A_LEGEND else "",
            **style,
        )
        for axes, name in ((loss, "loss_db"), (snr, "snr_db")):
            _mark_faults(
                axes, data, rows, [(x, row[name]) for x, row in zip(places, rows, strict=True)], size=10
            )
    _label_sweep(data, panels, first, values)
    add_legend(figure, _entries(panels), loc="outside lower center", ncols=4, fontsize=8)
    return figure


def _label_sweep(data: Data, panels: list[Any], name: str, values: list[str]) -> None:
    floor, allowed = panels[1], data["settings"]["max_floor"]
    floor.axhline(allowed, color="k", linestyle="--", linewidth=0.8, label="floor allowed")
    floors = [allowed, *(row["floor"] for row in data["sweep"] if row["floor"])]
    floor.set(yscale="log", ylim=(min(floors) / 10, min(max(floors) * 10, 1)))
    labels = (
        "loss (dB), with 95% interval",
        "error floor (BER), if seen",
        "SNR needed at the waterfall (dB)",
        f"{RESOURCES[size_of(data)]}, estimated",
    )
    ticks = range(0, len(values), math.ceil(len(values) / 16))
    slant = {"rotation": 45, "ha": "right"} if sum(len(values[k]) + 2 for k in ticks) > 50 else {}
    for axes, label in zip(panels, labels, strict=True):
        axes.set(xlabel=name, ylabel=label, xlim=(-0.5, len(values) - 0.5))
        axes.set_xticks(ticks, [values[k] for k in ticks], **slant)
