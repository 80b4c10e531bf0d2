"""Boxes, arrows and waveforms on a sheet whose unit is a tenth of an inch, with y growing downwards."""

from collections.abc import Sequence
from itertools import groupby, pairwise
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch, Polygon, Rectangle
from matplotlib.path import Path as Line

RTL = Path(__file__).parents[2] / "rtl"
INK, GREY, BLUE, ORANGE = "#222222", "#666666", "#1f5fa8", "#c4600a"
PALE_BLUE, PALE_ORANGE, PALE_GREY = "#e3edf9", "#fcebd9", "#f3f3f3"
Point = tuple[float, float]


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float

    def side(self, name: str, along: float = 0) -> Point:
        """The middle of its side l, r, t or b, or a point so far along from that."""
        across = {"l": -1, "t": -1, "r": 1, "b": 1}[name] / 2
        if name in "lr":
            return self.x + across * self.width, self.y + along
        return self.x + along, self.y + across * self.height


class Sheet:
    def __init__(self, width: float, height: float) -> None:
        self.figure = Figure(figsize=(width / 10, height / 10))
        self.axes = self.figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
        self.axes.set_axis_off()

    def text(self, x: float, y: float, words: str, **style: Any) -> None:
        self.axes.text(x, y, words, **({"ha": "center", "va": "center", "size": 8.5, "color": INK} | style))

    def box(self, x: float, y: float, title: str, note: str, fill: str, size: Point = (16, 8)) -> Box:
        width, height = size
        self.axes.add_patch(Rectangle((x - width / 2, y - height / 2), width, height, fc=fill, ec=INK))
        lines = note.count("\n") + 1
        self.text(x, y - 0.75 * lines, title, weight="bold")
        self.text(x, y + 1, note, size=8)
        return Box(x, y, width, height)

    def block(self, x: float, y: float, name: str, note: str, fill: str, size: Point = (16, 8)) -> Box:
        """A box for a module of the RTL."""
        if not any(RTL.glob(f"*/pairbp_{name}.sv")):
            raise LookupError(f"the RTL has no module pairbp_{name}")
        return self.box(x, y, name, note, fill, size)

    def region(self, corner: Point, size: Point, title: str) -> None:
        self.axes.add_patch(Rectangle(corner, *size, fc="none", ec=GREY, ls="--", lw=0.8))
        self.text(corner[0] + 1, corner[1] + 1.6, title, ha="left", color=GREY, style="italic")

    def arrow(self, *points: Point, **style: Any) -> None:
        plain = {"arrowstyle": "-|>", "mutation_scale": 11, "color": INK, "lw": 1}
        self.axes.add_patch(FancyArrowPatch(path=Line(points), joinstyle="miter", **(plain | style)))

    def chain(self, boxes: Sequence[Box], sides: str = "rl") -> None:
        for source, target in pairwise(boxes):
            self.arrow(source.side(sides[0]), target.side(sides[1]))

    def wave(self, x: float, y: float, name: str, clocks: str, step: float) -> None:
        """A character for each clock: 0 or 1, a letter for a word on a bus, or a dot for no word."""
        self.text(x - 1, y, name, ha="right", family="monospace")
        if set(clocks) <= {"0", "1"}:
            edges = [x + step * k for k in range(len(clocks) + 1)]
            levels = [y + 1 - 2 * int(level) for level in clocks + clocks[-1]]
            self.axes.step(edges, levels, where="post", color=INK, lw=1.1)
            return
        for word, run in groupby(clocks):
            end = x + step * len(list(run))
            xs, ys = [x, x + 0.4, end - 0.4, end, end - 0.4, x + 0.4], [0, 1, 1, 0, -1, -1]
            corners = [(a, y + b) for a, b in zip(xs, ys, strict=True)]
            self.axes.add_patch(Polygon(corners, fc="#d5d5d5" if word == "." else "white", ec=INK, lw=0.8))
            self.text((x + end) / 2, y, word.strip("."))
            x = end
