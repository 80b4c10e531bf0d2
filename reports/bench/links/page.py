"""The tables and the plot of reports/links.md."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray
from reports.steps.common import Row, load_rows, markdown, replace_tables, save_plot

from .uplink import STREAMS

_OURS, _RESAMPLES = "pairbp", 4000
_STYLES = "C0o-", "C0s--", "C7v-", "C2^-", "C1D-", "C3D-", "C4s--"


class Link:
    """The points of one channel, estimator and modulation. They all have the same slots."""

    def __init__(self, points: list[Row]) -> None:
        first = points[0]
        known = "estimated" if first["estimated"] else "perfect"
        self.name = f"{first['channel']}, {known}, {1 << first['bits']}-QAM"
        self.snr_db = [point["snr_db"] for point in points]
        self.failed = {
            name: np.array([list(point["failed"][name]) for point in points], int) for name in first["failed"]
        }
        """By receiver, (points, slots)."""
        self.slots = len(first["failed"][_OURS])

    def resampled(self, name: str) -> NDArray[Any]:
        """Failed blocks, (points, resamples). A slot's blocks fail together, so whole slots are drawn."""
        chosen = np.random.default_rng(0).integers(self.slots, size=(_RESAMPLES, self.slots))
        return np.asarray(self.failed[name][:, chosen].sum(-1))


def write() -> None:
    grouped: dict[tuple[Any, ...], list[Row]] = {}
    for point in load_rows("links.jsonl"):
        grouped.setdefault((point["channel"], point["estimated"], point["bits"]), []).append(point)
    links = [Link(points) for points in grouped.values()]
    replace_tables("links.md", [_ratios(links), _times(load_rows("links-times.jsonl")), _counts(links)])
    save_plot(_plot(links), "links.png")


def _interval(resampled: NDArray[Any]) -> NDArray[Any]:
    return np.quantile(resampled, (0.025, 0.975), axis=-1)


def _ratios(links: list[Link]) -> str:
    others = [name for name in links[0].failed if name != _OURS]
    rows = [[link.name, link.failed[_OURS].sum(), *(_ratio(link, name) for name in others)] for link in links]
    return markdown(["link", "pairbp's failed blocks", *others], rows)


def _ratio(link: Link, name: str) -> str:
    """In bold if surely under 1."""
    low, high = _interval(link.resampled(name).sum(0) / link.resampled(_OURS).sum(0))
    mark = "**" * bool(high < 1)
    return f"{mark}{link.failed[name].sum() / link.failed[_OURS].sum():.2f}{mark} ({low:.2f} to {high:.2f})"


def _times(found: list[Row]) -> str:
    cells: dict[str, list[str]] = {}
    for row in found:
        cells.setdefault(row["receiver"], []).append(f"{row['detector_ms']:.3g} / {row['whole_ms']:.3g}")
    heading = [f"{1 << bits}-QAM" for bits in dict.fromkeys(row["bits"] for row in found)]
    return markdown(["ms a slot: detector / whole", *heading], [[name, *row] for name, row in cells.items()])


def _counts(links: list[Link]) -> str:
    rows = [
        [
            link.name,
            ", ".join(f"{snr:g}" for snr in link.snr_db),
            *(", ".join(map(str, failed.sum(1))) for failed in link.failed.values()),
        ]
        for link in links
    ]
    return markdown([f"failed blocks, of {STREAMS * links[0].slots}", "SNR, dB", *links[0].failed], rows)


def _plot(links: list[Link]) -> Figure:
    figure = Figure(figsize=(11, 12), layout="constrained")
    panels = figure.subplots(4, 3, sharey=True)
    for link, axes in zip(links, panels.flat, strict=True):
        blocks = STREAMS * link.slots
        for (name, failed), style in zip(link.failed.items(), _STYLES, strict=True):
            rate = failed.sum(1) / blocks
            axes.semilogy(link.snr_db, np.where(rate > 0, rate, np.nan), style, label=name, markersize=4)
        bounds = _interval(link.resampled(_OURS)) / blocks
        axes.fill_between(link.snr_db, *np.maximum(bounds, 0.1 / blocks), color="C0", alpha=0.15, linewidth=0)
        axes.set(title=link.name, xticks=link.snr_db, ylim=(0.7 / blocks, 1))
        axes.grid(alpha=0.3)
    figure.supxlabel("SNR, dB")
    figure.supylabel("block error rate")
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=len(_STYLES))
    return figure
