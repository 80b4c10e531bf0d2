"""A run's data as plots."""

from itertools import groupby
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogLocator, MaxNLocator, NullFormatter

from ...design.formats import Format, integer_bits
from ...sweep.figures import add_legend, set_title
from .tables import Data, named_designs, title

MARK = "pairbp explore: plot"
_LEAST_DB = 2e-3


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


def draw_front(axes: Any, data: Data) -> None:
    rows = data["front"]
    axes.step([row["luts"] for row in rows], list(map(_loss, rows)), ".-", where="post", label="front")
    for (name, row), marker, colour in zip(
        named_designs(data).items(), "*s^", ("C3", "C2", "C1"), strict=False
    ):
        axes.plot(row["luts"], _loss(row), marker, color=colour, markersize=9, label=name)
    axes.axhline(data["settings"]["max_loss"], color="k", linestyle="--", linewidth=0.8, label="loss allowed")
    axes.set(yscale="log", xlabel="LUTs, estimated", ylabel="loss (dB)")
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
        floors = [row for row in rows if row["floor"] > data["settings"]["max_floor"]]
        axes.plot(
            [row["width"] for row in floors], list(map(_loss, floors)), "C3x", label="has an error floor"
        )
        if "hard" in rows[0]:
            weak = [row for row in rows if row["hard"] > 1]
            axes.plot(
                [row["width"] for row in weak],
                list(map(_loss, weak)),
                "ko",
                fillstyle="none",
                label="fails a hard link",
            )
        axes.set_title(f"{name}, from {rows[0]['as'].split()[0]}", fontsize=9)
        axes.set(yscale="log")
        axes.xaxis.set_major_locator(MaxNLocator(4, integer=True))
    figure.supxlabel("word length (bits)", fontsize=10)
    figure.supylabel("loss (dB)", fontsize=10)
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right center", fontsize=8)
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
    figure, panels = _panels(3, 3, 3, f"Sweep: {title(data)}")
    lines: dict[str, list[Data]] = {}
    for row in data["sweep"]:
        lines.setdefault(", ".join(f"{name}={row['values'][name]}" for name in others), []).append(row)
    shown = {"loss_db": "loss (dB)", "snr_db": "SNR needed at the waterfall (dB)", "luts": "LUTs, estimated"}
    for axes, (name, label) in zip(panels, shown.items(), strict=True):
        for legend, rows in lines.items():
            axes.plot([row["values"][first] for row in rows], [row[name] for row in rows], "o-", label=legend)
        axes.set(xlabel=first, ylabel=label)
        axes.tick_params(
            "x", labelrotation=45 * any(len(value) > 4 for value in data["settings"]["sweep"][first])
        )
    if others and len(lines) <= 12:
        add_legend(panels[0], list(zip(panels[0].lines, lines, strict=True)), fontsize=8)
    return figure
