"""A run as one HTML page that needs no other file."""

from base64 import b64encode
from collections.abc import Mapping
from html import escape

from ..space import SETTINGS
from . import tables
from .conclusions import conclusion
from .rows import Data
from .tables import Table

MARK = '<meta name="generator" content="pairbp explore">'
_JUDGED = (
    "Loss is the extra SNR that a design needs against floating point. At the waterfall, {waterfall_db:g} "
    "dB, it comes from mutual information. Low BER is at {low_db:g} dB. The floor is the BER added at "
    "{high_db:g} or {beyond_db:g} dB. Costs are estimates for an ECP5; pairbp synth gives the true counts."
)
_TOLERATED = (
    "Counted errors on Rayleigh channels. A link is tolerated if the design's BER is at most twice floating "
    "point's, and at most 0.01 above it. Under hard links, other tables give the share of that which it uses."
)
_SWEPT = (
    "The loss is the greater of those at the waterfall and at a low BER. An error floor is a BER that "
    "stays or returns at high SNR, however small the loss. The SNR needed compares different algorithms."
)
_FRONT = (
    "Each loses less than any other that is no larger. front.csv has their formats. They were picked on the "
    "draws that they are scored on, so their losses tend to read low. Only the winner is confirmed."
)
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; max-width: 1000px; margin: 2em auto; padding: 0 1em }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; display: block; overflow-x: auto }
th, td { text-align: left; padding: 2px 14px 2px 0; border-bottom: 1px solid #ddd }
td { white-space: nowrap }
img { max-width: 100% }
"""


def _table(table: Table) -> str:
    def line(cells: list[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>\n"

    return f"<table>\n{line(table.heading, 'th')}{''.join(line(row, 'td') for row in table.rows)}</table>\n"


def _settings(data: Data) -> Table:
    design = {
        k: v for k, v in data["settings"]["design"].items() if k not in ("formats", "version", *SETTINGS)
    }
    given = {name: value for name, value in data["settings"].items() if name != "design"} | design
    return Table("Settings", ["name", "value"], [[k, str(v)] for k, v in given.items() if v or v == 0])


def page(data: Data, images: Mapping[str, bytes]) -> str:
    sections = [
        (tables.designs(data), _JUDGED.format(**data["snr"]), ""),
        (tables.formats(data), "s18/17 is signed, with 18 bits, of which 17 are fractional.", ""),
        (tables.confirmations(data), "Counted errors. A design that misses gives way to a wider one.", ""),
        (tables.tolerance(data), _TOLERATED, ""),
        (tables.sweep(data), _SWEPT, "sweep"),
        (tables.front(data), _FRONT, "front"),
        (Table("Sensitivity", [], []), "Each format loses bits in turn. The rest are wide.", "sensitivity"),
        (tables.ranges(data), "Over all four SNRs. Errors, costs and LLRs clip by design.", "ranges"),
        (_settings(data), "", ""),
    ]
    heading = escape(f"Word lengths: {tables.title(data)}")
    parts = [
        f'<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n{MARK}\n<title>{heading}</title>\n',
        f"<style>{_STYLE}</style>\n<h1>{heading}</h1>\n",
        *(f"<p><strong>{escape(line)}</strong></p>\n" for line in conclusion(data)),
    ]
    for table, text, image in sections:
        if table.rows or image in images:
            parts.append(f"<h2>{table.title}</h2>\n<p>{escape(text)}</p>\n")
            if image in images:
                encoded = b64encode(images[image]).decode()
                parts.append(f'<img alt="{table.title}" src="data:image/png;base64,{encoded}">\n')
            parts.append(_table(table) if table.rows else "")
    return "".join(parts) + "</html>\n"
