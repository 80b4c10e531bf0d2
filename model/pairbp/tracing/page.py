"""The findings as one HTML page that needs no other file, with a histogram of each signal."""

import math
from collections.abc import Mapping
from html import escape
from typing import Any

from ..design.formats import Format
from . import table
from .rows import Row

MARK = '<meta name="generator" content="pairbp trace">'

_WIDTH, _HEIGHT, _LEFT, _TOP, _BOTTOM = 300, 130, 34, 6, 18
_DECADES = 6
_BITS_BELOW_LSB, _BITS_ABOVE_RANGE = 4, 16  # beyond these, values are piled into the outermost bar
_HISTOGRAMS = (
    "Each bar counts the magnitudes between two powers of two, before they enter the format. "
    "The band is what the format holds. Values to its right saturate, and those to its left round to zero or "
    "to one LSB. The outermost bars take all that lies beyond them, and zeros are left out."
)
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; max-width: 1280px; margin: 2em auto; padding: 0 1em }
h1 { font-size: 1.4em; overflow-wrap: anywhere }
p, li { max-width: 60em }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; display: block; overflow-x: auto }
th, td { text-align: right; padding: 2px 10px; border-bottom: 1px solid #ddd; white-space: nowrap }
tr > :nth-child(-n+2), tr > :last-child { text-align: left }
.harmful { background: #fde7e4 }
.histograms { display: grid; grid-template-columns: repeat(auto-fill, minmax(280px, 1fr)); gap: 12px }
figure { margin: 0; padding: 6px; border: 1px solid #ddd }
figure:target { outline: 2px solid #333 }
svg { width: 100%; font-size: 10px }
.band { fill: #dcefdc } .held { fill: #35679f } .low, .clipped { fill: #999 } .lost { fill: #c62f1e }
line { stroke: #0002 }
"""


def page(data: Mapping[str, Any]) -> str:
    heading, rows = escape(table.title(data)), data["signals"]
    return "\n".join(
        [
            f'<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n{MARK}',
            '<meta name="viewport" content="width=device-width">',
            f"<title>{heading}</title>\n<style>{_STYLE}</style>\n<h1>{heading}</h1>\n<ul>",
            *(f"<li>{escape(finding)}</li>" for finding in data["findings"]),
            f"</ul>\n<h2>Signals</h2>\n<p>{escape(table.LEGEND)}</p>\n<table>",
            f"<tr>{''.join(f'<th>{name}</th>' for name in table.HEADING)}</tr>",
            *map(_table_row, rows),
            f'</table>\n<h2>Histograms</h2>\n<p>{_HISTOGRAMS}</p>\n<div class="histograms">',
            *map(_figure, rows),
            "</div>\n</html>\n",
        ]
    )


def _marked(row: Row) -> str:
    return ' class="harmful"' if row["harmful"] else ""


def _table_row(row: Row) -> str:
    name, *others = map(escape, table.cells(row))
    cells = (f'<a href="#{escape(row["name"])}">{name}</a>', *others)
    return f"<tr{_marked(row)}>{''.join(f'<td>{cell}</td>' for cell in cells)}</tr>"


def _figure(row: Row) -> str:
    name, form = map(escape, table.cells(row)[:2])
    caption = f"<figcaption><strong>{name}</strong> {form}</figcaption>"
    return f'<figure id="{escape(row["name"])}"{_marked(row)}>{caption}{_histogram(row)}</figure>'


def _histogram(row: Row) -> str:
    """The share of the values on a logarithmic axis, against the weight of their leading bit."""
    lsb, end = -Format.parse(row["format"]).frac, row["integer_bits"]
    counts = dict[int, int]()
    for bit, count in row["histogram"]:
        shown = min(max(bit, lsb - _BITS_BELOW_LSB), end + _BITS_ABOVE_RANGE)
        counts[shown] = counts.get(shown, 0) + count
    first, stop = min([lsb, *counts]) - 1, max([end, *counts]) + 2
    step, height = (_WIDTH - _LEFT) / (stop - first), _HEIGHT - _TOP - _BOTTOM

    def x(bit: int) -> float:
        return _LEFT + (bit - first) * step

    def box(kind: str, bit: int, width: float, tall: float, tip: str) -> str:
        place = f'x="{x(bit):.1f}" y="{_TOP + height - tall:.1f}" width="{width:.1f}" height="{tall:.1f}"'
        return f'<rect class="{kind}" {place}><title>{tip}</title></rect>'

    shapes = [box("band", lsb, (end - lsb) * step, height, escape(row["format"]))]
    for decade, text in ((0, "100%"), (2, "1%"), (4, "0.01%")):
        y = _TOP + height * decade / _DECADES
        shapes.append(f'<line x1="{_LEFT}" x2="{_WIDTH}" y1="{y:.1f}" y2="{y:.1f}"/>')
        shapes.append(f'<text x="{_LEFT - 3}" y="{y + 3:.1f}" text-anchor="end">{text}</text>')
    for bit, count in counts.items():
        beyond = "clipped" if row["harmless"] else "lost"
        kind = "low" if bit < lsb else "held" if bit < end else beyond
        tall = max(height * (1 + math.log10(count / row["values"]) / _DECADES), 2)
        shapes.append(box(kind, bit, 0.9 * step, tall, f"{count} values from 2^{bit}"))
    for bit in (lsb, end):
        power = f'2<tspan dy="-4" font-size="8">{str(bit).replace("-", "−")}</tspan>'
        shapes.append(f'<text x="{x(bit):.1f}" y="{_HEIGHT - 3}" text-anchor="middle">{power}</text>')
    label = f"histogram of {escape(row['name'])}"
    return f'<svg role="img" aria-label="{label}" viewBox="0 0 {_WIDTH} {_HEIGHT}">{"".join(shapes)}</svg>'
