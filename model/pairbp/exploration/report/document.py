"""A run's findings as plain values: what explore.json holds, and all that its tables and plots read."""

from typing import Any

from ...design.design_file import as_table
from ...design.formats import integer_bits
from ..request import Request
from ..run import Findings
from ..trials import Trial

VERSION = 1


def _figures(trial: Trial) -> dict[str, Any]:
    return {**trial.cost._asdict(), "loss_db": trial.score.loss_db, **trial.score._asdict()}


def _whole(trial: Trial) -> dict[str, Any]:
    return {**_figures(trial), "design": as_table(trial.design)}


def _sensitivity(found: Findings) -> list[dict[str, Any]]:
    rows = []
    for (name, part), series in found.sensitivity.items():
        for trial in series.trials:
            form = getattr(trial.design.formats, name)
            rows.append(
                {"format": name, "part": part, "width": form.width, "as": str(form), **_figures(trial)}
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
    single = found.single_width
    return {
        "format": "pairbp-explore",
        "version": VERSION,
        "settings": request.settings(),
        "snr": found.points._asdict(),
        "met": found.met,
        "timed_out": found.timed_out,
        "designs_tried": found.designs_tried,
        "given": _whole(found.given),
        "chosen": _whole(found.chosen),
        "single_width": single and {"width": single[0], **_whole(single[1])},
        "confirmations": [
            {**_whole(trial), "checks": [{**check._asdict(), "met": check.met} for check in checks]}
            for trial, checks in found.attempts
        ],
        "front": list(map(_whole, found.front)),
        "ranges": _ranges(found),
        "sensitivity": _sensitivity(found),
        "sweep": [
            {"values": dict(zip(request.sweep, values, strict=True)), "snr_db": snr_db, **_whole(trial)}
            for values, trial, snr_db in found.sweep
        ],
    }
