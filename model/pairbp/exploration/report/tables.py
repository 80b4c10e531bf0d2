"""A run's data as tables of text, for the terminal and for the page."""

from typing import Any, NamedTuple

from ..space import SETTINGS

Data = dict[str, Any]
_FIGURES = ["LUTs", "flip-flops", "multipliers", "waterfall, dB", "low BER, dB", "floor"]


class Table(NamedTuple):
    title: str
    heading: list[str]
    rows: list[list[str]]


def title(data: Data) -> str:
    design, channels = data["settings"]["design"], data["settings"]["channels"]
    return f"{design['rx']}x{design['tx']} {design['modulation']} {design['detector']}, {channels}"


def verdict(data: Data) -> str:
    settings, stopped = data["settings"], " The time limit stopped the run early." * data["timed_out"]
    if data["met"] is None:
        return f"Judged {data['designs_tried']} designs against floating point.{stopped}"
    budget = f"the budget of {settings['max_loss']:g} dB with a floor of at most {settings['max_floor']:g}"
    outcome = f"The cheapest found meets {budget}" if data["met"] else f"None meets {budget}"
    if not data["met"] and (loss := data["chosen"]["waterfall_db"]) > settings["max_loss"]:
        outcome += f": the nearest loses {loss:.3g} dB of mutual information"
    return f"Judged {data['designs_tried']} designs. {outcome}.{stopped}"


def _figures(row: Data) -> list[str]:
    counts = [str(row[name]) for name in ("luts", "flip_flops", "multipliers")]
    return [*counts, f"{row['waterfall_db']:.3f}", f"{row['low_db']:.3f}", f"{row['floor']:.1e}"]


def named_designs(data: Data) -> dict[str, Data]:
    named = {"given": data["given"]}
    if data["met"] is not None:
        named = {"winner" if data["met"] else "nearest": data["chosen"], **named}
    if single := data["single_width"]:
        named[f"single width, {single['width']} bits"] = single
    return named


def designs(data: Data) -> Table:
    rows = [[name, *_figures(row)] for name, row in named_designs(data).items()]
    return Table("Estimated cost and loss", ["design", *_FIGURES], rows)


def _values(design: Data) -> dict[str, str]:
    """The formats and the settings that go with them."""
    forms = {name: form.removesuffix(" saturate") for name, form in design["formats"].items()}
    return forms | {name: str(design[name]) for name in SETTINGS}


def formats(data: Data) -> Table:
    named, pinned = named_designs(data), data["settings"]["pinned"]
    columns = [_values(row["design"]) for row in named.values()]
    rows = [
        [name + " (pinned)" * (name in pinned), *(column[name] for column in columns)] for name in columns[0]
    ]
    return Table("Formats", ["", *named], rows)


def confirmations(data: Data) -> Table:
    rows = []
    for attempt in data["confirmations"]:
        for check in attempt["checks"]:
            style, unit = (".1e", "") if check["figure"] == "floor" else (".3f", " dB")
            value, low, high = (format(check[name], style) for name in ("value", "low", "high"))
            where = [check["name"], f"{check['snr_db']:.2f}", f"{check['rate']:.1e}", str(check["vectors"])]
            rows.append(
                [
                    str(attempt["luts"]),
                    *where,
                    value + unit,
                    f"{low} to {high}",
                    "met" if check["met"] else "missed",
                ]
            )
    heading = ["LUTs", "check", "SNR, dB", "float's rate", "vectors", "loss or floor", "95% interval", ""]
    return Table("Confirmation on fresh draws", heading, rows)


def front(data: Data) -> Table:
    return Table("Pareto front", _FIGURES, list(map(_figures, data["front"])))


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
    def giving_way(row: Data) -> str:
        """What had to change with the values swept."""
        ours, given = _values(row["design"]), _values(data["given"]["design"])
        return ", ".join(f"{n}={v}" for n, v in ours.items() if v != given[n] and n not in row["values"])

    rows = [
        [*row["values"].values(), *_figures(row), f"{row['snr_db']:.3f}", giving_way(row)]
        for row in data["sweep"]
    ]
    return Table("Sweep", [*data["settings"]["sweep"], *_FIGURES, "SNR needed, dB", "also changed"], rows)


def _text(table: Table) -> str:
    widths = [max(map(len, column)) for column in zip(table.heading, *table.rows, strict=True)]
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in (table.heading, *table.rows))
    return "\n".join(["", table.title, *(f"  {line}" for line in lines), ""])


def summary(data: Data) -> str:
    """For the terminal."""
    searched = data["met"] is not None
    shown = [formats, designs, confirmations] if searched else [designs, ranges, sweep]
    tables = [table for make in shown if (table := make(data)).rows]
    return f"pairbp explore: {title(data)}\n{''.join(map(_text, tables))}\n{verdict(data)}\n"
