"""The manual's tables of settings, formats, buses, parameters, stages and blocks."""

import inspect
from collections.abc import Iterable, Iterator, Sequence

from pairbp import Format
from pairbp.design.buses import BUSES, bus_fields
from pairbp.design.formats import FORMATS, FormatRow
from pairbp.design.settings import SETTINGS, rows_of, settings_at
from pairbp.fixed.spec.blocks import AS_NAMED, BLOCKS
from pairbp_cosim.dut.sources import declared_parameters

from .datapaths import DATAPATHS, Datapath, in_words

_Cells = Sequence[object]
_DEFAULTS = {datapath.default.datapath: datapath.default for datapath in DATAPATHS}
# An uplink's tables have only what it adds to a receiver's, which is the same for both receivers.
_SHOWN = [datapath for datapath in DATAPATHS if datapath.folders]


def regions(texts: dict[str, str]) -> dict[str, str]:
    return {
        "settings": _table(["key", "range", "meaning", "since version"], map(_setting, SETTINGS)),
        "formats": "\n".join(map(_formats, _SHOWN)),
        "buses": _table(["bus", "fields from bit 0", "width of a word", "bits by default"], _buses()),
        "parameters": "\n".join(_parameters(datapath, texts) for datapath in _SHOWN),
        "stages": "\n".join(map(_stages, _SHOWN)),
        "blocks": _table(["block", "arguments after `numbers`", "results"], map(_block, sorted(BLOCKS))),
    }


def _table(heading: Sequence[str], rows: Iterable[_Cells]) -> str:
    lines = [heading, ["---"] * len(heading), *rows]
    cells = ([str(cell).replace("|", "\\|") for cell in line] for line in lines)
    return "".join(f"| {' | '.join(line)} |\n".replace("|  ", "| ") for line in cells)


def _setting(name: str) -> _Cells:
    """Its range names the architectures only if they differ in it."""
    spans: dict[str, list[str]] = {}
    for datapath, design in _DEFAULTS.items():
        if name in rows_of(datapath):
            row = settings_at(datapath)[name]
            span = ", ".join(f"`{value}`" for value in row.values) if row.kind is str else row.span
            spans.setdefault(span, []).append(design.architecture.name)
    cell = "; ".join(
        span if len(names) == len(_DEFAULTS) else f"{span} ({', '.join(names)})"
        for span, names in spans.items()
    )
    return f"`{name}`", cell, SETTINGS[name].meaning, SETTINGS[name].since


def _formats(datapath: Datapath) -> str:
    design, rows = datapath.default, []
    for parameter, row in datapath.own_formats.items():
        name = parameter.removesuffix("_FORMAT").lower()
        words = str(getattr(design.formats, name)).split()
        default = " ".join(word for word in words if word not in (Format.rounding, Format.overflow))
        rows.append((f"`{name}`", default, row.widest, _least_fraction(row), row.meaning))
    heading = f"format of the {design.architecture.name} datapath"
    return _table([heading, "default", "widest", "least fraction", "holds"], rows)


def _least_fraction(row: FormatRow) -> str:
    bounds = []
    if row.per_octave:
        bounds.append(f"{row.per_octave}E".removeprefix("1"))
    if isinstance(row.least_frac, str):
        bounds.append(f"`{row.least_frac}`'s" if row.least_frac in FORMATS else f"`{row.least_frac}`")
    elif row.least_frac:
        bounds.append(str(row.least_frac))
    return " and ".join(bounds)


def _block(name: str) -> _Cells:
    function, results = BLOCKS[name]
    described = {None: "exact", AS_NAMED: "as `name` says"}
    return (
        f"`{name}`",
        ", ".join(list(inspect.signature(function).parameters)[1:]),
        ", ".join(described.get(result, f"`{result}`") for result in results) or "a dict of signals",
    )


def _buses() -> Iterator[_Cells]:
    for name, bus in BUSES.items():
        optional = {row.needs: True for row in bus.fields.values() if row.needs in SETTINGS}
        fields, lsb = bus_fields(_DEFAULTS[bus.datapath].replace(**optional), name), 0
        for field, row in ((field, bus.fields[field.name]) for field in fields):
            shape = "".join(f"[{size}]" for size in row.axes.values())
            meaning = f": {row.meaning}" if row.meaning else ""
            count_width = "8" if bus.align > 1 else "⌈log₂ TX⌉"
            end = lsb + field.bits
            padded = f", padded to {end + (-end % 8)}" if field == fields[-1] and end % 8 else ""
            yield (
                "" if lsb else name,
                f"`{field.name}{shape}`{meaning}",
                f"`{row.format}`"
                if isinstance(row.format, str)
                else field.width
                if row.format
                else count_width,
                f"{end - 1}:{lsb}{padded}",
            )
            lsb = end


def _parameters(datapath: Datapath, texts: dict[str, str]) -> str:
    rows = {name: [in_words(codes), ""] for name, codes in datapath.ranges.items()}
    for parameter, (name, row) in datapath.settings.items():
        value, code = next(iter(row.values.items()))
        if row.kind is str:
            rows[parameter][1] = f"`{name}`: " + ", ".join(f"{n} is `{v}`" for v, n in row.values.items())
        else:
            rows[parameter][1] = f"`{name}`" + (f" × {code / value:g}" if row.kind is float else "")
    if within := datapath.within:
        rows = {
            name: cells for name, cells in rows.items() if datapath.ranges[name] != within.ranges.get(name)
        }
    for name in datapath.own_formats:
        rows[name] = [
            "[a format](fixed-point.md#formats)",
            f"`formats.{name.removesuffix('_FORMAT').lower()}`",
        ]
    declared = [declared_parameters(top, texts[f"rtl/top/{top}.sv"]) for top in datapath.tops.values()]
    lines = [
        (f"`{name}`", *cells, *("✓" if name in names else "" for names in declared))
        for name, cells in rows.items()
    ]
    heading = f"parameter of the {datapath.default.architecture.name} datapath"
    return _table([heading, "range", "in a design", *datapath.tops], lines)


def _stages(datapath: Datapath) -> str:
    design, within = datapath.default, datapath.within and datapath.within.default
    theirs = [stage.name for stage in within.architecture.stages(within)] if within else []

    def signals(names: Iterable[str]) -> str:
        return ", ".join(f"`{name}`" for name in names)

    rows = [
        (
            f"`{stage.name}`",
            "channel" if stage.per_channel else "vector",
            signals(stage.takes),
            signals(stage.gives),
            stage.latency or "",
        )
        for stage in design.architecture.stages(design)
        if stage.name not in theirs
    ]
    return _table(
        [f"stage of the {design.architecture.name} datapath", "for each", "takes", "gives", "clocks"], rows
    )
