"""A run's findings as plain values: what explore.json holds, and all that its tables and plots read."""

from typing import Any

from ...design.design_file import as_table
from ...design.formats import integer_bits
from ..confirm import Check
from ..request import Request
from ..run import Findings
from ..trials import Trial

VERSION = 1


def _figures(request: Request, trial: Trial) -> dict[str, Any]:
    """Block RAMs only for a receiver, and `hard` only where there are hard links."""
    rams = {"block_rams": trial.cost.block_rams} if trial.design.messages == "axis" else {}
    score = {name: value for name, value in trial.score._asdict().items() if name != "hard" or request.bear}
    return {**trial.cost._asdict(), **rams, "loss_db": trial.score.loss_db, **score}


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
        "met": found.met,
        "timed_out": found.timed_out,
        "designs_tried": found.designs_tried,
        "given": whole(found.given),
        "chosen": whole(found.chosen),
        "single_width": single and {"width": single[0], **whole(single[1])},
        "confirmations": [
            {**whole(trial), "checks": list(map(_check, checks))} for trial, checks in found.attempts
        ],
        "asked_to_bear": dict(found.hardships),
        "bearing": [{**hardship._asdict(), **_check(check)} for hardship, check in found.bearing],
        "front": list(map(whole, found.front)),
        "ranges": _ranges(found),
        "sensitivity": _sensitivity(request, found),
        "sweep": [
            {"values": dict(zip(request.sweep, values, strict=True)), "snr_db": snr_db, **whole(trial)}
            for values, trial, snr_db in found.sweep
        ],
    }
