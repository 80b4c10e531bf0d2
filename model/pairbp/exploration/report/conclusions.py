"""What a run found, in a few sentences."""

from itertools import groupby, takewhile

from ...design.settings import with_role
from .rows import RESOURCES, Data, shown, size_of
from .tables import faults

_MOST_NAMED = 6


def conclusion(data: Data) -> list[str]:
    sentences = (_verdict, _confirmed_loss, _floors, _folding, _defines, _tolerance, _saving)
    return [*data["notes"], *filter(None, (sentence(data) for sentence in sentences))]


def _verdict(data: Data) -> str:
    judged = f"Judged {data['designs_tried']} designs"
    verdict = f"{judged} against floating point." if data["met"] is None else f"{judged}. {_outcome(data)}."
    return f"{verdict} The time limit stopped the run early." if data["timed_out"] else verdict


def _outcome(data: Data) -> str:
    settings = data["settings"]
    budget = f"the budget of {settings['max_loss']:g} dB with a floor of at most {settings['max_floor']:g}"
    if most := settings.get("max_multipliers"):
        budget += f", on at most {most} multipliers"
    if data["met"]:
        return f"The cheapest found meets {budget}"
    if (loss := data["chosen"]["waterfall_db"]) > settings["max_loss"]:
        return f"None meets {budget}: the nearest loses {loss:.3g} dB of mutual information"
    if (missed := data["confirmations"][-1]["checks"][-1])["figure"] == "hard":
        remedy = "Pin less, or ask less with --bear"
        return f"None meets {budget}: the nearest does not tolerate {missed['name']}. {remedy}"
    return f"None meets {budget}"


def _confirmed_loss(data: Data) -> str:
    if not data["met"]:
        return ""
    fresh, estimate = data["confirmed"], data["chosen"]["loss_db"]
    interval = f"a 95% interval of {fresh['loss_low_db']:.3f} to {fresh['loss_high_db']:.3f}"
    counted = f"On fresh draws it loses {fresh['loss_db']:.3f} dB, with {interval}."
    if fresh["loss_db"] > estimate:
        return f"{counted} The search's {estimate:.3f} dB is low: it favours designs that its draws flatter."
    return f"{counted} The search's {estimate:.3f} dB is the safer figure."


def _floors(data: Data) -> str:
    """A sweep's designs whose loss is not the whole story."""
    floored = [row for row in data["sweep"] if "error floor" in faults(data, row)]
    if not floored:
        return ""
    named = [
        f"{' '.join(f'{name}={value}' for name, value in row['values'].items())} ({row['floor']:.0e})"
        for row in floored[:_MOST_NAMED]
    ]
    if more := len(floored) - len(named):
        named.append(f"{more} more")
    limit = data["settings"]["max_floor"]
    return f"These have an error floor above {limit:g}, whatever their loss: {_listed(named, 'and')}."


def _folding(data: Data) -> str:
    ours, given = data["chosen"]["design"], data["given"]["design"]
    raised = [name for name in with_role("folding") if ours.get(name) != given.get(name)]
    if not raised:
        return ""
    changes = _listed([f"{name} rose from {given[name]} to {ours[name]}" for name in raised], "and")
    return (
        f"To fit {data['settings']['max_multipliers']} multipliers, {changes}, which lowers the throughput. "
        f"--pin {','.join(raised)} forbids that."
    )


def _defines(data: Data) -> str:
    if not isinstance(shape := data["settings"]["multiplier_width"], str) or shape == "18x18":
        return ""
    long, short = shape.split("x")
    return (
        f"To use multipliers of {shape} in full, build the RTL with the defines "
        f"PAIRBP_MULTIPLIER_LONG={long} and PAIRBP_MULTIPLIER_SHORT={short}."
    )


def _tolerance(data: Data) -> str:
    """Of each hard link, the highest level up to which the design tolerated every one, and the next."""
    if not data["bearing"]:
        return "It was judged on this link alone: --bear usual adds harder ones." if data["met"] else ""
    tolerated, missed = [], []
    for _, group in groupby(data["bearing"], lambda row: row["kind"]):
        rows = list(group)
        count = len(list(takewhile(lambda row: row["met"], rows)))
        if count:
            tolerated.append(rows[count - 1]["name"])
        if count < len(rows):
            missed.append(rows[count]["name"])
    parts = ("It tolerates", tolerated, "and"), ("It does not tolerate", missed, "or")
    return " ".join(f"{start} {_listed(names, last)}." for start, names, last in parts if names)


def _saving(data: Data) -> str:
    """Of the winner, by the cost model."""
    if not data["met"]:
        return ""
    ours, given = data["chosen"], data["given"]
    counts = [
        f"{shown(name, ours[name])} {heading} ({ours[name] / given[name] - 1:+.0%})"
        for name, heading in RESOURCES.items()
        if given[name]
    ]
    size = size_of(data)
    saved = given[size] - ours[size]
    amount, unit = shown(size, abs(saved)), RESOURCES[size]
    change = f"saves about {amount} {unit}" if saved >= 0 else f"needs about {amount} more {unit}"
    over = given["loss_db"] > data["settings"]["max_loss"] or faults(data, given)
    aside = ", which is over the budget" if over else ""
    return f"Against the design given{aside}, it {change}: it has {_listed(counts, 'and')}."


def _listed(items: list[str], last: str) -> str:
    return f" {last} ".join(filter(None, (", ".join(items[:-1]), items[-1])))
