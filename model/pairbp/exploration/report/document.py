"""A run's findings as plain values: what explore.json holds, and all that its tables and plots read."""

from typing import Any

from ...design.design_file import as_table
from ...design.formats import integer_bits
from ..confirm import Check
from ..request import Request
from ..run import Findings, SweepRow
from ..trials import Trial
from .rows import RESOURCES

VERSION = 1


def _figures(request: Request, trial: Trial) -> dict[str, Any]:
    """`hard` is there only with hard links."""
    cost = {name: getattr(trial.cost, name) for name in RESOURCES}
    score = {name: value for name, value in trial.score._asdict().items() if name != "hard" or request.bear}
    return {**cost, "loss_db": trial.score.loss_db, **score}


def _ends(row: SweepRow) -> dict[str, float]:
    low, high = row.interval
    return {
        "loss_low_db": low.loss_db,
        "loss_high_db": high.loss_db,
        "floor_low": low.floor,
        "floor_high": high.floor,
    }


def _confirmed(found: Findings) -> dict[str, float] | None:
    """The chosen design's figures on fresh draws, each from its worst check. A miss leaves later ones out."""
    if not found.attempts:
        return None
    figures, (_, checks) = {}, found.attempts[-1]
    for check in sorted(checks, key=lambda check: check.value / check.limit):
        figures[check.figure] = check.value / check.limit if check.figure == "hard" else check.value
        if check.figure.endswith("_db"):
            figures |= {"loss_db": check.value, "loss_low_db": check.low, "loss_high_db": check.high}
    return figures


def _check(check: Check) -> dict[str, Any]:
    return {**check._asdict(), "met": check.met}


def _sensitivity(request: Request, found: Findings) -> list[dict[str, Any]]:
    rows = []
    for (name, part), series in found.sensitivity.items():
        for trial in series.trials:
            form = getattr(trial.design.formats, name)
            rows.append(
                {
                    "format": name,
                    "part": part,
                    "width": form.width,
                    "as": str(form),
                    **_figures(request, trial),
                }
            )
    return rows


def _ranges(found: Findings) -> list[dict[str, Any]]:
    """The integer bits proposed are the fewest that cost next to nothing, or if not tried, all those seen."""
    proposed: dict[object, int] = {}
    for row in found.ranges:
        proposed[row["format"]] = max(proposed.get(row["format"], 0), row["integer_bits_seen"])
    for (name, part), series in found.sensitivity.items():
        if part == "integer":
            proposed[name] = integer_bits(getattr(series.trials[0].design.formats, name)) - series.spare
    return [{**row, "integer_bits_proposed": proposed[row["format"]]} for row in found.ranges]


def document(request: Request, found: Findings) -> dict[str, Any]:
    def whole(trial: Trial) -> dict[str, Any]:
        return {**_figures(request, trial), "design": as_table(trial.design)}

    single = found.single_width
    return {
        "format": "pairbp-explore",
        "version": VERSION,
        "settings": request.settings(),
        "snr": found.points._asdict(),
        "notes": request.notes,
        "met": found.met,
        "timed_out": found.timed_out,
        "designs_tried": found.designs_tried,
        "given": whole(found.given),
        "chosen": whole(found.chosen),
        "confirmed": _confirmed(found),
        "single_width": {"width": single[0], **whole(single[1])} if single else None,
        "confirmations": [
            {**whole(trial), "checks": list(map(_check, checks))} for trial, checks in found.attempts
        ],
        "asked_to_bear": dict(found.hard_links),
        "bearing": [{**hard_link._asdict(), **_check(check)} for hard_link, check in found.tolerance],
        "front": list(map(whole, found.front)),
        "ranges": _ranges(found),
        "sensitivity": _sensitivity(request, found),
        "sweep": [
            {
                "values": dict(zip(request.sweep, row.values, strict=True)),
                "snr_db": row.snr_db,
                **whole(row.trial),
                **_ends(row),
            }
            for row in found.sweep
        ],
    }
