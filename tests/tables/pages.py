"""The manual's tables of settings, formats, buses and parameters."""

from pairbp import Format
from pairbp.design.buses import BUSES, bus_fields
from pairbp.design.formats import FORMATS, formats_at
from pairbp.design.settings import SETTINGS, rows_of, settings_at
from pairbp_cosim.dut.sources import declared_parameters

from . import rtl


def regions(texts):
    return {
        "settings": _table(["key", "range", "meaning", "since version"], map(_setting, SETTINGS)),
        "formats": _table(["format", "default", "widest", "least fraction", "holds"], map(_format, FORMATS)),
        "buses": _table(["bus", "fields from bit 0", "width of a word", "bits by default"], _buses()),
        "parameters": "\n".join(_parameters(each, texts) for each in rtl.DATAPATHS),
    }


def _table(heading, rows):
    lines = [heading, ["---"] * len(heading), *rows]
    cells = ([str(cell).replace("|", "\\|") for cell in line] for line in lines)
    return "".join(f"| {' | '.join(line)} |\n".replace("|  ", "| ") for line in cells)


def _by_datapath(name, cell):
    """One cell, which names the datapaths only where they differ."""
    designs = [each.default for each in rtl.DATAPATHS]
    cells = {d.messages: str(cell(d)) for d in designs if name in rows_of(d.messages)}
    if len(set(cells.values())) == 1 and (len(cells) == len(designs) or not any(cells.values())):
        return cells.popitem()[1]
    return "; ".join(f"{text or 0} ({messages})" for messages, text in cells.items())


def _setting(name):
    def span(design):
        row = settings_at(design.messages)[name]
        return ", ".join(f"`{value}`" for value in row.values) if row.kind is str else row.span

    return f"`{name}`", _by_datapath(name, span), SETTINGS[name].meaning, SETTINGS[name].since


def _format(name):
    def default(design):
        form = getattr(design.formats, name)
        return " ".join(word for word in str(form).split() if word not in (Format.rounding, Format.overflow))

    def least(design):
        row = formats_at(design.messages)[name]
        named = f"`{row.least_frac}`" + "'s" * (row.least_frac in FORMATS)
        floor = row.per_octave and f"{row.per_octave}E".removeprefix("1")
        other = named if isinstance(row.least_frac, str) else row.least_frac
        return " and ".join(str(each) for each in (floor, other) if each)

    cells = (default, lambda design: formats_at(design.messages)[name].widest, least)
    return f"`{name}`", *(_by_datapath(name, cell) for cell in cells), FORMATS[name].meaning


def _buses():
    for name, bus in BUSES.items():
        design, lsb = next(each.default for each in rtl.DATAPATHS if each.default.messages == bus.datapath), 0
        fields = bus_fields(
            design.replace(**{row.needs: True for row in bus.fields.values() if row.needs}), name
        )
        for field, row in zip(fields, bus.fields.values(), strict=True):
            shape = "".join(f"[{size}]" for size in row.axes.values())
            width = f"`{row.format}`" if row.format else "8" if bus.align > 1 else "⌈log₂ TX⌉"
            end = lsb + field.bits
            padded = f", padded to {end + -end % 8}" if field == fields[-1] and end % 8 else ""
            yield (
                "" if lsb else name,
                f"`{field.name}{shape}`" + f": {row.meaning}" * bool(row.meaning),
                width,
                f"{end - 1}:{lsb}{padded}",
            )
            lsb = end


def _parameters(datapath, texts):
    declared = [declared_parameters(top, texts[f"rtl/top/{top}.sv"]) for top in datapath.tops.values()]
    rows = {name: [rtl.in_words(codes), ""] for name, codes in rtl.ranges(datapath).items()}
    for parameter, (name, row) in rtl.settings(datapath).items():
        value, code = next(iter(row.values.items()))
        if row.kind is str:
            rows[parameter][1] = f"`{name}`: " + ", ".join(f"{n} is `{v}`" for v, n in row.values.items())
        else:
            rows[parameter][1] = f"`{name}`" + (f" × {code / value:g}" if row.kind is float else "")
    for name, _ in datapath.default.formats.items():
        rows[f"{name.upper()}_FORMAT"] = ["[a format](fixed-point.md#formats)", f"`formats.{name}`"]
    lines = [
        (f"`{name}`", *row, *("✓" * (name in names) for names in declared)) for name, row in rows.items()
    ]
    return _table(["parameter", "range", "in a design", *datapath.tops], lines)
