"""A run's data as tables of text, for the terminal and for the page."""

from typing import NamedTuple

from ...design.design import from_table
from ...sweep.given import condition_words
from ...sweep.tables import aligned
from ..space import SETTINGS
from ..sweeps import varied
from .rows import RESOURCES, Data, shown, size_of, style_of

_FIGURES = {name: (heading, style_of(name)) for name, heading in RESOURCES.items()} | {
    "waterfall_db": ("waterfall, dB", ".3f"),
    "low_db": ("low BER, dB", ".3f"),
    "floor": ("floor", ".1e"),
    "hard": ("hard links", ".0%"),
}


class Table(NamedTuple):
    title: str
    heading: list[str]
    rows: list[list[str]]


def title(data: Data) -> str:
    settings, d = data["settings"], from_table(data["settings"]["design"])
    detector = f"{d.rx}x{d.tx} {d.modulation} {d.detector} {d.interface.name}"
    if d.soft_input:
        detector += " with priors"
    code = [settings["code"]] if "block_size" in settings else []
    return ", ".join([detector, *code, settings["channels"], *condition_words(settings)])


def faults(data: Data, row: Data) -> list[str]:
    """What is wrong with a design, that its loss does not show."""
    found = {
        "error floor": row["floor"] > data["settings"]["max_floor"],
        "fails a hard link": row.get("hard", 0) > 1,
    }
    return [fault for fault, is_there in found.items() if is_there]


def _figures(data: Data, row: Data) -> list[str]:
    styles = {name: style for name, (_, style) in _FIGURES.items() if name in data["given"]}
    return [format(row[name], style) if name in row else "" for name, style in styles.items()]


def _headings(data: Data) -> list[str]:
    width = data["settings"]["multiplier_width"]
    block = width if isinstance(width, str) else "18x18"
    headings = {name: heading for name, (heading, _) in _FIGURES.items()} | {
        "multipliers": f"{block} multipliers"
    }
    return [heading for name, heading in headings.items() if name in data["given"]]


def named_designs(data: Data) -> dict[str, Data]:
    named = {"given": data["given"]}
    if data["met"] is not None:
        named = {"winner" if data["met"] else "nearest": data["chosen"], **named}
    if single := data["single_width"]:
        named[f"single width, {single['width']} bits"] = single
    return named


def designs(data: Data) -> Table:
    rows = [[name, *_figures(data, row)] for name, row in named_designs(data).items()]
    if data.get("confirmed"):
        name = rows[0][0]
        rows[0][0] = f"{name}, on the search's draws"
        counts = {resource: data["chosen"][resource] for resource in RESOURCES}
        rows.insert(0, [f"{name}, on fresh draws", *_figures(data, counts | data["confirmed"])])
    return Table("Estimated cost and loss", ["design", *_headings(data)], rows)


def _values(design: Data) -> dict[str, str]:
    """The formats and the settings that go with them."""
    forms = {name: form.removesuffix(" saturate") for name, form in design["formats"].items()}
    return forms | {name: str(design[name]) for name in SETTINGS if name in design}


def formats(data: Data) -> Table:
    named, pinned = named_designs(data), data["settings"]["pinned"]
    columns = [_values(row["design"]) for row in named.values()]
    rows = [
        [f"{name} (pinned)" if name in pinned else name, *(column[name] for column in columns)]
        for name in columns[0]
    ]
    return Table("Formats", ["", *named], rows)


def confirmations(data: Data) -> Table:
    rows, size = [], size_of(data)
    for attempt in data["confirmations"]:
        for check in attempt["checks"]:
            style, unit = (".3f", " dB") if check["figure"].endswith("_db") else (".1e", "")
            value, low, high = (format(check[name], style) for name in ("value", "low", "high"))
            where = [check["name"], f"{check['snr_db']:.2f}", f"{check['rate']:.1e}", str(check["vectors"])]
            rows.append(
                [
                    shown(size, attempt[size]),
                    *where,
                    value + unit,
                    f"{low} to {high}",
                    "met" if check["met"] else "missed",
                ]
            )
    heading = [
        RESOURCES[size],
        "check",
        "SNR, dB",
        "float's rate",
        "vectors",
        "loss or added BER",
        "95% interval",
        "",
    ]
    return Table("Confirmation on fresh draws", heading, rows)


def tolerance(data: Data) -> Table:
    rows = [
        [
            row["name"],
            f"{row['snr_db']:.1f}",
            *(f"{ber:.1e}" for ber in (row["rate"], row["rate"] + row["value"])),
            str(row["vectors"]),
            "tolerated" if row["met"] else "not tolerated",
        ]
        for row in data["bearing"]
    ]
    return Table("Hard links", ["link", "SNR, dB", "float's BER", "its BER", "vectors", ""], rows)


def front(data: Data) -> Table:
    return Table("Pareto front", _headings(data), [_figures(data, row) for row in data["front"]])


def ranges(data: Data) -> Table:
    held = data["chosen"]["design"]["formats"]
    rows = [
        [
            row["signal"],
            f"{row['format']} {held[row['format']].split()[0]}",
            *(f"{row[name]:.1e}" if row[name] else "0" for name in ("saturation", "underflow")),
            *(str(row[f"integer_bits_{name}"]) for name in ("seen", "proposed")),
        ]
        for row in data["ranges"]
    ]
    return Table(
        "Ranges", ["signal", "format", "saturates", "underflows", "integer bits seen", "proposed"], rows
    )


def sweep(data: Data) -> Table:
    given, swept = _values(data["given"]["design"]), varied(data["settings"]["sweep"])
    rows = []
    for row in data["sweep"]:
        loss = "{loss_db:.3f} ({loss_low_db:.3f} to {loss_high_db:.3f})".format(**row)
        values = _values(row["design"]).items()
        gave_way = [f"{name}={value}" for name, value in values if value != given[name] and name not in swept]
        verdicts = [loss, ", ".join(faults(data, row))]
        rows.append(
            [
                *row["values"].values(),
                *verdicts,
                *_figures(data, row),
                f"{row['snr_db']:.3f}",
                ", ".join(gave_way),
            ]
        )
    heading = ["loss, dB (95% interval)", "", *_headings(data), "SNR needed, dB", "also changed"]
    return Table("Sweep", [*data["settings"]["sweep"], *heading], rows)


def _text(table: Table) -> str:
    return "\n".join(["", table.title, *(f"  {line}" for line in aligned([table.heading, *table.rows])), ""])


def summary(data: Data) -> str:
    """For the terminal."""
    searched = data["met"] is not None
    shown = [formats, designs, confirmations, tolerance] if searched else [designs, ranges, sweep, tolerance]
    tables = [table for make in shown if (table := make(data)).rows]
    return f"pairbp explore: {title(data)}\n{''.join(map(_text, tables))}"
