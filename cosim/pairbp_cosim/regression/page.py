"""A regression as one HTML page: its failures, its coverage holes and the annotated source."""

import re
from collections import defaultdict
from collections.abc import Sequence
from html import escape
from itertools import groupby
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from jinja2 import Environment, StrictUndefined
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import SystemVerilogLexer

from pairbp.disk import write_output

from .changes import HEADINGS
from .coverage import Counts, Place, Source, percent
from .report import Report
from .runs import FAILURES

PAGE_FILE = "report.html"
MARK = b'<meta name="generator" content="pairbp cosim">'
_TEMPLATE = Path(__file__).with_name("page.html")


class Hole(NamedTuple):
    place: Place
    detail: str
    """For a signal, the edges that were missed."""
    reason: str
    """Why it is waived, if it is."""


class Line(NamedTuple):
    html: str
    hits: list[int]
    """Of its blocks and branches."""
    holes: list[Hole]

    @property
    def state(self) -> str:
        """Its class in the style sheet."""
        open_kinds = {hole.place.kind for hole in self.holes if not hole.reason}
        if open_kinds:
            return "missed" if "line" in open_kinds else "untoggled"
        if self.holes:
            return "waived"
        return "hit" if self.hits else ""


def page(report: Report) -> bytes:
    places = report.run.coverage.places()
    holes = [
        Hole(place, _missed_edges(place, counts), report.coverage[place.kind]["waivers"].get(place.name, ""))
        for place, counts in places.items()
        if 0 in counts
    ]
    hits_at, holes_at = defaultdict(list), defaultdict(list)
    for place, counts in places.items():
        if place.kind == "line":
            hits_at[place.file, place.line].append(counts[0] or 0)
    for hole in holes:
        holes_at[hole.place.file, hole.place.line].append(hole)
    files = {
        name: [
            Line(html, hits_at[name, number], holes_at[name, number])
            for number, html in enumerate(_highlighted(source), 1)
        ]
        for name, source in sorted(report.run.coverage.sources.items())
    }
    jinja = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    text = jinja.from_string(_TEMPLATE.read_text(encoding="utf-8")).render(
        report=report,
        totals=report.run.totals(),
        holes=holes,
        files=files,
        headings=HEADINGS,
        percent=percent,
        colours=HtmlFormatter().get_token_style_defs(".code"),
    )
    return text.encode(errors="replace")


def link_waveforms(failure: Path, waveforms: Sequence[Path]) -> None:
    """Once a replay has left these files beside a failure, link them from its folder's page, if any."""
    path = failure.absolute().parent.parent / PAGE_FILE
    if path.is_file() and MARK in (data := path.read_bytes()):
        links = "".join(f' <a href="{FAILURES}/{quote(f.name)}">{escape(f.name)}</a>' for f in waveforms)
        slot = re.escape(f'<span data-waveforms="{FAILURES}/{failure.name}">')
        pattern = f"(?<={slot}).*?(?=</span>)".encode(errors="replace")
        write_output(path, re.sub(pattern, lambda _: links.encode(), data), MARK)


def _highlighted(source: Source) -> list[str]:
    """HTML for each line."""
    html: str = highlight(source.text, SystemVerilogLexer(stripnl=False), HtmlFormatter(nowrap=True))
    return html.removesuffix("\n").split("\n")


def _missed_edges(place: Place, counts: Counts) -> str:
    if place.kind != "toggle":
        return ""
    rises, falls = ({bit for bit, count in enumerate(counts[edge::2]) if count == 0} for edge in (0, 1))
    faults = {"no toggle": rises & falls, "no rise": rises - falls, "no fall": falls - rises}
    return "; ".join(
        f"{fault} of {_bit_ranges(bits)}" if len(counts) > 2 else fault
        for fault, bits in faults.items()
        if bits
    )


def _bit_ranges(bits: set[int]) -> str:
    """As in ``[15:12], [3]``."""
    runs = groupby(enumerate(sorted(bits, reverse=True)), key=sum)
    ranges = [[bit for _, bit in run] for _, run in runs]
    return ", ".join(f"[{run[0]}:{run[-1]}]" if len(run) > 1 else f"[{run[0]}]" for run in ranges)
