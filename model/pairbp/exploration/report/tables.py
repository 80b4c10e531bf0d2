"""A run's data as tables of text, for the terminal and for the page."""

from itertools import groupby
from typing import Any, NamedTuple

from ...sweep.given import condition_words
from ..space import SETTINGS

Data = dict[str, Any]
_COUNTS = {
    "luts": "LUTs",
    "flip_flops": "flip-flops",
    "multipliers": "multipliers",
    "block_rams": "block RAMs",
}
_FIGURES = {name: (heading, "d") for name, heading in _COUNTS.items()} | {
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
    settings, design = data["settings"], data["settings"]["design"]
    kind = " receiver" * (design["messages"] == "axis") + " with priors" * design.get("soft_input", False)
    detector = f"{design['rx']}x{design['tx']} {design['modulation']} {design['detector']}{kind}"
    return ", ".join([detector, settings["channels"], *condition_words(settings)])


def verdict(data: Data) -> str:
    settings, stopped = data["settings"], " The time limit stopped the run early." * data["timed_out"]
    if data["met"] is None:
        return f"Judged {data['designs_tried']} designs against floating point.{stopped}"
    budget = f"the budget of {settings['max_loss']:g} dB with a floor of at most {settings['max_floor']:g}"
    outcome = f"The cheapest found meets {budget}" if data["met"] else f"None meets {budget}"
    if not data["met"] and (loss := data["chosen"]["waterfall_db"]) > settings["max_loss"]:
        outcome += f": the nearest loses {loss:.3g} dB of mutual information"
    elif not data["met"] and (missed := data["confirmations"][-1]["checks"][-1])["figure"] == "hard":
        outcome += f": the nearest does not bear {missed['name']}. Pin less, or ask less with --bear"
    return f"Judged {data['designs_tried']} designs. {outcome}.{stopped}"


def borne(data: Data) -> str:
    """Of each hardship, the highest level up to which the design bore every one."""
    if not data["bearing"]:
        return "It was judged on this link alone: --bear usual adds harder ones." * bool(data["met"])
    bears, fails = [], []
    for _, group in groupby(data["bearing"], lambda row: row["kind"]):
        rows = list(group)
        count = [*(row["met"] for row in rows), False].index(False)
        bears += [row["name"] for row in rows[:count][-1:]]
        fails += [row["name"] for row in rows[count:][:1]]
    parts = ("It bears", bears, "and"), ("It does not bear", fails, "or")
    return " ".join(f"{start} {_listed(names, last)}." for start, names, last in parts if names)


def saving(data: Data) -> str:
    """Of the winner, by the cost model."""
    if not data["met"]:
        return ""
    ours, given = data["chosen"], data["given"]
    counts = [
        f"{ours[name]} {heading} ({ours[name] / given[name] - 1:+.0%})"
        for name, heading in _COUNTS.items()
        if given.get(name)
    ]
    saved = given["luts"] - ours["luts"]
    change = f"saves about {saved} LUTs" if saved >= 0 else f"needs about {-saved} more LUTs"
    settings = data["settings"]
    over = given["loss_db"] > settings["max_loss"] or given["floor"] > settings["max_floor"]
    aside = ", which is over the budget" * (over or given.get("hard", 0) > 1)
    return f"Against the design given{aside}, it {change}: it has {_listed(counts, 'and')}."


def conclusion(data: Data) -> list[str]:
    return list(filter(None, (verdict(data), borne(data), saving(data))))


def _listed(items: list[str], last: str) -> str:
    return f" {last} ".join(filter(None, (", ".join(items[:-1]), items[-1])))


def _figures(row: Data) -> list[str]:
    return [format(row[name], style) for name, (_, style) in _FIGURES.items() if name in row]


def _headings(data: Data) -> list[str]:
    return [heading for name, (heading, _) in _FIGURES.items() if name in data["given"]]


def named_designs(data: Data) -> dict[str, Data]:
    named = {"given": data["given"]}
    if data["met"] is not None:
        named = {"winner" if data["met"] else "nearest": data["chosen"], **named}
    if single := data["single_width"]:
        named[f"single width, {single['width']} bits"] = single
    return named


def designs(data: Data) -> Table:
    rows = [[name, *_figures(row)] for name, row in named_designs(data).items()]
    return Table("Estimated cost and loss", ["design", *_headings(data)], rows)


def _values(design: Data) -> dict[str, str]:
    """The formats and the settings that go with them."""
    forms = {name: form.removesuffix(" saturate") for name, form in design["formats"].items()}
    return forms | {name: str(design[name]) for name in SETTINGS if name in design}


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
            style, unit = (".3f", " dB") if check["figure"].endswith("_db") else (".1e", "")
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
    heading = ["LUTs", "check", "SNR, dB", "float's rate", "vectors", "loss or added BER", "95% interval", ""]
    return Table("Confirmation on fresh draws", heading, rows)


def bearing(data: Data) -> Table:
    rows = [
        [
            row["name"],
            f"{row['snr_db']:.1f}",
            *(f"{ber:.1e}" for ber in (row["rate"], row["rate"] + row["value"])),
            str(row["vectors"]),
            "borne" if row["met"] else "not borne",
        ]
        for row in data["bearing"]
    ]
    return Table("What it bears", ["link", "SNR, dB", "float's BER", "its BER", "vectors", ""], rows)


def front(data: Data) -> Table:
    return Table("Pareto front", _headings(data), list(map(_figures, data["front"])))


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
    return Table(
        "Sweep", [*data["settings"]["sweep"], *_headings(data), "SNR needed, dB", "also changed"], rows
    )


def _text(table: Table) -> str:
    widths = [max(map(len, column)) for column in zip(table.heading, *table.rows, strict=True)]
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in (table.heading, *table.rows))
    return "\n".join(["", table.title, *(f"  {line}" for line in lines), ""])


def summary(data: Data) -> str:
    """For the terminal."""
    searched = data["met"] is not None
    shown = [formats, designs, confirmations, bearing] if searched else [designs, ranges, sweep, bearing]
    tables = [table for make in shown if (table := make(data)).rows]
    return f"pairbp explore: {title(data)}\n{''.join(map(_text, tables))}"
